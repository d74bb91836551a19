//! Each file of `fixtures/managers` holds one login, and as much around it as its format can.

use rimfrost_vault::import::{Caution, Remark};
use rimfrost_vault::totp::Totp;
use rimfrost_vault::{item, passkey};
use serde_json::json;

use crate::{Read, fixture, open, read, zip};

/// Each file, what it is read as, how many items it has, and which of the features below.
pub const FILES: [(&str, &str, usize, &str); 24] = [
    ("1password-mac.csv", "1Password", 2, "login note folder"),
    ("1password.1pif", "1Password 1PIF", 2, "login note folder code card trash favorite history"),
    ("1pux.json", "1Password 1PUX", 2, "login note folder code card favorite history"),
    ("2fas.json", "2FAS", 1, "folder code"),
    ("aegis.json", "Aegis", 2, "note folder code favorite"),
    ("andotp.json", "andOTP", 1, "folder code"),
    ("cxf.json", "Credential Exchange Format", 2, "login note folder code card favorite passkey"),
    ("dashlane-old.csv", "Dashlane", 1, "login note"),
    ("dashlane.csv", "Dashlane", 1, "login note folder code"),
    ("dashlane.json", "Dashlane JSON", 2, "login note card"),
    ("enpass.csv", "Enpass", 2, "login note code card"),
    ("enpass.json", "Enpass JSON", 2, "login note folder code card trash favorite history"),
    ("ente.txt", "otpauth links", 1, "note folder code favorite"),
    ("keepass.csv", "KeePass CSV", 2, "login note"),
    ("keepass.xml", "KeePass XML", 2, "login note folder code trash history"),
    ("keeper.csv", "Keeper", 2, "login note folder code"),
    ("keeper.json", "Keeper JSON", 2, "login note folder code card passkey"),
    ("migration.txt", "otpauth links", 1, "code"),
    ("nordpass.csv", "NordPass", 2, "login note folder card"),
    ("proton.csv", "Proton Pass", 2, "login note folder code card"),
    ("proton.json", "Proton Pass", 2, "login note folder code card trash favorite passkey"),
    ("roboform.csv", "RoboForm", 2, "login note folder code"),
    ("zoho-general.csv", "Zoho Vault", 1, "login note"),
    ("zoho.csv", "Zoho Vault", 1, "login note folder code"),
];

pub fn file(name: &str) -> Vec<u8> {
    fixture(&format!("managers/{name}"))
}

#[test]
fn every_manager_is_recognised_and_brings_what_its_format_has() {
    let code = |secret: &str| Totp::parse(secret).map(|totp| totp.code(59).digits);
    let reference = passkey::of(&read(file("cxf.json")).items[0]).remove(0);
    for (name, source, count, features) in FILES {
        let Read { items, left_out, source: found, .. } = read(file(name));
        assert_eq!((found, items.len(), left_out), (source, count, vec![]), "{name}");
        let (login, last) = (json!(items[0]), json!(items[count - 1]));
        assert_eq!(
            [&login["kind"], &login["title"], &login["username"]],
            ["login", "Ferry", "åse"],
            "{name}"
        );
        for feature in features.split(' ') {
            let holds = match feature {
                "login" => {
                    login["password"] == r#"T,u"n\dra"#
                        && login["urls"][0] == "https://ferry.example/"
                }
                "note" => login["notes"] == "A note",
                "folder" => item::tags(&items[0]).contains(&"sea"),
                "code" => code(item::text(&items[0], "totp")) == code("GEZDGNBVGY3TQOJQ"),
                "favorite" => login["favorite"] == true,
                "history" => {
                    login["history"]
                        == json!([{ "password": "older", "replaced_at": 1_700_000_000 }])
                }
                "passkey" => passkey::of(&items[0]) == [reference.clone()],
                "trash" => last["trashed"] == true,
                "card" => {
                    let parts = ["kind", "cardholder", "number", "code", "exp_month", "exp_year"];
                    parts.map(|key| &last[key]) == ["card", "Åse", "4111", "007", "4", "2031"]
                        && last["fields"].is_null()
                }
                unknown => panic!("{unknown}"),
            };
            assert!(holds, "{name} lacks its {feature}: {login} {last}");
        }
    }
}

