//! A server that lies about a space, alone or with a member's keys.

use rimfrost_client::AlarmKind;
use rimfrost_shared::keys::{DataKey, MemberKeys};
use rimfrost_shared::space::Roster;
use rimfrost_shared::wire::{Entry, Request};

use super::insider::{show, whole_pull};
use super::*;

/// The alarm that a new device raises when each answer about the space is changed so.
async fn alarm_at(home: &Household, lie: impl Fn(&mut Value) + Send + Sync + 'static) -> AlarmKind {
    let fresh = home.kari.on_a_new_device(&home.server).await;
    fresh.device.wire.rewrite(&home.route, lie);
    let raised = alarm(fresh.account.sync_all().await);
    assert_eq!(fresh.space(home.id).await.list(None).await, []);
    raised
}

#[tokio::test]
async fn records_cannot_be_dropped_replayed_swapped_forged_or_moved() {
    let home = Household::with_ola_as(Role::Reader).await;
    let Household { id, wifi, kari, ola, .. } = &home;
    let earlier = Insider::of(ola, *id).await.records().iter().find(|it| it.id == *wifi).cloned();
    edit(&*kari.space(*id).await, *wifi, "password", "second").await.unwrap();
    let work = kari.account.create_space("Work").await.unwrap().id();
    kari.share(work, note("Plans")).await;
    let elsewhere = Insider::of(kari, work).await.records().last().cloned().unwrap();
    let forged = Insider::of(ola, *id).await.seal(*wifi, &login("Wifi", "forged").to_string());
    let swapped = rimfrost_shared::wire::Record { id: RecordId::random(), ..forged.clone() };

    for in_its_place in [None, earlier, Some(forged), Some(swapped), Some(elsewhere)] {
        let wifi = json!(wifi);
        let raised = alarm_at(&home, move |pull| {
            let records = pull["log"]["records"].as_array_mut().unwrap();
            records.retain(|record| record["id"] != wifi);
            records.extend(in_its_place.iter().map(|record| json!(record)));
        });
        assert_eq!(raised.await, AlarmKind::RecordsAltered);
    }
}

#[tokio::test]
async fn the_spaces_key_cannot_be_replaced() {
    let home = Household::with_ola_as(Role::Admin).await;
    let insider = Insider::of(&home.ola, home.id).await;
    let mut fork = insider.amendment();
    fork.rotate().unwrap();
    let other_key = fork.finish().unwrap().sealed_keys.remove(0);
    assert_eq!(other_key.account, home.kari.account.id());
    // The same epoch, under a key that the roster does not commit to.
    let per = home.add("per", Role::Reader).await;
    home.kari.remove(home.id, &per).await;
    let raised = alarm_at(&home, move |pull| pull["sealed_key"] = json!(other_key.sealed));
    assert_eq!(raised.await, AlarmKind::Unsigned);
}

#[tokio::test]
async fn a_guest_takes_no_roster_with_a_key_that_its_signer_did_not_put_there() {
    let home = Household::with_ola_as(Role::Reader).await;
    let (per, link) = (Person::new(&home.server, "per").await, home.invite(Role::Reader).await);
    // Ola's admission comes last, so that no later entry and no head gives it away.
    per.device.wire.rewrite(&format!("api/spaces/{}/invitation", home.id), |answer| {
        let mut entries: Vec<Entry> = serde_json::from_value(answer["entries"].take()).unwrap();
        entries.truncate(3);
        entries[2].0.0[600] ^= 1;
        answer["entries"] = json!(entries);
    });
    assert_eq!(alarm(per.account.join(&link).await), AlarmKind::Unsigned);
}

#[tokio::test]
async fn an_admin_grants_no_request_that_a_link_does_not_allow() {
    let home = Household::with_ola_as(Role::Writer).await;
    let ask = async |link: &Link, handle: &str| -> Request {
        let roster =
            Roster::replay(home.id, &whole_pull(&home.kari, home.id).await.entries).unwrap();
        let keys = MemberKeys::fresh(&DataKey::first(rimfrost_client::AccountId::random()));
        link.ask_to_join(&roster, &keys, handle, roster.steps()[0].at).unwrap()
    };
    let offer = async |requests: Vec<Request>| {
        home.kari.device.wire.rewrite(&home.route, move |pull| pull["requests"] = json!(requests));
        home.kari.space(home.id).await.sync().await.unwrap();
    };

    // The server has no link, so it changes the account in a guest's request.
    let link = home.invite(Role::Reader).await;
    let mut altered = ask(&link, "server").await;
    altered.0.0[2] ^= 1;
    offer(vec![altered]).await;
    assert_eq!(home.members().await.len(), 2);

    offer(vec![ask(&link, "first").await, ask(&link, "second").await]).await;
    assert_eq!(home.members().await[2..], [("first".to_owned(), Role::Reader)]);

    let saved_up = ask(&home.invite(Role::Admin).await, "ola again").await;
    home.kari.remove(home.id, &home.ola).await;
    offer(vec![saved_up]).await;
    assert_eq!(home.members().await.len(), 2);
}

