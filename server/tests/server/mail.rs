//! Notices by mail, through a real SMTP server.

use std::process::Command;

use crate::second_factor::{code, switch_on};
use crate::support::*;

on_both!(
    each_change_is_mailed_and_a_known_device_is_not,
    a_lockout_is_mailed_to_an_account_and_looks_the_same_without_one,
    mail_waits_out_a_silent_server_a_restart_and_a_451,
    a_flood_on_one_topic_is_cut_off_and_silences_no_other,
);

const ADA: &str = "ada@example.org";

pub async fn mailing(backend: Backend, options: &[&str], flags: &[&str]) -> (Instance, Smtp) {
    let smtp = Smtp::start(options);
    let [url, from] = smtp.flags();
    (Instance::start(backend, &[&[&*url, &from], flags].concat()).await, smtp)
}

async fn drained(server: &Instance) {
    let waiting = "SELECT count(*) FROM mails WHERE due_at IS NOT NULL";
    eventually("the queue is empty", async || server.storage.sql(waiting) == "0").await;
}

async fn each_change_is_mailed_and_a_known_device_is_not(backend: Backend) {
    let (server, mut smtp) =
        mailing(backend, &[], &["--public-url=https://example.org/sync"]).await;
    let ada = User::join(&server, "ada").await;
    ada.login(json!({"device_token": ada.tokens["device_token"]})).await.is(200);
    let change = json!({
        "epoch": 1, "password": ada.made_with["password"], "recovery": ada.made_with["recovery"],
        "commit_id": bytes(16), "head": head(1, 2),
    });
    for (route, subject) in [("password", "password"), ("recovery-code", "code"), ("rotate", "key")]
    {
        ada.call(&format!("/api/auth/{route}"), change.clone()).await.is(204);
        smtp.expect(ADA, subject).await;
    }

    let browser = server.with("user-agent", "Firefox/1 Linux; Bcc: <b>eve@example.org");
    browser.post("/api/auth/login", &ada.proof(json!({}))).await.is(200);
    let mail = smtp.next().await;
    let (headers, text) = (&mail["headers"], mail["text"].as_str().unwrap());
    assert_eq!(headers["From"], "Rimfrost på Å <sync@example.org>");
    assert_eq!(headers["Auto-Submitted"], "auto-generated");
    assert!(headers["Content-Type"].as_str().unwrap().starts_with("text/plain"));
    for fact in ["new device", "Firefox on Linux 127.0.0.1", "https://example.org/sync/", " UTC"] {
        assert!(text.contains(fact) && !mail.to_string().contains("eve@"), "{mail}");
    }

    let (setup, _) = switch_on(&server, &ada).await;
    smtp.expect(ADA, "is on").await;
    ada.call("/api/account/totp/disable", json!({"totp": code(&server, &setup)})).await.is(204);
    smtp.expect(ADA, "is off").await;

    ada.call("/api/account/email", json!({"email": "new@example.org"})).await.is(204);
    let mut both = [smtp.next().await, smtp.next().await];
    both.sort_by_key(|mail| mail["to"].to_string());
    assert_eq!((&both[0]["to"], &both[1]["to"]), (&json!([ADA]), &json!(["new@example.org"])));
    assert!(both[0]["text"].as_str().unwrap().contains("new@example.org"));

    let recovered = json!({"email": "new@example.org", "epoch": 2, "password": password()});
    ada.call("/api/auth/recovery-complete", recovered).await.is(200);
    smtp.expect("new@example.org", "with the recovery code").await;
}

async fn a_lockout_is_mailed_to_an_account_and_looks_the_same_without_one(backend: Backend) {
    let (server, mut smtp) = mailing(backend, &[], &[]).await;
    let ada = User::join(&server, "ada").await;
    for wait in [1, 2, 4, 8, 0, 0] {
        let guess = async |email| {
            ada.call(
                "/api/auth/recovery-unlock",
                json!({"email": email, "rec_verifier": bytes(32)}),
            )
            .await
        };
        let (unknown, known) = (guess("nobody@example.org").await, guess(ADA).await);
        assert_eq!((unknown.status, unknown.text), (known.status, known.text));
        server.wait(wait);
    }
    smtp.expect(ADA, "wrong tries").await;
    assert_eq!(server.storage.sql("SELECT count(*) FROM mails"), "1");
}

async fn mail_waits_out_a_silent_server_a_restart_and_a_451(backend: Backend) {
    let silent = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("--smtp-url=smtp://{}", silent.local_addr().unwrap());
    let server = Instance::start(backend, &[&url, "--mail-from=sync@example.org"]).await;
    let ada = User::join(&server, "ada").await;
    ada.login(json!({})).await.is(200);
    let _never_greeted = silent.accept().await.unwrap();
    ada.login(json!({})).await.is(200);
    assert_eq!(server.storage.sql("SELECT sum(tries) FROM mails WHERE due_at IS NOT NULL"), "1");

    let mut smtp = Smtp::start(&["--put-off=1"]);
    let [url, from] = smtp.flags();
    let server = server.restart(&[&url, &from]).await;
    let put_off =
        format!("SELECT count(*) FROM mails WHERE due_at = {}", server.clock.seconds() + 2);
    eventually("a mail is put off", async || server.storage.sql(&put_off) == "1").await;
    server.wait(100);
    for _ in 0..2 {
        smtp.expect(ADA, "new device").await;
    }
    drained(&server).await;
}

