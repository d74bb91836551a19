use rimfrost_shared::limits::*;

use super::*;

#[test]
fn a_full_roster_still_has_room_to_remove_everyone_and_close() {
    let (mut space, ada) = Space::found();
    let others = ["Bo", "Cy"].map(|handle| space.admit(&ada, handle, Role::Writer));
    let mut draft = space.draft(&ada);
    let refusal = loop {
        if let Err(fault) = draft.set_role(others[0].id, Role::Reader) {
            break fault;
        }
    };
    assert_eq!(refusal, Fault::RosterFull);
    others.iter().for_each(|other| draft.remove(other.id).unwrap());
    draft.close().unwrap();
    assert_eq!(draft.roster().steps().len(), ROSTER_ENTRIES);
}

#[test]
fn members_and_invitations_are_limited() {
    let (mut space, ada) = Space::found();
    let mut draft = space.draft(&ada);
    (0..OPEN_INVITATIONS).for_each(|_| drop(draft.invite(Role::Reader).unwrap()));
    assert_eq!(draft.invite(Role::Reader).err(), Some(Fault::TooManyInvitations));
    let Amended { roster, keyring, .. } = draft.finish().unwrap();
    let mut later = Amendment::new(&roster, &keyring, &ada.keys, NOW + INVITATION_SECONDS);
    assert!(later.invite(Role::Reader).is_ok(), "expired ones do not count");

    let spare = space.invite(&ada, Role::Reader);
    (1..SPACE_MEMBERS)
        .for_each(|number| drop(space.admit(&ada, &number.to_string(), Role::Reader)));
    assert_eq!(space.roster.check(&space.knock(&spare, "Bo").1, NOW), Err(Fault::TooManyMembers));
    assert_eq!(space.draft(&ada).invite(Role::Reader).err(), Some(Fault::TooManyMembers));
}

#[test]
fn a_reader_cannot_fill_the_roster_with_new_keys() {
    let (mut space, ada) = Space::found();
    let mut bo = space.admit(&ada, "Bo", Role::Reader);
    for _ in 0..KEY_CHANGES {
        let new = MemberKeys::fresh(&bo.dek);
        let request = bo.keys.ask_for_keys(&space.roster, &new).unwrap();
        space.amend(&ada, |draft| draft.grant(&request)).unwrap();
        bo.keys = new;
    }
    let once_more = bo.keys.ask_for_keys(&space.roster, &MemberKeys::fresh(&bo.dek));
    assert_eq!(once_more, Err(Fault::TooManyKeyChanges));
}
