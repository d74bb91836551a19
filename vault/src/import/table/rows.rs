//! Cutting CSV text into rows.
//!
//! The `csv` crate lets an unclosed quote swallow the rows after it without a word. Here it spoils
//! its own row alone, and reading goes on at the next line.

use std::borrow::Cow;

use crate::import::Reason;

const MAX_CELLS: usize = 1_000;
const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub type Cells<'a> = Vec<Cow<'a, str>>;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: char,
    /// A space follows each separator, and is no part of the cell.
    pub padded: bool,
    pub escapes: Escapes,
}

/// What a backslash means between quotes. A doubled quote is always one quote.
#[derive(Clone, Copy, PartialEq)]
pub enum Escapes {
    None,
    /// It escapes a quote or another backslash, and is otherwise itself.
    QuotesAndBackslashes,
    /// It escapes a quote, unless a quoted cell follows: nothing escapes a value's last backslash.
    Quotes,
}

impl Dialect {
    pub fn plain(separator: char) -> Self {
        Self { separator, padded: false, escapes: Escapes::None }
    }
}

/// The rows that are not blank, each with its number as a spreadsheet counts.
#[derive(Clone)]
pub struct Rows<'a> {
    rest: &'a str,
    dialect: Dialect,
    number: usize,
}

impl<'a> Iterator for Rows<'a> {
    type Item = (usize, Result<Cells<'a>, Reason>);

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            self.number += 1;
            let row = self.row();
            // After a fault this skips the rest of the line; otherwise only its end is left.
            let end = &self.rest[self.rest.find(LINE_ENDS).unwrap_or(self.rest.len())..];
            self.rest = end.strip_prefix("\r\n").or(end.get(1..)).unwrap_or("");
            if !row.as_ref().is_ok_and(|cells| cells.iter().all(|cell| cell.trim().is_empty())) {
                return Some((self.number, row));
            }
        }
        None
    }
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        Self { rest: text, dialect, number: 0 }
    }

    fn row(&mut self) -> Result<Cells<'a>, Reason> {
        let mut cells = Vec::new();
        loop {
            let cell = self.cell()?;
            if cells.len() < MAX_CELLS {
                cells.push(cell);
            } else if !cell.is_empty() {
                return Err(Reason::TooManyCells);
            }
            let Some(rest) = self.rest.strip_prefix(self.dialect.separator) else {
                return Ok(cells);
            };
            self.rest = rest.strip_prefix(' ').filter(|_| self.dialect.padded).unwrap_or(rest);
        }
    }

    fn cell(&mut self) -> Result<Cow<'a, str>, Reason> {
        let ends = [self.dialect.separator, '\n', '\r'];
        let Some(inside) = self.rest.strip_prefix('"') else {
            let (cell, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
            self.rest = rest;
            return Ok(cell.into());
        };
        let (cell, rest) = self.quoted(inside).ok_or(Reason::Quote)?;
        let rest = rest.trim_start_matches(' ');
        if !rest.is_empty() && !rest.starts_with(ends) {
            return Err(Reason::Quote);
        }
        self.rest = rest;
        Ok(cell)
    }

    /// The value up to its closing quote, and what follows that.
    fn quoted(&self, inside: &'a str) -> Option<(Cow<'a, str>, &'a str)> {
        let Dialect { separator, escapes, .. } = self.dialect;
        let starts_a_cell = |rest: &str| {
            let next = rest.strip_prefix(separator).unwrap_or(rest).trim_start_matches(LINE_ENDS);
            next.is_empty() || (next.len() < rest.len() && next.starts_with('"'))
        };
        let (mut value, mut rest) = (String::new(), inside);
        loop {
            let at = rest.find(|c| c == '"' || (c == '\\' && escapes != Escapes::None))?;
            let (before, after) = (&rest[..at], &rest[at + 1..]);
            let is_escape = match (&rest.as_bytes()[at..], escapes) {
                ([b'"', b'"', ..], _)
                | ([b'\\', b'"' | b'\\', ..], Escapes::QuotesAndBackslashes) => true,
                ([b'\\', b'"', ..], _) => !starts_a_cell(&after[1..]),
                ([b'"', ..], _) if value.is_empty() => return Some((before.into(), after)),
                ([b'"', ..], _) => return Some(((value + before).into(), after)),
                _ => false,
            };
            let meant = at + usize::from(is_escape);
            value.extend([before, &rest[meant..=meant]]);
            rest = &rest[meant + 1..];
        }
    }
}
