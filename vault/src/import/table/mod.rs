//! Reading a CSV file. It is cut into `rows`, whose `header` has `names` that give each column a role,
//! by which each of the `cells` goes into a draft.

mod cells;
mod header;
mod names;
mod rows;

pub use cells::{draft, kind_named, name_value_lines};
use header::filled;
pub use header::{Header, Named};
pub use names::{Column, Role, meaning};
use rows::Rows;
pub use rows::{Cells, Escapes};

use super::draft::Draft;
use super::{Caution, Job, MAX_ROW_BYTES, MAX_ROWS, Reason, Refusal};
use crate::letters::bare;

/// A manager's CSV. Add it to [`super::formats::TABLES`].
pub struct Sheet {
    pub source: &'static str,
    pub evidence: Evidence,
    pub escapes: Escapes,
    /// Undoes what the manager did to every cell.
    pub unguard: Option<fn(&str) -> String>,
    /// Takes a cell that the manager fills in a way of its own, by its column's bare name, and says
    /// whether it did. Other cells go by their column's role.
    pub cell: fn(&mut Draft, &str, &str) -> bool,
    /// Takes the cells past the last column. Without it, a row that has any is left out.
    pub tail: Option<Tail>,
}

pub type Tail = fn(&mut Draft, &[&str]) -> Result<(), Reason>;

/// What shows that a file is a manager's.
pub enum Evidence {
    Names(fn(&Named) -> bool),
    /// For a file without a header: whether its first full rows, and its text, follow these columns.
    Layout {
        names: &'static [&'static str],
        fits: fn(&[Cells], &str) -> bool,
    },
}

impl Sheet {
    pub const fn named(source: &'static str, fits: fn(&Named) -> bool) -> Self {
        Self::new(source, Evidence::Names(fits))
    }

    pub const fn new(source: &'static str, evidence: Evidence) -> Self {
        Self {
            source,
            evidence,
            escapes: Escapes::None,
            unguard: None,
            cell: |_, _, _| false,
            tail: None,
        }
    }
}

const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "totalt",
    "totaal",
    "totale",
    "count",
    "итого",
];

pub fn read(text: &str, job: &mut Job) -> Result<(), Refusal> {
    let mapping = &job.settings.mapping;
    let width = mapping.last_key_value().map_or(0, |(at, _)| at.saturating_add(1));
    let mut header = Header::find(text, width).ok_or(Refusal::Unrecognised)?;
    if Rows::new(text, header.dialect).nth(MAX_ROWS + header.number).is_some() {
        return Err(Refusal::TooMany);
    }
    for (at, column) in header.columns.iter_mut().enumerate() {
        let is_taken =
            column.role.takes_one_column() && mapping.values().any(|&r| r == column.role);
        let role =
            mapping.get(&at).copied().unwrap_or(if is_taken { Role::Field } else { column.role });
        if std::mem::replace(&mut column.role, role) != role {
            // The person's word overrules the manager's habits too.
            header.keys[at].clear();
        }
    }
    job.place.unit = "row";
    job.reading.source = header.sheet.source;
    job.reading.columns = header.columns.clone();
    let caution = caution(&header, mapping.is_empty());
    job.reading.cautions.extend(caution);
    if caution == Some(Caution::NoHeader) {
        return Ok(());
    }

    let mut rows = Rows::new(text, header.dialect).peekable();
    let (mut is_first, mut entry_cells) = (true, 3);
    while let Some((number, cells)) = rows.next() {
        if number > header.number {
            let edge = (std::mem::take(&mut is_first), rows.peek().is_none());
            job.add(number, cells.and_then(|cells| row(&header, job, &cells, edge)))?;
        } else if number < header.number {
            // A title is passed over, but a row that is full enough to be an entry is not.
            let cells = cells.unwrap_or_default();
            if cells.len() == 2 && cells.iter().all(|name| meaning(name).is_some()) {
                // The header of a narrower file, which this one was joined to.
                entry_cells = 2;
            } else if filled(&cells) >= entry_cells {
                job.add(number, Err(Reason::AboveHeader))?;
            }
        }
    }
    Ok(())
}

fn caution(header: &Header, is_uncorrected: bool) -> Option<Caution> {
    let has_password = header.sheet.tail.is_some()
        || header.columns.iter().any(|column| column.role == Role::Password)
        || header.keys.iter().any(|key| key == "secretdata");
    match header.sheet.evidence {
        Evidence::Layout { .. } => is_uncorrected.then_some(Caution::ByLayout(header.sheet.source)),
        _ if header.number == 0 && is_uncorrected => Some(Caution::NoHeader),
        _ => (!has_password).then_some(Caution::NoPasswordColumn),
    }
}

fn row(header: &Header, job: &Job, cells: &Cells, edge: (bool, bool)) -> Result<Draft, Reason> {
    if cells.iter().map(|cell| cell.len()).sum::<usize>() > MAX_ROW_BYTES {
        return Err(Reason::TooLarge);
    }
    cells.iter().try_for_each(|cell| job.check_text(cell))?;
    if is_no_item(header, cells, edge) {
        Ok(Draft::no_item())
    } else if cells.len() == 1 && !matches!(header.sheet.evidence, Evidence::Layout { .. }) {
        Err(Reason::OneCell)
    } else {
        draft(header, cells)
    }
}

/// The header again, where two files were joined; a first row of units; or a last one of totals.
fn is_no_item(header: &Header, cells: &Cells, (is_first, is_last): (bool, bool)) -> bool {
    let trimmed = || cells.iter().map(|cell| cell.trim().trim_start_matches('\u{feff}'));
    let values = || trimmed().filter(|cell| !cell.is_empty());
    let is_unit = |(cell, column): (&str, &Column)| {
        matches!(cell, "" | "-")
            || column.name.ends_with(&format!("({cell})"))
            || [("(", ")"), ("[", "]")]
                .iter()
                .any(|(a, z)| cell.starts_with(a) && cell.ends_with(z))
    };
    let is_figure = |cell: &str| !cell.contains(char::is_alphabetic) || cell.starts_with("=SUM(");
    let is_total = |cell: &str| TOTALS.contains(&bare(cell).trim_end_matches(char::is_numeric));
    // Rimfrost's own has no such rows, and its items may be called anything.
    let is_sheet = header.sheet.unguard.is_none();
    header.columns.iter().map(|column| column.name.as_str()).eq(trimmed())
        || (is_last && values().eq(["```"]))
        || (is_sheet
            && is_first
            && header.number > 0
            && cells.len() <= header.columns.len()
            && trimmed().zip(&header.columns).all(is_unit))
        || (is_sheet
            && is_last
            && !is_first
            && values().take(1).all(is_total)
            && values().skip(1).all(is_figure))
}
