use std::collections::BTreeMap;

use proptest::prelude::*;
use rimfrost_shared::space::SpaceDigest;
use rimfrost_shared::wire::Record;
use rimfrost_shared::{Ciphertext, Nonce, RecordId};

fn record(id: u128, rev: u64) -> Record {
    let (id, ciphertext) = (RecordId(id.to_be_bytes()), Ciphertext(vec![1; 16]));
    Record { id, rev, epoch: 1, nonce: Nonce([0; 24]), ciphertext }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, ..crate::seeded() })]

    /// Ids that differ in their last bits alone are those that a hostile writer would choose.
    #[test]
    fn the_digest_depends_on_the_newest_records_and_not_on_how_they_came(
        writes in prop::collection::vec((0..300u128, 1..4u64), 1..600),
        shift in prop::sample::select(vec![0, 60, 119]),
        commit in 1..200usize,
    ) {
        let records: Vec<_> = writes.iter().map(|&(id, rev)| record(id << shift, rev)).collect();
        let stepwise = records.chunks(commit).fold(SpaceDigest::default(), |sum, it| sum.with(it));
        let newest: BTreeMap<_, _> = records.iter().map(|record| (record.id, record)).collect();
        let of = |skip| SpaceDigest::default().with(newest.values().rev().skip(skip).copied());
        prop_assert_eq!(stepwise.root(), of(0).root());
        prop_assert_ne!(stepwise.root(), of(1).root());
    }
}

#[test]
fn every_field_of_a_record_counts() {
    let records: Vec<_> = (0..200).map(|id| record(id << 120, 1)).collect();
    let digest = SpaceDigest::default().with(&records);
    let alterations: [fn(&mut Record); 5] = [
        |record| record.id.0[15] = 1,
        |record| record.rev += 1,
        |record| record.epoch += 1,
        |record| record.nonce.0[0] = 1,
        |record| record.ciphertext.0.push(0),
    ];
    for alter in alterations {
        let mut altered = records[77].clone();
        alter(&mut altered);
        assert_ne!(digest.with([&altered]).root(), digest.root());
    }
}
