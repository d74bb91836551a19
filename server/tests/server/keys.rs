//! Changing the password and the recovery code, recovering, and rotating.

use crate::support::*;

on_both!(
    a_new_password_or_key_makes_other_devices_strangers,
    a_password_change_ends_other_sessions_and_touches_nothing_else,
    a_wrap_of_another_epoch_is_stale,
    racing_changes_never_mix_their_wraps,
    a_new_recovery_code_replaces_the_old,
    recovery_needs_proof_and_ends_every_session,
    a_rotation_is_one_commit_with_both_wraps,
);

/// Signs in with an envelope's verifier, and checks that the server holds that envelope whole.
async fn assert_password_is(user: &User, keys: &Value) {
    let answer = user.login(json!({"auth_verifier": keys["auth_verifier"]})).await.is(200);
    let challenge = user.call("/api/auth/challenge", json!({})).await.is(200);
    for (held, field) in [
        (&answer, "wrapped_dek_pw"),
        (&answer, "dek_pw_nonce"),
        (&challenge, "auth_salt"),
        (&challenge, "kek_salt"),
    ] {
        assert_eq!(held[field], keys[field]);
    }
}

async fn assert_recovery_is(user: &User, keys: &Value) {
    let proof = json!({"rec_verifier": keys["rec_verifier"]});
    let answer = user.call("/api/auth/recovery-unlock", proof).await.is(200);
    assert_eq!(answer["account_id"], user.made_with["account_id"]);
    assert_eq!(
        [&answer["wrapped_dek_rec"], &answer["dek_rec_nonce"]],
        [&keys["wrapped_dek_rec"], &keys["dek_rec_nonce"]]
    );
    let challenge = user.call("/api/auth/recovery-challenge", json!({})).await.is(200);
    assert_eq!(challenge, json!({"rec_salt": keys["rec_salt"], "kdf": keys["kdf"]}));
}

async fn a_password_change_ends_other_sessions_and_touches_nothing_else(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    ada.push(json!({"records": [record(256)]})).await;
    let (other, before, new) =
        (ada.second_device().await, ada.get("/api/sync").await.is(200), password());

    ada.call("/api/auth/password", json!({"epoch": 1, "password": new})).await.is(204);
    assert!(!other.has_session().await);
    assert_eq!(ada.get("/api/sync").await.is(200), before);
    assert_password_is(&ada, &new).await;
    assert_recovery_is(&ada, &ada.made_with["recovery"]).await;
    ada.login(json!({})).await.refused(401, "wrong_proof");
}

async fn a_wrap_of_another_epoch_is_stale(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    for route in ["password", "recovery-code", "recovery-complete"] {
        let wraps = json!({"epoch": 2, "password": password(), "recovery": recovery()});
        ada.call(&format!("/api/auth/{route}"), wraps).await.refused(409, "stale");
    }
    assert_password_is(&ada, &ada.made_with["password"]).await;
    assert_recovery_is(&ada, &ada.made_with["recovery"]).await;
}

async fn racing_changes_never_mix_their_wraps(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let one = User::join(&server, "ada").await;
    let (two, passwords) = (one.second_device().await, [password(), password()]);
    let rotation = json!({"password": passwords[1], "recovery": recovery(), "commit_id": bytes(16), "head": head(1, 2)});

    let (changed, rotated) = tokio::join!(
        one.call("/api/auth/password", json!({"epoch": 1, "password": passwords[0]})),
        two.call("/api/auth/rotate", rotation.clone()),
    );
    let winner = match (changed.status, rotated.status) {
        (204, 401 | 409) => 0,
        (401 | 409, 204) => 1,
        other => panic!("exactly one may win: {other:?}"),
    };
    assert_password_is(&one, &passwords[winner]).await;
    assert_recovery_is(&one, &[&one.made_with, &rotation][winner]["recovery"]).await;
}

async fn a_new_recovery_code_replaces_the_old(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, new) = (User::join(&server, "ada").await, recovery());
    ada.call("/api/auth/recovery-code", json!({"epoch": 1, "recovery": new})).await.is(204);
    assert_recovery_is(&ada, &new).await;
    ada.call("/api/auth/recovery-unlock", json!({})).await.refused(401, "wrong_proof");
}

async fn recovery_needs_proof_and_ends_every_session(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, new) = (User::join(&server, "ada").await, password());
    let wrong = json!({"epoch": 1, "password": new, "rec_verifier": bytes(32)});
    ada.call("/api/auth/recovery-complete", wrong).await.refused(401, "wrong_proof");
    assert!(ada.has_session().await);
    server.wait(1);

    let tokens =
        ada.call("/api/auth/recovery-complete", json!({"epoch": 1, "password": new})).await.is(200);
    assert!(!ada.has_session().await);
    let events = server.bearing(&tokens["token"]).get("/api/account/events").await.is(200);
    assert_eq!(each(&events["events"], "kind"), ["recovered", "recovery_failed", "sign_up"]);
    assert_password_is(&ada, &new).await;
    assert_recovery_is(&ada, &ada.made_with["recovery"]).await;
}

async fn a_rotation_is_one_commit_with_both_wraps(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let mut old = ada.push(json!({"records": [record(256)]})).await["records"][0].clone();
    let other = ada.second_device().await;
    let rotation = json!({"password": password(), "recovery": recovery(), "commit_id": bytes(16), "head": head(2, 2)});
    for (field, value) in
        [("head", head(3, 2)), ("head", head(2, 1)), ("head", head(2, 3)), ("parent", bytes(24))]
    {
        let mut stale = rotation.clone();
        stale[field] = value;
        ada.call("/api/auth/rotate", stale).await.refused(409, "stale");
    }

    for _and_its_repeat in 0..2 {
        ada.call("/api/auth/rotate", rotation.clone()).await.is(204);
    }
    assert!(!other.has_session().await);
    let pull = ada.get("/api/sync?since=0").await.is(200);
    assert_eq!(
        (&pull["head"], &pull["commit_ids"][1]),
        (&rotation["head"], &rotation["commit_id"])
    );
    assert_eq!(pull["records"], json!([old]));
    assert_password_is(&ada, &rotation["password"]).await;
    assert_recovery_is(&ada, &rotation["recovery"]).await;

    old["rev"] = 2.into();
    ada.try_push(json!({"head": head(3, 2), "records": [old]})).await.refused(409, "stale");
    old["epoch"] = 2.into();
    ada.try_push(json!({"head": head(3, 2), "records": [old]})).await.is(200);
    server.storage.command(&["check"]).await.unwrap();
}

async fn a_new_password_or_key_makes_other_devices_strangers(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    for route in ["password", "rotate"] {
        let ada = User::join(&server, route).await;
        let stolen = ada.second_device().await;
        let change = json!({
            "epoch": 1, "password": ada.made_with["password"], "recovery": recovery(),
            "commit_id": bytes(16), "head": head(1, 2),
        });
        ada.call(&format!("/api/auth/{route}"), change).await.is(204);

        ada.guess().await.refused(401, "wrong_proof");
        let from = |device: &User| json!({"device_token": device.tokens["device_token"]});
        ada.login(from(&stolen)).await.throttled();
        ada.login(from(&ada)).await.is(200);
    }
}
