//! One flat set of names for an item's own fields and its custom ones.

use std::collections::BTreeSet;
use std::time::{Duration, UNIX_EPOCH};

use rimfrost_vault::derived::{self, DeriveError};
use rimfrost_vault::generate::{self, BadOptions, PasswordOptions};
use rimfrost_vault::{Item, ItemKind, Password, item, parts, ssh};
use serde_json::Value;

use crate::failure::{Exit, Result, bad_input};
use crate::terminal::escape;

/// The engine's bookkeeping, which is never taken from a person.
const ENGINE_FIELDS: [&str; 5] = ["versions", "deleted", "trashed", "conflicts", "spilled_from"];
/// The year 10000, which has no spelling.
const LAST_DATE: u64 = 253_402_300_800;
/// Listed, not filtered: a field from a newer client or another app may be a secret.
const PUBLIC_FIELDS: [&str; 11] = [
    "kind",
    "title",
    "username",
    "urls",
    "tags",
    "recipe",
    "visibility",
    "loc_label",
    "scheduled_at",
    "fingerprint",
    "favorite",
];

/// The field that holds the item's main secret, if it has one.
pub fn main_secret(item: &Item) -> Option<&'static str> {
    match ItemKind::of(item)? {
        ItemKind::Login | ItemKind::Derived => Some("password"),
        ItemKind::Note => Some("notes"),
        ItemKind::Card => Some("number"),
        ItemKind::SshKey => Some("private_key"),
        _ => None,
    }
}

/// What follows from an SSH key's private half.
pub fn of_ssh_key(item: &Item) -> Item {
    let halves = ssh::Public::of(item).filter(|_| ItemKind::of(item) == Some(ItemKind::SshKey));
    let fields =
        halves.map(|half| [("public_key", half.public_key), ("fingerprint", half.fingerprint)]);
    fields.into_iter().flatten().map(|(field, value)| (field.into(), value.into())).collect()
}

pub fn generate(no_look_alikes: bool, options: &PasswordOptions) -> Result<Password, BadOptions> {
    generate::password_without(options, if no_look_alikes { generate::LOOK_ALIKES } else { "" })
}

/// A field as text, with a list on several lines. `vault` has the seeds for a derived password.
pub fn get<'a>(item: &Item, field: &str, vault: impl Iterator<Item = &'a Item>) -> Result<String> {
    if field == "password" && ItemKind::of(item) == Some(ItemKind::Derived) {
        return derived::password(item, vault).map(|p| p.to_string()).map_err(bad_input);
    }
    let custom = || item::fields(item).into_iter().find(|(name, _)| *name == field);
    let computed = of_ssh_key(item);
    let own = computed
        .get(field)
        .or(item.get(stored_name(field)))
        .map(as_text)
        .filter(|text| !text.is_empty());
    own.or_else(|| custom().map(|(_, value)| value.to_owned())).ok_or_else(|| {
        let (name, field) = (escape::line(item::name(item)), escape::line(field));
        Exit::NotFound.because(format!("\"{name}\" has no {field}: `get --all` shows what it has"))
    })
}

/// Sets a field, or with an empty value clears it.
pub fn set(item: &mut Item, field: &str, value: &str, now: i64) -> Result<()> {
    match stored_name(field) {
        "password" if ItemKind::of(item) == Some(ItemKind::Derived) => {
            return Err(bad_input(
                "this password is derived: `edit --generate` gives the next one",
            ));
        }
        "password" => item::set_password(item, value, now),
        "totp" => {
            if !value.is_empty() {
                rimfrost_vault::totp::Totp::parse(value).map_err(bad_input)?;
            }
            item::set_text(item, "totp", value.trim());
        }
        "urls" => item::set_list(item, "urls", value.lines()),
        "tags" => item::set_tags(item, value.lines()),
        "history" if value.is_empty() => drop(item.remove("history")),
        own @ ("title" | "username" | "notes" | "loc_label") => item::set_text(item, own, value),
        part if is_part(item, part) => parts::set(item, part, value),
        computed if of_ssh_key(item).contains_key(computed) => {
            return Err(bad_input(format!("{computed} follows from private_key: set that")));
        }
        other if is_custom(item, other) => item::set_field(item, field, value),
        own if own == "kind" || ENGINE_FIELDS.contains(&own) => {
            return Err(bad_input(format!("{own} is not a field that can be set")));
        }
        own => item::set_text(item, own, value),
    }
    Ok(())
}

