use proptest::prelude::*;
use rimfrost_vault::Item;
use rimfrost_vault::search::{self, Query};
use serde_json::json;
use unicode_normalization::UnicodeNormalization;

fn titled(title: &str) -> Item {
    crate::item(json!({ "title": title }))
}

#[test]
fn search_ignores_case_accents_and_word_order() {
    let login = crate::item(json!({ "title": "Café Ås", "username": "ola", "tags": ["food"] }));
    assert!(Query::new(" FOOD  cafe a\u{30a}s").matches(&login));
    assert!(!Query::new("cafe tea").matches(&login));
}

#[test]
fn a_name_finds_its_plainest_meaning() {
    let items = [
        json!({ "title": "Mail" }),
        json!({ "title": "mail" }),
        json!({ "title": "Work mail", "urls": ["https://post.example/"] }),
        json!({ "title": "About post.example" }),
    ]
    .map(crate::item);
    let cases: [(_, &[usize]); 5] =
        [("mail", &[1]), ("MAIL", &[0, 1]), ("post.example", &[2]), ("post", &[2, 3]), (" ", &[])];
    for (name, found) in cases {
        assert_eq!(search::find(&items, name), found, "{name}");
    }
}

#[test]
fn a_letter_is_found_as_it_is_typed_without_its_key() {
    let pairs = [
        ("Tromsø", "tromso"),
        ("Straße", "STRASSE"),
        ("STRAẞE", "strasse"),
        ("Łódź", "lodz"),
        ("Ærøskøbing", "aeroskobing"),
        ("Ǿ ǽ", "o ae"),
        ("Œuvre", "oeuvre"),
        ("Þórður", "thordur"),
        ("Đà Nẵng", "da nang"),
        ("İstanbul Diyarbakır", "istanbul DIYARBAKIR"),
        ("Ħamrun", "hamrun"),
        ("Gəncə", "gence"),
        ("Οδός", "ΟΔΟΣ"),
        ("Ёлка", "елка"),
        ("за\u{301}мок", "замок"),
        ("שָׁלוֹם", "שלום"),
        ("مُحَمَّد", "محمد"),
        ("パス", "ﾊﾟｽ"),
        ("❤\u{fe0f}", "❤"),
    ];
    for (one, other) in pairs {
        assert!(Query::new(other).matches(&titled(one)), "{other} finds {one}");
        assert!(Query::new(one).matches(&titled(other)), "{one} finds {other}");
    }
}

#[test]
fn a_mark_that_is_part_of_the_spelling_makes_another_word() {
    let pairs = [
        ("パス", "バス"),
        ("パス", "ハス"),
        ("かぎ", "かき"),
        ("काम", "कम"),
        ("कुल", "कल"),
        ("ज़रा", "जरा"),
        ("பால்", "பல்"),
        ("ข้าว", "ขาว"),
        ("ມ້າ", "ມາ"),
        ("мой", "мои"),
        ("їх", "іх"),
        ("ўсё", "усё"),
        ("ќе", "ке"),
        ("سأل", "سال"),
        ("a≠b", "a=b"),
    ];
    for (one, other) in pairs {
        assert!(search::find([&titled(one)], other).is_empty(), "{other} finds {one}");
        assert!(!search::is_called(&titled(other), one), "{other} is called {one}");
        assert!(search::is_called(&titled(one), &one.nfd().collect::<String>()), "{one}");
    }
}

#[test]
fn the_closest_spelling_wins() {
    let items = ["Maße", "Masse", "Año", "Ano", "año"].map(titled);
    let cases: [(_, &[usize]); 7] = [
        ("Maße", &[0]),
        ("maße", &[0]),
        ("MASSE", &[1]),
        ("mässe", &[0, 1]),
        (" An\u{303}o ", &[2]),
        ("AÑO", &[2, 4]),
        ("ano", &[3]),
    ];
    for (name, found) in cases {
        assert_eq!(search::find(&items, name), found, "{name}");
    }
}

#[test]
fn a_site_is_found_by_its_host_in_any_spelling_but_not_by_a_lookalike() {
    let at = |url| crate::item(json!({ "title": "Site", "urls": [url] }));
    let items = [titled("férry.example"), at("ferry.example"), at("https://bücher.example./")];
    assert_eq!(search::find(&items, "FERRY.example"), [1]);
    for name in ["Bücher.example", "xn--bcher-kva.example"] {
        assert!(search::is_called(&items[2], name), "{name}");
    }
    for name in ["bucher.example", "example", "ola@bücher.example", "bücher.example/other"] {
        assert!(!search::is_called(&items[2], name), "{name}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn folding_ignores_how_a_text_is_composed(text in r"[\p{Latin}\p{Cyrillic}\p{Katakana}\p{M} ]{0,8}") {
        prop_assert_eq!(search::fold(&text), search::fold(&text.nfd().collect::<String>()));
    }
}
