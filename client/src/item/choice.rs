//! Settling a conflict without losing the values that are not chosen, and taking that back.

use super::kinds::{self, HISTORY, SECRETS};
use super::{Document, Field};

impl Document {
    /// Ends the conflict in `field` in favour of `chosen`. `now` is in Unix seconds.
    pub fn choose(&mut self, field: &str, chosen: Option<Field>, now: u64) {
        if field == kinds::FILES && self.gather_files() {
            return;
        }
        let mut others = self.conflicts.remove(field).unwrap_or_default();
        others.extend(self.fields.remove(field));
        self.fields.extend(chosen.map(|value| (field.to_owned(), value)));
        self.pass_over(field, others, now);
    }

    /// Typing one of the other values of a conflict is choosing it over the one that `seen` showed.
    pub fn settle_typed(&mut self, seen: &Self, now: u64) {
        for (field, others) in &seen.conflicts {
            let typed = self.fields.get(field);
            let left: Vec<_> =
                others.iter().filter(|&other| Some(other) != typed).cloned().collect();
            if left.len() < others.len() {
                self.pass_over(field, seen.fields.get(field).cloned(), now);
            }
            if left.is_empty() {
                self.conflicts.remove(field);
            } else {
                self.conflicts.insert(field.clone(), left);
            }
        }
    }

    /// Brings back the conflict that `before` had in `field`, beside any value given since.
    pub fn reopen(&mut self, field: &str, before: &Self) {
        let shown = before.fields.get(field);
        let mut others = before.conflicts.get(field).cloned().unwrap_or_default();
        let since = self.conflicts.remove(field).into_iter().flatten();
        for value in since.chain(self.fields.remove(field)) {
            if Some(&value) != shown && !others.contains(&value) {
                others.push(value);
            }
        }
        let (mut history, older) = (self.history(), before.history());
        let entries = history.len();
        history.retain(|entry| {
            let is_back = |value: Field| Some(&value) == shown || others.contains(&value);
            older.contains(entry) || !kinds::earlier_value(entry, field).is_some_and(is_back)
        });
        if history.len() < entries {
            self.set_history(&history);
        }
        self.fields.extend(shown.map(|value| (field.to_owned(), value.clone())));
        self.conflicts.insert(field.to_owned(), others);
    }

    /// What two sides with no known base must have come from: each secret that only one of them
    /// has since replaced, as its history shows.
    pub fn outgrown_by(one: &Self, other: &Self) -> Self {
        let outgrown = |field, old: &Self, new: &Self| {
            old.fields.get(field).filter(|value| new.once_had(field, value)).cloned()
        };
        let fields = SECRETS.into_iter().filter_map(|field| {
            let value = outgrown(field, one, other).xor(outgrown(field, other, one))?;
            Some((field.to_owned(), value))
        });
        Self { fields: fields.collect(), ..Self::default() }
    }

    fn pass_over(&mut self, field: &str, values: impl IntoIterator<Item = Field>, now: u64) {
        // A history that is no list is some other client's.
        let has_list = self.fields.get(HISTORY).is_none_or(|it| it.read::<Vec<Field>>().is_some());
        if !(has_list && self.keeps_history_of(field)) {
            return;
        }
        for value in values.into_iter().filter(|value| !value.is_empty()) {
            if self.fields.get(field) != Some(&value) && !self.once_had(field, &value) {
                let mut history = self.history();
                history.push(kinds::earlier(field, &value, now));
                self.set_history(&history);
            }
        }
    }

    fn once_had(&self, field: &str, value: &Field) -> bool {
        self.history()
            .iter()
            .any(|entry| kinds::earlier_value(entry, field).as_ref() == Some(value))
    }

    fn history(&self) -> Vec<Field> {
        self.read(HISTORY).unwrap_or_default()
    }

    fn set_history(&mut self, history: &[Field]) {
        if history.is_empty() {
            self.fields.remove(HISTORY);
        } else {
            self.set(HISTORY, &history);
        }
    }
}
