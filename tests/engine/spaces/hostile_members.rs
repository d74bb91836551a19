//! What a member can do with a client of their own, on an honest server.

use rimfrost_client::AlarmKind;
use rimfrost_shared::wire::Record;

use super::insider::push;
use super::*;
use crate::board::{activity, board};

#[tokio::test]
async fn two_admins_who_remove_each_other_leave_one() {
    let Household { id, kari, ola, .. } = &Household::with_ola_as(Role::Admin).await;
    kari.sync().await;
    let (hers, his) = (kari.space(*id).await, ola.space(*id).await);
    let (first, second) =
        tokio::join!(hers.remove(ola.account.id()), his.remove(kari.account.id()));
    assert_ne!(first.is_ok(), second.is_ok());
    let (stays, goes) = if first.is_ok() { (kari, ola) } else { (ola, kari) };
    goes.sync().await;
    stays.share(*id, note("alone")).await;
    assert!(goes.account.spaces().await.is_empty());
    assert_eq!(stays.info(*id).await.members.len(), 1);
}

#[tokio::test]
async fn nonsense_is_set_aside_and_what_is_planted_counts_for_nothing() {
    let Household { id, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let (insider, other) = (Insider::of(ola, *id).await, SpaceId([7; 16]));
    let planted = [
        json!({ "kind": "seed", "title": "Seed", "secret": "AAAA", "default_at": 4e9 }),
        json!({ "kind": "derived", "title": "Site", "recipe": { "realm": "bank.example" } }),
        json!({ "kind": "rimfrost:membership", "title": "Trap", "space": other }),
        activity("Party", "public"),
    ];
    let texts = planted.iter().map(Value::to_string).chain(["not even JSON".to_owned()]);
    let records: Vec<_> = texts.map(|text| insider.seal(RecordId::random(), &text)).collect();
    assert_eq!(push(ola, *id, &insider.write(&records)).await, 200);

    kari.sync().await;
    let space = kari.space(*id).await;
    assert_eq!(titles_in(&space).await, ["Party", "Wifi"]);
    assert_eq!(space.status().await.unreadable, [records[4].id]);
    assert_eq!(kari.account.spaces().await.len(), 1);

    edit(&space, records[3].id, "notes", "mine").await.unwrap();
    let party = space.get(records[3].id).await.unwrap();
    space.move_to(&[party], &kari.account.own_log(), true).await.unwrap();
    kari.sync().await;
    assert_eq!(board(&kari.account).await, [""; 0]);
}

#[tokio::test]
async fn a_false_digest_holds_up_no_other_log_and_its_record_is_not_vouched_for() {
    let Household { id, wifi, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let work = kari.account.create_space("Work").await.unwrap();
    let insider = Insider::of(ola, *id).await;
    let record = insider.seal(*wifi, &login("Wifi", "forged").to_string());
    let false_digest = insider.commit(insider.amendment().finish().unwrap(), &[record], &[]);
    assert_eq!(push(ola, *id, &false_digest).await, 200);

    kari.account.put(&note("own")).await.unwrap();
    work.put(&note("work")).await.unwrap();
    assert_eq!(alarm(kari.account.sync_all().await), AlarmKind::RecordsAltered);
    assert_eq!(kari.account.status().await.waiting, 0);

    let space = kari.space(*id).await;
    space.repair().await.unwrap();
    assert_eq!(space.get(*wifi).await.unwrap().data["password"], "first");
    assert_eq!(space.set_aside().await[0].data["password"], "forged");
    kari.remove(*id, ola).await;

    space.close().await.unwrap();
    let own = kari.account.list(Some("login")).await;
    assert_eq!((own[0].trashed, &own[0].data["password"]), (true, &json!("forged")));
}

#[tokio::test]
async fn the_server_refuses_a_writer_who_was_demoted_or_removed() {
    let Household { id, wifi, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let insider = Insider::of(ola, *id).await;
    let late = insider.write(&[insider.seal(*wifi, "{}")]);
    kari.space(*id).await.set_role(ola.account.id(), Role::Reader).await.unwrap();
    assert_eq!(push(ola, *id, &late).await, 409);
    kari.remove(*id, ola).await;
    assert!(push(ola, *id, &late).await >= 400);
    assert!(insider::whole_pull(ola, *id).await.log.is_none());
}

#[tokio::test]
async fn a_writer_who_is_being_removed_can_push_no_more() {
    let Household { id, route, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let hold = json!({ "account": kari.account.id() });
    assert_eq!(ola.device.wire.call(&format!("api/spaces/{id}/holds"), Some(hold)).await.0, 409);

    kari.device.wire.fail_next(route, Fault::LoseRequest);
    assert!(kari.space(*id).await.remove(ola.account.id()).await.is_err());
    assert_eq!(push(ola, *id, &Insider::of(ola, *id).await.write(&[])).await, 409);
    kari.sync().await;
    ola.sync().await;

    kari.admit(*id, ola, Role::Writer).await;
    ola.share(*id, note("back")).await;
}

#[tokio::test]
async fn pages_of_junk_are_repaired_away() {
    let Household { server, id, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let mut insider = Insider::of(ola, *id).await;
    // Under other ids it does not open. Each commit fills a page.
    let junk = insider.seal(RecordId::random(), &" ".repeat(250_000));
    for _ in 0..10 {
        let rev = insider.seal(junk.id, "").rev;
        let another = |_| Record { id: RecordId::random(), rev, ..junk.clone() };
        let commit = insider.write(&Vec::from_iter((0..17).map(another)));
        assert_eq!(push(ola, *id, &commit).await, 200);
        insider.pull = insider.pull_after(&commit);
    }
    let space = kari.space(*id).await;
    assert_eq!(alarm(space.remove(ola.account.id()).await), AlarmKind::RecordsAltered);
    space.repair().await.unwrap();

    let fresh = kari.on_a_new_device(server).await;
    fresh.sync().await;
    assert_eq!((fresh.titles(*id).await.len(), fresh.info(*id).await.members.len()), (1, 1));
}
