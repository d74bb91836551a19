//! The CSV of KeePassXC, and the one that KeePass calls "1.x".

use super::keepass::REFERENCE;
use crate::import::Remark;
use crate::import::draft::Draft;
use crate::import::table::{Escapes, Named, Sheet};

/// The CSV does not mark the recycle bin, and its name is in the language of whoever made it.
const RECYCLE_BINS: [&str; 34] = [
    "Recycle Bin",
    "Atık Kutusu",
    "Cestino",
    "Corbeille",
    "Coș de gunoi",
    "Geri Dönüşüm Kutusu",
    "Kosz",
    "Koš",
    "Kôš",
    "Kuka",
    "Lixeira",
    "Lomtár",
    "Papelera",
    "Papelera de reciclaje",
    "Paperera",
    "Papierkorb",
    "Papirkurv",
    "Papperskorg",
    "Prullenbak",
    "Prullenmand",
    "Reciclagem",
    "Roskakori",
    "Šiukšlinė",
    "Κάδος Ανακύκλωσης",
    "Корзина",
    "Кошик",
    "Кошче",
    "Смітник",
    "סל מחזור",
    "ごみ箱",
    "ゴミ箱",
    "回收站",
    "回收桶",
    "휴지통",
];

pub static KEEPASSXC: Sheet = Sheet {
    cell,
    ..Sheet::named("KeePassXC", |named| {
        named.has("group title username password url") && has_one_root(named)
    })
};

pub static KEEPASS: Sheet = Sheet {
    escapes: Escapes::QuotesAndBackslashes,
    cell,
    ..Sheet::named("KeePass CSV", |named| named.has("account loginname password website comments"))
};

/// KeePassXC's groups all start with the database's root. In another sheet, that part is the group.
fn has_one_root(named: &Named) -> bool {
    let group = named.keys.iter().position(|key| key == "group");
    let rows = named.below.clone().flat_map(|(_, cells)| cells);
    let mut roots = rows
        .filter(|cells| cells.iter().filter(|cell| !cell.is_empty()).count() > 2)
        .filter_map(|cells| Some(cells.get(group?)?.split('/').next()?.trim().to_owned()))
        .filter(|root| {
            !root.is_empty() && !root.trim_start_matches('\u{feff}').eq_ignore_ascii_case("group")
        });
    roots.next().is_none_or(|first| roots.all(|root| root == first))
}

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    draft.remarks.extend(cell.contains(REFERENCE).then_some(Remark::Reference));
    if column != "group" {
        return false;
    }
    let below_root = cell.trim().split_once('/').map_or("", |(_, below)| below);
    let (top, inside) = below_root.split_once('/').unwrap_or((below_root, ""));
    let is_binned = RECYCLE_BINS.iter().any(|bin| bin.to_lowercase() == top.to_lowercase());
    draft.flag("trashed", is_binned);
    draft.tag(if is_binned { inside } else { below_root });
    true
}
