use std::io::Cursor;

use proptest::prelude::*;
use rimfrost_vault::archive::{self, ArchiveError};
use rimfrost_vault::bundle::{Part, Reader, Writer};
use rimfrost_vault::export;
use serde_json::{Value, json};

use crate::{item, read, seeded};

type Split = (Vec<u8>, Vec<(String, Vec<u8>)>);

/// What is left without the files, and those.
fn split(mut reader: Reader) -> Result<Split, ArchiveError> {
    let (mut text, mut files) = Split::default();
    while let Some(part) = reader.next_part()? {
        match (part, files.last_mut()) {
            (Part::Text(more), _) => text.extend(more),
            (Part::Piece { id, bytes }, Some((last, all))) if *last == id => all.extend(bytes),
            (Part::Piece { id, bytes }, _) => files.push((id, bytes)),
        }
    }
    Ok((text, files))
}

fn split_plain(file: impl Into<Vec<u8>>) -> Result<Split, ArchiveError> {
    split(Reader::plain(Cursor::new(file.into())))
}

#[test]
fn an_export_with_files_is_one_json_and_splits_into_what_went_in() {
    let json = export::json(&[item(json!({"notes": "\n],\"files\":[\n"}))], 0);
    let files = vec![("empty".to_owned(), vec![]), ("big".to_owned(), vec![7; (1 << 20) + 1])];
    let mut writer = Writer::new(Vec::new(), "rim på ruta", &json).unwrap();
    files.iter().for_each(|(id, bytes)| writer.write(id, bytes).unwrap());
    let plain = archive::decrypt(&writer.finish().unwrap(), "rim på ruta").unwrap();

    assert_eq!(serde_json::from_slice::<Value>(&plain).unwrap()["files"][2]["base64"], "Bw==");
    assert_eq!(read(&*plain).items, read(&json).items);
    assert!(split_plain(&**plain) == Ok((json.into(), files.clone())));
    let by_windows = format!("\u{feff}{}", str::from_utf8(&plain).unwrap().replace('\n', "\r\n"));
    assert!(split_plain(by_windows).unwrap().1 == files);
    for lost in [3, 10, 100] {
        assert_eq!(split_plain(&plain[..plain.len() - lost]).err(), Some(ArchiveError::Damaged));
    }
}

#[test]
fn no_export_or_import_carries_a_files_key() {
    let stored = json!([{"id": "a", "key": "the key", "hash": "c", "name": "scan", "size": 1}]);
    let history = json!([{"field": "files", "value": stored}]);
    let login = json!({"kind": "login", "title": "Bank", "files": stored, "history": history, "conflicts": {"files": [stored]}});
    let by_the_first_release = json!({"format": "rimfrost", "version": 1, "items": [login]});
    let imported = json!(read(by_the_first_release.to_string()).items).to_string();
    let items = [item(login)];
    for text in [export::json(&items, 0), export::bitwarden(&items), export::csv(&items), imported]
    {
        assert!(text.contains("Bank") && !text.contains("the key"), "{text}");
    }
    let of_an_app = [item(json!({"kind": "todo", "files": ["a.txt"]}))];
    assert_eq!(read(export::json(&of_an_app, 0)).items, of_an_app);
}

#[test]
fn an_item_is_no_duplicate_while_it_brings_a_file_that_the_vault_lacks() {
    let note = |field: &str, name| {
        item(json!({"kind": "note", "title": "Receipts", field: [{"name": name, "size": 1}]}))
    };
    let file = export::json(&[note("attachments", "old"), note("attachments", "new")], 0);
    let mut import = crate::open(file, |_| ()).unwrap();
    import.drop_duplicates(&[note("files", "old")]);
    assert_eq!(json!(import.items), json!([note("attachments", "new")]));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_other_file_passes_through_whole(file in r#"(\n|\],"files":\[|\{"id":"a"|.){0,40}"#) {
        prop_assert_eq!(split_plain(file.clone()), Ok((file.into(), vec![])));
    }

    #[test]
    fn a_broken_line_of_files_is_damage(line in r#"(\{|\}|"id":|"base64":|"A"|,|\[|7){0,12}"#) {
        let file = format!("{{\"format\":\"rimfrost\",\"items\":[\n],\"files\":[\n{line}\n]}}\n");
        prop_assert_eq!(split_plain(file).err(), Some(ArchiveError::Damaged));
    }
}