async fn a_flood_on_one_topic_is_cut_off_and_silences_no_other(backend: Backend) {
    let (server, mut smtp) = mailing(backend, &[], &[]).await;
    let ada = User::join(&server, "ada").await;
    for _ in 0..8 {
        ada.post("/api/account/mail/begin", &json!({})).await.is(204);
    }
    for _ in 0..5 {
        smtp.expect(ADA, "Confirm").await;
    }
    server.wait(1);
    ada.login(json!({})).await.is(200);
    smtp.expect(ADA, "new device").await;
    server.wait(3600);
    ada.post("/api/account/mail/begin", &json!({})).await.is(204);
    smtp.expect(ADA, "Confirm").await;
}

#[tokio::test]
async fn an_address_that_is_refused_or_could_steer_a_header_holds_nothing_up() {
    let (server, mut smtp) = mailing(Backend::Sqlite, &["--refuse=gone@example.org"], &[]).await;
    for name in
        ["gone", "eve@example.org,x", "\"x>\\\"<eve@example.org\"", "=?utf-8?q?=0ABcc?=", "ada"]
    {
        User::join(&server, name).await.login(json!({})).await.is(200);
        drained(&server).await;
    }
    smtp.expect(ADA, "new device").await;
}

#[tokio::test]
async fn replicas_send_each_mail_once() {
    let (one, mut smtp) = mailing(Backend::Postgres, &[], &[]).await;
    let [url, from] = smtp.flags();
    let other = Instance::on(Storage::at(one.storage.url.clone()), &[&url, &from]).await;
    let ada = User::join(&other, "ada").await;
    for _ in 0..5 {
        ada.post("/api/account/mail/begin", &json!({})).await.is(204);
    }
    drained(&one).await;
    ada.login(json!({})).await.is(200);
    for subject in ["Confirm"; 5].into_iter().chain(["new device"]) {
        smtp.expect(ADA, subject).await;
    }
}

#[tokio::test]
async fn an_invitation_is_mailed_and_is_printed_even_if_that_fails() {
    let (server, mut smtp) = mailing(Backend::Sqlite, &[], &["--signups=invite"]).await;
    let [url, from] = smtp.flags();
    let invite =
        async |to: &str| server.storage.command(&["invite", "--to", to, &url, &from]).await;
    assert!(invite("a@example.org\r\nBcc: b@example.org").await.unwrap_err().contains("give one"));
    let said = invite(ADA).await.unwrap();
    let link = said.lines().next().unwrap();
    assert!(smtp.expect(ADA, "invitation").await.contains(link));
    let mut request = signup("ada");
    request["invite"] = link.rsplit('=').next().into();
    server.post("/api/auth/signup", &request).await.is(201);

    drop(smtp);
    assert!(invite(ADA).await.unwrap_err().contains("the link works, but was not mailed"));
}

#[tokio::test]
async fn mail_test_checks_tls_and_the_password_and_quotes_neither() {
    let storage = Storage::new(Backend::Sqlite);
    let (pem, file) = (storage.path("pem"), storage.path("url"));
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mail \
                   -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout -";
    std::fs::write(&pem, Command::new("openssl").args(request.split(' ')).output().unwrap().stdout)
        .unwrap();
    let test = async |url: String, more: &[&str]| {
        std::fs::write(&file, url).unwrap();
        let test = ["mail", "test", ADA, "--smtp-url-file", &file, "--mail-from=sync@example.org"];
        let outcome = rimfrost_server(&[&test, more].concat()).await;
        assert!(!format!("{outcome:?}").contains("hunter"), "{outcome:?}");
        outcome
    };
    let trusted = ["--smtp-ca-file", &pem];
    for (tls, scheme, query) in [("wrapper", "smtps", ""), ("starttls", "smtp", "?tls=required")] {
        let mut smtp = Smtp::start(&["--tls", tls, "--pem", &pem, "--login=me@x:hunter/2"]);
        let url = |password| format!("{scheme}://me%40x:{password}@127.0.0.1:{}{query}", smtp.port);
        assert!(test(url("hunter%2F2"), &[]).await.unwrap_err().contains("certificate"));
        assert!(test(url("hunter3"), &trusted).await.unwrap_err().contains("535"));
        assert!(test(url("hunter/2"), &trusted).await.unwrap_err().contains("%2F"));
        test(url("hunter%2F2"), &trusted).await.unwrap();
        smtp.expect(ADA, "test").await;
    }
    let stripped = Smtp::start(&[]);
    let url = format!("smtp://me:hunter2@127.0.0.1:{}?tls=required", stripped.port);
    assert!(test(url, &trusted).await.unwrap_err().contains("STARTTLS"));
}

#[tokio::test]
async fn half_a_set_up_is_refused_and_none_changes_nothing() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let ada = User::join(&server, "ada").await.second_device().await;
    ada.post("/api/account/mail/begin", &json!({})).await.refused(409, "conflict");
    assert_eq!(ada.get("/api/account/mail").await.is(200)["available"], false);
    assert!(!server.get("/api/server").await.text.contains("mail"));
    assert_eq!(server.storage.sql("SELECT count(*) FROM mails"), "0");

    let storage = server.stop().await;
    for flag in ["--smtp-url=smtp://127.0.0.1:1", "--mail-from=a@example.org", "--confirm-recovery"]
    {
        let message = storage.command(&["serve", "--listen=127.0.0.1:0", flag]).await.unwrap_err();
        assert!(message.contains("needs --"), "{message}");
    }
}
