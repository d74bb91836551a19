//! Cards, identities, SSH keys, and the marks that every item can have.

use serde_json::json;

use crate::harness::*;

#[test]
fn a_card_and_an_ssh_key_have_fields_of_their_own() {
    let (_server, machine) = signed_up(&[]);
    machine
        .run("add Visa --kind card --favorite")
        .input("4111 1111 1111 1112")
        .says("fails a payment card's check");
    machine.run("edit Visa --field code").input("007").succeeds();
    machine.run("edit Visa --field Bank --plain --reprompt").input("Nord").succeeds();
    machine.run("edit Visa --generate").fails(2, "would replace a card's number");
    let card = machine.run("get Visa --json").json();
    assert_eq!([&card["code"], &card["reprompt"]], [&json!("007"), &json!(true)]);
    assert_eq!(card["fields"], json!([{ "name": "Bank", "value": "Nord", "hidden": false }]));
    assert!(card["updated_at"].as_i64() >= Some(card["created_at"].as_i64().unwrap()));

    machine.run("add Cabin --kind ssh_key --generate").succeeds();
    machine.run("edit Cabin --generate").fails(2, "would replace a key");
    assert_has(&machine.run("get Cabin --field public_key").succeeds().stdout, "ssh-ed25519 AAAA");
    let favorites = machine.run("list --favorites --json").json();
    assert_eq!(
        favorites,
        json!([{ "id": card["id"], "kind": "card", "title": "Visa", "favorite": true }])
    );
}

#[test]
fn a_note_from_an_earlier_import_is_converted() {
    let (_server, machine) = signed_up(&[]);
    let note = json!({ "fields": [{ "name": "card number", "value": "4111" }] });
    machine.run("add Visa --note --json").input(note.to_string()).succeeds();
    machine.run("convert --dry-run").says("Would convert 1 item");
    machine.run("convert").says("Converted 1 item");
    machine.run("get Visa").prints("4111");
}
