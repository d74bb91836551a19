use std::collections::BTreeMap;

use proptest::prelude::*;
use rimfrost_vault::import::{Caution, Remark, Role};
use rimfrost_vault::{Item, item};
use serde_json::{Value, json};

use crate::{Read, fixture, open, read};

const PASSWORD: &str = r#" 007 "x",\n; "#;
const FILES: [(&str, &str, usize); 8] = [
    ("1password.csv", "1Password", 2),
    ("bitwarden.csv", "Bitwarden CSV", 2),
    ("bitwarden.json", "Bitwarden JSON", 6),
    ("chrome.csv", "Chrome", 2),
    ("firefox.csv", "Firefox", 1),
    ("keepassxc.csv", "KeePassXC", 3),
    ("lastpass.csv", "LastPass", 3),
    ("safari.csv", "Safari", 1),
];

/// One field of every item in a fixture.
fn column(file: &str, key: &str) -> Value {
    read(fixture(file)).items.iter().map(|item| item.get(key).cloned()).collect()
}

fn mapped(file: &str, mapping: BTreeMap<usize, Role>) -> Vec<Item> {
    Read::of(open(file, |settings| settings.mapping = mapping).expect("it is readable")).items
}

#[test]
fn each_format_is_detected_and_its_password_arrives_byte_for_byte() {
    for (file, format, count) in FILES {
        let import = read(fixture(file));
        assert_eq!((import.source, import.items.len(), import.left_out), (format, count, vec![]));
        let ferry = &import.items[0];
        let title = if format == "Firefox" { "ferry.example" } else { "Ferry" };
        let texts = ["kind", "title", "username", "password"].map(|key| item::text(ferry, key));
        assert_eq!(texts, ["login", title, "åse", PASSWORD], "{file}");
        assert_eq!(ferry["urls"][0], "https://ferry.example/login");
    }
}

#[test]
fn each_managers_quirks_are_understood() {
    assert_eq!(column("chrome.csv", "title")[1], "com.example.tram");
    assert_eq!(column("chrome.csv", "password")[1], "0042");
    assert_eq!(column("firefox.csv", "created_at")[0], 1_700_000_000);
    assert_eq!(column("safari.csv", "totp")[0], "otpauth://totp/Ferry?secret=GEZDGNBVGY3TQOJQ");
    assert_eq!(column("1password.csv", "password")[1], "ends in \\");
    assert_eq!(column("1password.csv", "tags"), json!([["archived", "sea", "travel"], null]));
    assert_eq!(column("keepassxc.csv", "tags"), json!([["travel/sea"], null, null]));
    assert_eq!(column("keepassxc.csv", "trashed"), json!([null, true, null]));
    assert_eq!(read("Title,URL,Username,Password\nA,,b,c").source, "Safari");
}

#[test]
fn lastpass_ampersands_are_kept_with_a_warning() {
    assert_eq!(column("lastpass.csv", "password")[2], "salt&amp;pepper");
    assert_eq!(read(fixture("lastpass.csv")).remarks(), [(Remark::Ampersand, 4)]);
    assert_eq!(column("lastpass.csv", "kind"), json!(["login", "note", "login"]));
    assert_eq!(column("lastpass.csv", "tags"), json!([["travel/sea"], null, null]));
    assert_eq!(column("lastpass.csv", "favorite"), json!([null, true, null]));
}

#[test]
fn bitwardens_lists_and_other_item_types_are_kept() {
    let urls = ["https://ferry.example/login", "https://ferry.example/?seats=1,2", "app.example"];
    assert_eq!(column("bitwarden.csv", "urls")[0], json!(urls));
    let csv = read(fixture("bitwarden.csv")).items;
    assert_eq!(item::fields(&csv[0]), [("PIN", "0012"), ("Hint", "a: b\nand c")]);

    let json = read(fixture("bitwarden.json")).items;
    let kinds = json!(["login", "note", "card", "identity", "ssh_key", "note"]);
    assert_eq!(column("bitwarden.json", "kind"), kinds);
    assert_eq!(
        [&json[2]["code"], &json[3]["first_name"], &json[4]["private_key"]],
        ["007", "Åse", "line 1\nline 2"]
    );
    let fields = [("PIN", "0012"), ("licence seats", "3")];
    assert_eq!(json.iter().flat_map(item::fields).collect::<Vec<_>>(), fields);
    assert_eq!(json[0]["history"], json!([{ "password": "before", "replaced_at": 1_704_164_645 }]));
    assert_eq!(json[0]["tags"], json!(["travel/sea"]));
}

#[test]
fn any_other_csv_is_read_by_synonyms_and_can_be_corrected() {
    let file = "Account;E-mail;Login Name;Passord;Web Site;Locker\nFerry;a@b;åse;x;a.example;007";
    let import = read(file);
    let expected = json!({
        "kind": "login", "title": "Ferry", "username": "åse", "password": "x", "urls": ["a.example"],
        "fields": [{ "name": "E-mail", "value": "a@b" }, { "name": "Locker", "value": "007" }],
    });
    assert_eq!((import.source, import.items), ("CSV", vec![crate::item(expected)]));

    let mapping = BTreeMap::from([(1, "username".parse().unwrap()), (5, Role::Skip)]);
    let corrected = mapped(file, mapping);
    assert_eq!(corrected[0]["username"], "a@b");
    assert_eq!(item::fields(&corrected[0]), [("Login Name", "åse")]);
}

#[test]
fn a_corrected_column_takes_its_role_from_one_further_left() {
    let file = "name,username,email,password\nFerry,åse,a@b,x";
    let items = mapped(file, BTreeMap::from([(2, Role::Username)]));
    assert_eq!(items[0]["username"], "a@b");
    assert_eq!(item::fields(&items[0]), [("username", "åse")]);
}

