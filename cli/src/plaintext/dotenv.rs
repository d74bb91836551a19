//! `.env` files: one login for each variable. `$NAME` in a value is kept as it is written.

use std::collections::HashMap;

use rimfrost_vault::{Item, ItemKind};

use super::{BadLine, Cursor, titled, with_notes};

const ESCAPES: [(char, char); 7] =
    [('n', '\n'), ('r', '\r'), ('t', '\t'), ('"', '"'), ('\\', '\\'), ('$', '$'), ('`', '`')];

pub fn read(text: &str, prefix: &str) -> Result<Vec<Item>, BadLine> {
    let mut cursor = Cursor::new(text);
    let mut variables: Vec<(&str, String, Vec<&str>)> = Vec::new();
    let mut positions = HashMap::new();
    let mut comments = Vec::new();
    while cursor.has_more() {
        if cursor.rest.starts_with('#') {
            comments.push(cursor.rest_of_line().trim_end());
            continue;
        }
        let start = cursor.rest;
        let name = name(&mut cursor)?;
        let value = value(&mut cursor)?;
        let assignment = start[..start.len() - cursor.rest.len()].trim_end();
        if is_padded_token(assignment) {
            return Err(cursor.bad("looks like a token with no name: put NAME= before it"));
        }
        comments.extend(trailing_comment(&mut cursor)?);

        // The last assignment counts, as in a shell, and the earlier ones go into the notes.
        let (at, earlier) = positions.entry(name).or_insert((variables.len(), ""));
        match variables.get_mut(*at) {
            Some((_, old, notes)) => {
                notes.extend((*old != value).then_some(*earlier));
                notes.append(&mut comments);
                *old = value;
            }
            None => variables.push((name, value, std::mem::take(&mut comments))),
        }
        *earlier = assignment;
    }
    if let Some((_, _, notes)) = variables.last_mut() {
        notes.append(&mut comments);
    }
    let item = |(name, value, notes): (&str, String, Vec<&str>)| {
        with_notes(titled(ItemKind::Login, &format!("{prefix}/{name}"), "password", &value), &notes)
    };
    Ok(variables.into_iter().map(item).collect())
}

pub fn is_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(is_in_name)
}

/// Base64 or Base32 that ends in `=` reads as an empty variable, with the secret for its name.
fn is_padded_token(assignment: &str) -> bool {
    let word = assignment.trim_end_matches('=');
    let is_mixed = word.contains(char::is_lowercase) && word.contains(char::is_uppercase);
    is_name(word) && (assignment.ends_with("==") || (is_mixed && word.len() >= 20))
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '-')
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() && c != '\n'
}

fn name<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str, BadLine> {
    let mut name = cursor.take_while(is_in_name);
    cursor.take_while(is_blank);
    let is_keyword = ["export", "set"].iter().any(|keyword| name.eq_ignore_ascii_case(keyword));
    if is_keyword && !cursor.rest.starts_with('=') {
        name = cursor.take_while(is_in_name);
        cursor.take_while(is_blank);
    }
    if name.is_empty() || !cursor.eat("=") {
        return Err(cursor.bad("is not NAME=value: mend it, or start it with #"));
    }
    Ok(name)
}

fn value(cursor: &mut Cursor<'_>) -> Result<String, BadLine> {
    let mut after_blank = !cursor.take_while(is_blank).is_empty();
    if cursor.eat("\"") {
        return cursor.quoted('"', &ESCAPES);
    }
    if cursor.eat("'") {
        let mut value = cursor.quoted('\'', &[])?;
        // How shells put a quote inside quotes.
        while cursor.eat(r"\''") || cursor.eat(r#""'"'"#) {
            value.push('\'');
            value.push_str(&cursor.quoted('\'', &[])?);
        }
        return Ok(value);
    }
    let ends = |c| c == '\n' || (std::mem::replace(&mut after_blank, is_blank(c)) && c == '#');
    let length = cursor.rest.find(ends).unwrap_or(cursor.rest.len());
    Ok(cursor.take(length).trim_end().to_owned())
}

fn trailing_comment<'a>(cursor: &mut Cursor<'a>) -> Result<Option<&'a str>, BadLine> {
    match cursor.rest_of_line().trim() {
        "" => Ok(None),
        comment if comment.starts_with('#') => Ok(Some(comment)),
        _ => Err(cursor.bad("goes on after its closing quote: put the whole value in quotes")),
    }
}
