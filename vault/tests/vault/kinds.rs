//! Cards, identities, passkeys, and the marks and dates that every item has.

use rimfrost_vault::convert::converted;
use rimfrost_vault::generate::{self, LOOK_ALIKES, PasswordOptions};
use rimfrost_vault::search::Query;
use rimfrost_vault::{Item, dates, doubts, item, parts, passkey, report, ssh};
use serde_json::{Value, json};

fn with_fields(kind: &str, fields: &[(&str, &str)]) -> Item {
    let fields = fields.iter().map(|(name, value)| json!({ "name": name, "value": value }));
    crate::item(json!({ "kind": kind, "title": "A", "fields": Value::from_iter(fields) }))
}

#[test]
fn the_notes_of_earlier_imports_become_what_they_stand_for() {
    let card =
        [("card code", "007"), ("card expMonth", "4"), ("card number", "4111"), ("Bank", "Nord")];
    let identity = [("identity firstName", "Åse"), ("identity title", "Dr"), ("identity ssn", "1")];
    let nordpass = [("cardnumber", "4111"), ("expirydate", "12/28"), ("cvc", "1"), ("cvv", "2")];
    let lines = "NoteType:Credit Card\nType:Visa\nNumber:4111\nStart Date:,\nExpiration Date:June,2031\nNotes:a: b\nc";
    let key = ssh::generate("");
    let cases = [
        (
            with_fields("note", &card),
            json!({
                "kind": "card", "title": "A", "code": "007", "exp_month": "4", "number": "4111",
                "fields": [{ "name": "Bank", "value": "Nord" }],
            }),
        ),
        (
            with_fields("note", &identity),
            json!({
                "kind": "identity", "title": "A", "first_name": "Åse", "honorific": "Dr", "national_id": "1",
            }),
        ),
        (
            with_fields("note", &nordpass),
            json!({
                "kind": "card", "title": "A", "number": "4111", "exp_month": "12", "exp_year": "2028",
                "code": "1", "fields": [{ "name": "cvv", "value": "2" }],
            }),
        ),
        (
            crate::item(json!({ "kind": "note", "notes": lines })),
            json!({
                "kind": "card", "brand": "Visa", "number": "4111", "exp_month": "6", "exp_year": "2031",
                "notes": "a: b\nc",
            }),
        ),
        (
            crate::item(json!({ "kind": "note", "notes": *key })),
            json!({ "kind": "ssh_key", "private_key": *key }),
        ),
    ];
    for (note, expected) in cases {
        assert_eq!(converted(&note), Some(crate::item(expected)));
    }
    assert_eq!(converted(&with_fields("note", &[("card colour", "red"), ("PIN", "1")])), None);
}

#[test]
fn flattened_passkeys_are_put_together_again_or_left_as_they_are() {
    let one = |id| {
        [
            ("fido2Credentials credentialId", id),
            ("fido2Credentials keyValue", "a2V5"),
            ("fido2Credentials rpId", "ferry.example"),
        ]
    };
    let fields = [one("b64.b25l"), one("00000000-0000-4000-8000-000000000000")].concat();
    let mut login = converted(&with_fields("login", &fields)).unwrap();
    assert_eq!(login.get("fields"), None);
    passkey::remove(&mut login, "b25l");
    let ids: Vec<_> = passkey::of(&login).into_iter().map(|passkey| passkey.id).collect();
    assert_eq!(ids, ["AAAAAAAAQACAAAAAAAAAAA"]);
    assert_eq!(converted(&with_fields("login", &fields[..5])), None);
}

#[test]
fn secret_parts_are_neither_searched_nor_shown() {
    let mut card = crate::item(json!({
        "kind": "card", "title": "Travel", "brand": "Visa", "number": "4000 0000 0000 0002",
        "code": "hush", "pin": "hush", "notes": "blue", "passkeys": [{ "secret": "hush" }],
    }));
    let finds =
        |card: &Item| ["visa", "blue", "4000", "hush"].map(|word| Query::new(word).matches(card));
    assert_eq!(finds(&card), [true, true, false, false]);
    let shown = Value::from(item::masked(&card)).to_string();
    assert!(!shown.contains("hush") && !shown.contains("4000"));
    assert_eq!(parts::detail(&card), "Visa …0002");
    item::set_reprompt(&mut card, true);
    assert_eq!(finds(&card), [false; 4]);
}

