use std::time::Duration;

use futures_util::StreamExt;
use rimfrost_client::{Act, Event};

use super::*;
use crate::board::{activity, board};

#[tokio::test]
async fn a_guest_waits_for_an_admin_and_then_merges_like_a_device() {
    let Household { server, id, wifi, kari, .. } = &Household::with_ola_as(Role::Reader).await;
    let per = Person::new(server, "per").await;
    let link = kari.space(*id).await.invite(Role::Writer).await.unwrap();
    assert_eq!(per.account.invitation(&link).await.unwrap().by.handle, "kari");
    let theirs = per.account.join(&link).await.unwrap();
    per.sync().await;
    assert_eq!(per.info(*id).await.state, SpaceState::Waiting);
    assert_eq!(failure(theirs.put(&note("early")).await), Error::AwaitingAdmin);

    let mine = kari.space(*id).await;
    mine.mark_shown().await.unwrap();
    kari.sync().await;
    let news = kari.info(*id).await.news;
    assert_eq!((news[0].act, &*news[0].whom.clone().unwrap().handle), (Act::Admit, "per"));
    per.sync().await;
    assert_eq!(per.info(*id).await.name, "Home");

    for (space, field) in [(&mine, "username"), (&theirs, "notes")] {
        edit(space, *wifi, field, field).await.unwrap();
        edit(space, *wifi, "password", field).await.unwrap();
    }
    theirs.rename("Hytta").await.unwrap();
    for person in [kari, &per, kari] {
        person.sync().await;
    }
    let merged = mine.get(*wifi).await.unwrap();
    assert_eq!(
        (&merged.data["username"], &merged.data["notes"]),
        (&json!("username"), &json!("notes"))
    );
    assert_eq!(merged.conflicts["password"].len(), 1);
    assert_eq!(mine.list(None).await, theirs.list(None).await);
    assert_eq!(mine.status().await.fingerprint, theirs.status().await.fingerprint);
    assert_eq!(kari.info(*id).await.name, "Hytta");
    assert_eq!(kari.account.list(None).await, []);
}

#[tokio::test]
async fn the_server_is_sent_no_name_text_or_secret() {
    let home = Household::with_ola_as(Role::Writer).await;
    let link = home.invite(Role::Reader).await;
    let per = Person::new(&home.server, "per").await;
    per.account.join(&link).await.unwrap();
    home.ola.share(home.id, activity("Skiing", "public")).await;
    assert_eq!(board(&home.kari.account).await, [""; 0]);

    let url = link.to_url("");
    let secret = &url.expose()[url.expose().len() - 40..];
    for request in [&home.kari, &home.ola, &per].iter().flat_map(|it| it.device.wire.sent()) {
        let sent = request.path + &String::from_utf8(request.body.unwrap_or_default()).unwrap();
        assert!(!["\"Home\"", "Skiing", secret].iter().any(|private| sent.contains(private)));
    }
}

#[tokio::test]
async fn one_stream_brings_guests_and_edits_unasked() {
    let home = Household::with_ola_as(Role::Writer).await;
    let (per, link) = (Person::new(&home.server, "per").await, home.invite(Role::Reader).await);
    let mut events = per.account.watch();
    for account in [&home.kari, &home.ola, &per].map(|person| person.account.clone()) {
        tokio::spawn(async move { account.keep_synced().await });
    }
    per.account.join(&link).await.unwrap();
    let added = home.ola.space(home.id).await.put(&note("live")).await.unwrap();
    let arrival = async {
        while !matches!(events.next().await, Some(Event::SpaceItems(_, ids)) if ids.contains(&added))
        {
        }
    };
    tokio::time::timeout(Duration::from_secs(60), arrival).await.unwrap();
}

#[tokio::test]
async fn a_sync_with_nothing_new_is_one_request_however_many_spaces() {
    let Household { kari, .. } = &Household::with_ola_as(Role::Writer).await;
    kari.account.create_space("Work").await.unwrap();
    kari.sync().await;
    let before = kari.device.wire.sent().len();
    kari.sync().await;
    assert_eq!(kari.device.wire.sent().len(), before + 1);
}

