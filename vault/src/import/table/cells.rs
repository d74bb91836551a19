//! From one row's cells to a draft.

use super::{Header, Role};
use crate::import::Reason;
use crate::import::draft::Draft;
use crate::letters::{bare, fold};
use crate::{ItemKind, dates};

pub fn draft(header: &Header, cells: &[impl AsRef<str>]) -> Result<Draft, Reason> {
    let sheet = header.sheet;
    let unguarded: Option<Vec<_>> =
        sheet.unguard.map(|unguard| cells.iter().map(|c| unguard(c.as_ref())).collect());
    let cells: Vec<&str> = match &unguarded {
        Some(cells) => cells.iter().map(String::as_str).collect(),
        None => cells.iter().map(AsRef::as_ref).collect(),
    };
    let mut draft = Draft::default();
    for ((column, key), &cell) in header.columns.iter().zip(&header.keys).zip(&cells) {
        let is_blank = cell.is_empty() || (column.role != Role::Password && cell.trim().is_empty());
        if !is_blank && !(sheet.cell)(&mut draft, key, cell) {
            take(&mut draft, &column.name, column.role, cell);
        }
    }
    let tail = cells.get(header.columns.len()..).unwrap_or_default();
    if tail.iter().any(|cell| !cell.trim().is_empty()) {
        sheet.tail.ok_or(Reason::TooManyCells)?(&mut draft, tail)?;
    }
    match &draft.remainder {
        Some(remainder) if remainder.is_broken() => Err(Reason::Malformed),
        _ => Ok(draft),
    }
}

fn take(draft: &mut Draft, column: &str, role: Role, cell: &str) {
    let trimmed = cell.trim();
    match role {
        Role::Title => draft.text("title", column, trimmed),
        Role::Username => draft.text("username", column, trimmed),
        Role::Password => draft.text("password", column, cell),
        Role::Totp => draft.text("totp", column, trimmed),
        Role::Notes => draft.text("notes", column, &unix_lines(cell)),
        Role::Url => trimmed.split(['\n', '\r']).for_each(|url| draft.url(url)),
        Role::Tags => cell.split([',', ';', '\n']).for_each(|tag| draft.tag(tag)),
        Role::Folder => draft.tag(trimmed),
        Role::Type => match kind_named(cell) {
            Some(kind) => draft.kind = Some(kind),
            None => draft.field(column, cell, true),
        },
        Role::Flag => match yes_or_no(trimmed) {
            Some(on) if bare(column).starts_with("fav") => draft.flag("favorite", on),
            Some(true) => draft.tag(column),
            Some(false) => {}
            None => draft.field(column, cell, true),
        },
        Role::Field => draft.part(&[column], column, cell, true),
        Role::Fields => {
            for (name, value) in name_value_lines(cell, ": ") {
                draft.field(name.unwrap_or(column), &value, true);
            }
        }
        Role::Detail => detail(draft, column, trimmed),
        Role::Skip => {}
    }
}

fn detail(draft: &mut Draft, column: &str, cell: &str) {
    match (&*bare(column), dates::parse(cell), yes_or_no(cell)) {
        ("created" | "createddate" | "createtime" | "timecreated", at @ Some(_), _) => {
            draft.date("created_at", at)
        }
        ("lastmodified" | "modifieddate" | "modifytime", at @ Some(_), _) => {
            draft.date("updated_at", at)
        }
        ("timepasswordchanged", at @ Some(_), _) => draft.date("password_changed_at", at),
        ("reprompt", _, Some(on)) => draft.flag("reprompt", on),
        _ => draft.detail(column, cell.into()),
    }
}

/// The kind that managers call so.
pub fn kind_named(name: &str) -> Option<ItemKind> {
    Some(match &*bare(name) {
        "login" | "password" | "alias" => ItemKind::Login,
        "note" | "securenote" | "encryptednotes" => ItemKind::Note,
        "card" | "creditcard" | "paymentcard" | "bankcard" => ItemKind::Card,
        "identity" | "contact" | "address" => ItemKind::Identity,
        "sshkey" | "sshkeys" => ItemKind::SshKey,
        _ => return None,
    })
}

/// A line without a name continues the value above it.
pub fn name_value_lines<'a>(lines: &'a str, mark: &str) -> Vec<(Option<&'a str>, String)> {
    let mut fields: Vec<(_, String)> = Vec::new();
    for line in lines.lines().flat_map(|line| line.split('\r')) {
        match (line.split_once(mark), fields.last_mut()) {
            (Some((name, value)), _) => fields.push((Some(name), value.into())),
            (None, Some((_, value))) => value.extend(["\n", line]),
            (None, None) => fields.push((None, line.into())),
        }
    }
    fields
}

fn yes_or_no(cell: &str) -> Option<bool> {
    match fold(cell).as_str() {
        "true" | "yes" => Some(true),
        "false" | "no" => Some(false),
        other => other.parse::<f64>().ok().filter(|n| [0.0, 1.0].contains(n)).map(|n| n == 1.0),
    }
}

fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
