//! From what a person typed to the one item that they mean.

use rimfrost_vault::search;

use super::Entry;
use crate::failure::{Exit, Result};
use crate::terminal::{self, escape};

const LISTED_MATCHES: usize = 30;

#[derive(Clone, Copy, PartialEq)]
pub enum Match {
    /// The title, the site or the id. For whatever changes an item or hands it to a program.
    Exact,
    /// Also words that only one item has.
    Loose,
}

/// Whether any of these goes by that name.
pub fn has<'a>(entries: impl Iterator<Item = &'a Entry>, name: &str, how: Match) -> bool {
    let items: Vec<_> = entries.map(|entry| &entry.item).collect();
    let mut found = search::find(items.iter().copied(), name).into_iter();
    found.any(|at| how == Match::Loose || search::is_called(items[at], name))
}

pub fn find<'a>(
    entries: impl Iterator<Item = &'a Entry>,
    name: &str,
    how: Match,
) -> Result<&'a Entry> {
    let entries: Vec<_> = entries.collect();
    let has_id = |entry: &&Entry| entry.has_id(name);
    let mut found: Vec<_> = entries.iter().copied().filter(has_id).collect();
    if found.is_empty() {
        let positions = search::find(entries.iter().map(|entry| &entry.item), name);
        found.extend(positions.into_iter().map(|at| entries[at]));
    }

    let typed = escape::line(name);
    match found[..] {
        [] => {
            Err(Exit::NotFound.because(format!("no item matches \"{typed}\": see `rimfrost list`")))
        }
        [entry] if has_id(&entry) || search::is_called(&entry.item, name) => Ok(entry),
        [entry] if how == Match::Loose => {
            terminal::tell(format!("Found \"{}\".", escape::line(entry.name())));
            Ok(entry)
        }
        [entry] => Err(Exit::NotFound.because(format!(
            "no item is called \"{typed}\": did you mean \"{}\"?",
            escape::line(entry.name())
        ))),
        _ => {
            found.sort_by_key(|entry| entry.name());
            let rows: Vec<_> = found.iter().take(LISTED_MATCHES).map(|entry| entry.row()).collect();
            let more = if found.len() > rows.len() { "\n…" } else { "" };
            Err(Exit::Ambiguous.because(format!(
                "\"{typed}\" matches {} items: name one by its id\n{}{more}",
                found.len(),
                terminal::table(&rows, true)
            )))
        }
    }
}
