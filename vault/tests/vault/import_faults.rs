use rimfrost_vault::import::{self, Caution, Reason, Refusal, Remark};
use rimfrost_vault::item;
use serde_json::json;

use crate::{Read, read, refusal, zip};

fn outcome(import: &Read) -> (Vec<&str>, Vec<(usize, Reason)>) {
    let problems = import.left_out.iter().map(|problem| (problem.place.number, problem.reason));
    (import.items.iter().map(item::name).collect(), problems.collect())
}

#[test]
fn a_bad_row_is_reported_by_number_and_the_rest_import() {
    let cases: [(Vec<u8>, _); 7] = [
        (b"B,\"never closed,hush".into(), Reason::Quote),
        (b"B,\"hu\"sh\",x".into(), Reason::Quote),
        (b"B,hu,sh,x".into(), Reason::TooManyCells),
        (b"hush".into(), Reason::OneCell),
        (b"B,hush\xe5,x".into(), Reason::Encoding),
        (format!("B,hush,{}", "x".repeat(300_000)).into(), Reason::TooLarge),
        (format!("B,hush,{}", "x".repeat(3_000_000)).into(), Reason::TooLarge),
    ];
    for (row, fault) in cases {
        for last in ["C,c,", "\"C\",\"c\",\"\""] {
            let file = [
                "name,password,note\nÅ,a,\"two\nlines\"\n\n".as_bytes(),
                &row,
                b"\n",
                last.as_bytes(),
            ];
            let import = read(file.concat());
            assert_eq!(outcome(&import), (vec!["Å", "C"], vec![(4, fault)]));
            let message = import.left_out[0].to_string();
            assert!(message.starts_with("row 4 ") && !message.contains("hush"));
        }
    }
}

#[test]
fn an_entry_above_the_header_is_not_taken_for_a_title() {
    let import = read("A,a,b\nname,password,user\nC,c,d");
    assert_eq!(outcome(&import), (vec!["C"], vec![(1, Reason::AboveHeader)]));
}

