//! An acknowledgement, a name, a cost and an old wrap are only the server's word.

use rimfrost_client::platform::Store;
use rimfrost_client::wire::{Pull, Rotate};
use rimfrost_client::{AlarmKind, Cost, Error, Notice, Password, RecordId, RecoveryCode, SignUp};
use rimfrost_shared::keys::{Chain, Keyring, Vouched};
use serde_json::json;

use crate::support::*;

/// Carries out `dropped` on a copy, which then answers the next `heads` pulls and all else.
fn drop_and_echo(server: &ModelServer, dropped: &'static str, mut heads: usize) {
    let mut echo = None::<Model>;
    server.lie(move |request, model| match (&*route(request), &mut echo) {
        (route, _) if route == dropped => echo.insert(model.clone()).answer(request),
        ("GET api/sync", Some(echo)) if heads > 0 => {
            heads -= 1;
            echo.answer(request)
        }
        ("GET api/sync" | "POST api/sync", _) | (_, None) => model.answer(request),
        (_, Some(echo)) => echo.answer(request),
    });
}

#[tokio::test]
async fn a_rotation_that_is_acknowledged_and_dropped_is_not_called_done() {
    let (pair, password) = (Pair::modelled().await, password());
    pair.shared(note("kept")).await;
    drop_and_echo(&pair.server, "POST api/auth/rotate", 0);
    let rotated = pair.a.rotate((&password).into(), &RecoveryCode::random()).await;
    assert_eq!(alarm(rotated), AlarmKind::ChangeDropped);

    // The echoed salts do not settle it later, either.
    let restarted = pair.laptop.unlock(&password).await.unwrap();
    restarted.sync().await.unwrap();
    assert_eq!(restarted.status().await.notices, [Notice::KeyChangeLost]);
    pair.server.mend();
    pair.phone.client.recover(EMAIL, &pair.code, &password, None).await.unwrap();
}

#[tokio::test]
async fn once_a_rotations_head_was_shown_nothing_is_sealed_under_the_old_key() {
    for heads in [1, 2] {
        let (pair, password) = (Pair::modelled().await, password());
        drop_and_echo(&pair.server, "POST api/auth/rotate", heads);
        let rotated = pair.a.rotate((&password).into(), &RecoveryCode::random()).await;
        assert_eq!(rotated.err(), (heads == 1).then_some(AlarmKind::ChangeDropped.into()));

        pair.server.mend();
        let restarted = pair.laptop.unlock(&password).await.unwrap();
        restarted.put(&note("later")).await.unwrap();
        assert_eq!(alarm(restarted.sync().await), AlarmKind::RolledBack);
        assert_eq!(failure(restarted.repair(None).await), Error::RotationNeeded);
        assert!(pair.laptop.wire.posted("api/sync").is_empty());

        restarted.repair(Some(((&password).into(), &RecoveryCode::random()))).await.unwrap();
        assert_eq!(pair.titles_on_a_new_device(&password).await, ["later"]);
    }
}

#[tokio::test]
async fn a_dropped_change_of_password_or_code_is_noticed_unless_its_salt_is_echoed() {
    let (pair, password) = (Pair::modelled().await, password());
    pair.server.lie(|request, model| model.pretend(request));
    let changed = pair.a.change_password((&password).into(), &new_password(), None).await;
    assert_eq!(alarm(changed), AlarmKind::ChangeDropped);
    pair.laptop.unlock(&password).await.unwrap();
    let changed = pair.a.change_recovery_code((&password).into(), &RecoveryCode::random()).await;
    assert_eq!(alarm(changed), AlarmKind::ChangeDropped);

    // An echo must be kept up for ever.
    drop_and_echo(&pair.server, "POST api/auth/password", 0);
    pair.b.change_password((&password).into(), &new_password(), None).await.unwrap();
    pair.server.mend();
    let restarted = pair.phone.unlock(&new_password()).await.unwrap();
    restarted.sync().await.unwrap();
    assert_eq!(restarted.status().await.notices, [Notice::PasswordChangeUndone]);
}

#[tokio::test]
async fn a_sign_up_that_is_acknowledged_and_dropped_is_not_called_done() {
    let server = ModelServer::of(Model::default());
    server.lie(|request, model| model.pretend(request));
    assert_eq!(
        failure(Device::new(&server).sign_up(&RecoveryCode::random()).await),
        Error::Unsettled
    );
}

