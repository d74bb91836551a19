//! An account's replicas: that of its own log, and one for each space.

use std::collections::{BTreeMap, HashMap};

use rimfrost_shared::keys::{DataKey, DoesNotOpen};
use rimfrost_shared::{RecordId, SpaceId};

use crate::item::Text;
use crate::replica::{Change, Replica};

/// One of an account's logs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum LogId {
    Own,
    Space(SpaceId),
}

impl LogId {
    pub fn space(self) -> Option<SpaceId> {
        if let Self::Space(space) = self { Some(space) } else { None }
    }

    /// Addresses changes to this log.
    pub fn address(self, changes: Vec<Change>) -> Vec<Change> {
        match self {
            Self::Space(space) if !changes.is_empty() => vec![Change::InSpace(space, changes)],
            _ => changes,
        }
    }
}

#[derive(Default)]
pub struct Logs {
    own: Replica,
    spaces: BTreeMap<SpaceId, Replica>,
    /// Stands for a space of which this device has nothing.
    empty: Replica,
    /// Each touched record's text as it was before, until the account reports the changes.
    before: HashMap<(LogId, RecordId), Option<Text>>,
}

impl Logs {
    pub fn of(&self, log: LogId) -> &Replica {
        match log {
            LogId::Own => &self.own,
            LogId::Space(space) => self.spaces.get(&space).unwrap_or(&self.empty),
        }
    }

    pub fn own_mut(&mut self) -> &mut Replica {
        &mut self.own
    }

    pub fn spaces(&self) -> impl Iterator<Item = SpaceId> {
        self.spaces.keys().copied()
    }

    pub fn all(&self) -> impl Iterator<Item = (LogId, &Replica)> {
        let spaces = self.spaces.iter().map(|(space, replica)| (LogId::Space(*space), replica));
        [(LogId::Own, &self.own)].into_iter().chain(spaces)
    }

    pub fn waiting(&self) -> usize {
        self.all().map(|(_, replica)| replica.waiting()).sum()
    }

    /// How many edits will wait in all logs once `changes` are applied.
    pub fn waiting_after(&self, changes: &[Change]) -> usize {
        let mut touched = BTreeMap::<_, Vec<_>>::new();
        for change in changes {
            match change {
                Change::InSpace(space, inner) => {
                    touched.entry(LogId::Space(*space)).or_default().extend(inner)
                }
                change => touched.entry(LogId::Own).or_default().push(change),
            }
        }
        let mut counts: BTreeMap<_, _> = self.all().map(|(log, it)| (log, it.waiting())).collect();
        counts.extend(touched.into_iter().map(|(log, own)| (log, self.of(log).waiting_after(own))));
        for change in changes {
            if let Change::Dropped(space) = change {
                counts.remove(&LogId::Space(*space));
            }
        }
        counts.values().sum()
    }

    /// The changes that build every space from nothing.
    pub fn snapshot_of_spaces(&self, with_records: bool) -> Vec<Change> {
        let one =
            |(space, it): (&SpaceId, &Replica)| Change::InSpace(*space, it.snapshot(with_records));
        self.spaces.iter().map(one).collect()
    }

    /// Applies changes that are stored. Those of an entry that starts the journal `replace` all.
    pub fn apply(
        &mut self,
        key: &DataKey,
        replace: Replace,
        changes: Vec<Change>,
    ) -> Result<(), DoesNotOpen> {
        let (mut own, mut spaces, mut dropped) = (Vec::new(), Vec::new(), Vec::new());
        for change in changes {
            match change {
                Change::InSpace(space, changes) => spaces.push((space, changes)),
                Change::Dropped(space) => dropped.push(space),
                change => own.push(change),
            }
        }
        if replace == Replace::All {
            dropped.extend(self.spaces().filter(|old| spaces.iter().all(|(kept, _)| kept != old)));
        }
        self.apply_to(LogId::Own, key, replace != Replace::Nothing, own)?;
        for (space, changes) in spaces {
            self.apply_to(LogId::Space(space), key, replace == Replace::All, changes)?;
        }
        for space in dropped {
            self.apply_to(LogId::Space(space), key, true, Vec::new())?;
            self.spaces.remove(&space);
        }
        Ok(())
    }

    /// The records whose text has changed since the last call.
    pub fn take_changed(&mut self) -> BTreeMap<LogId, Vec<RecordId>> {
        let mut changed = BTreeMap::<_, Vec<_>>::new();
        for ((log, id), before) in std::mem::take(&mut self.before) {
            let now = self.of(log).text(id);
            if now != before.as_ref()
                && ![now, before.as_ref()].into_iter().flatten().any(Text::is_reserved)
            {
                changed.entry(log).or_default().push(id);
            }
        }
        changed
    }

    /// Counts changes from `earlier`, which these logs take the place of.
    pub fn count_changes_from(&mut self, earlier: &Self) {
        let ids = |logs: &Self| -> Vec<_> {
            logs.all().flat_map(|(log, it)| it.texts().map(move |(id, _)| (log, id))).collect()
        };
        let all = ids(self).into_iter().chain(ids(earlier));
        self.before = all.map(|(log, id)| ((log, id), earlier.of(log).text(id).cloned())).collect();
    }

    pub fn forget_changes(&mut self) {
        self.before = HashMap::new();
    }

    fn apply_to(
        &mut self,
        log: LogId,
        key: &DataKey,
        replaces: bool,
        changes: Vec<Change>,
    ) -> Result<(), DoesNotOpen> {
        let replica = match log {
            LogId::Own => &mut self.own,
            LogId::Space(space) => self.spaces.entry(space).or_default(),
        };
        let touches_all = replaces || changes.iter().any(Change::has_all_records);
        let all = touches_all.then(|| replica.texts().map(|(id, _)| id)).into_iter().flatten();
        for id in all.chain(changes.iter().flat_map(Change::ids)) {
            self.before.entry((log, id)).or_insert_with(|| replica.text(id).cloned());
        }
        if replaces {
            replica.start_over(&changes);
        }
        replica.apply(key, log.space(), changes)
    }
}

/// What changes take the place of.
#[derive(Clone, Copy, PartialEq)]
pub enum Replace {
    Nothing,
    OwnLog,
    All,
}