#[test]
fn each_managers_habits_are_undone() {
    let second = |name, key: &str| read(file(name)).items[1][key].clone();
    assert_eq!(
        [second("keepass.csv", "username"), second("keepass.csv", "password")],
        [r"a\b", r"ends in \"]
    );
    assert_eq!(second("1password-mac.csv", "password"), r"ends in \");
    assert_eq!(read(file("1password-mac.csv")).items[0]["tags"], json!(["blå dag", "sea"]));
    assert_eq!(second("roboform.csv", "password"), "@1");
    assert_eq!(
        [second("keeper.csv", "password"), second("keeper.csv", "tags")],
        [json!("Password"), json!(["team", "web"])]
    );
    assert_eq!(item::fields(&read(file("enpass.csv")).items[0]), [("E-mail", "a@ferry.example")]);
    assert_eq!(
        read(file("nordpass.csv")).items[0]["fields"],
        json!([{ "name": "Seat", "value": "4A", "hidden": false }])
    );
    assert_eq!(
        [second("keepass.xml", "username"), second("keepass.xml", "password")],
        ["åse!", r#"T,u"n\dra"#]
    );
}

#[test]
fn a_spreadsheets_title_and_padding_change_nothing() {
    for name in ["enpass.csv", "keeper.csv", "dashlane-old.csv", "roboform.csv", "zoho-general.csv"]
    {
        let text = String::from_utf8(file(name)).unwrap();
        assert_eq!(
            read(format!("sep=,\nMy passwords,,\n{text}```")).items,
            read(&text).items,
            "{name}"
        );
    }
    let text = String::from_utf8(file("roboform.csv")).unwrap();
    assert_eq!(read(text.replacen('\n', ",,\n", 1)).items, read(&text).items);
}

#[test]
fn what_needs_a_look_is_said_with_its_place() {
    let cases = [
        ("aegis.json", Remark::NoCodes, 2),
        ("keepass.xml", Remark::Reference, 2),
        ("nordpass.csv", Remark::NoItem, 2),
        ("proton.json", Remark::MissingFile, 1),
    ];
    for (name, remark, number) in cases {
        assert_eq!(read(file(name)).remarks(), [(remark, number)], "{name}");
    }
    assert_eq!(read(file("keeper.csv")).cautions, [Caution::ByLayout("Keeper")]);
    let binned = read("Group,Title,Username,Password,URL\nAlle/Prullenbak,A,a,{REF:P@I:0A},");
    assert_eq!(
        (binned.remarks(), &binned.items[0]["trashed"]),
        (vec![(Remark::Reference, 2)], &json!(true))
    );
}

#[test]
fn attachments_come_with_their_items() {
    let bitwarden = br#"{"encrypted":false,"items":[{"id":"1","type":2,"name":"A"}]}"#;
    let stored = format!("Proton Pass/files/ticket.{}.txt", "0".repeat(32));
    let archives = [
        zip(&[("data.json", bitwarden), ("attachments/1/ticket.txt", b"4A")]),
        zip(&[
            ("export.attributes", b"{}"),
            ("export.data", &file("1pux.json")),
            ("files/d__ticket.txt", b"4A"),
        ]),
        zip(&[("Proton Pass/data.json", &file("proton.json")), (&stored, b"4A")]),
        zip(&[("index.json", &file("cxf.json")), ("documents/d", b"4A")]),
        file("enpass.json"),
    ];
    for archive in archives {
        let import = read(&archive);
        assert_eq!(
            (import.files, import.cautions),
            (vec![("ticket.txt".into(), "4A".into())], vec![])
        );
        // A vault with the same items but not the file does not have it all.
        let duplicates = open(&archive, |_| ()).unwrap().drop_duplicates(&import.items);
        assert_eq!(duplicates, import.items.len() - 1);
    }
    let loose = read(zip(&[("data.json", bitwarden), ("attachments/2/ticket.txt", b"4A")]));
    assert_eq!(loose.cautions, [Caution::LooseFiles(1)]);
}

#[test]
fn dashlanes_archive_is_read_table_by_table() {
    let payments = "type,account_name,account_holder,cc_number,code,expiration_month,expiration_year,routing_number\n\
        credit_card,Card,Åse,4111,007,04,2031,\n\"";
    let import = read(zip(&[
        ("credentials.csv", &file("dashlane.csv")),
        ("payments.csv", payments.as_bytes()),
        ("securenotes.csv", b"title,note\nCabin,Under the mat"),
    ]));
    let kinds: Vec<_> = import.items.iter().map(|found| item::text(found, "kind")).collect();
    assert_eq!((import.source, kinds), ("Dashlane", vec!["login", "card", "note"]));
    assert!(
        import.left_out[0].to_string().starts_with("row 3 of the archive's file 2 has a quote")
    );
}
