use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;

const ENV: &str = r#"# Staging
export API_KEY=abc#123 # rotate yearly
DB_URL = "postgres://ada:blåbær@db/${NAME}\n"

EMPTY=
KEY='line one
it'\''s two'
API_KEY=newer
"#;

const NETRC: &str = r#"# Work
machine api.example.org login ada password "two \"words\""
  account sales
macdef init
cd pub

DEFAULT Login anonymous
  password #1
"#;

fn items(name: &str, bytes: impl AsRef<[u8]>) -> Result<Value, String> {
    read(&Path::new("/srv/shop").join(name), bytes.as_ref(), None).map(Value::from)
}

#[test]
fn an_env_file_gives_a_login_for_each_variable_and_keeps_the_rest() {
    let notes = "# Staging\n# rotate yearly\nexport API_KEY=abc#123";
    let expected = json!([
        { "kind": "login", "title": "shop/API_KEY", "password": "newer", "notes": notes },
        { "kind": "login", "title": "shop/DB_URL", "password": "postgres://ada:blåbær@db/${NAME}\n" },
        { "kind": "login", "title": "shop/EMPTY" },
        { "kind": "login", "title": "shop/KEY", "password": "line one\nit's two" },
    ]);
    assert_eq!(items(".env", ENV).unwrap(), expected);
}

#[test]
fn backticks_and_a_shells_statements_give_the_values_that_they_mean() {
    let text =
        "A=`a \"b\" c's`\nexport B=b C='c d' # two\nD=d; export D\nexport A\nE=Server=e;User=f g\n";
    let all = items(".env", text).unwrap();
    let values: Vec<_> = all.as_array().unwrap().iter().map(|item| &item["password"]).collect();
    assert_eq!(values, ["a \"b\" c's", "b", "c d", "d", "Server=e;User=f g"]);
}

#[test]
fn a_netrc_gives_a_login_for_each_machine_whatever_it_is_called() {
    let expected = json!([
        {
            "kind": "login", "title": "api.example.org", "username": "ada",
            "password": "two \"words\"", "fields": [{ "name": "account", "value": "sales" }],
            "notes": "# Work\nmacdef init\ncd pub",
        },
        { "kind": "login", "title": "default", "username": "anonymous", "password": "#1" },
    ]);
    assert_eq!(items(".netrc", NETRC).unwrap(), expected);
    assert_eq!(items("credentials", NETRC).unwrap(), expected);
}

#[test]
fn one_word_is_a_token_unless_it_assigns() {
    assert_eq!(items("token", " dG9rZW4=\n").unwrap()[0]["password"], "dG9rZW4=");
    assert_eq!(items("token", "KEY=dG9rZW4=\n").unwrap()[0]["title"], "shop/token/KEY");
    assert_eq!(items("key.pem", "-----BEGIN KEY-----\nAA==").unwrap()[0]["kind"], "note");
}

#[test]
fn no_part_of_a_token_becomes_a_title() {
    for token in ["Zm9yIHRlc3RzIG9ubHksIGEga2V5Lg=", "Xk3f9=Lm2pQ", "sv=2024&sig=a%3D", "#hash"] {
        let login = json!({ "kind": "login", "title": "shop/key", "password": token });
        assert_eq!(items("key", token).unwrap(), json!([login]));
    }
    let commented = items("key", "# Production\ndG9rZW4=\n").unwrap();
    assert_eq!([&commented[0]["password"], &commented[0]["notes"]], ["dG9rZW4=", "# Production"]);
}

#[test]
fn every_way_of_saving_reads_the_same() {
    for (name, text) in [(".env", ENV), (".netrc", NETRC), ("token", "s3cr3t\n")] {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let saved: [Vec<u8>; 6] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\u{feff}{text}").into(),
            format!("\n \n{text}\n\n").into(),
            text.trim_end().into(),
            utf16(&format!("\u{feff}{text}")),
        ];
        for bytes in saved {
            assert_eq!(items(name, bytes).unwrap(), items(name, text).unwrap());
        }
    }
}

#[test]
fn a_code_page_must_be_named() {
    assert!(items(".env", b"A=bl\xe5b\xe6r").unwrap_err().contains("--encoding"));
    let named = read(Path::new("/a/.env"), b"A=bl\xe5b\xe6r", Some("latin1")).unwrap();
    assert_eq!(named[0]["password"], "blåbær");
}

#[test]
fn what_is_not_understood_is_refused_by_line_and_never_quoted() {
    for (name, text, start) in [
        (".env", "A=1\nhunter2\n", "line 2 is not NAME=value"),
        (".env", "A=1\nB=\"hunter2\nC=3", "line 2 opens a quote"),
        (".env", "A='a'hunter2", "line 1 goes on"),
        (".env", "A=1\nhunter2==", "line 2 looks like a token"),
        ("keys", "Zm9yIHRlc3RzIG9ubHkhunter2=\nB=", "line 1 looks like a token"),
        (".env", "A=1 B=hunter2", "line 1 reads differently"),
        (".env", "A=$'hunter2\\n'", "line 1 reads differently"),
        (".env", "export A=hunter2\\!", "line 1 reads differently"),
        (".env", "export A=my hunter2", "line 1 goes on"),
        (".env", "A=$(cat hunter2)", "line 1 would run"),
        (".env", "export A=`cat hunter2`", "line 1 would run"),
        (".env", "A=1\nexport hunter2", "line 2 is not NAME=value"),
        (".env", "# hunter2", "it holds no credentials"),
        (".netrc", "machine a\npassword my hunter2", "line 2 has a stray word"),
        (".netrc", "machine a password hunter2\npassword b", "line 2 repeats"),
        (".netrc", "password hunter2", "line 1 comes before"),
        (".netrc", "machine hunter2 login\n", "line 1 ends before"),
    ] {
        let message = items(name, text).unwrap_err();
        assert!(message.starts_with(start) && !message.contains("hunter2"), "{message}");
    }
}

fn quote(value: &str) -> String {
    let escaped = value.replace('\\', r"\\").replace('"', "\\\"").replace('\r', r"\r");
    format!("\"{escaped}\"")
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn quoted_values_come_back_exactly(
        values in btree_map("[A-Z]{1,6}", r#"[ -~\n\r\t"'\\#å🔑]{1,20}"#, 1..6),
    ) {
        let env = values.iter().map(|(name, value)| format!("{name}={}\n", quote(value)));
        let netrc = values.iter().map(|(name, value)| format!("machine {name} password {}\n", quote(value)));
        for (name, text) in [(".env", env.collect::<String>()), (".netrc", netrc.collect())] {
            let items = items(name, text).unwrap();
            for (at, value) in values.values().enumerate() {
                prop_assert_eq!(&items[at]["password"], value);
            }
        }
    }

    #[test]
    fn an_accepted_file_loses_no_word(
        pieces in vec("A=|B=|machine |login |password |macdef |export |[ \n\n#'\"=\\\\å]|", 0..14),
        at: prop::sample::Index,
    ) {
        let (before, after) = pieces.split_at(at.index(pieces.len() + 1));
        let text = format!("{}Witness{}", before.concat(), after.concat());
        for name in [".env", ".netrc", "token"] {
            if let Ok(items) = items(name, &text) {
                prop_assert!(items.to_string().contains("Witness"));
            }
        }
    }
}

#[test]
fn an_exported_value_that_a_shell_reads_otherwise_is_refused() {
    for line in
        ["export A=\"`cat key`\"", "export A=x`id`", r#"export A="pa\tss""#, "export A= B=2"]
    {
        assert!(super::dotenv::read(line, "shop").is_err(), "{line}");
    }
}
