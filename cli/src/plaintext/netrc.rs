//! `.netrc` files, with curl's quoting: one login for each machine.

use rimfrost_vault::{Item, ItemKind, item};

use super::{BadLine, Cursor, titled, with_notes};

const ESCAPES: [(char, char); 5] =
    [('n', '\n'), ('r', '\r'), ('t', '\t'), ('"', '"'), ('\\', '\\')];

pub fn is_likely(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let mut words = lines.flat_map(str::split_whitespace);
    words.next().is_some_and(|word| matches!(&*word.to_lowercase(), "machine" | "default"))
        && words.next().is_some_and(|word| !word.starts_with('='))
}

pub fn read(text: &str) -> Result<Vec<Item>, BadLine> {
    let mut cursor = Cursor::new(text);
    let mut items: Vec<(Item, Vec<&str>)> = Vec::new();
    let mut notes = Vec::new();
    while cursor.has_more() {
        if cursor.rest.starts_with('#') {
            notes.push(cursor.rest_of_line().trim_end());
            continue;
        }
        let start = cursor.rest;
        let keyword = cursor.take_while(|c| !c.is_whitespace()).to_lowercase();
        let field = match keyword.as_str() {
            "machine" | "default" => {
                let host = if keyword == "machine" { word(&mut cursor)? } else { keyword.clone() };
                items.push((
                    titled(ItemKind::Login, &host, "notes", ""),
                    std::mem::take(&mut notes),
                ));
                continue;
            }
            "macdef" => {
                let body = cursor.take(cursor.rest.find("\n\n").unwrap_or(cursor.rest.len()));
                notes.push(start[..keyword.len() + body.len()].trim_end());
                None
            }
            "login" | "user" => Some("username"),
            "password" | "passwd" => Some("password"),
            "account" => Some("account"),
            "port" => Some("port"),
            "protocol" => Some("protocol"),
            _ => return Err(cursor.bad("has a stray word: put a value with spaces in quotes")),
        };
        match (items.last_mut(), field) {
            (None, None) => {}
            (None, Some(_)) => return Err(cursor.bad("comes before any `machine`: add one")),
            (Some((item, own_notes)), field) => {
                field.map(|field| set(item, field, &mut cursor)).transpose()?;
                own_notes.append(&mut notes);
            }
        }
    }
    if let Some((_, own_notes)) = items.last_mut() {
        own_notes.append(&mut notes);
    }
    Ok(items.into_iter().map(|(item, notes)| with_notes(item, &notes)).collect())
}

fn set(item: &mut Item, field: &str, cursor: &mut Cursor<'_>) -> Result<(), BadLine> {
    if item.contains_key(field) || item::fields(item).iter().any(|(name, _)| *name == field) {
        return Err(cursor.bad("repeats a keyword: give each login its own `machine`"));
    }
    match (field, word(cursor)?) {
        ("username" | "password", value) => item::set_text(item, field, &value),
        (_, value) => item::set_field(item, field, &value),
    }
    Ok(())
}

fn word(cursor: &mut Cursor<'_>) -> Result<String, BadLine> {
    let missing = cursor.bad("ends before its value: add one");
    if !cursor.has_more() {
        Err(missing)
    } else if cursor.eat("\"") {
        cursor.quoted('"', &ESCAPES)
    } else {
        Ok(cursor.take_while(|c| !c.is_whitespace()).to_owned())
    }
}
