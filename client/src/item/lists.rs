//! Merging lists whose members come and go one by one.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use super::Field;
use super::kinds::Members;

/// The merged list, and another with my values if both sides edited one member.
/// `None` if these are not lists of such members.
pub fn merge(members: Members, sides: [&[Field]; 3]) -> Option<(Vec<Field>, Option<Vec<Field>>)> {
    match members {
        Members::Plain(identity) => Some((merge_sets(sides, identity), None)),
        Members::Named => merge_named(sides),
    }
}

/// What either side added, and what neither removed.
pub fn merge_sets(
    sides @ [_, mine, theirs]: [&[Field]; 3],
    identity: fn(&Field) -> String,
) -> Vec<Field> {
    let [in_base, in_mine, in_theirs] =
        sides.map(|side| side.iter().map(identity).collect::<HashSet<_>>());
    let mut seen = HashSet::new();
    let survives = |member: &&Field| {
        let id = identity(member);
        let removed = in_base.contains(&id) && !(in_mine.contains(&id) && in_theirs.contains(&id));
        !removed && seen.insert(id)
    };
    theirs.iter().chain(mine).filter(survives).cloned().collect()
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Name(String),
    /// Where a name is used twice it tells nothing, so the whole member does, and which copy it is.
    Whole(String, usize),
}

fn merge_named(sides: [&[Field]; 3]) -> Option<(Vec<Field>, Option<Vec<Field>>)> {
    let [base, mine, theirs] = identify(sides)?;
    let [in_base, in_mine, in_theirs] =
        [&base, &mine, &theirs].map(|side| side.iter().cloned().collect::<HashMap<_, _>>());
    let only_mine = mine.iter().filter(|(id, _)| !in_theirs.contains_key(id));

    let (mut kept, mut other) = (Vec::new(), Vec::new());
    for (id, _) in theirs.iter().chain(only_mine) {
        let [base, mine, theirs] =
            [&in_base, &in_mine, &in_theirs].map(|side| side.get(id).copied());
        let (in_view, beside) = match (mine == base, theirs == base) {
            (true, _) => (theirs, theirs),
            (_, true) => (mine, mine),
            // An edit beats a removal.
            _ => (theirs.or(mine), mine.or(theirs)),
        };
        kept.extend(in_view.cloned());
        other.extend(beside.cloned());
    }
    let clashed = kept != other;
    Some((kept, clashed.then_some(other)))
}

fn identify(sides: [&[Field]; 3]) -> Option<[Vec<(Identity, &Field)>; 3]> {
    #[derive(Deserialize)]
    struct Named {
        name: String,
    }
    let name = |member: &Field| member.read::<Named>().map(|named| named.name);
    let mut repeated = HashSet::new();
    for side in sides {
        let mut seen = HashSet::new();
        for member in side {
            repeated.extend(seen.replace(name(member)?));
        }
    }
    Some(sides.map(|side| {
        let mut copies = HashMap::new();
        let identity = |member| match name(member).filter(|name| !repeated.contains(name)) {
            Some(name) => (Identity::Name(name), member),
            None => {
                let whole = Field::canonical(member);
                let copy = *copies.entry(whole.clone()).and_modify(|n| *n += 1).or_insert(0);
                (Identity::Whole(whole, copy), member)
            }
        };
        side.iter().map(identity).collect()
    }))
}