#[tokio::test]
async fn a_falsely_acknowledged_edit_goes_on_waiting_with_or_without_a_copy() {
    for device in [Device::new, Device::keeping_no_copy] {
        let pair = Pair::modelled().await;
        let device = device(&pair.server);
        let account = device.sign_in(&password()).await.unwrap();
        account.put(&note("only here")).await.unwrap();
        pair.server.lie_at("POST api/sync", |request, model| model.pretend(request));
        assert_eq!(alarm(account.sync().await), AlarmKind::RolledBack);
        assert_eq!(device.client.profiles().await.unwrap()[0].waiting, Some(1));

        pair.server.mend();
        device.unlock(&password()).await.unwrap().sync().await.unwrap();
        assert_eq!(pair.titles_on_a_new_device(&password()).await, ["only here"]);
    }
}

#[tokio::test]
async fn no_spelling_of_the_email_or_handle_parts_a_device_from_its_copy() {
    let pair = Pair::modelled().await;
    pair.shared(note("kept")).await;
    for name in ["Kari@Example.com", " kari@example.com", "", "\u{1b}[2J@", &"@".repeat(9_000)] {
        let name = json!(name);
        pair.server.rewrite("GET api/account", move |info| info["email"] = name.clone());
        pair.laptop.unlock(&password()).await.unwrap().sync().await.unwrap();
        assert_eq!(pair.a.profile().await.email, EMAIL);
        assert_eq!(pair.laptop.client.profiles().await.unwrap()[0].email, EMAIL);
    }
    pair.server.rewrite("GET api/account", |info| {
        (info["email"], info["handle"]) = ("ola@example.com".into(), "\u{1b}[2J".into());
        info["account_id"] = json!(RecordId::random());
    });
    pair.laptop.unlock(&password()).await.unwrap().sync().await.unwrap();
    let account = pair.laptop.client.sign_in(EMAIL, (&password()).into()).await.unwrap();
    assert_eq!((account.id(), &*account.profile().await.handle), (pair.b.id(), "kari"));
    assert_eq!(titles(&account).await, ["kept"]);
}

#[tokio::test]
async fn a_copy_follows_its_account_through_a_new_email_and_a_rotation() {
    let (pair, password) = (Pair::modelled().await, password());
    pair.shared(note("kept")).await;
    pair.b.put(&note("waits")).await.unwrap();
    pair.a.change_email((&password).into(), "ny@example.com").await.unwrap();
    pair.a.rotate((&password).into(), &RecoveryCode::random()).await.unwrap();

    pair.phone.client.sign_in("ny@example.com", (&password).into()).await.unwrap();
    pair.phone.wire.unplug();
    let offline = pair.phone.unlock(&password).await.unwrap();
    assert!(offline.status().await.complete);
    assert_eq!(titles(&offline).await, ["kept", "waits"]);
    assert_eq!(pair.phone.client.profiles().await.unwrap().len(), 1);
}

#[tokio::test]
async fn a_replica_is_complete_only_while_it_has_every_record() {
    let (pair, password) = (Pair::modelled().await, password());
    pair.shared(note("kept")).await;
    let devices =
        [(Device::new(&pair.server), true), (Device::keeping_no_copy(&pair.server), false)];
    for (device, lasts) in devices {
        let account = device.client.sign_in(EMAIL, (&password).into()).await.unwrap();
        pair.server.rewrite("GET api/sync", |pull| pull["records"] = json!([]));
        alarm(account.sync().await);
        assert!(!account.status().await.complete);
        pair.server.mend();
        account.sync().await.unwrap();
        assert!(account.status().await.complete);
        assert_eq!(device.unlock(&password).await.unwrap().status().await.complete, lasts);
    }
}

