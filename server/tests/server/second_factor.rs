//! TOTP and backup codes.

use data_encoding::BASE32_NOPAD;
use hmac::{Hmac, KeyInit, Mac};

use crate::support::*;

on_both!(
    it_is_off_until_confirmed,
    no_code_is_accepted_twice,
    a_code_from_a_wrong_clock_names_the_clock_and_gains_a_guesser_nothing,
    a_missing_code_neither_counts_nor_resets_the_count,
    changing_anything_needs_both_factors,
    recovery_needs_no_code_and_switches_the_factor_off,
);

/// What an authenticator shows at the server's time.
pub fn code(server: &Instance, setup: &Value) -> String {
    code_at(server.clock.seconds(), setup)
}

fn code_at(seconds: i64, setup: &Value) -> String {
    let secret = BASE32_NOPAD.decode(setup["secret"].as_str().unwrap().as_bytes()).unwrap();
    let mac = Hmac::<sha1::Sha1>::new_from_slice(&secret).unwrap();
    let hash = mac.chain_update((seconds / 30).to_be_bytes()).finalize().into_bytes();
    let word = hash[usize::from(hash[19] % 16)..].first_chunk().unwrap();
    format!("{:06}", u32::from_be_bytes(*word) % (1 << 31) % 1_000_000)
}

/// Gives the set-up and the backup codes.
pub async fn switch_on(server: &Instance, user: &User) -> (Value, Value) {
    let setup = user.call("/api/account/totp/begin", json!({})).await.is(200);
    let confirmed =
        user.post("/api/account/totp/confirm", &json!({"code": code(server, &setup)})).await;
    server.wait(30);
    (setup, confirmed.is(200)["backup_codes"].take())
}

async fn it_is_off_until_confirmed(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "a&da").await;
    let confirm =
        async |code: &str| ada.post("/api/account/totp/confirm", &json!({"code": code})).await;
    confirm("123456").await.refused(409, "conflict");

    let setup = ada.call("/api/account/totp/begin", json!({})).await.is(200);
    let secret = setup["secret"].as_str().unwrap();
    assert_eq!(
        setup["uri"],
        format!("otpauth://totp/Rimfrost:a%26da%40example.org?secret={secret}&issuer=Rimfrost")
    );
    confirm("wrong").await.refused(401, "wrong_totp");
    ada.login(json!({})).await.is(200);
    server.wait(1);

    confirm(&code(&server, &setup)).await.is(200);
    let refused = ada.login(json!({})).await;
    refused.refused(401, "totp_required");
    assert!(!refused.text.contains("wrapped_dek"));
    ada.call("/api/account/totp/begin", json!({})).await.refused(409, "conflict");
}

async fn no_code_is_accepted_twice(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let (setup, backups) = switch_on(&server, &ada).await;

    let as_typed = backups[0].as_str().unwrap().to_uppercase().replace('-', " ");
    for totp in [code(&server, &setup), as_typed] {
        // Two devices have a count each, so nothing but the code's own spending stops the second.
        let known = json!({"totp": totp, "device_token": ada.tokens["device_token"]});
        let (one, two) = tokio::join!(ada.login(known), ada.login(json!({"totp": totp})));
        let (passed, refused) = if one.status == 200 { (one, two) } else { (two, one) };
        passed.is(200);
        refused.refused(401, "wrong_totp");
        server.wait(2);
    }
    let account = ada.get("/api/account").await.is(200);
    assert_eq!((&account["totp"], &account["backup_codes_left"]), (&json!(true), &json!(9)));
}

async fn a_missing_code_neither_counts_nor_resets_the_count(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let (setup, _) = switch_on(&server, &ada).await;
    for wait in [1, 2] {
        ada.login(json!({})).await.refused(401, "totp_required");
        ada.login(json!({"totp": "wrong"})).await.refused(401, "wrong_totp");
        assert_eq!(ada.login(json!({})).await.throttled(), wait);
        server.wait(wait);
    }

    let totp = code(&server, &setup);
    ada.login(json!({"totp": totp, "auth_verifier": bytes(32)})).await.refused(401, "wrong_proof");
    server.wait(4);
    ada.login(json!({"totp": totp})).await.is(200);
}

async fn changing_anything_needs_both_factors(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let (setup, backups) = switch_on(&server, &ada).await;
    let change = json!({
        "epoch": 1, "password": password(), "recovery": recovery(),
        "commit_id": bytes(16), "head": head(1, 2),
    });
    for route in [
        "auth/password",
        "auth/recovery-code",
        "auth/rotate",
        "account/email",
        "account/delete",
        "account/totp/disable",
    ] {
        ada.call(&format!("/api/{route}"), change.clone()).await.refused(401, "totp_required");
    }
    ada.call("/api/account/totp/disable", json!({"totp": code(&server, &setup)})).await.is(204);
    ada.login(json!({})).await.is(200);

    switch_on(&server, &ada).await;
    ada.login(json!({"totp": backups[0]})).await.refused(401, "wrong_totp");
}

async fn recovery_needs_no_code_and_switches_the_factor_off(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    switch_on(&server, &ada).await;
    ada.call("/api/auth/recovery-unlock", json!({})).await.is(200);
    ada.login(json!({})).await.refused(401, "totp_required");

    let same = json!({"epoch": 1, "password": ada.made_with["password"]});
    ada.call("/api/auth/recovery-complete", same).await.is(200);
    let account = ada.second_device().await.get("/api/account").await.is(200);
    assert_eq!((&account["totp"], &account["backup_codes_left"]), (&json!(false), &json!(0)));
}

async fn a_code_from_a_wrong_clock_names_the_clock_and_gains_a_guesser_nothing(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let (setup, _) = switch_on(&server, &ada).await;
    let off_by = |seconds| json!({"totp": code_at(server.clock.seconds() + seconds, &setup)});

    let mut no_password = off_by(240);
    no_password["auth_verifier"] = bytes(32);
    assert!(!ada.login(no_password).await.refused(401, "wrong_proof").contains("clock"));
    server.wait(1);
    let early = off_by(240);
    for (body, words, wait) in
        [(early.clone(), "4 min ahead", 2), (off_by(-630), "10 min behind", 4)]
    {
        let refused = ada.login(body).await;
        assert!(refused.refused(401, "wrong_totp").contains(words), "{}", refused.text);
        assert_eq!(refused.is(401)["reason"], "clock_off");
        assert_eq!(ada.login(json!({})).await.throttled(), wait);
        server.wait(wait);
    }

    // Once the clock is set, its codes work at once. The one that was named never does.
    ada.login(off_by(30)).await.is(200);
    server.wait(234);
    assert_eq!(early, off_by(0));
    assert!(!ada.login(early).await.refused(401, "wrong_totp").contains("clock"));
    server.wait(30);
    ada.login(off_by(0)).await.is(200);
}
