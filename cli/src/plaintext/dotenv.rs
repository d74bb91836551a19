//! `.env` files: one login for each variable. `$NAME` in a value is kept as it is written.

use std::collections::HashMap;

use rimfrost_vault::{Item, ItemKind};

use super::{BadLine, Cursor, titled, with_notes};

const ESCAPES: [(char, char); 7] =
    [('n', '\n'), ('r', '\r'), ('t', '\t'), ('"', '"'), ('\\', '\\'), ('$', '$'), ('`', '`')];

const READS_DIFFERENTLY: &str = "reads differently in a shell and in dotenv: put each variable on \
    its own line, with its value in single quotes";
const RUNS_A_COMMAND: &str =
    "would run a command in a shell: put the value itself there, in single quotes";

pub fn read(text: &str, prefix: &str) -> Result<Vec<Item>, BadLine> {
    let mut cursor = Cursor::new(text);
    let mut variables: Vec<(&str, String, Vec<&str>)> = Vec::new();
    let mut positions = HashMap::new();
    let mut comments = Vec::new();
    // Whether this line is plainly for a shell, which ends a value at a space.
    let mut is_exported = false;
    while cursor.has_more() {
        if cursor.rest.starts_with('#') {
            comments.push(cursor.rest_of_line().trim_end());
            continue;
        }
        let start = cursor.rest;
        if skip_export(&mut cursor, |name| positions.contains_key(name)) {
            continue;
        }
        let name = name(&mut cursor)?;
        is_exported = is_exported
            || start.strip_prefix("export").is_some_and(|rest| rest.starts_with(is_blank));
        let value = value(&mut cursor, name, is_exported)?;
        let assignment = start[..start.len() - cursor.rest.len()].trim_end();
        if is_padded_token(assignment) {
            return Err(cursor.bad("looks like a token with no name: put NAME= before it"));
        }
        is_exported &= !cursor.rest.trim_start_matches(is_blank).starts_with(['\n', '#']);
        if !another_follows(&mut cursor, is_exported) {
            comments.extend(trailing_comment(&mut cursor)?);
        }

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

/// Passes over `export NAME`, which assigns nothing.
fn skip_export(cursor: &mut Cursor<'_>, is_known: impl Fn(&str) -> bool) -> bool {
    let statement = &cursor.rest[..cursor.rest.find(['\n', ';', '#']).unwrap_or(cursor.rest.len())];
    let mut words = statement.split_whitespace();
    let is_export =
        words.next() == Some("export") && words.clone().next().is_some() && words.all(is_known);
    if is_export {
        cursor.take(statement.len());
        cursor.eat(";");
    }
    is_export
}

/// Moves on to another statement or assignment on the same line, if there is one.
fn another_follows(cursor: &mut Cursor<'_>, is_exported: bool) -> bool {
    let had_blank = !cursor.take_while(is_blank).is_empty();
    cursor.eat(";") || (had_blank && is_exported && starts_assignment(cursor.rest))
}

fn starts_assignment(text: &str) -> bool {
    let after_name = text.trim_start_matches(is_in_name);
    after_name.starts_with('=') && text.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

fn value(cursor: &mut Cursor<'_>, name: &str, is_exported: bool) -> Result<String, BadLine> {
    let after_blank = !cursor.take_while(is_blank).is_empty();
    if cursor.eat("\"") {
        let source = cursor.rest;
        let value = cursor.quoted('"', &ESCAPES)?;
        let written = source[..source.len() - cursor.rest.len()].replace(r"\\", "");
        if is_exported && written.replace(r"\`", "").contains('`') {
            return Err(cursor.bad(RUNS_A_COMMAND));
        }
        if is_exported && [r"\n", r"\r", r"\t"].iter().any(|escape| written.contains(escape)) {
            return Err(cursor.bad(READS_DIFFERENTLY));
        }
        return refuse_commands(cursor, value, is_exported);
    }
    if cursor.eat("`") {
        // Node's dotenv quotes so, where a shell would run a command.
        let value = cursor.quoted('`', &[])?;
        return if is_exported { Err(cursor.bad(RUNS_A_COMMAND)) } else { Ok(value) };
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
    unquoted(cursor, name, is_exported, after_blank)
}

/// To the end of the line, as dotenv reads it, or less where the line is plainly a shell's. A value
/// that the two would read differently is refused: the file may be deleted afterwards.
fn unquoted(
    cursor: &mut Cursor<'_>,
    name: &str,
    is_exported: bool,
    mut after_blank: bool,
) -> Result<String, BadLine> {
    let starts_after_blank = after_blank;
    let ends = |(at, c): &(usize, char)| {
        let (rest, was_blank) =
            (&cursor.rest[*at..], std::mem::replace(&mut after_blank, is_blank(*c)));
        let exports = rest
            .strip_prefix(';')
            .and_then(|rest| rest.trim_start_matches(is_blank).strip_prefix("export "));
        *c == '\n'
            || (was_blank && *c == '#')
            || exports.is_some_and(|rest| rest.starts_with(name) || is_exported)
            || (is_exported && *at > 0 && (is_blank(*c) || *c == ';'))
    };
    let length = cursor.rest.char_indices().find(ends).map_or(cursor.rest.len(), |(at, _)| at);
    let value = cursor.take(length).trim_end();
    let is_more = |word: &str| {
        starts_assignment(word)
            && word.split('=').next().is_some_and(|name| name == name.to_uppercase())
    };
    let is_shell = value.split_whitespace().skip(1).any(|word| word == "&&" || is_more(word))
        || value.ends_with(" \\")
        || value.starts_with("$'")
        || value.starts_with("<<")
        || (is_exported && value.contains(['\\', '"', '\'', '`']))
        || (is_exported && starts_after_blank && starts_assignment(value));
    if is_shell {
        return Err(cursor.bad(READS_DIFFERENTLY));
    }
    refuse_commands(cursor, value.to_owned(), is_exported)
}

fn refuse_commands(
    cursor: &Cursor<'_>,
    value: String,
    is_exported: bool,
) -> Result<String, BadLine> {
    let runs =
        value.contains("$(") && (is_exported || (value.starts_with("$(") && value.ends_with(')')));
    if runs { Err(cursor.bad(RUNS_A_COMMAND)) } else { Ok(value) }
}

fn trailing_comment<'a>(cursor: &mut Cursor<'a>) -> Result<Option<&'a str>, BadLine> {
    match cursor.rest_of_line().trim() {
        "" => Ok(None),
        comment if comment.starts_with('#') => Ok(Some(comment)),
        _ => Err(cursor.bad("goes on after its value: put the whole value in quotes")),
    }
}
