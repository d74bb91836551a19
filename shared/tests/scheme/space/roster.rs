use rimfrost_shared::limits::INVITATION_SECONDS;
use rimfrost_shared::space::{Act, Entry};

use super::*;

#[test]
fn a_guest_gets_the_role_of_the_invitation_which_is_then_spent() {
    let (mut space, ada) = Space::found();
    let link = space.invite(&ada, Role::Reader);
    let ((bo, first), (_, second)) = (space.knock(&link, "Bo"), space.knock(&link, "Cy"));
    space.amend(&ada, |draft| draft.grant(&first)).unwrap();

    let member = space.roster.member_called("bO").unwrap();
    assert_eq!((member.account, member.role), (bo.id, Role::Reader));
    assert_eq!(space.roster.end_of_invitation(link.invitation()), Some(2));
    for request in [first, second] {
        assert_eq!(space.amend(&ada, |draft| draft.grant(&request)), Err(Fault::NoInvitation));
    }
    let acts: Vec<_> = space.roster.steps().iter().map(|step| step.act).collect();
    assert_eq!(acts, [Act::Found, Act::Invite, Act::Admit]);
}

#[test]
fn an_invitation_expires_by_the_admins_clock() {
    let (mut space, ada) = Space::found();
    let link = space.invite(&ada, Role::Writer);
    let (_, request) = space.knock(&link, "Bo");
    let at = |now| Amendment::new(&space.roster, &space.keyring, &ada.keys, now).grant(&request);
    assert_eq!(at(NOW + INVITATION_SECONDS - 1), Ok(()));
    assert_eq!(at(NOW + INVITATION_SECONDS), Err(Fault::NoInvitation));
}

#[test]
fn open_invitations_end_when_anyone_goes_or_an_admin_is_in_doubt() {
    let (mut space, ada) = Space::found();
    let (bo, cy) = (space.admit(&ada, "Bo", Role::Admin), space.admit(&ada, "Cy", Role::Reader));
    let link = space.invite(&ada, Role::Writer);
    let (_, request) = space.knock(&link, "Dag");
    let new_keys =
        |who: &Someone| who.keys.ask_for_keys(&space.roster, &MemberKeys::fresh(&who.dek)).unwrap();
    let survives = |change: &dyn Fn(&mut Amendment) -> Result<(), Fault>| {
        let mut draft = space.draft(&ada);
        change(&mut draft).unwrap();
        draft.grant(&request).is_ok()
    };
    assert!(!survives(&|draft| draft.withdraw(link.invitation())));
    assert!(!survives(&|draft| draft.remove(bo.id)));
    assert!(!survives(&|draft| draft.remove(cy.id)));
    assert!(!survives(&|draft| draft.grant(&cy.keys.ask_to_leave(&space.roster)?)));
    assert!(!survives(&|draft| draft.set_role(bo.id, Role::Writer)));
    assert!(!survives(&|draft| draft.grant(&new_keys(&bo))));
    assert!(survives(&|draft| draft.grant(&new_keys(&cy))));
    assert!(survives(&|draft| draft.set_role(cy.id, Role::Admin)));
    assert!(survives(&Amendment::rotate));
}

#[test]
fn only_a_present_admin_changes_the_roster() {
    let (mut space, ada) = Space::found();
    let (bo, cy) = (space.admit(&ada, "Bo", Role::Admin), space.admit(&ada, "Cy", Role::Writer));
    assert_eq!(space.amend(&cy, |draft| draft.remove(bo.id)), Err(Fault::NotAdmin));
    let impostor = Someone { keys: MemberKeys::fresh(&ada.dek), ..Someone::new() };
    assert_eq!(space.amend(&impostor, |draft| draft.remove(bo.id)), Err(Fault::Signature));

    // Two admins remove each other at once.
    let mut rival = space.draft(&bo);
    rival.remove(ada.id).unwrap();
    space.amend(&ada, |draft| draft.remove(bo.id)).unwrap();
    let late = space.roster.extend(&rival.finish().unwrap().entries);
    assert_eq!(late.unwrap_err().fault, Fault::OtherRoster);
    assert_eq!(space.amend(&bo, |draft| draft.remove(ada.id)), Err(Fault::NotAdmin));
    assert_eq!((space.roster.departure(bo.id), space.roster.departure(cy.id)), (Some(5), None));
}

#[test]
fn one_admin_remains_and_nobody_draws_the_key_of_their_own_departure() {
    let (mut space, ada) = Space::found();
    assert_eq!(ada.keys.ask_to_leave(&space.roster), Err(Fault::LastAdmin));
    assert_eq!(space.draft(&ada).remove(ada.id), Err(Fault::LastAdmin));
    assert_eq!(space.draft(&ada).set_role(ada.id, Role::Writer), Err(Fault::LastAdmin));

    let bo = space.admit(&ada, "Bo", Role::Admin);
    let leave = ada.keys.ask_to_leave(&space.roster).unwrap();
    assert_eq!(space.draft(&ada).remove(ada.id), Err(Fault::OwnSeat));
    assert_eq!(space.draft(&ada).grant(&leave), Err(Fault::OwnSeat));
    assert_eq!(space.draft(&ada).set_role(ada.id, Role::Reader), Err(Fault::OwnSeat));
    assert_eq!(space.draft(&ada).set_role(ada.id, Role::Writer), Ok(()));
    assert_eq!(space.draft(&bo).grant(&leave), Ok(()));
}

