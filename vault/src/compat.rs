//! Released names that have successors.

use crate::url::Address;

/// The address to link to, if it is written with `http://` or `https://`.
#[deprecated(note = "use `Address::link`, which also links an address that has no scheme")]
pub fn link(url: &str) -> Option<&str> {
    let typed = url.trim();
    (Address::parse(url)?.link()? == typed).then_some(typed)
}
