//! Finding items by what a person remembers of them. Case and accents do not matter, and passwords,
//! TOTP secrets, the secret parts of other kinds and the values of custom fields are never searched.

use unicode_normalization::UnicodeNormalization;

use crate::letters::caseless;
pub use crate::letters::fold;
use crate::url::{self, Address};
use crate::{Item, item, parts};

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

    /// How well the item matches, if it does. `client-wasm/js/vault/rank.ts` is the same rule.
    pub fn rank(&self, item: &Item) -> Option<Rank> {
        let text = searched_text(item);
        let has_all = |text: &str| self.0.iter().all(|term| text.contains(term));
        let (name, labels) = (text.lines().next().unwrap_or(""), text.split("\n\n").next()?);
        let starts_a_word = |term: &String| {
            name.match_indices(term).any(|(at, _)| !name[..at].ends_with(char::is_alphanumeric))
        };
        let phrase = self.0.join(" ");
        let ranks = [
            (Rank::Title, name == phrase),
            (Rank::TitleStart, name.starts_with(&phrase)),
            (Rank::TitleWords, self.0.iter().all(starts_a_word)),
            (Rank::InTitle, has_all(name)),
            (Rank::PartlyInTitle, has_all(&text) && self.0.iter().any(|term| name.contains(term))),
            (Rank::InLabels, has_all(labels)),
            (Rank::InNotes, has_all(&text)),
        ];
        ranks.into_iter().find_map(|(rank, holds)| holds.then_some(rank))
    }

    /// The words, for a caller that keeps each item's [`searched_text`].
    pub fn terms(&self) -> &[String] {
        &self.0
    }
}

/// Where a query's words are found, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Rank {
    Title,
    TitleStart,
    /// Each starts a word of the title.
    TitleWords,
    InTitle,
    PartlyInTitle,
    /// The username, the sites, the tags and the like.
    InLabels,
    InNotes,
}

/// All that a query is matched against: the name, a line for each label, an empty line, and the notes.
pub fn searched_text(item: &Item) -> String {
    let mut labels = vec![item::name(item), item::realm(item)];
    labels.extend(["username", "loc_label"].map(|key| item::text(item, key)));
    labels.extend(["urls", "tags"].into_iter().flat_map(|key| item::list(item, key)));
    let mut notes = Vec::new();
    // Otherwise a search would tell what is kept behind the password, a guess at a time.
    if !item::reprompts(item) {
        let plain = parts::of(item).iter().filter(|part| !part.secret);
        labels.extend(plain.map(|part| item::text(item, part.key)));
        notes.push(item::text(item, "notes"));
        notes.extend(item::custom_fields(item).map(|field| field.name));
    }
    labels.retain(|label| !label.is_empty());
    fold(&format!("{}\n\n{}", labels.join("\n"), notes.join("\n")))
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