#[tokio::test]
async fn a_removal_lists_the_passwords_and_keeps_unsent_edits() {
    let Household { id, wifi, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let door = kari.share(*id, login("Door", "1234")).await;
    ola.space(*id).await.put(&note("unsent")).await.unwrap();
    let before = Insider::of(ola, *id).await;
    kari.remove(*id, ola).await;

    let space = kari.space(*id).await;
    edit(&space, *wifi, "password", "second").await.unwrap();
    kari.sync().await;
    let exposure = space.exposures().await.pop().unwrap();
    assert_eq!((exposure.unchanged, exposure.changed), (vec![door], vec![*wifi]));
    let now = Insider::of(kari, *id).await;
    assert!(now.records().iter().all(|record| before.keyring.records().open(record).is_err()));

    ola.sync().await;
    assert!(ola.account.spaces().await.is_empty());
    assert_eq!(titles(&ola.account).await, ["unsent"]);
    assert!(ola.notices().await.contains(&Notice::EditsKeptPrivate { count: 1 }));
}

#[tokio::test]
async fn a_removal_that_is_cut_off_lands_before_any_record() {
    let home = Household::with_ola_as(Role::Writer).await;
    let (space, before) = (home.kari.space(home.id).await, Insider::of(&home.ola, home.id).await);
    home.kari.device.wire.fail_next(&home.route, Fault::UnplugBeforeSending);
    assert_eq!(failure(space.remove(home.ola.account.id()).await).code(), "offline");
    edit(&space, home.wifi, "password", "second").await.unwrap();

    let sent = home.kari.device.wire.posted(&home.route).len();
    home.kari.device.wire.mend();
    home.kari.device.unlock(&password()).await.unwrap().sync_all().await.unwrap();
    let later = &home.kari.device.wire.posted(&home.route)[sent..];
    assert!(later.len() > 1);
    assert!(later.iter().all(|it| it["commit"]["head"]["epoch"] == before.roster.epoch() + 1));
}

#[tokio::test]
async fn leaving_demotion_and_closing_lose_no_edit() {
    let home = Household::with_ola_as(Role::Writer).await;
    let Household { id, kari, ola, .. } = &home;
    let (space, per) = (kari.space(*id).await, home.add("per", Role::Writer).await);
    assert_eq!(failure(space.leave().await), Error::NotAllowed(Refusal::LastAdmin));

    ola.space(*id).await.put(&note("last words")).await.unwrap();
    ola.space(*id).await.leave().await.unwrap();
    assert!(insider::whole_pull(ola, *id).await.log.is_none());
    for device in [ola, &ola.on_a_new_device(&home.server).await] {
        device.sync().await;
        assert_eq!(device.info(*id).await.state, SpaceState::Leaving);
    }
    kari.sync().await;
    ola.sync().await;
    assert!(ola.account.spaces().await.is_empty());
    assert_eq!(kari.titles(*id).await, ["Wifi", "last words"]);

    per.space(*id).await.put(&note("too late")).await.unwrap();
    space.set_role(per.account.id(), Role::Reader).await.unwrap();
    per.sync().await;
    assert_eq!(titles(&per.account).await, ["too late"]);
    let refused = per.space(*id).await.put(&note("more")).await;
    assert_eq!(failure(refused), Error::NotAllowed(Refusal::NotWriter));

    space.close().await.unwrap();
    per.sync().await;
    assert!(per.account.spaces().await.is_empty() && kari.account.spaces().await.is_empty());
}

#[tokio::test]
async fn a_move_leaves_history_behind_and_never_leaves_none() {
    let home = Household::with_ola_as(Role::Reader).await;
    let (own, space) = (home.kari.account.own_log(), home.kari.space(home.id).await);
    let mut bank = login("Bank", "now");
    bank["history"] = json!([{ "password": "before", "replaced_at": 1 }]);
    let bank = [own.get(own.put(&bank).await.unwrap()).await.unwrap()];

    home.kari.device.wire.fail_next(&home.route, Fault::UnplugBeforeSending);
    assert_eq!(failure(own.move_to(&bank, &space, false).await).code(), "offline");
    assert_eq!(titles_in(&own).await, ["Bank"]);
    home.kari.device.wire.mend();
    space.discard(&space.unsent().await).await.unwrap();

    let moved = own.move_to(&bank, &space, false).await.unwrap()[0];
    let shared = space.get(moved).await.unwrap();
    assert_eq!(json!(shared.data), login("Bank", "now"));
    assert!(own.get(bank[0].id).await.unwrap().trashed);

    space.move_to(&[shared], &own, true).await.unwrap();
    assert_eq!((titles_in(&own).await, space.get(moved).await), (vec!["Bank".to_owned()], None));
}

#[tokio::test]
async fn a_link_works_once_and_not_after_it_is_withdrawn_or_old() {
    let home = Household::with_ola_as(Role::Reader).await;
    let (per, pia) =
        (Person::new(&home.server, "per").await, Person::new(&home.server, "pia").await);
    let spent = Error::NotAllowed(Refusal::NoInvitation);

    let link = home.invite(Role::Writer).await;
    per.account.join(&link).await.unwrap();
    assert_eq!(failure(pia.account.join(&link).await), spent);
    home.kari.sync().await;
    assert_eq!(failure(pia.account.join(&link).await), spent);

    let link = home.invite(Role::Writer).await;
    home.kari.space(home.id).await.withdraw(link.invitation()).await.unwrap();
    assert_eq!(failure(pia.account.join(&link).await), spent);

    // The server's clock stands still, so only the admin's can refuse.
    pia.account.join(&home.invite(Role::Writer).await).await.unwrap();
    home.kari.device.clock.advance(7 * 24 * 3600);
    home.kari.sync().await;
    assert_eq!(home.members().await.len(), 3);
}

#[tokio::test]
async fn of_two_admins_who_leave_at_once_one_stays_and_lets_the_other_out() {
    let Household { id, kari, ola, .. } = &Household::with_ola_as(Role::Admin).await;
    let (hers, his) = (kari.space(*id).await, ola.space(*id).await);
    his.leave().await.unwrap();
    // She has not seen his request.
    kari.device.wire.rewrite(&route_of(*id), |pull| pull["requests"] = json!([]));
    assert_eq!(failure(hers.leave().await).code(), "refused");
    kari.device.wire.mend();
    kari.share(*id, note("still here")).await;
    assert_eq!(kari.info(*id).await.members.len(), 1);
}

#[tokio::test]
async fn leaving_is_never_only_forgetting() {
    let home = Household::with_ola_as(Role::Writer).await;
    let fresh = home.ola.on_a_new_device(&home.server).await;
    fresh.account.sync().await.unwrap();
    fresh.device.wire.rewrite(&home.route, |pull| pull["log"]["records"] = json!([]));
    assert!(fresh.space(home.id).await.leave().await.is_err());

    let per = Person::new(&home.server, "per").await;
    per.account.join(&home.invite(Role::Writer).await).await.unwrap().leave().await.unwrap();
    for person in [&home.kari, &per, &home.kari, &per] {
        person.sync().await;
    }
    assert_eq!((home.members().await.len(), per.account.spaces().await.len()), (2, 0));

    home.ola.space(home.id).await.forget().await.unwrap();
    home.ola.account.join(&home.invite(Role::Reader).await).await.unwrap();
    assert_eq!(home.ola.titles(home.id).await, ["Wifi"]);
}
