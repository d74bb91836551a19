//! What a later release says leads to "update", and never to an alarm.

use rimfrost_client::wire::{Code, Signups, feature};
use rimfrost_client::{AlarmKind, Error};
use serde_json::{Value, json};

use crate::board::activity;
use crate::support::*;

type Change = fn(&mut Value);

const SIGNS_OF_A_LATER_RELEASE: [Change; 4] = [
    |about| about["signups"] = "by_domain".into(),
    |about| about["signups"] = json!({ "domains": ["example.com"] }),
    |about| about["features"].as_array_mut().unwrap().push("teleport".into()),
    |about| about["version"] = "10.0.0-rc.1".into(),
];

#[tokio::test]
async fn an_unknown_rule_for_sign_ups_asks_for_an_update_and_stops_nothing_else() {
    let pair = Pair::modelled().await;
    pair.server.rewrite("GET api/server", SIGNS_OF_A_LATER_RELEASE[0]);
    assert_eq!(failure(pair.laptop.client.server_info().await), Error::UpdateNeeded);
    assert_eq!(pair.laptop.client.about().await.unwrap().signups, None);
    pair.shared(note("synced")).await;
    assert_eq!(pair.titles_on_a_new_device(&password()).await, ["synced"]);
}

#[tokio::test]
async fn the_real_server_and_the_first_release_both_offer_sync_and_are_not_newer() {
    let server = Server::start().await;
    let device = Device::new(&server);
    let today = device.client.about().await.unwrap();
    device.wire.rewrite("api/server", |about| {
        *about =
            json!({ "version": "0.1.0", "signups": "open", "require_password_classes": false });
    });
    for about in [today, device.client.about().await.unwrap()] {
        assert!(about.has(feature::SYNC) && !about.has("teleport") && !about.is_newer());
        assert_eq!(about.signups, Some(Signups::Open));
    }
}

#[tokio::test]
async fn an_answer_that_does_not_fit_is_an_alarm_only_from_a_server_that_is_no_newer() {
    let pair = Pair::modelled().await;
    pair.a.put(&note("waits")).await.unwrap();
    let reshape = |sign: Change| {
        pair.server.lie(move |request, model| {
            model.answer(request).with(|answer| match &*route(request) {
                "GET api/server" => sign(answer),
                "GET api/sync" => answer["records"] = json!({ "packed": "" }),
                "POST api/auth/challenge" => answer["kdf"] = json!({ "name": "balloon" }),
                _ => {}
            })
        });
    };
    for sign in SIGNS_OF_A_LATER_RELEASE {
        reshape(sign);
        assert_eq!(failure(pair.a.sync().await), Error::UpdateNeeded);
        assert_eq!(failure(pair.phone.sign_in(&password()).await), Error::UpdateNeeded);
        let status = pair.a.status().await;
        assert_eq!((status.alarm, status.problem), (None, Some(Error::UpdateNeeded)));
        assert_eq!(status.waiting, 1);
    }
    reshape(|_| {});
    assert_eq!(alarm(pair.a.sync().await), AlarmKind::Malformed);
}

#[tokio::test]
async fn unknown_fields_are_ignored_in_every_answer() {
    fn widen(value: &mut Value) {
        match value {
            Value::Array(list) => list.iter_mut().for_each(widen),
            Value::Object(object) => {
                object.values_mut().for_each(widen);
                object.insert("from_the_future".to_owned(), json!([{ "a": 1 }]));
            }
            _ => {}
        }
    }
    let server = ModelServer::of(Model::default());
    server.lie(|request, model| model.answer(request).with(widen));
    let pair = Pair::on(server).await;
    pair.shared(note("synced")).await;
    pair.a.rotate((&password()).into(), &pair.code).await.unwrap();
    assert_eq!(titles(&pair.phone.sign_in(&password()).await.unwrap()).await, ["synced"]);
}

#[tokio::test]
async fn an_unknown_audience_asks_for_an_update_and_an_unknown_refusal_is_passed_on() {
    let pair = Pair::modelled().await;
    pair.shared(activity("listed", "public")).await;
    pair.server.rewrite("GET api/activities", |board| {
        board["activities"][0]["visibility"] = "friends".into();
    });
    assert_eq!(failure(pair.a.board(None, None).await), Error::UpdateNeeded);

    let detail = "Accept the terms.";
    let refusal = json!({ "code": "terms_not_accepted", "status": 403, "detail": detail });
    pair.server.lie(move |_, _| Reply::Json(403, refusal.clone()));
    let refused = Error::Refused { code: Code::Unknown, detail: detail.to_owned() };
    assert_eq!(failure(pair.a.sync().await), refused);
    assert_eq!(pair.a.status().await.alarm, None);
}
