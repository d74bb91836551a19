//! No value of a conflict is lost by choosing, editing or undoing.

use rimfrost_client::{Error, Item, RecordId};
use serde_json::{Value, json};

use crate::support::*;

/// A login whose `field` shows "laptop", with "phone" waiting beside it.
async fn clash(field: &str) -> (Pair<ModelServer>, RecordId) {
    let pair = Pair::modelled().await;
    let id = pair.shared(json!({ "kind": "login", "title": "Bank", field: "first" })).await;
    set(&pair.a, id, field, "laptop").await;
    set(&pair.b, id, field, "phone").await;
    pair.converge().await;
    (pair, id)
}

/// The history, less its times.
fn history(item: &Item) -> Value {
    let mut entries = item.data.get("history").cloned().unwrap_or(json!([]));
    for entry in entries.as_array_mut().unwrap() {
        assert!(entry.as_object_mut().unwrap().remove("replaced_at").unwrap().is_u64());
    }
    entries
}

#[tokio::test]
async fn the_values_that_are_not_chosen_go_to_the_history() {
    let cases = [
        ("password", json!("laptop"), json!([{ "password": "phone" }])),
        ("password", json!("phone"), json!([{ "password": "laptop" }])),
        ("password", Value::Null, json!([{ "password": "phone" }, { "password": "laptop" }])),
        ("totp", json!("laptop"), json!([{ "field": "totp", "value": "phone" }])),
        ("notes", json!("phone"), json!([{ "field": "notes", "value": "laptop" }])),
    ];
    for (field, chosen, expected) in cases {
        let (pair, id) = clash(field).await;
        pair.a.resolve(&item(&pair.a, id).await, field, &chosen).await.unwrap();
        pair.converge().await;
        let settled = item(&pair.b, id).await;
        assert_eq!(settled.data.get(field).unwrap_or(&Value::Null), &chosen);
        assert_eq!((history(&settled), settled.conflicts.len()), (expected, 0));
    }
}

#[tokio::test]
async fn an_edit_leaves_a_conflict_waiting_unless_it_types_the_other_value() {
    let (pair, id) = clash("password").await;
    for (field, value) in [("username", "kari"), ("password", "third")] {
        set(&pair.a, id, field, value).await;
        assert_eq!(item(&pair.a, id).await.conflicts["password"], ["phone"]);
    }
    set(&pair.a, id, "password", "phone").await;
    let settled = item(&pair.a, id).await;
    assert_eq!((history(&settled), settled.conflicts.len()), (json!([{ "password": "third" }]), 0));
}

#[tokio::test]
async fn two_devices_that_choose_differently_lose_neither_value() {
    let (pair, id) = clash("password").await;
    let seen = item(&pair.a, id).await;
    pair.a.resolve(&seen, "password", &json!("laptop")).await.unwrap();
    pair.b.resolve(&seen, "password", &json!("phone")).await.unwrap();
    pair.converge().await;
    let all = json!(item(&pair.a, id).await.into_object()).to_string();
    assert!(all.contains("laptop") && all.contains("phone"), "{all}");
}

#[tokio::test]
async fn a_choice_can_be_undone_after_it_has_synced() {
    for field in ["password", "notes"] {
        let (pair, id) = clash(field).await;
        let before = item(&pair.a, id).await;
        for chosen in [json!("laptop"), json!("phone"), Value::Null] {
            pair.a.resolve(&before, field, &chosen).await.unwrap();
            pair.converge().await;
            for _ in 0..2 {
                pair.a.reopen(&before, field).await.unwrap();
            }
            pair.converge().await;
            assert_eq!(item(&pair.b, id).await, before);
        }
    }
}

#[tokio::test]
async fn undoing_a_choice_keeps_what_was_saved_since() {
    let (pair, id) = clash("password").await;
    let before = item(&pair.a, id).await;
    pair.a.resolve(&before, "password", &json!("phone")).await.unwrap();
    set(&pair.a, id, "password", "since").await;
    set(&pair.a, id, "username", "kari").await;
    pair.a.reopen(&before, "password").await.unwrap();
    let reopened = item(&pair.a, id).await;
    assert_eq!([&reopened.data["password"], &reopened.data["username"]], ["laptop", "kari"]);
    assert_eq!(reopened.conflicts["password"], ["phone", "since"]);

    assert_eq!(failure(pair.a.reopen(&before, "title").await).code(), "invalid_item");
    pair.a.delete(id).await.unwrap();
    assert_eq!(failure(pair.a.reopen(&before, "password").await), Error::NotFound);
}

#[tokio::test]
async fn the_status_names_each_conflict_outside_the_trash() {
    let (pair, id) = clash("password").await;
    pair.shared(
        json!({ "title": r#"{"conflicts":{"a":[1]}}"#, "o": { "conflicts": { "a": [1] } } }),
    )
    .await;
    let restarted = pair.phone.unlock(&password()).await.unwrap();
    assert_eq!(restarted.status().await.conflicts, [id]);
    pair.a.trash(id).await.unwrap();
    assert_eq!(pair.a.status().await.conflicts, []);
    pair.a.restore(id).await.unwrap();
    assert_eq!(pair.a.status().await.conflicts, [id]);
    pair.a.resolve(&item(&pair.a, id).await, "password", &json!("phone")).await.unwrap();
    pair.converge().await;
    assert_eq!(pair.b.status().await.conflicts, []);
}

#[tokio::test]
async fn custom_fields_and_urls_from_two_devices_merge() {
    let pair = Pair::modelled().await;
    let field = |name| json!({ "name": name, "value": "1" });
    let id = pair.shared(json!({ "kind": "login", "title": "Bank" })).await;
    for (account, name) in [(&pair.a, "pin"), (&pair.b, "puk")] {
        set(account, id, "fields", json!([field(name)])).await;
        set(account, id, "urls", json!([format!("{name}.example")])).await;
    }
    pair.converge().await;
    let merged = item(&pair.a, id).await;
    assert_eq!(merged.data["fields"], json!([field("pin"), field("puk")]));
    assert_eq!(merged.data["urls"], json!(["pin.example", "puk.example"]));
    assert!(merged.conflicts.is_empty());
}
