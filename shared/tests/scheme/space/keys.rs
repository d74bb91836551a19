use rimfrost_shared::RecordId;
use rimfrost_shared::keys::{Keyring, SpaceKey};
use rimfrost_shared::limits::SEALED_KEY_BYTES;

use super::*;

#[test]
fn a_removal_shuts_out_one_and_keeps_the_past_open_to_the_rest() {
    let (mut space, ada) = Space::found();
    let (bo, cy) = (space.admit(&ada, "Bo", Role::Writer), space.admit(&ada, "Cy", Role::Reader));
    let known_to_bo = space.keyring.clone();
    let old = known_to_bo.records().seal(RecordId::random(), 1, b"old".to_vec());

    let mut draft = space.draft(&ada);
    draft.remove(bo.id).unwrap();
    let sealed = space.land(draft).sealed_keys;
    assert_eq!(sealed.iter().map(|key| key.account).collect::<Vec<_>>(), [ada.id, cy.id]);
    assert_eq!(sealed[0].sealed.0.len(), SEALED_KEY_BYTES);
    assert!(sealed.iter().all(|key| bo.keys.open(&space.roster, &key.sealed).is_err()));

    let keys = MemberKeys::find(&space.roster, &cy.dek).unwrap();
    let keyring = keys.open(&space.roster, &sealed[1].sealed).unwrap();
    assert!(keyring.records().open(&old).unwrap().starts_with(b"old "));
    let mut new = keyring.records().seal(old.id, 2, b"new".to_vec());
    assert!(known_to_bo.records().open(&new).is_err());
    new.epoch = 1;
    assert!(known_to_bo.records().open(&new).is_err());
    assert!(known_to_bo.at(&space.roster).is_err());
}

#[test]
fn a_sealed_key_counts_only_if_the_roster_commits_to_it() {
    let (mut space, ada) = Space::found();
    // In the first epoch there is no earlier key that would fail to open.
    assert!(SpaceKeyring::open(&space.roster, SpaceKey::from_bytes(&[7; 32])).is_err());
    let mut fork = space.clone();
    fork.amend(&ada, Amendment::rotate).unwrap();
    space.amend(&ada, Amendment::rotate).unwrap();

    // Sealed to the right member, for the right space and epoch.
    let planted = &fork.keyring.seal_to_all(&fork.roster).unwrap()[0].sealed;
    assert!(ada.keys.open(&fork.roster, planted).is_ok());
    assert_eq!(ada.keys.open(&space.roster, planted).err(), Some(Fault::WrongKey));
    assert!(SpaceKeyring::open(&space.roster, SpaceKey::from_bytes(&[0; 32])).is_err());
    let stored = SpaceKey::from_bytes(space.keyring.current().expose());
    assert!(SpaceKeyring::open(&space.roster, stored).is_ok());
}

#[test]
fn an_admission_seals_the_key_to_the_guest_alone() {
    let (mut space, ada) = Space::found();
    let link = space.invite(&ada, Role::Reader);
    let ((bo, request), mut draft) = (space.knock(&link, "Bo"), space.draft(&ada));
    draft.grant(&request).unwrap();
    let [key] = &space.land(draft).sealed_keys[..] else { panic!("one key") };
    assert_eq!(bo.keys.open(&space.roster, &key.sealed).unwrap().records().epoch(), 1);
}

#[test]
fn new_member_keys_start_an_epoch_that_the_old_data_key_does_not_reach() {
    let (mut space, ada) = Space::found();
    let rotated = ada.dek.successor();
    assert!(MemberKeys::find(&space.roster, &rotated).is_none());

    let mut draft = space.draft(&ada);
    draft.replace_own_keys(&MemberKeys::fresh(&rotated)).unwrap();
    draft.invite(Role::Reader).unwrap();
    let sealed = space.land(draft).sealed_keys.remove(0).sealed;
    assert!(MemberKeys::find(&space.roster, &ada.dek).is_none());
    assert!(ada.keys.open(&space.roster, &sealed).is_err());
    let keys = MemberKeys::find(&space.roster, &rotated).unwrap();
    assert_eq!(keys.open(&space.roster, &sealed).unwrap().records().epoch(), 2);
}

#[test]
fn a_record_opens_only_in_its_own_log() {
    let ((space, ada), (other, _)) = (Space::found(), Space::found());
    let record = space.keyring.records().seal(RecordId::random(), 1, b"{}".to_vec());
    assert!(other.keyring.records().open(&record).is_err());
    assert!(Keyring::first(ada.dek).records().open(&record).is_err());
}
