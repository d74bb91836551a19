//! Confirming an address, and `--confirm-recovery`.

use crate::mail::mailing;
use crate::support::*;

on_both!(
    an_address_is_confirmed_by_its_own_fresh_code,
    a_stolen_recovery_code_is_not_enough_for_a_confirmed_account,
);

const ADA: &str = "ada@example.org";

fn code_in(text: &str) -> String {
    text.lines().find_map(|line| line.strip_prefix("    ")).unwrap().to_owned()
}

async fn ask(user: &User, smtp: &mut Smtp) -> String {
    user.post("/api/account/mail/begin", &json!({})).await.is(204);
    code_in(&smtp.expect(ADA, "Confirm your address").await)
}

async fn confirm(user: &User, code: &str) -> Reply {
    user.post("/api/account/mail/confirm", &json!({"mailed_code": code})).await
}

#[track_caller]
fn reason(reply: &Reply) -> Value {
    reply.refused(409, "conflict");
    reply.is(409)["reason"].take()
}

async fn an_address_is_confirmed_by_its_own_fresh_code(backend: Backend) {
    let (server, mut smtp) = mailing(backend, &[], &[]).await;
    let (ada, bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    let confirmed = async || ada.get("/api/account/mail").await.is(200)["confirmed"].take();
    let expired = ask(&ada, &mut smtp).await;
    server.wait(3600);
    let code = ask(&ada, &mut smtp).await;
    assert!(!server.storage.dump().contains(&code));
    for (user, code) in [(&ada, &*expired), (&ada, "wrong"), (&bob, &code)] {
        assert_eq!(reason(&confirm(user, code).await), "wrong_mailed_code");
    }
    assert_eq!(confirmed().await, false);
    confirm(&ada, &format!(" {} ", code.to_uppercase().replace('-', " "))).await.is(204);
    assert_eq!(confirmed().await, true);
    confirm(&ada, &code).await.is(409);
    // Without the flag, confirming changes nothing about a recovery.
    ada.call("/api/auth/recovery-unlock", json!({})).await.is(200);

    let of_the_old_address = ask(&ada, &mut smtp).await;
    ada.call("/api/account/email", json!({"email": "new@example.org"})).await.is(204);
    confirm(&ada, &of_the_old_address).await.is(409);
    assert_eq!(confirmed().await, false);
}

async fn a_stolen_recovery_code_is_not_enough_for_a_confirmed_account(backend: Backend) {
    let (server, mut smtp) = mailing(backend, &[], &["--confirm-recovery"]).await;
    let features = server.get("/api/server").await.is(200)["features"].to_string();
    assert!(features.contains("\"mail\"") && features.contains("confirmed_recovery"));
    let ada = User::join(&server, "ada").await;
    let step = async |step: &str, code: Value| {
        let body = json!({"epoch": 1, "password": ada.made_with["password"], "mailed_code": code});
        ada.call(&format!("/api/auth/recovery-{step}"), body).await
    };
    step("unlock", Value::Null).await.is(200);
    let (first, second) = (ask(&ada, &mut smtp).await, ask(&ada, &mut smtp).await);
    confirm(&ada, &first).await.is(204);

    let wrong = ada.call("/api/auth/recovery-unlock", json!({"rec_verifier": bytes(32)})).await;
    wrong.refused(401, "wrong_proof");
    assert_eq!(server.storage.sql("SELECT count(*) FROM mails"), "0");
    server.wait(1);

    let mut codes = Vec::new();
    for (name, wait) in [("unlock", 2), ("complete", 4)] {
        let refused = step(name, Value::Null).await;
        assert_eq!(reason(&refused), "mailed_code_required");
        assert!(refused.text.contains("update this program") && !refused.text.contains("wrapped"));
        codes.push(code_in(&smtp.expect(ADA, "recovery").await));
        assert_eq!(reason(&step(name, json!(second)).await), "wrong_mailed_code");
        assert_eq!(step(name, json!(codes[0])).await.throttled(), wait);
        server.wait(wait);
    }
    // Someone else's asking has not ended the owner's code.
    step("unlock", json!(codes[0])).await.is(200);
    step("complete", json!(codes[0])).await.is(200);
    assert_eq!(reason(&step("complete", json!(codes[1])).await), "wrong_mailed_code");

    server.wait(1);
    server.storage.command(&["users", "unconfirm", ADA]).await.unwrap();
    step("unlock", Value::Null).await.is(200);
}

#[tokio::test]
async fn the_owners_own_sign_ins_do_not_crowd_out_the_notice_of_a_strangers() {
    let (server, mut smtp) = mailing(Backend::Sqlite, &[], &["--trusted-proxy=127.0.0.1"]).await;
    let ada = User::join(&server, "ada").await;
    confirm(&ada, &ask(&ada, &mut smtp).await).await.is(204);
    for _ in 0..6 {
        ada.login(json!({})).await.is(200);
    }
    for _ in 0..5 {
        smtp.expect(ADA, "new device").await;
    }
    let stranger = server.with("x-forwarded-for", "192.0.2.7");
    stranger.post("/api/auth/login", &ada.proof(json!({}))).await.is(200);
    assert!(smtp.expect(ADA, "new device").await.contains("192.0.2.7"));
}