#[tokio::test]
async fn an_account_is_given_no_space_that_it_never_joined() {
    let home = Household::with_ola_as(Role::Writer).await;
    let other = home.ola.account.create_space("Trap").await.unwrap().id();
    let tips = home.ola.device.wire.call("api/logs", None).await.1["spaces"].clone();
    home.kari.device.wire.rewrite("api/logs", move |logs| logs["spaces"] = tips.clone());
    home.kari.sync().await;
    assert!(home.kari.account.space(other).await.is_none());

    let trap = json!(whole_pull(&home.ola, other).await);
    assert_eq!(alarm_at(&home, move |pull| *pull = trap.clone()).await, AlarmKind::Unsigned);
}

#[tokio::test]
async fn a_removed_admin_shows_nobody_the_time_before() {
    let home = Household::with_ola_as(Role::Admin).await;
    let Household { server, id, wifi, kari, ola, .. } = &home;
    let ousted = Insider::of(ola, *id).await;
    kari.remove(*id, ola).await;
    let mut fork = ousted.amendment();
    (0..2).for_each(|_| drop(fork.invite(Role::Admin)));
    let record = [ousted.seal(*wifi, &login("Wifi", "forged").to_string())];
    let forked = json!(ousted.pull_after(&ousted.commit(fork.finish().unwrap(), &record, &record)));

    // A new device has the removal in its own log.
    for shown in [json!(ousted.pull), forked.clone()] {
        assert_eq!(alarm_at(&home, move |pull| *pull = shown.clone()).await, AlarmKind::RolledBack);
    }

    // A guest has it in the link.
    let (per, link) = (Person::new(server, "per").await, home.invite(Role::Reader).await);
    let entries = forked["entries"].clone();
    let route = format!("api/spaces/{id}/invitation");
    per.device.wire.rewrite(&route, move |answer| answer["entries"] = entries.clone());
    assert_eq!(alarm(per.account.join(&link).await), AlarmKind::RosterForked);

    let space = kari.space(*id).await;
    show(kari, *id, forked).await;
    assert!(matches!(failure(space.sync().await), Error::ServerMisbehaved(_)));
    assert!(matches!(failure(space.repair().await), Error::ServerMisbehaved(_)));
    assert_eq!(space.get(*wifi).await.unwrap().data["password"], "first");
}

#[tokio::test]
async fn a_head_from_someone_who_may_no_longer_write_is_refused_even_by_a_repair() {
    for is_removed in [false, true] {
        let Household { id, route, wifi, kari, ola, .. } =
            &Household::with_ola_as(Role::Writer).await;
        let (space, earlier) = (kari.space(*id).await, Insider::of(ola, *id).await);
        match is_removed {
            true => kari.remove(*id, ola).await,
            false => space.set_role(ola.account.id(), Role::Reader).await.unwrap(),
        }
        let record = earlier.seal(*wifi, &login("Wifi", "forged").to_string());
        let log = json!(earlier.pull_after(&earlier.write(&[record])).log);
        kari.device.wire.rewrite(route, move |pull| pull["log"] = log.clone());

        assert_eq!(alarm(space.sync().await), AlarmKind::RolledBack);
        // The server goes on lying, so the repair cannot end well.
        assert!(space.repair().await.is_err());
        let kept = space.get(*wifi).await.unwrap();
        assert_eq!((&kept.data["password"], kept.conflicts.len()), (&json!("first"), 0));
        assert_eq!(space.set_aside().await[0].data["password"], "forged");
    }
}

#[tokio::test]
async fn no_word_of_the_server_drops_a_space_or_its_unsent_edits() {
    let Household { id, route, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let space = ola.space(*id).await;
    space.put(&note("unsent")).await.unwrap();
    for (standing, length) in [("former", 0), ("former", 3), ("guest", 1), ("leaving", 3)] {
        ola.device.wire.rewrite(route, move |pull| {
            (pull["standing"], pull["roster_length"]) = (standing.into(), length.into());
            pull["log"] = Value::Null;
        });
        assert_eq!(alarm(space.sync().await), AlarmKind::RolledBack);
        assert_eq!(titles_in(&space).await, ["Wifi", "unsent"]);
    }
    ola.device.wire.rewrite("api/logs", |logs| logs["spaces"] = json!([]));
    ola.sync().await;
    assert_eq!((titles_in(&space).await.len(), space.unsent().await.len()), (2, 0));
}

#[tokio::test]
async fn a_removal_that_the_server_only_acknowledges_is_no_success() {
    let Household { id, route, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let mut before = json!(whole_pull(kari, *id).await);
    (before["entries"], before["log"]["records"]) = (json!([]), json!([]));
    kari.device.wire.rewrite(route, move |answer| {
        if answer.get("log").is_some() {
            *answer = before.clone();
        }
    });
    let removal = kari.space(*id).await.remove(ola.account.id()).await;
    assert_eq!(alarm(removal), AlarmKind::RolledBack);
}