#[test]
fn accounts_and_handles_are_unique() {
    let (mut space, ada) = Space::found();
    let link = space.invite(&ada, Role::Writer);
    assert_eq!(space.roster.check(&space.knock(&link, "ADA").1, NOW), Err(Fault::HandleTaken));
    let again = link.ask_to_join(&space.roster, &MemberKeys::fresh(&ada.dek), "Bo", NOW).unwrap();
    assert_eq!(space.roster.check(&again, NOW), Err(Fault::AlreadyMember));
    for handle in ["", " Bo", "B  o", "B\u{1b}[2J", "\u{202e}oB", &"o".repeat(41)] {
        let request = link.ask_to_join(&space.roster, &Someone::new().keys, handle, NOW);
        assert_eq!(request, Err(Fault::Malformed));
    }
}

#[test]
fn a_request_is_granted_once() {
    let (mut space, ada) = Space::found();
    let bo = space.admit(&ada, "Bo", Role::Writer);
    let leave = bo.keys.ask_to_leave(&space.roster).unwrap();
    let renew = bo.keys.ask_for_keys(&space.roster, &MemberKeys::fresh(&bo.dek)).unwrap();

    let mut renewed = space.draft(&ada);
    renewed.grant(&renew).unwrap();
    assert_eq!(renewed.grant(&renew), Err(Fault::OldRequest));
    assert_eq!(renewed.grant(&leave), Err(Fault::OldRequest));

    space.amend(&ada, |draft| draft.grant(&leave)).unwrap();
    let link = space.invite(&ada, Role::Writer);
    let back = link.ask_to_join(&space.roster, &bo.keys, "Bo", NOW).unwrap();
    space.amend(&ada, |draft| draft.grant(&back)).unwrap();
    assert_eq!(space.draft(&ada).grant(&leave), Err(Fault::OldRequest));
}

#[test]
fn a_guest_is_not_shown_a_fork_from_before_the_invitation() {
    let (mut space, ada) = Space::found();
    let bo = space.admit(&ada, "Bo", Role::Admin);
    let mut fork = space.clone();
    fork.invite(&bo, Role::Writer);
    space.amend(&ada, |draft| draft.remove(bo.id)).unwrap();
    let link = space.invite(&ada, Role::Writer);
    assert_eq!(link.check(&fork.roster, NOW), Err(Fault::OtherRoster));
    assert_eq!(link.check(&Space::found().0.roster, NOW), Err(Fault::OtherSpace));
    assert_eq!(link.check(&space.roster, NOW).unwrap().by.handle, "Ada");
}

#[test]
fn a_pass_counts_for_one_account_while_the_invitation_is_open() {
    let (mut space, ada) = Space::found();
    let (link, guest) = (space.invite(&ada, Role::Writer), AccountId::random());
    let pass = link.pass(guest).expose().parse().unwrap();
    assert_eq!(space.roster.check_pass(&pass, guest, NOW).unwrap().role, Role::Writer);
    assert_eq!(space.roster.check_pass(&pass, ada.id, NOW), Err(Fault::Signature));
    let late = NOW + INVITATION_SECONDS;
    assert_eq!(space.roster.check_pass(&pass, guest, late), Err(Fault::NoInvitation));
}

#[test]
fn entries_cannot_be_dropped_swapped_repeated_or_moved_to_another_space() {
    let (mut space, ada) = Space::found();
    space.admit(&ada, "Bo", Role::Writer);
    let entries: Vec<Entry> = space.roster.entries().cloned().collect();
    let replay = |order: &[usize]| {
        let entries: Vec<_> = order.iter().map(|&index| entries[index].clone()).collect();
        Roster::replay(space.roster.space(), &entries).map(|roster| roster.newest())
    };
    assert_eq!(replay(&[0, 1, 2]), Ok(space.roster.newest()));
    for order in [&[][..], &[1, 2], &[0, 2], &[0, 2, 1], &[0, 0], &[0, 1, 1]] {
        assert!(replay(order).is_err(), "{order:?}");
    }
    let other = Roster::replay(Space::found().0.roster.space(), &entries);
    assert_eq!(other.unwrap_err().fault, Fault::OtherSpace);
    assert_eq!(space.roster.up_to(entries[1].hash()).unwrap().members().len(), 1);
}

#[test]
fn nothing_follows_the_close() {
    let (mut space, ada) = Space::found();
    space.amend(&ada, Amendment::close).unwrap();
    assert!(space.roster.is_closed());
    assert_eq!(space.draft(&ada).rotate(), Err(Fault::Closed));
}
