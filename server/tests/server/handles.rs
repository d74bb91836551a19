//! Handles that look alike.

use crate::support::*;

on_both!(a_look_alike_handle_is_taken, look_alikes_from_before_keep_working);

async fn join(server: &Client, handle: &str) -> Reply {
    let mut request = signup(&u64::from_be_bytes(rimfrost_shared::random()).to_string());
    request["handle"] = handle.into();
    server.post("/api/auth/signup", &request).await
}

async fn a_look_alike_handle_is_taken(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (one, other) = tokio::join!(join(&server, "alice"), join(&server, "\u{430}lice"));
    assert_eq!(one.status + other.status, 201 + 409);
    for twin in ["alice\u{200d}", "AIice"] {
        assert!(join(&server, twin).await.refused(409, "handle_taken").contains("looks"));
    }
    join(&server, "\u{200d}\u{3164}").await.refused(400, "bad_request");
    join(&server, "alicé").await.is(201);
}

async fn look_alikes_from_before_keep_working(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (alice, twin) = (User::join(&server, "alice").await, User::join(&server, "twin").await);
    server.storage.sql("DELETE FROM handle_shapes");
    server
        .storage
        .sql("UPDATE accounts SET handle = 'a1ice', folded_handle = 'a1ice' WHERE handle = 'twin'");
    let server = server.restart(&[]).await;

    let change = twin.proof(json!({"epoch": 1, "password": password()}));
    twin.at(&server).post("/api/auth/password", &change).await.is(204);
    alice.at(&server).post("/api/account/delete", &alice.proof(json!({}))).await.is(204);
    join(&server, "alice").await.refused(409, "handle_taken");
    server.storage.command(&["users", "delete", "twin@example.org"]).await.unwrap();
    join(&server, "alice").await.is(201);
}
