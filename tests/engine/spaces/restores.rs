use rimfrost_client::AlarmKind;

use super::*;

/// Repairs the own log first, as every client does.
async fn repair(person: &Person, id: SpaceId) -> Result<(), Error> {
    if person.account.sync().await.is_err() {
        person.account.repair(None).await?;
    }
    person.space(id).await.repair().await
}

#[tokio::test]
async fn a_restore_does_not_undo_a_removal() {
    let mut home = Household::with_ola_as(Role::Admin).await;
    let (id, per) = (home.id, home.add("per", Role::Writer).await);
    let (backup, ousted) = (home.server.snapshot().await, Insider::of(&home.ola, id).await);
    home.kari.remove(id, &home.ola).await;
    per.share(id, note("after")).await;
    per.space(id).await.put(&note("unsent")).await.unwrap();
    home.server.restore(&backup).await;

    // A writer puts the roster back, and then waits.
    let pushes = per.device.wire.posted(&home.route).len();
    assert_eq!(alarm(per.account.sync_all().await), AlarmKind::RolledBack);
    assert_eq!(failure(repair(&per, id).await), Error::AwaitingAdmin);
    assert_eq!(per.device.wire.posted(&home.route).len(), pushes);
    assert!(insider::whole_pull(&home.ola, id).await.log.is_none());

    repair(&home.kari, id).await.unwrap();
    repair(&per, id).await.unwrap();
    home.kari.sync().await;
    assert_eq!(home.kari.titles(id).await, ["Wifi", "after", "unsent"]);
    let now = Insider::of(&home.kari, id).await;
    assert_eq!(now.roster.epoch(), ousted.roster.epoch() + 2);
    assert!(now.records().iter().all(|record| ousted.keyring.records().open(record).is_err()));
}

#[tokio::test]
async fn lost_edits_and_a_lost_space_are_put_back() {
    let mut home = Household::with_ola_as(Role::Writer).await;
    let backup = home.server.snapshot().await;
    let Household { id, kari, ola, .. } = &home;
    ola.share(*id, note("lost")).await;
    let work = kari.account.create_space("Work").await.unwrap().id();
    kari.share(work, note("Plans")).await;
    home.server.restore(&backup).await;

    repair(&home.ola, home.id).await.unwrap();
    repair(&home.kari, work).await.unwrap();
    repair(&home.kari, home.id).await.unwrap();
    let fresh = home.kari.on_a_new_device(&home.server).await;
    fresh.sync().await;
    assert_eq!(fresh.titles(home.id).await, ["Wifi", "lost"]);
    assert_eq!(fresh.titles(work).await, ["Plans"]);
}

#[tokio::test]
async fn a_roster_that_forked_is_read_only_and_can_be_copied() {
    fork(1, 2).await;
    fork(2, 1).await;
}

/// With so many entries on either branch.
async fn fork(mine: usize, theirs: usize) {
    let mut home = Household::with_ola_as(Role::Admin).await;
    let backup = home.server.snapshot().await;
    for _ in 0..mine {
        home.invite(Role::Reader).await;
    }
    home.kari.share(home.id, note("mine")).await;
    home.server.restore(&backup).await;
    for _ in 0..theirs {
        home.ola.space(home.id).await.invite(Role::Writer).await.unwrap();
    }

    let Household { id, kari, .. } = &home;
    assert_eq!(alarm(repair(kari, *id).await), AlarmKind::RosterForked);
    assert_eq!(alarm(kari.account.sync_all().await), AlarmKind::RosterForked);
    let forked = kari.space(*id).await;
    assert_eq!(failure(forked.put(&note("more")).await), Error::ReadOnly);
    let copy = forked.copy("New home").await.unwrap();
    forked.forget().await.unwrap();
    kari.sync().await;
    assert_eq!(titles_in(&copy).await, ["Wifi", "mine"]);
    assert_eq!(kari.account.spaces().await.len(), 1);
}

#[tokio::test]
async fn an_admin_without_a_copy_waits_for_the_removal_to_be_put_back() {
    let mut home = Household::with_ola_as(Role::Writer).await;
    let (id, per) = (home.id, home.add("per", Role::Writer).await);
    let backup = home.server.snapshot().await;
    home.kari.remove(id, &home.ola).await;
    per.share(id, note("after")).await;
    let checkpoint = home.kari.account.checkpoint().await.unwrap();
    home.server.restore(&backup).await;

    let rebooted = home.kari.on_a_new_device(&home.server).await;
    rebooted.account.remember(&checkpoint).await.unwrap();
    assert_eq!(failure(repair(&rebooted, id).await).code(), "invalid_input");
    assert_eq!(failure(repair(&per, id).await), Error::AwaitingAdmin);
    repair(&rebooted, id).await.unwrap();
    repair(&per, id).await.unwrap();
    rebooted.sync().await;
    assert_eq!(rebooted.titles(id).await, ["Wifi", "after"]);
    assert_eq!(rebooted.info(id).await.members.len(), 2);
}
