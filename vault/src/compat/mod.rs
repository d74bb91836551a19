//! Released names that have successors.

#![allow(deprecated)]

#[cfg(feature = "transfer")]
pub mod import;

use crate::url::Address;
use crate::{Item, ItemKind};

/// The address to link to, if it is written with `http://` or `https://`.
#[deprecated(note = "use `Address::link`, which also links an address that has no scheme")]
pub fn link(url: &str) -> Option<&str> {
    let typed = url.trim();
    (Address::parse(url)?.link()? == typed).then_some(typed)
}

/// The kinds of item that the first release knew.
#[deprecated(note = "use `ItemKind`, which also has cards, identities and SSH keys")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Activity,
    Login,
    Note,
    Derived,
    Seed,
}

impl Kind {
    pub fn of(item: &Item) -> Option<Self> {
        let all = [Self::Activity, Self::Login, Self::Note, Self::Derived, Self::Seed];
        all.into_iter().find(|&kind| ItemKind::of(item) == Some(kind.into()))
    }

    pub fn as_str(self) -> &'static str {
        ItemKind::from(self).as_str()
    }
}

impl From<Kind> for ItemKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Activity => Self::Activity,
            Kind::Login => Self::Login,
            Kind::Note => Self::Note,
            Kind::Derived => Self::Derived,
            Kind::Seed => Self::Seed,
        }
    }
}