#[test]
fn a_bad_json_item_spoils_only_itself() {
    let deep = (0..32).fold(json!(1), |inner, _| json!([inner]));
    let items = json!([
        { "kind": "note", "title": "A", "deleted": true },
        "hush",
        { "kind": "note", "deep": deep },
        { "kind": "seed", "secret": { "raw": "AAAA" } },
        { "kind": "activity", "visibility": "public", "title": "x".repeat(501) },
        { "kind": "activity", "visibility": "semi", "title": "B", "tags": null },
        { "kind": "note", "conflicts": { "title": "not a list" } },
    ]);
    let import = read(json!({ "format": "rimfrost", "version": 1, "items": items }).to_string());
    let problems = vec![
        (2, Reason::Malformed),
        (3, Reason::TooDeep),
        (4, Reason::Seed),
        (5, Reason::Unlistable),
        (7, Reason::Malformed),
    ];
    assert_eq!(outcome(&import), (vec!["A", "B"], problems));
    assert!(!import.items[0].contains_key("deleted"));
    assert_eq!(import.cautions, [Caution::SharedActivities(1)]);
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let cases: [(&[u8], _); 19] = [
        (b"\xef\xbb\xbf \n", Refusal::Empty),
        (br#"{"encrypted":true,"passwordProtected":true,"data":"2.x"}"#, Refusal::NeedsPassword),
        (br#"{"encrypted":true,"items":[]}"#, Refusal::BitwardenAccount),
        (b"\x03\xd9\xa2\x9a\x65\xfb\x4b\xb5", Refusal::OtherKeePass),
        (b"PK\x03\x04", Refusal::Damaged),
        (&zip(&[("[Content_Types].xml", b"")]), Refusal::Workbook),
        (&zip(&[("Proton Pass/data.pgp", b"")]), Refusal::Pgp),
        (&zip(&[("cat.png", b"")]), Refusal::OtherArchive),
        (b"-----BEGIN PGP MESSAGE-----", Refusal::Pgp),
        (b"age-encryption.org/v1\n", Refusal::Age),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", Refusal::NotText),
        (b"{\"items\":[\n{", Refusal::BrokenJson { line: 2, column: 1 }),
        (br#"{"format":"rimfrost","version":2}"#, Refusal::Newer),
        (br#"[{"name":"a"}]"#, Refusal::OtherJson),
        (br#"{"items":[{"name":"a","type":"b"}]}"#, Refusal::OtherJson),
        (b"<!DOCTYPE A>\n<database>\n<password>a,b</password>\n</database>", Refusal::OtherMarkup),
        (b"Dear diary", Refusal::Unrecognised),
        (b"mail:\n  user: ada\n  password: a,b\n", Refusal::Unrecognised),
        (&vec![0; import::MAX_BYTES + 1], Refusal::TooLarge { limit: import::MAX_BYTES }),
    ];
    for (file, expected) in cases {
        assert_eq!(refusal(file), Some(expected));
    }
}

#[test]
fn more_entries_than_an_account_holds_are_refused() {
    let many = "1,".repeat(1_000_000);
    let files = [
        format!("name,password\n{}", "a\n".repeat(1_000_001)),
        format!(r#"{{"encrypted":false,"items":[{many}1]}}"#),
        format!(r#"{{"encrypted":false,"items":[],"folders":[{many}1]}}"#),
    ];
    assert_eq!(files.map(refusal), [Some(Refusal::TooMany); 3]);
}

#[test]
fn whatever_we_export_is_within_the_size_limit() {
    let none = Vec::new();
    use rimfrost_vault::export::{bitwarden, csv, cxf, json};
    for file in [json(&none, 0), bitwarden(&none), csv(&none), cxf(&none, 0)] {
        assert!(
            import::size_limit(file.as_bytes()) as u64 > rimfrost_shared::limits::ACCOUNT_BYTES
        );
    }
}

#[test]
fn bombs_and_paths_that_leave_an_archive_are_refused() {
    let export = br#"{"encrypted":false,"items":[{"id":"1","type":2,"name":"A"}]}"#;
    for path in ["../a", "attachments/1/../../../a", "/etc/a", "C:\\a", "a\\..\\..\\b"] {
        assert_eq!(
            refusal(zip(&[("data.json", export), (path, b"")])),
            Some(Refusal::LeavesArchive),
            "{path}"
        );
    }
    let honest = zip(&[("data.json", export), ("attachments/1/a", &[0; 1000])]);
    let claiming = |size: u32| {
        let entry = honest.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
        let mut file = honest.clone();
        file[entry + 24..][..4].copy_from_slice(&size.to_le_bytes());
        refusal(file)
    };
    assert_eq!(
        [1000, 10, 1 << 30].map(claiming),
        [None, Some(Refusal::Damaged), Some(Refusal::Bomb)]
    );

    let entities = r#"<!DOCTYPE a [<!ENTITY b SYSTEM "elsewhere">]><KeePassFile>&b;</KeePassFile>"#;
    assert_eq!(refusal(entities), Some(Refusal::Bomb));
    assert_eq!(refusal(format!("<KeePassFile>{}", "<Group>".repeat(1000))), Some(Refusal::Bomb));
}

#[test]
fn units_and_totals_are_no_items_and_are_named() {
    let import = read("name,password,price (EUR)\n,,EUR\nA,a,1\nTotal,1234,\nB,b,2\nTotal,,3.00");
    assert_eq!(
        (outcome(&import), import.remarks()),
        ((vec!["A", "Total", "B"], vec![]), vec![(Remark::NoItem, 2)])
    );
    assert!(import.cautions[0].to_string().starts_with("row 2 and 1 more: passed over"));
}

#[test]
fn an_entry_that_holds_the_names_of_columns_is_no_header() {
    let import = read("A,ada,x,1,2,3\nB,Login,Password,4,5,6\nC,ola,y,7,8,9");
    assert_eq!((import.items.len(), import.cautions), (0, vec![Caution::NoHeader]));
}

#[test]
fn ten_thousand_logins_import_in_one_go() {
    let rows: String =
        (0..10_000).map(|n| format!("Site {n},https://{n}.example,me,p{n}\n")).collect();
    let items = read(format!("name,url,username,password\n{rows}")).items;
    assert_eq!((items.len(), item::text(&items[9_999], "password")), (10_000, "p9999"));
}

#[test]
fn no_row_is_taken_for_a_header_or_passed_over_above_one() {
    let enpass = "Bank,Username,ann,Password,hunter2,URL,bank.example\n\
                  Visa,Cardholder,Ann,Number,4111,CVC,123\n";
    assert_eq!(outcome(&read(enpass)), (vec!["Bank", "Visa"], vec![]));

    let joined =
        "url,password\na.example,first\nname,url,username,password\nB,b.example,bo,second\n";
    assert_eq!(outcome(&read(joined)), (vec!["B"], vec![(2, Reason::AboveHeader)]));
}
