//! A member's keys follow their account's.

use rimfrost_client::{Act, AlarmKind};
use rimfrost_shared::keys::{DataKey, MemberKeys};

use super::*;

async fn rotate(person: &Person) {
    person.account.rotate((&password()).into(), &RecoveryCode::random()).await.unwrap();
    // This much is all that the first release does.
    person.account.sync().await.unwrap();
}

#[tokio::test]
async fn after_a_rotation_nothing_is_pushed_until_the_old_key_is_shut_out() {
    let Household { server, id, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let thief = Insider::of(ola, *id).await;
    rotate(ola).await;
    let ola = ola.on_a_new_device(server).await;
    ola.sync().await;
    assert_eq!(ola.info(*id).await.state, SpaceState::AwaitingAdmin);
    ola.space(*id).await.put(&note("after")).await.unwrap();
    assert_eq!(failure(ola.account.sync_all().await), Error::AwaitingAdmin);
    assert_eq!(ola.device.wire.posted(&route_of(*id)), [Value::Null; 0]);

    for person in [kari, &ola, kari] {
        person.sync().await;
    }
    assert_eq!(kari.titles(*id).await, ["Wifi", "after"]);
    assert!(kari.info(*id).await.news.iter().any(|step| step.act == Act::ReplaceKeys));
    let now = Insider::of(&ola, *id).await;
    assert!(thief.keys.open(&now.roster, now.pull.sealed_key.as_ref().unwrap()).is_err());
    assert!(now.records().iter().all(|record| thief.keyring.records().open(record).is_err()));
}

#[tokio::test]
async fn an_admin_replaces_their_own_keys_and_that_ends_their_links() {
    let home = Household::with_ola_as(Role::Writer).await;
    home.invite(Role::Admin).await;
    rotate(&home.kari).await;
    home.kari.share(home.id, note("after")).await;
    home.ola.sync().await;
    assert_eq!(home.ola.titles(home.id).await, ["Wifi", "after"]);
    assert_eq!(home.ola.info(home.id).await.invitations, []);
}

#[tokio::test]
async fn keys_that_are_not_the_members_own_are_an_alarm() {
    let Household { id, kari, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let thief = Insider::of(ola, *id).await;
    let theirs = MemberKeys::fresh(&DataKey::first(ola.account.id()));
    let ask = json!({ "request": thief.keys.ask_for_keys(&thief.roster, &theirs).unwrap() });
    assert_eq!(ola.device.wire.call(&format!("api/spaces/{id}/requests"), Some(ask)).await.0, 204);
    kari.sync().await;
    assert_eq!(alarm(ola.account.sync_all().await), AlarmKind::NoMemberKey);

    kari.remove(*id, ola).await;
    kari.admit(*id, ola, Role::Writer).await;
    assert_eq!(ola.titles(*id).await, ["Wifi"]);
}

#[tokio::test]
async fn the_recovery_code_brings_every_space_back() {
    let Household { server, id, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let work = ola.account.create_space("Work").await.unwrap().id();
    ola.share(work, note("Plans")).await;
    let client = Device::new(server).client;
    let account = client.recover(&email("ola"), &ola.code, &new_password(), None).await.unwrap();
    account.sync_all().await.unwrap();
    for (space, title) in [(*id, "Wifi"), (work, "Plans")] {
        assert_eq!(titles_in(&account.space(space).await.unwrap()).await, [title]);
    }
}

#[tokio::test]
async fn a_membership_that_an_old_client_deleted_is_written_anew() {
    let Household { server, id, ola, .. } = &Household::with_ola_as(Role::Writer).await;
    let (_, own) = ola.device.wire.call("api/sync", None).await;
    let membership = serde_json::from_value(own["records"][0]["id"].clone()).unwrap();
    ola.account.delete(membership).await.unwrap();
    ola.sync().await;
    let elsewhere = ola.on_a_new_device(server).await;
    elsewhere.sync().await;
    assert_eq!(elsewhere.titles(*id).await, ["Wifi"]);
}
