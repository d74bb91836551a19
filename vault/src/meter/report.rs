//! Weak and reused passwords, among the logins that are not in the trash.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::Serialize;

use super::strength::{Level, Strength};
use crate::{Item, Kind, item};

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
        for (index, login) in item::live(items, Kind::Login) {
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