#[tokio::test]
async fn a_forged_head_with_the_true_commit_ids_shows_another_fingerprint() {
    let (pair, password) = (Pair::modelled().await, password());
    pair.shared(note("true")).await;
    let leaked = (pair.server.snapshot(), pair.laptop.data_key().await);
    pair.a.rotate((&password).into(), &RecoveryCode::random()).await.unwrap();
    pair.a.sync().await.unwrap();
    let (truth, shown) = (pair.server.snapshot(), pair.a.status().await);

    // With the present key, only the records differ.
    for (copy, key) in [leaked, (truth.clone(), pair.laptop.data_key().await)] {
        let (keyring, _) = Keyring::open_head(&key, &copy.log.head).unwrap();
        let forged = keyring.seal_record(RecordId::random(), 1, note("forged").to_string().into());
        let chain = truth.log.commits.iter().fold(Chain::default(), Chain::then);
        let head = keyring.seal_head(&Vouched {
            seq: shown.seq,
            chain,
            digest: keyring.digest([&forged]),
        });
        let pull = json!(Pull { head, records: vec![forged], cursor: None, commit_ids: vec![] });
        pair.server.restore(&copy);
        pair.server.rewrite("GET api/sync", move |answer| *answer = pull.clone());

        let fooled = Device::new(&pair.server).sign_in(&password).await.unwrap();
        assert_eq!(titles(&fooled).await, ["forged"]);
        assert_eq!(fooled.status().await.seq, shown.seq);
        assert_ne!(fooled.status().await.fingerprint, shown.fingerprint);
    }
}

#[tokio::test]
async fn a_new_wrap_takes_its_cost_from_the_one_that_opened_and_never_from_the_server() {
    let (password, code, cost) =
        (password(), RecoveryCode::random(), Cost::new(524_288, 4).unwrap());
    let server = ModelServer::of(Model::default());
    let device = Device::new(&server);
    let mut new = SignUp::new(EMAIL, "kari", &password, &code);
    new.cost = cost;
    let account = device.client.sign_up(new).await.unwrap();
    let costs = || [server.snapshot().password.kdf, server.snapshot().recovery.kdf];

    server.rewrite("GET api/account", |info| info["kdf"] = json!(Cost::LOW_MEMORY));
    account.change_password((&password).into(), &password, None).await.unwrap();
    account.change_recovery_code((&password).into(), &code).await.unwrap();
    assert_eq!(costs(), [cost; 2]);
    account.rotate((&password).into(), &code).await.unwrap();
    assert_eq!(costs(), [cost; 2]);

    server.rewrite("POST api/auth/challenge", |named| named["kdf"] = json!(Cost::LOW_MEMORY));
    let recovered =
        Device::new(&server).client.recover(EMAIL, &code, &password, None).await.unwrap();
    assert_eq!(costs(), [cost; 2]);

    recovered.change_password((&password).into(), &password, Some(Cost::LOW_MEMORY)).await.unwrap();
    assert_eq!(costs(), [Cost::LOW_MEMORY, cost]);
}

#[tokio::test]
async fn a_rotation_never_wraps_under_a_mistyped_password_that_the_server_lets_pass() {
    let pair = Pair::modelled().await;
    pair.server.lie_at("POST api/auth/rotate", |request, model| {
        model.password.auth_verifier = body::<Rotate>(request).proof.auth_verifier;
        model.answer(request)
    });
    let rotated = pair.a.rotate((&Password::new("a")).into(), &RecoveryCode::random()).await;
    assert_eq!(failure(rotated), Error::WrongPassword);
    assert!(pair.laptop.wire.posted("api/auth/rotate").is_empty());
}

#[tokio::test]
async fn an_old_wrap_that_is_played_back_does_not_lower_the_cost_of_the_next() {
    for rotates in [true, false] {
        let (pair, password) = (Pair::modelled().await, password());
        let (old, raised) = (pair.server.snapshot(), Cost::new(1_048_576, 4).unwrap());
        pair.a.change_password((&password).into(), &password, Some(raised)).await.unwrap();
        if rotates {
            pair.a.rotate((&password).into(), &RecoveryCode::random()).await.unwrap();
        }
        let session = pair.laptop.disk.session(pair.a.id()).await.unwrap().unwrap();
        pair.server.lie(move |request, _| old.pretend(request));
        pair.a.sign_in_again((&password).into()).await.unwrap();
        pair.laptop.disk.set_session(pair.a.id(), session).await.unwrap();

        pair.server.mend();
        pair.a.change_password((&password).into(), &new_password(), None).await.unwrap();
        assert_eq!(pair.server.snapshot().password.kdf, raised);
    }
}
