//! Finding items by what a person remembers of them. Case and accents do not matter, and passwords,
//! TOTP secrets and the values of custom fields are never searched.

use unicode_normalization::UnicodeNormalization;

use crate::letters::caseless;
pub use crate::letters::fold;
use crate::url::{self, Address};
use crate::{Item, item};

/// Words that must all occur in an item.
pub struct Query(Vec<String>);

impl Query {
    pub fn new(text: &str) -> Self {
        Self(fold(text).split_whitespace().map(Into::into).collect())
    }

    pub fn matches(&self, item: &Item) -> bool {
        let text = searched_text(item);
        self.0.iter().all(|term| text.contains(term))
    }

    /// The words, for a caller that keeps each item's [`searched_text`].
    pub fn terms(&self) -> &[String] {
        &self.0
    }
}

/// All that a query is matched against.
pub fn searched_text(item: &Item) -> String {
    let mut parts = vec![item::name(item), item::realm(item)];
    parts.extend(["username", "notes", "loc_label"].map(|key| item::text(item, key)));
    parts.extend(["urls", "tags"].into_iter().flat_map(|key| item::list(item, key)));
    parts.extend(item::fields(item).into_iter().map(|(name, _)| name));
    fold(&parts.join("\n"))
}

/// The items that `name` most plainly means: those called exactly that; failing any, those called
/// so in another case; then those with that host or realm; then those called so but for accents;
/// then all that match it as a query.
pub fn find<'a>(items: impl IntoIterator<Item = &'a Item>, name: &str) -> Vec<usize> {
    let Some(name) = Name::new(name) else { return Vec::new() };
    let items: Vec<_> = items.into_iter().collect();
    let fits: Vec<_> = items.iter().map(|item| name.fit(item)).collect();
    let positions = 0..items.len();
    match fits.iter().flatten().min() {
        Some(&best) => positions.filter(|&at| fits[at] == Some(best)).collect(),
        None => {
            let query = Query::new(name.typed);
            positions.filter(|&at| query.matches(items[at])).collect()
        }
    }
}

/// Whether `name` is the item's whole name, host or realm, and not just some words in it.
pub fn is_called(item: &Item, name: &str) -> bool {
    Name::new(name).is_some_and(|name| name.fit(item).is_some())
}

/// How a name fits an item, closest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// The same letters, which one keyboard composes and another does not.
    Equivalent,
    OtherCase,
    Site,
    OtherAccents,
}

/// A name in each spelling that is compared.
struct Name<'a> {
    typed: &'a str,
    caseless: String,
    folded: String,
    /// Never folded: bücher.example and bucher.example have different owners.
    host: String,
}

impl<'a> Name<'a> {
    fn new(typed: &'a str) -> Option<Self> {
        let typed = typed.trim();
        let (caseless, folded) = (caseless(typed), fold(typed));
        let as_address = Address::parse(typed).filter(|_| url::host(typed) == Some(typed));
        let host = as_address.map_or_else(|| caseless.clone(), |address| address.host());
        (!folded.trim().is_empty()).then_some(Self { typed, caseless, folded, host })
    }

    fn fit(&self, item: &Item) -> Option<Fit> {
        let own = item::name(item);
        let is_site = || {
            let mut addresses = item::list(item, "urls").into_iter().filter_map(Address::parse);
            addresses.any(|address| address.host() == self.host)
                || caseless(item::realm(item)) == self.caseless
        };
        if own == self.typed {
            Some(Fit::Exact)
        } else if own.nfc().eq(self.typed.nfc()) {
            Some(Fit::Equivalent)
        } else if caseless(own) == self.caseless {
            Some(Fit::OtherCase)
        } else if is_site() {
            Some(Fit::Site)
        } else {
            (fold(own) == self.folded).then_some(Fit::OtherAccents)
        }
    }
}
