//! The fields of cards, identities and SSH keys, so that a page can draw a form without loading WASM.

use rimfrost_vault::{ItemKind, parts};
use serde_json::{Value, json};

pub fn table() -> String {
    let kinds = [ItemKind::Card, ItemKind::Identity, ItemKind::SshKey];
    let names = kinds.map(|kind| format!("{:?}", kind.as_str())).join(" | ");
    let table = Value::from_iter(kinds.map(|kind| (kind.as_str(), json!(parts::of_kind(kind)))));
    format!(
        "\nimport type {{ Part }} from \"./vault.js\";\n\
         \nexport type PartedKind = {names};\n\
         \n/** The fields that each of these kinds has of its own, in the order of a form. */\n\
         export const PARTS: Record<PartedKind, readonly Part[]> = {table};\n"
    )
}
