//! Weak, reused and old passwords and unencrypted sites, among the logins that are not in the trash.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::Serialize;

use super::strength::{Level, Strength};
use crate::url::Address;
use crate::{Item, ItemKind, dates, item};

/// A password is old after two years.
pub const OLD_SECONDS: i64 = 2 * 365 * 24 * 3600;

/// Its numbers, `checked` aside, are positions in the list that was checked.
#[derive(Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Report {
    /// How many logins have a password.
    pub checked: usize,
    /// The weakest first.
    pub weak: Vec<Weak>,
    /// Groups of logins that share a password, the largest first.
    pub reused: Vec<Vec<usize>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Weak {
    pub index: usize,
    pub bits: u32,
}

impl Report {
    pub fn of<'a>(items: impl IntoIterator<Item = &'a Item>) -> Self {
        let mut report = Self::default();
        let mut users: HashMap<_, Vec<_>> = HashMap::new();
        for (index, login) in item::live(items, ItemKind::Login) {
            let password = item::text(login, "password");
            if password.is_empty() {
                continue;
            }
            report.checked += 1;
            users.entry(password).or_default().push(index);

            let known = [item::text(login, "username"), item::name(login)];
            let bits = Strength::of(password, &known).bits;
            if Level::of(bits) == Level::Weak {
                report.weak.push(Weak { index, bits });
            }
        }
        report.weak.sort_by_key(|weak| weak.bits);
        report.reused = users.into_values().filter(|group| group.len() > 1).collect();
        report.reused.sort_by_key(|group| (Reverse(group.len()), group[0]));
        report
    }
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Old {
    pub index: usize,
    pub changed_at: i64,
}

/// The oldest first. A password of unknown age is not among them.
pub fn old_passwords<'a>(items: impl IntoIterator<Item = &'a Item>, now: i64) -> Vec<Old> {
    let logins = item::live(items, ItemKind::Login);
    let mut old: Vec<_> = logins
        .filter(|(_, login)| !item::text(login, "password").is_empty())
        .filter_map(|(index, login)| {
            Some(Old { index, changed_at: dates::password_changed(login)? })
        })
        .filter(|old| now.saturating_sub(old.changed_at) > OLD_SECONDS)
        .collect();
    old.sort_by_key(|old| old.changed_at);
    old
}

/// The logins and derived sites with an address whose password would cross a network in the clear.
pub fn http_sites<'a>(items: impl IntoIterator<Item = &'a Item>) -> Vec<usize> {
    let is_exposed = |item: &Item| {
        matches!(ItemKind::of(item), Some(ItemKind::Login | ItemKind::Derived))
            && !item::is_trashed(item)
            && item::list(item, "urls")
                .into_iter()
                .filter_map(Address::parse)
                .any(|a| a.is_exposed())
    };
    items.into_iter().enumerate().filter(|(_, item)| is_exposed(item)).map(|(at, _)| at).collect()
}