/// Sets every field of a JSON object, such as `get --json` prints.
pub fn set_all(item: &mut Item, json: &str, now: i64) -> Result<()> {
    let object: Item =
        serde_json::from_str(json.trim_start_matches('\u{feff}')).map_err(|error| {
            let (line, column) = (error.line(), error.column());
            bad_input(format!("the input is not a JSON object: see line {line}, column {column}"))
        })?;
    let is_wanted = |field: &str| field != "id" && !ENGINE_FIELDS.contains(&field);
    let is_derived = ItemKind::of(item) == Some(ItemKind::Derived) || object.contains_key("recipe");
    // These go last, so that they add to a history that is given with them.
    let (last, others): (Vec<_>, Vec<_>) =
        object.into_iter().partition(|(f, _)| f == "password" || f == "recipe");
    for (field, value) in others.into_iter().chain(last).filter(|(field, _)| is_wanted(field)) {
        let field = stored_name(&field);
        match (field, &value) {
            ("password", _) if is_derived => {}
            ("password" | "totp" | "urls" | "tags", Value::String(text)) => {
                set(item, field, text, now)?;
            }
            (part, Value::String(text)) if is_part(item, part) => set(item, part, text, now)?,
            (part, Value::Number(number)) if is_part(item, part) => {
                set(item, part, &number.to_string(), now)?;
            }
            ("password", Value::Null) => set(item, field, "", now)?,
            ("recipe", _) => {
                let recipe = serde_json::from_value(value).map_err(|_| DeriveError::NoRecipe);
                recipe.and_then(|new| derived::set_recipe(item, &new, now)).map_err(bad_input)?;
            }
            (_, Value::Null) => drop(item.remove(field)),
            ("password" | "totp", _) => return Err(bad_input(format!("{field} must be a string"))),
            _ => drop(item.insert(field.to_owned(), value)),
        }
    }
    // `get --json` prints these, though they are not stored.
    if ssh::Public::of_key(item::text(item, "private_key")).is_ok() {
        let computed = of_ssh_key(item);
        item.retain(|field, _| !computed.contains_key(field));
    }
    Ok(())
}

/// The names of the fields that differ, custom ones included.
pub fn differing(old: &Item, new: &Item) -> Vec<String> {
    let own = old.keys().chain(new.keys()).map(String::as_str);
    let own = own.filter(|&field| field != "fields" && old.get(field) != new.get(field));
    let [before, after] = [old, new].map(|item| {
        BTreeSet::from_iter(item::custom_fields(item).map(|f| (f.name, f.value, f.hidden)))
    });
    let custom = before.symmetric_difference(&after).map(|(name, ..)| *name);
    BTreeSet::from_iter(own.chain(custom)).into_iter().map(Into::into).collect()
}

/// The item without any secret.
pub fn public(item: &Item) -> Item {
    let fields = item.iter().filter(|(field, _)| PUBLIC_FIELDS.contains(&field.as_str()));
    fields.map(|(field, value)| (field.clone(), value.clone())).collect()
}

/// Every field as a name and a value, for people.
pub fn all(item: &Item) -> Vec<[String; 2]> {
    let own = item.iter().filter(|(field, _)| !matches!(field.as_str(), "fields" | "versions"));
    let own = own.map(|(field, value)| match (field.as_str(), value.as_u64()) {
        (date @ ("created_at" | "updated_at"), Some(seconds @ ..LAST_DATE)) => {
            (date, humantime::format_rfc3339(UNIX_EPOCH + Duration::from_secs(seconds)).to_string())
        }
        (field, _) => (field, as_text(value)),
    });
    let custom = item::fields(item).into_iter().map(|(name, value)| (name, value.to_owned()));
    let mut rows = Vec::new();
    for (name, text) in own.chain(custom) {
        let names = [name].into_iter().chain(std::iter::repeat(""));
        rows.extend(names.zip(text.lines()).map(|(name, line)| [name.into(), line.into()]));
    }
    rows
}

/// The fields to which two devices gave different values.
pub fn in_conflict(item: &Item) -> impl Iterator<Item = &String> {
    item.get("conflicts").and_then(Value::as_object).into_iter().flat_map(Item::keys)
}

pub fn stored_name(field: &str) -> &str {
    match field {
        "url" => "urls",
        "tag" => "tags",
        "note" => "notes",
        other => other,
    }
}

/// A value that `--json` or another app put beside the item's own is changed there, since [`get`]
/// looks there first.
fn is_custom(item: &Item, field: &str) -> bool {
    let is_beside = || item.get(field).is_some_and(|value| !value.is_array() && !value.is_object());
    match ItemKind::of(item) {
        Some(ItemKind::Activity) | None => false,
        Some(ItemKind::Seed) => true,
        Some(_) => !is_beside(),
    }
}

fn is_part(item: &Item, field: &str) -> bool {
    parts::of(item).iter().any(|part| part.key == field)
}

fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(as_text).collect::<Vec<_>>().join("\n"),
        other => other.to_string(),
    }
}
