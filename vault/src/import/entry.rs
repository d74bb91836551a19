//! From one row's cells to an item, with each manager's quirks.

use super::header::{Header, key};
use super::{Format, Role, add_detail, add_field};
use crate::{Item, ItemKind, item, search::fold, url};

const RECYCLE_BINS: [&str; 7] =
    ["Recycle Bin", "Papierkorb", "Corbeille", "Papelera", "Cestino", "Papirkurv", "Papperskorg"];

pub fn entry(header: &Header, cells: &[impl AsRef<str>]) -> Item {
    let mut entry = Entry {
        format: header.format,
        item: Item::new(),
        kind: None,
        urls: Vec::new(),
        tags: Vec::new(),
    };
    for (column, cell) in header.columns.iter().zip(cells) {
        let cell = cell.as_ref();
        if !cell.is_empty() && (column.role == Role::Password || !cell.trim().is_empty()) {
            entry.take(&column.name, column.role, cell);
        }
    }
    entry.finish()
}

/// An item that is being put together from a row's cells.
struct Entry {
    format: Format,
    item: Item,
    kind: Option<ItemKind>,
    urls: Vec<String>,
    tags: Vec<String>,
}

impl Entry {
    fn take(&mut self, column: &str, role: Role, cell: &str) {
        let trimmed = cell.trim();
        match role {
            Role::Title => self.text("title", column, trimmed),
            Role::Username => self.text("username", column, trimmed),
            Role::Password => self.text("password", column, cell),
            Role::Totp => self.text("totp", column, trimmed),
            Role::Notes => self.text("notes", column, &unix_lines(cell)),
            Role::Url => self.urls(trimmed),
            Role::Tags => self.tags.extend(cell.split([',', ';', '\n']).map(Into::into)),
            Role::Folder => self.folder(trimmed),
            Role::Type => match key(cell).as_str() {
                "login" | "password" => self.kind = Some(ItemKind::Login),
                "note" | "securenote" => self.kind = Some(ItemKind::Note),
                _ => add_field(&mut self.item, column, cell),
            },
            Role::Flag => match yes_or_no(trimmed) {
                Some(false) => {}
                Some(true) if key(column).starts_with("fav") => self.tags.push("favorite".into()),
                Some(true) => self.tags.push(column.into()),
                None => add_field(&mut self.item, column, cell),
            },
            Role::Field => add_field(&mut self.item, column, cell),
            Role::Fields => self.fields(column, &unix_lines(cell)),
            Role::Detail => add_detail(&mut self.item, column, cell.into()),
            Role::Skip => {}
        }
    }

    /// A second column with the same role becomes a custom field.
    fn text(&mut self, key: &str, column: &str, text: &str) {
        if self.item.contains_key(key) {
            add_field(&mut self.item, column, text);
        } else {
            item::set_text(&mut self.item, key, text);
        }
    }

    fn urls(&mut self, cell: &str) {
        match (self.format, cell) {
            (Format::LastPass, "http://sn") => self.kind = Some(ItemKind::Note),
            (Format::LastPass, "http://") => {}
            (Format::BitwardenCsv, _) => self.urls.extend(comma_separated_urls(cell)),
            _ => self.urls.extend(cell.split(['\n', '\r']).map(Into::into)),
        }
    }

    fn folder(&mut self, path: &str) {
        match self.format {
            Format::KeePassXc => {
                let below_root = path.split_once('/').map_or("", |(_, below)| below);
                let (top, inside) = below_root.split_once('/').unwrap_or((below_root, ""));
                let is_binned = RECYCLE_BINS.contains(&top);
                if is_binned {
                    self.item.insert("trashed".into(), true.into());
                }
                self.tags.push(if is_binned { inside } else { below_root }.into());
            }
            Format::LastPass if path == "(none)" => {}
            Format::LastPass => self.tags.push(path.replace('\\', "/")),
            _ => self.tags.push(path.into()),
        }
    }

    /// A line without a name continues the value above it.
    fn fields(&mut self, column: &str, lines: &str) {
        let mut fields: Vec<(&str, String)> = Vec::new();
        for line in lines.lines() {
            match (line.split_once(": "), fields.last_mut()) {
                (Some((name, value)), _) => fields.push((name, value.into())),
                (None, Some((_, value))) => value.extend(["\n", line]),
                (None, None) => fields.push((column, line.into())),
            }
        }
        fields.iter().for_each(|(name, value)| add_field(&mut self.item, name, value));
    }

    fn finish(self) -> Item {
        let Self { mut item, kind, urls, tags, .. } = self;
        item::set_list(&mut item, "urls", &urls);
        item::set_tags(&mut item, tags);
        if let (false, Some(url)) = (item.contains_key("title"), urls.first()) {
            item::set_text(&mut item, "title", host_after_scheme(url).unwrap_or(url));
        }
        let signs_in =
            ["username", "password", "totp", "urls"].iter().any(|&key| item.contains_key(key));
        let kind = if signs_in { ItemKind::Login } else { kind.unwrap_or(ItemKind::Note) };
        item::set_text(&mut item, "kind", kind.as_str());
        item
    }
}

/// A URL may hold commas too, so one splits the list only where another address follows.
fn comma_separated_urls(cell: &str) -> Vec<String> {
    let mut urls: Vec<String> = Vec::new();
    let mut in_path = false;
    for part in cell.split(',') {
        match urls.last_mut() {
            Some(url) if in_path && !starts_an_address(part) => url.extend([",", part]),
            _ => {
                urls.push(part.into());
                in_path =
                    part.split_once("://").map_or(part, |(_, rest)| rest).contains(['/', '?']);
            }
        }
    }
    urls
}

fn starts_an_address(part: &str) -> bool {
    let bare = part.trim().split('/').next().unwrap_or("");
    let ending = bare.rsplit_once('.').map_or("", |(_, ending)| ending);
    host_after_scheme(part).is_some()
        || (ending.len() >= 2
            && ending.chars().all(char::is_alphabetic)
            && !bare.contains(['=', '&']))
}

/// An address with no scheme is its own title. Duplicates are known by their titles, so one file
/// must always give the same.
fn host_after_scheme(address: &str) -> Option<&str> {
    let (scheme, _) = address.split_once("://")?;
    url::host(address).filter(|_| !scheme.contains(['/', '?']))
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
