//! Finding a table's separator, its column names, and whose it is.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::names::{columns, meaning};
use super::rows::{Cells, Dialect, Rows};
use super::{Column, Evidence, Sheet};
use crate::import::formats::{self, browsers::OTHER};
use crate::letters::bare;

/// How far down a title or a preamble may push the header.
const SEARCHED_ROWS: usize = 50;
const SEARCHED_BYTES: usize = 1 << 20;
const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
/// No column has a longer name.
const NAME_BYTES: usize = 200;

pub struct Header {
    pub dialect: Dialect,
    /// The last row above the entries: that of the names, if there is one.
    pub number: usize,
    pub sheet: &'static Sheet,
    pub columns: Vec<Column>,
    /// The columns' names in their [`bare`] spelling.
    pub keys: Vec<String>,
}

/// A row of names, and the rows below it.
pub struct Named<'a> {
    pub keys: &'a [String],
    pub below: Rows<'a>,
}

impl Named<'_> {
    pub fn has(&self, names: &str) -> bool {
        names.split(' ').all(|name| self.keys.iter().any(|key| key == name))
    }

    pub fn has_only(&self, names: &str) -> bool {
        self.keys.iter().all(|key| key.is_empty() || names.split(' ').any(|name| key == name))
    }
}

/// The first rows of a file, as one separator cuts them.
struct Sample<'a> {
    separator: char,
    numbers: Vec<usize>,
    rows: Vec<Cells<'a>>,
}

impl Header {
    /// A manager's layout that the rows follow; else a row of names; else, if it is a table at all,
    /// numbered columns. A layout needs at least `width` columns.
    pub fn find(text: &str, width: usize) -> Option<Self> {
        let start = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
        let samples = SEPARATORS.map(|separator| {
            // Header cells are never meant to start with a space, so padding is safe to assume here.
            let rows = Rows::new(start, Dialect { padded: true, ..Dialect::plain(separator) })
                .take(SEARCHED_ROWS);
            let (numbers, rows) =
                rows.filter_map(|(number, cells)| Some((number, cells.ok()?))).unzip();
            Sample { separator, numbers, rows }
        });
        let by_layout = samples.iter().find_map(|sample| Self::by_layout(sample, start, width));
        by_layout.or_else(|| Self::by_names(&samples, text)).or_else(|| Self::numbered(&samples))
    }

    pub fn new(sheet: &'static Sheet, names: &[&str], separator: char) -> Self {
        // A spreadsheet pads the header to the longest row, whose last cells are the tail.
        let unnamed = names.iter().rev().take_while(|name| name.is_empty() && sheet.tail.is_some());
        let names = &names[..names.len() - unnamed.count()];
        let dialect = Dialect { escapes: sheet.escapes, ..Dialect::plain(separator) };
        let keys = names.iter().map(|name| bare(name)).collect();
        Self { dialect, number: 0, sheet, columns: columns(names), keys }
    }

    fn by_layout(sample: &Sample, text: &str, width: usize) -> Option<Self> {
        let rows: Vec<_> = sample.rows.iter().filter(|cells| filled(cells) > 1).cloned().collect();
        formats::TABLES.into_iter().find_map(|sheet| match sheet.evidence {
            Evidence::Layout { names, fits }
                if !rows.is_empty() && width <= names.len() && fits(&rows, text) =>
            {
                Some(Self {
                    number: preamble(sample, text),
                    ..Self::new(sheet, names, sample.separator)
                })
            }
            _ => None,
        })
    }

    fn by_names(samples: &[Sample], text: &str) -> Option<Self> {
        let candidates = samples.iter().flat_map(|sample| {
            let headers = (0..sample.rows.len()).filter(|&at| is_header(&sample.rows, at));
            headers.map(|at| (sample.separator, sample.numbers[at], &sample.rows[at]))
        });
        let (separator, number, names) =
            candidates.min_by_key(|&(_, number, cells)| (Reverse(roles(cells)), number))?;

        let mut below = Rows::new(text, Dialect::plain(separator));
        let unpadded = below.find(|(at, _)| *at >= number).and_then(|(_, cells)| cells.ok());
        // A space after every separator in the header follows those in the rows too.
        let padded = unpadded.is_some_and(|cells| {
            cells.iter().skip(1).all(|name| name.is_empty() || name.starts_with(' '))
        });
        let names: Vec<_> = names.iter().map(|name| name.trim()).collect();
        let named = Named { keys: &Vec::from_iter(names.iter().map(|name| bare(name))), below };
        let fits = |sheet: &&Sheet| matches!(sheet.evidence, Evidence::Names(fits) if fits(&named));
        let header =
            Self::new(formats::TABLES.into_iter().find(fits).unwrap_or(&OTHER), &names, separator);
        Some(Self { number, dialect: Dialect { padded, ..header.dialect }, ..header })
    }

    /// Prose and other languages have commas too, but not as many in most of their lines.
    fn numbered(samples: &[Sample]) -> Option<Self> {
        let cells = |sample: &&Sample| sample.rows.iter().map(Vec::len).sum::<usize>();
        let Sample { separator, rows, .. } = samples.iter().rev().max_by_key(cells)?;
        let with = |width: usize| rows.iter().filter(|cells| cells.len() == width).count();
        let widths = || rows.iter().map(Vec::len).filter(|&width| width >= 2);
        let is_table = widths().any(|width| with(width) * 2 > rows.len())
            || widths().filter(|&w| w >= 3).count() * 10 >= rows.len() * 9;
        Some(Self::new(&OTHER, &vec![""; widths().max().filter(|_| is_table)?], *separator))
    }
}

/// The last of the titles and comments above a file without a header. An entry can be a title alone
/// too, but those managers quote it.
fn preamble(sample: &Sample, text: &str) -> usize {
    let is_entry = |cells: &Cells| {
        let quoted = format!("\"{}\"", cells[0]);
        filled(cells) > 1
            || (cells.len() <= 2
                && text.lines().take(SEARCHED_ROWS).any(|line| line.starts_with(&quoted)))
    };
    let above = sample.rows.iter().take_while(|cells| !is_entry(cells)).count();
    above.checked_sub(1).map_or(0, |last| sample.numbers[last])
}

/// Entries hold words such as "Password" too, as labels or by chance. So most of a header's cells
/// must be known names, unless it is the first full row and no other has those words in those places.
fn is_header(rows: &[Cells], at: usize) -> bool {
    let cells = &rows[at];
    let is_value = |cell: &str| {
        cell.len() > NAME_BYTES
            || cell.contains("://")
            || (cell.contains('@') && cell.contains('.'))
    };
    if cells.iter().any(|cell| is_value(cell)) || roles(cells) < 2 {
        return false;
    }
    let known: Vec<_> =
        (0..cells.len()).filter(|&column| meaning(&cells[column]).is_some()).collect();
    let repeats = |other: &Cells| {
        other != cells && known.iter().filter(|&&c| other.get(c) == cells.get(c)).count() >= 2
    };
    let is_first = rows[..at].iter().all(|above| filled(above) < 3);
    known.len() * 2 > filled(cells) || (is_first && !rows.iter().any(repeats))
}

fn roles(cells: &Cells) -> usize {
    cells.iter().filter_map(|name| Some(meaning(name)?.0 as u8)).collect::<HashSet<_>>().len()
}

pub fn filled(cells: &Cells) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}
