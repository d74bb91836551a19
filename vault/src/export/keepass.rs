//! A KeePass database, laid out as KeePassXC does it.

use std::borrow::Borrow;
use std::collections::HashSet;

use serde_json::Value;

use super::{is_portable, remainder};
use crate::import::Found;
use crate::import::formats::keepass::{KIND, MORE_URLS, PASSKEY, through_entry};
use crate::kdbx::{self, Entry, Text};
use crate::totp::Totp;
use crate::{Item, dates, item, parts, passkey, ssh};

const GROUP_DEPTH: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeePassError {
    #[error("a KeePass database needs a passphrase; enter one")]
    NoPassphrase,
    #[error("deriving the database's key needs 256 MiB of memory; close other programs")]
    Memory,
}

/// KDBX 4 under a passphrase. The first tag is also the group.
pub fn keepass(
    items: impl IntoIterator<Item = impl Borrow<Item>>,
    passphrase: &str,
) -> Result<Vec<u8>, KeePassError> {
    if passphrase.is_empty() {
        return Err(KeePassError::NoPassphrase);
    }
    let portable = items.into_iter().filter(|item| is_portable(item.borrow()));
    let mut grouped: Vec<_> =
        portable.map(|item| (group(item.borrow()), Found::new(item.borrow()))).collect();
    grouped.sort_by(|(one, _), (other, _)| one.cmp(other));
    let entries = grouped.into_iter().map(|(group, found)| {
        let item = &found.item();
        let (mut entry, remainder) = (entry(item), remainder::of(item, &through_entry(item)));
        if !remainder.is_empty() {
            let json = Value::from(remainder).to_string();
            let escaped = json
                .chars()
                .map(|c| if is_xml(c) { c.into() } else { format!("\\u{:04x}", u32::from(c)) });
            entry.custom_data.push((remainder::KEY.into(), escaped.collect()));
        }
        (group, entry)
    });
    kdbx::seal(entries, passphrase).map_err(|_| KeePassError::Memory)
}

/// Only a tag that reads back the same, as a path and in the list of tags.
fn group(item: &Item) -> Vec<String> {
    let path: Vec<_> =
        item::tags(item).first().map_or(Vec::new(), |tag| tag.splitn(GROUP_DEPTH, '/').collect());
    let is_name = |name: &&str| {
        !name.is_empty() && name.chars().all(|c| is_xml(c) && !c.is_control() && !",;".contains(c))
    };
    if path.iter().all(is_name) { path.into_iter().map(Into::into).collect() } else { Vec::new() }
}

/// Whether XML carries this character unchanged.
fn is_xml(c: char) -> bool {
    matches!(c, '\t' | '\n')
        || !(c.is_control() || matches!(c, '\u{2028}' | '\u{fffe}' | '\u{ffff}'))
}

pub fn entry(item: &Item) -> Entry {
    let text = |key| item::text(item, key);
    let mut strings = Strings::default();
    strings.add("Title", item::name(item), false);
    strings.add("UserName", text("username"), false);
    strings.add("Password", text("password"), true);
    strings.add("Notes", text("notes"), false);
    let urls = item::list(item, "urls");
    strings.add("URL", urls.first().unwrap_or(&""), false);
    urls.iter()
        .enumerate()
        .skip(1)
        .for_each(|(at, url)| strings.add(&format!("{MORE_URLS}_{at}"), url, false));
    let link = Totp::parse(text("totp"))
        .ok()
        .filter(|_| !text("totp").starts_with("otpauth://totp/"))
        .map(|totp| totp.link());
    strings.add("otp", link.as_deref().unwrap_or(text("totp")), true);
    // An entry holds one.
    if let Some(first) = passkey::of(item).first() {
        let pem = ssh::pem(&passkey::bytes(&first.secret).unwrap_or_default());
        let values = [&first.id, &*pem, &first.rp_id, &first.user_name, &first.user_handle];
        PASSKEY.iter().zip(values).for_each(|(key, value)| strings.add(key, value, true));
    }
    parts::of(item)
        .iter()
        .filter(|part| part.key != "username")
        .for_each(|part| strings.add(part.label, text(part.key), part.secret));
    item::custom_fields(item).for_each(|field| strings.add(field.name, field.value, field.hidden));

    let tags = item::tags(item).into_iter().chain(item::is_favorite(item).then_some("Favorite"));
    let kind = (!parts::of(item).is_empty()).then(|| (KIND.into(), text("kind").into()));
    let mut entry = Entry {
        strings: strings.all,
        tags: tags
            .collect::<Vec<_>>()
            .join(";")
            .replace(|c: char| !is_xml(c) || c.is_control(), ""),
        created: dates::created(item).filter(|&date| date > 0),
        modified: dates::updated(item).filter(|&date| date > 0),
        custom_data: kind.into_iter().collect(),
        ..Entry::default()
    };
    // A version is dated by when it was made, which is when the one before it was replaced.
    let earlier = item::history(item)
        .into_iter()
        .rev()
        .filter_map(|old| Some((old.password?, old.replaced_at)));
    let mut versions: Vec<_> = earlier.collect();
    versions.extend((!versions.is_empty()).then(|| (text("password").into(), 0)));
    let mut made = entry.created;
    for (password, replaced_at) in versions {
        let mut strings = Strings::default();
        strings.add("Title", item::name(item), false);
        strings.add("Password", &password, true);
        entry.history.push(Entry { strings: strings.all, modified: made, ..Entry::default() });
        made = Some(replaced_at).filter(|&date| date > 0);
    }
    entry
}

/// An entry's strings, each under a name of its own.
#[derive(Default)]
struct Strings {
    all: Vec<Text>,
    taken: HashSet<String>,
}

impl Strings {
    fn add(&mut self, name: &str, value: &str, is_secret: bool) {
        let mut key = name.replace(|c: char| !is_xml(c) || c.is_control(), " ");
        while key.trim().is_empty() || self.taken.contains(&key) {
            key = format!("{key} ({})", self.taken.len());
        }
        self.taken.insert(key.clone());
        // A protected value is base64, which carries any character. KeePassXC stops at a NUL.
        let is_protected = is_secret || !value.chars().all(is_xml);
        self.all.extend((!value.is_empty()).then(|| Text {
            key,
            value: value.replace('\0', "\u{fffd}"),
            is_protected,
        }));
    }
}
