//! A page that a proxy shows in the server's place is an outage, whatever its status.

use rimfrost_client::{Connection, Error, Notice, RecoveryCode};
use serde_json::json;

use crate::support::*;

const PAGES: [&str; 4] =
    ["<!doctype html><h1>Back soon</h1>", r#"{"status":"maintenance"}"#, "OK", ""];

fn page(text: &str) -> Reply {
    Reply::Text(200, text.to_owned())
}

#[tokio::test]
async fn a_maintenance_page_is_an_outage_and_the_copy_still_opens() {
    let pair = Pair::modelled().await;
    pair.shared(note("kept")).await;
    pair.a.put(&note("waits")).await.unwrap();
    for text in PAGES {
        pair.server.lie(|_, _| page(text));
        let account = pair.laptop.unlock(&password()).await.unwrap();
        assert_eq!(failure(account.sync().await).code(), "offline", "{text}");
        let status = account.status().await;
        assert_eq!((status.connection, status.alarm), (Connection::Offline, None));
        assert_eq!(titles(&account).await, ["kept", "waits"]);

        let stranger = Device::new(&pair.server);
        assert_eq!(failure(stranger.client.server_info().await).code(), "offline");
        assert_eq!(failure(stranger.sign_in(&password()).await).code(), "offline");
        assert_eq!(failure(stranger.sign_up(&pair.code).await).code(), "offline");
    }
    pair.server.mend();
    pair.converge().await;
    assert_eq!(titles(&pair.b).await, ["kept", "waits"]);
}

#[tokio::test]
async fn a_maintenance_page_acknowledges_nothing() {
    for text in PAGES {
        let (pair, password) = (Pair::modelled().await, password());
        pair.a.put(&note("waits")).await.unwrap();
        // It goes up just as something is written.
        let begin = || {
            let mut is_up = false;
            pair.server.lie(move |request, model| {
                is_up |= request.method != "GET";
                if is_up { page(text) } else { model.answer(request) }
            });
        };
        begin();
        assert_eq!(failure(pair.a.sync().await).code(), "offline");
        begin();
        assert_eq!(failure(pair.a.revoke_session("stolen").await).code(), "offline");
        begin();
        assert_eq!(failure(pair.a.delete_account((&password).into()).await).code(), "offline");
        begin();
        let rotated = pair.a.rotate((&password).into(), &RecoveryCode::random()).await;
        assert_eq!(failure(rotated), Error::Unsettled);
        assert!(!pair.phone.client.sign_out(pair.b.id()).await.unwrap());

        pair.server.mend();
        pair.a.sync().await.unwrap();
        assert_eq!(pair.a.status().await.notices, [Notice::KeyChangeLost]);
        assert_eq!(pair.titles_on_a_new_device(&password).await, ["waits"]);
    }
}

#[tokio::test]
async fn a_gateways_own_json_error_is_an_outage() {
    let pair = Pair::modelled().await;
    pair.server.lie(|_, _| Reply::Json(503, json!({ "code": "maintenance", "status": 503 })));
    assert_eq!(failure(pair.a.sync().await).code(), "offline");
}
