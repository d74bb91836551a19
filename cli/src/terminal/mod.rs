//! Talking to the person. Results go to stdout and all else to stderr.

pub mod escape;
mod progress;
mod prompt;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, UNIX_EPOCH};

use serde_json::Value;

pub use self::progress::Progress;
pub use self::prompt::Terminal;
use crate::failure::{Exit, Failure, Result};

/// Prints a result and a line end: exactly to a pipe or file, and escaped to a terminal.
pub fn print(text: &str) -> Result<()> {
    progress::erase();
    let text = if is_watched() { &escape::block(text) } else { text };
    match write(format!("{text}\n").as_bytes()) {
        // As with `rimfrost list | head`: the reader has all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(unwritten),
    }
}

/// Prints what is of no use unless all of it arrives, such as a backup.
pub fn print_whole(bytes: &[u8]) -> Result<()> {
    progress::erase();
    write(bytes).map_err(unwritten)
}

pub fn print_json(value: &Value) -> Result<()> {
    print(&escape::json(value))
}

/// Prints rows in columns, escaped even in a pipe, since `grep` passes them on to a terminal.
pub fn print_table<const N: usize>(rows: &[[String; N]]) -> Result<()> {
    if rows.is_empty() { Ok(()) } else { print(&table(rows, is_watched())) }
}

/// Rows padded for people, or separated by tabs for programs.
pub fn table<const N: usize>(rows: &[[String; N]], padded: bool) -> String {
    const WIDEST_PADDING: usize = 40;
    let rows: Vec<_> = rows.iter().map(|row| row.each_ref().map(|c| escape::line(c))).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        let widest = rows.iter().map(|row| row[column].chars().count()).max();
        widest.unwrap_or_default().min(WIDEST_PADDING)
    });
    let line = |row: &[String; N]| {
        if !padded {
            return row.join("\t");
        }
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn write(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush())
}

fn unwritten(error: io::Error) -> Failure {
    Exit::Failed.because(format!("cannot write the result: {error}"))
}

/// Whether a person sees the results as they are printed.
pub fn is_watched() -> bool {
    io::stdout().is_terminal()
}

/// Says something that is not a result.
pub fn tell(message: impl Display) {
    progress::erase();
    // With stderr gone there is no one left to tell.
    let _ = writeln!(io::stderr(), "{}", escape::block(&message.to_string()));
}

/// Says something that would only be noise in a script's log.
pub fn hint(message: impl Display) {
    if io::stderr().is_terminal() {
        tell(message);
    }
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// Asks a person who is there, unless they have said `yes` already. A script is taken at its word.
pub fn agree(question: &str, yes: bool) -> Result<()> {
    let terminal = Terminal::find().filter(|_| !yes);
    match terminal.map(|terminal| terminal.confirm(question)).transpose()? {
        Some(false) => Err(Exit::Cancelled.because("cancelled, so nothing was changed")),
        _ => Ok(()),
    }
}

/// Unix seconds as RFC 3339, if they are a time at all.
pub fn timestamp(seconds: impl TryInto<u32>) -> Option<String> {
    let time = UNIX_EPOCH + Duration::from_secs(seconds.try_into().ok()?.into());
    Some(humantime::format_rfc3339(time).to_string())
}

/// "1 item" or "2 items".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