#[test]
fn a_sheet_with_the_columns_of_keepassxc_keeps_its_groups() {
    let import = read("Group,Title,Username,Password,URL\nBanking,A,u,x,\nWork/VPN,B,u,y,");
    let tags: Vec<_> = import.items.iter().map(|entry| item::list(entry, "tags")).collect();
    assert_eq!((import.source, tags), ("CSV", vec![vec!["banking"], vec!["work/vpn"]]));
}

#[test]
fn a_file_without_column_names_waits_for_a_mapping_and_loses_no_row() {
    let file = "Ferry,åse,password\nTram,ola,y\n";
    let import = open(file, |_| ()).unwrap();
    assert_eq!(
        (import.items.len(), import.columns.len(), import.cautions),
        (0, 3, vec![Caution::NoHeader])
    );
    let mapping = BTreeMap::from([(0, Role::Title), (2, Role::Password)]);
    let items = mapped(file, mapping);
    assert_eq!(items.iter().map(item::name).collect::<Vec<_>>(), ["Ferry", "Tram"]);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    for (file, ..) in FILES {
        let text = String::from_utf8(fixture(file)).unwrap();
        let marked = format!("\u{feff}{text}");
        let mut spellings: Vec<Vec<u8>> = vec![
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("```\n{text}").into(),
        ];
        if file.ends_with(".csv") {
            let (header, rows) = text.split_once('\n').unwrap();
            let untidy =
                format!("[My passwords],,\n\n{}\n , \n{rows},,,\n\n", header.to_uppercase());
            spellings.extend([untidy.into(), format!("{text}{header}\n").into()]);
        }
        for (at, spelling) in spellings.iter().enumerate() {
            let import = read(spelling);
            assert_eq!(
                (import.items, import.left_out),
                (read(&text).items, vec![]),
                "{file}, spelling {at}"
            );
        }
    }
}

#[test]
fn a_guessed_code_page_is_named_and_can_be_overruled() {
    let file = b"name,password\n\xcf\xee\xf7\xf2\xe0 \xd0\xee\xf1\xf1\xe8\xe8,x";
    let import = read(file);
    assert_eq!(import.items[0]["title"], "Почта России");
    assert_eq!(import.cautions, [Caution::GuessedEncoding("windows-1251")]);
    let import =
        Read::of(open(file, |settings| settings.encoding = Some("latin1".into())).unwrap());
    assert_eq!((item::name(&import.items[0]), import.cautions), ("Ïî÷òà Ðîññèè", vec![]));
}

#[test]
fn importing_twice_adds_nothing_even_after_edits() {
    for (file, _, count) in FILES {
        let mut vault: Vec<Item> = read(fixture(file)).items;
        item::set_password(&mut vault[0], "changed since", 1);
        item::set_tags(&mut vault[0], ["sorted since"]);
        vault[0].insert("versions".into(), json!(["a"]));
        assert_eq!(open(fixture(file), |_| ()).unwrap().drop_duplicates(&vault), count, "{file}");

        vault[0].insert("trashed".into(), true.into());
        assert_eq!(
            open(fixture(file), |_| ()).unwrap().drop_duplicates(&vault),
            count - 1,
            "{file}"
        );
    }
    let vault = read("name,password,note\nA,x,1").items;
    assert_eq!(
        open("name,password,note\nA,y,1\nA,x,2", |_| ()).unwrap().drop_duplicates(&vault),
        0
    );
}

#[test]
fn what_the_first_release_made_of_a_file_counts_as_the_same_items() {
    let earlier = [
        json!({ "kind": "note", "title": "Card", "fields": [
            { "name": "card code", "value": "007" }, { "name": "card number", "value": "0000 1111" },
        ] }),
        json!({ "kind": "note", "title": "New", "tags": ["favorite"], "fields": [{ "name": "licence seats", "value": "3" }] }),
    ];
    assert_eq!(
        open(fixture("bitwarden.json"), |_| ()).unwrap().drop_duplicates(earlier.map(crate::item)),
        2
    );
}

#[test]
#[allow(deprecated)]
fn the_released_interface_reads_the_same() {
    use rimfrost_vault::import::{self, Fault, Format, ImportError, Options, Warning};
    let mut file = fixture("lastpass.csv");
    file.extend(b"\"");
    let mut import = import::read(&file, &Options::default()).unwrap();
    assert_eq!((import.format, import.problems[0].fault), (Format::LastPass, Fault::Quote));
    assert_eq!(import.warnings, [Warning::Ampersands { first: 4, rows: 1 }]);
    assert_eq!(import.drop_duplicates(&read(&file).items[1..]), 2);
    assert_eq!(import.items, read(&file).items[..1]);
    assert_eq!(import::read(b" ", &Options::default()).err(), Some(ImportError::Empty));
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn any_password_survives_any_dialect(
        passwords in prop::collection::vec(r#"(\PC|[ ,;|"\\\t\r\n0]){1,12}"#, 1..5),
        separator in "[,;\t|] ?",
        line_end in "\r\n|\n|\r",
        quote_all: bool,
    ) {
        let cell = |text: &str| match quote_all || text.contains(['"', '\r', '\n']) || text.contains(&separator[..1]) {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.to_owned(),
        };
        let rows = passwords.iter().map(|password| ["a", password, "b"]);
        let rows = [["Name", "Password", "User"]].into_iter().chain(rows);
        let file: String = rows.map(|row| row.map(cell).join(&separator) + &line_end).collect();
        let items = read(&file).items;
        prop_assert_eq!(items.iter().map(|item| item::text(item, "password")).collect::<Vec<_>>(), passwords);
    }
}
