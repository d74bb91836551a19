//! Lockouts and new devices on the event stream.

use crate::support::*;

on_both!(a_new_device_and_a_lockout_reach_the_owners_streams_that_ask);

async fn a_new_device_and_a_lockout_reach_the_owners_streams_that_ask(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (mut ada, mut bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    // On PostgreSQL, the streams are on another replica.
    let replica = match &server.storage.url {
        Some(url) => Some(Instance::on(Storage::at(Some(url.clone())), &[]).await),
        None => None,
    };
    let open = async |user: &User, query: &str| {
        let mut events = user.at(replica.as_ref().unwrap_or(&server)).events_with(query).await;
        assert_eq!(events.next().await, Some(0));
        events
    };
    let mut asking = open(&ada, "?alerts=true").await;
    let (mut released, mut another) = (open(&ada, "").await, open(&bob, "?alerts=true").await);

    ada.login(json!({"device_token": ada.tokens["device_token"]})).await.is(200);
    let browser = server.with("user-agent", "Firefox/1 Linux");
    browser.post("/api/auth/login", &ada.proof(json!({}))).await.is(200);
    let alert = asking.data().await.unwrap();
    assert_eq!((&alert["kind"], &alert["device"]), (&json!("sign_in"), &json!("Firefox on Linux")));

    for wait in [1, 2, 4, 8, 0] {
        ada.call("/api/auth/recovery-unlock", json!({"rec_verifier": bytes(32)})).await.is(401);
        server.wait(wait);
    }
    assert_eq!(asking.data().await.unwrap()["kind"], "locked");

    ada.push(json!({})).await;
    bob.push(json!({})).await;
    for events in [&mut asking, &mut released, &mut another] {
        assert_eq!(events.data().await, Some(json!({"seq": 1})));
    }
    ada.post("/api/auth/logout", &json!({})).await.is(204);
    assert_eq!(asking.data().await, None);
}
