use rimfrost_shared::space::{Chain, SpaceDigest};
use rimfrost_shared::wire::Head;
use rimfrost_shared::{CommitId, Nonce, RecordId};

use super::*;

fn sign(space: &Space, by: &Someone) -> Result<Head, Fault> {
    by.keys.sign_head(&space.roster, 4, Chain([7; 32]), &SpaceDigest::default())
}

#[test]
fn a_head_verifies_only_as_it_was_signed() {
    let (space, ada) = Space::found();
    let head = sign(&space, &ada).unwrap();
    let said = space.roster.verify_head(&head).unwrap();
    assert_eq!((said.seq, said.signer, said.chain), (4, ada.id, Chain([7; 32])));
    assert_eq!(said.digest, SpaceDigest::default().root());

    let refused = |alter: &dyn Fn(&mut Head)| {
        let mut altered = head.clone();
        alter(&mut altered);
        space.roster.verify_head(&altered).is_err()
    };
    assert!(refused(&|head| head.seq += 1));
    assert!(refused(&|head| head.epoch += 1));
    assert!(refused(&|head| head.nonce = Nonce::random()));
    assert!(refused(&|head| head.ciphertext.0.push(0)));
    for index in 0..head.ciphertext.0.len() {
        assert!(refused(&|head| head.ciphertext.0[index] ^= 1), "byte {index}");
    }
}

#[test]
fn a_head_needs_a_writer_at_the_newest_entry() {
    let (mut space, ada) = Space::found();
    let bo = space.admit(&ada, "Bo", Role::Writer);
    let head = sign(&space, &bo).unwrap();
    assert!(space.roster.verify_head(&head).is_ok());

    space.amend(&ada, |draft| draft.set_role(bo.id, Role::Reader)).unwrap();
    assert_eq!(space.roster.verify_head(&head), Err(Fault::OtherRoster));
    assert_eq!(sign(&space, &bo), Err(Fault::NotWriter));
    space.amend(&ada, |draft| draft.remove(bo.id)).unwrap();
    assert_eq!(sign(&space, &bo), Err(Fault::NotMember));
}

#[test]
fn the_fingerprint_covers_roster_history_and_records() {
    let (space, ada) = Space::found();
    let print = |space: &Space, chain, digest: &SpaceDigest| {
        let head = ada.keys.sign_head(&space.roster, 1, chain, digest).unwrap();
        space.roster.verify_head(&head).unwrap().fingerprint(space.roster.space())
    };
    let (chain, empty, mut rotated) = (Chain::default(), SpaceDigest::default(), space.clone());
    rotated.amend(&ada, Amendment::rotate).unwrap();
    let record = space.keyring.records().seal(RecordId::random(), 1, Vec::new());

    let first = print(&space, chain, &empty);
    assert_eq!(first, print(&space, chain, &empty));
    assert_ne!(first, print(&rotated, chain, &empty));
    assert_ne!(first, print(&space, chain.then(&CommitId::random()), &empty));
    assert_ne!(first, print(&space, chain, &empty.with([&record])));
}