#[test]
fn titles_rank_first() {
    let best_first = [
        json!({ "title": "Nord Bank" }),
        json!({ "title": "Nord Bank, joint" }),
        json!({ "title": "Bank of Nord" }),
        json!({ "title": "Fjordnordbank" }),
        json!({ "title": "Bank", "notes": "nord" }),
        json!({ "title": "Savings", "urls": ["nordbank.example"] }),
        json!({ "title": "Savings", "notes": "at Nord Bank" }),
    ];
    let query = Query::new("nørd  BANK");
    let ranks = best_first.map(|found| query.rank(&crate::item(found)).unwrap());
    assert!(ranks.is_sorted_by(|better, worse| better < worse), "{ranks:?}");
    assert_eq!(query.rank(&crate::item(json!({ "title": "Bank" }))), None);
}

#[test]
fn what_the_first_release_imported_still_counts() {
    let mut login = crate::item(json!({
        "kind": "login", "tags": ["favorite", "work"], "fields": [{ "name": "PIN", "value": "1" }],
        "imported": { "reprompt": 1, "timecreated": "1700000000000" },
    }));
    assert!(item::is_favorite(&login) && item::reprompts(&login));
    assert!(item::custom_fields(&login).all(|field| field.hidden));
    assert_eq!((item::tags(&login), dates::updated(&login)), (vec!["work"], Some(1_700_000_000)));

    let before = login.clone();
    item::set_favorite(&mut login, false);
    dates::stamp_edit(&mut login, &before, 1_800_000_000);
    assert_eq!((item::is_favorite(&login), login.get("updated_at")), (false, None));
    item::set_reprompt(&mut login, false);
    dates::stamp_edit(&mut login, &before, 1_800_000_000);
    assert_eq!((item::reprompts(&login), dates::updated(&login)), (false, Some(1_800_000_000)));
}

#[test]
fn a_copy_keeps_the_values_and_the_age_of_the_password() {
    let login = crate::item(json!({
        "kind": "login", "title": "A", "password": "b", "files": [{}], "passkeys": [{}],
        "history": [{ "password": "a", "replaced_at": 5 }],
    }));
    let expected = json!({
        "kind": "login", "title": "A (copy)", "password": "b", "password_changed_at": 5,
        "created_at": 9, "updated_at": 9,
    });
    assert_eq!(item::duplicate(&login, 9), crate::item(expected));
}

#[test]
fn likely_mistakes_are_pointed_out() {
    let doubted = |json| Vec::from_iter(doubts::of(&crate::item(json)).iter().map(|d| d.field));
    let card = |number, month, year| json!({ "kind": "card", "number": number, "exp_month": month, "exp_year": year });
    assert!(doubted(card("4111 1111 1111 1111", "04", "31")).is_empty());
    assert_eq!(
        doubted(card("4111 1111 1111 1112", "13", "1")),
        ["number", "exp_month", "exp_year"]
    );
    assert_eq!(doubted(json!({ "kind": "ssh_key", "private_key": "hush" })), ["private_key"]);
    for (totp, doubts) in [("JBSWY3DPEHPK3PXP", 0), ("JBSWY3DP", 1), ("123 890", 1), ("", 0)] {
        assert_eq!(doubted(json!({ "kind": "login", "totp": totp })).len(), doubts);
    }
}

#[test]
fn the_report_lists_old_passwords_and_sites_in_the_clear() {
    let now = 3 * report::OLD_SECONDS;
    let logins = [
        json!({ "created_at": 20, "urls": ["http://localhost:80", "ferry.example"] }),
        json!({ "created_at": 10, "urls": ["https://a.example", "HTTP://b.example"] }),
        json!({ "created_at": 10, "history": [{ "password": "x", "replaced_at": now }] }),
        json!({ "created_at": 10, "urls": ["http://b.example"], "trashed": true }),
        json!({}),
    ]
    .map(|mut login| {
        (login["kind"], login["password"]) = ("login".into(), "x".into());
        crate::item(login)
    });
    assert_eq!(
        Vec::from_iter(report::old_passwords(&logins, now).iter().map(|old| old.index)),
        [1, 0]
    );
    assert_eq!(report::http_sites(&logins), [1]);
}

#[test]
fn look_alikes_can_be_left_out() {
    let options = PasswordOptions { length: 256, ..PasswordOptions::default() };
    let has_any = |password: &str| password.contains(|c| LOOK_ALIKES.contains(c));
    assert!(!has_any(&generate::password_without(&options, LOOK_ALIKES).unwrap()));
    assert!(has_any(&generate::password(&options).unwrap()));
    assert!(generate::password_without(&options, "0123456789").is_err());
}
