use std::collections::HashMap;

use rimfrost_vault::generate::{self, BadOptions, PasswordOptions};
use rimfrost_vault::item;
use rimfrost_vault::search::Query;
use serde_json::{Value, json};

#[test]
fn an_edit_keeps_earlier_passwords_and_unknown_fields() {
    let mut login = crate::item(
        json!({ "kind": "login", "later": [1], "fields": [{ "name": "a", "value": "1", "later": 2 }] }),
    );
    for (password, now) in [("one", 1), ("two", 2), ("two", 3), ("three", 4)] {
        item::set_password(&mut login, password, now);
    }
    item::set_field(&mut login, "a", "2");
    item::set_tags(&mut login, [" A\u{30a}S", "ås", "", "b"]);

    let history: Vec<_> =
        item::history(&login).into_iter().map(|e| (e.password.unwrap(), e.replaced_at)).collect();
    assert_eq!(history, [("two".into(), 4), ("one".into(), 2)]);
    assert_eq!(login["fields"], json!([{ "name": "a", "value": "2", "later": 2 }]));
    assert_eq!((&login["later"], &login["tags"]), (&json!([1]), &json!(["b", "ås"])));
}

#[test]
fn a_value_that_was_not_chosen_is_no_earlier_password_and_stays_masked() {
    let login = crate::item(json!({ "kind": "login", "history": [
        { "field": "totp", "value": "hush", "replaced_at": 2 },
        { "password": "one", "replaced_at": 1 },
    ] }));
    assert_eq!(json!(item::history(&login)), json!([login["history"][1]]));
    assert_eq!(json!(item::not_chosen(&login)), json!([login["history"][0]]));
    assert!(!Value::from(item::masked(&login)).to_string().contains("hush"));
}

#[test]
fn masking_hides_every_secret_and_search_finds_none() {
    let login = crate::item(json!({
        "kind": "login", "title": "Ferry", "password": "hush", "totp": "hush",
        "fields": [{ "name": "PIN", "value": "hush" }],
        "history": [{ "password": "hush", "replaced_at": 1 }],
        "conflicts": { "password": ["hush"], "fields": [[{ "name": "PIN", "value": "hush" }]] },
    }));
    let note = crate::item(
        json!({ "kind": "note", "title": "Ferry", "notes": "hush", "conflicts": { "notes": ["hush"] } }),
    );
    let seed =
        crate::item(json!({ "kind": "seed", "title": "Ferry", "secret": { "raw": "hush" } }));
    for item in [&login, &note, &seed] {
        let shown = Value::from(item::masked(item)).to_string();
        assert!(shown.contains("Ferry") && !shown.contains("hush"), "{shown}");
    }
    assert!(!Query::new("hush").matches(&login));
}

#[test]
fn generated_characters_are_evenly_spread() {
    let options =
        PasswordOptions { length: 200, upper: false, digits: false, symbols: false, lower: true };
    let mut counts = HashMap::new();
    for _ in 0..520 {
        generate::password(&options)
            .unwrap()
            .chars()
            .for_each(|c| *counts.entry(c).or_insert(0) += 1);
    }
    // With 25 degrees of freedom, a fair generator exceeds 100 less than once in 10^10 runs.
    let chi_squared: f64 = counts.values().map(|&n| f64::from(n - 4000).powi(2) / 4000.0).sum();
    assert!(counts.len() == 26 && chi_squared < 100.0, "{chi_squared}");
}

#[test]
fn the_generator_follows_its_options() {
    for _ in 0..50 {
        let password =
            generate::password(&PasswordOptions { length: 4, ..Default::default() }).unwrap();
        for class in [
            u8::is_ascii_lowercase,
            u8::is_ascii_uppercase,
            u8::is_ascii_digit,
            u8::is_ascii_punctuation,
        ] {
            assert_eq!(password.bytes().filter(class).count(), 1);
        }
        assert_eq!(generate::passphrase(5).unwrap().split('-').count(), 5);
    }
    let none =
        PasswordOptions { length: 9, lower: false, upper: false, digits: false, symbols: false };
    assert_eq!(generate::password(&none), Err(BadOptions::NoCharacters));
    assert_eq!(generate::password(&PasswordOptions { length: 3, ..none }), Err(BadOptions::Length));
    assert_eq!(generate::passphrase(2), Err(BadOptions::Words));
}
