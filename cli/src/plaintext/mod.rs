//! Reads plaintext credential files into items.
//!
//! The file may be deleted afterwards, so comments are kept too, and a line that is not understood
//! refuses the whole file. No error quotes the file.

mod dotenv;
mod netrc;

use std::fmt;
use std::path::Path;

use rimfrost_vault::{Item, ItemKind, import, item};

/// Far above any real credential file.
pub const MAX_BYTES: usize = 1 << 20;

#[derive(Debug, PartialEq)]
struct BadLine {
    line: usize,
    problem: &'static str,
}

impl fmt::Display for BadLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} {}", self.line, self.problem)
    }
}

/// The items in a file. `path` must be absolute, since its folder names them.
pub fn read(path: &Path, bytes: &[u8], encoding: Option<&str>) -> Result<Vec<Item>, String> {
    let text = decode(bytes, encoding)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let folder = path.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
    let (lower, content) = (name.to_lowercase(), text.trim());
    let is_named_env = lower.starts_with(".env") || lower.ends_with(".env");

    let items = if lower.contains("netrc") || netrc::is_likely(content) {
        netrc::read(&text)
    } else if content.starts_with("-----BEGIN ") {
        Ok(vec![titled(
            ItemKind::Note,
            &format!("{folder}/{name}"),
            "notes",
            &format!("{content}\n"),
        )])
    } else if !is_named_env && let Some((token, comments)) = lone_token(content) {
        let login = titled(ItemKind::Login, &format!("{folder}/{name}"), "password", token);
        Ok(vec![with_notes(login, &comments)])
    } else if name == ".env" {
        dotenv::read(&text, &folder)
    } else {
        dotenv::read(&text, &format!("{folder}/{name}"))
    };
    match items.map_err(|bad| bad.to_string())? {
        items if items.is_empty() => Err("it holds no credentials".into()),
        items => Ok(items),
    }
}

/// A guessed code page is refused: a wrong guess would change a password whose file is then gone.
fn decode(bytes: &[u8], encoding: Option<&str>) -> Result<String, String> {
    let decoded = import::text_of(bytes, encoding).map_err(|error| match error {
        import::Refusal::Empty => "it is empty".into(),
        import::Refusal::UnknownEncoding => error.to_string(),
        _ => "it is not a .env, .netrc, token or PEM file".to_owned(),
    })?;
    if let Some(guess) = decoded.guessed {
        return Err(format!("it is not UTF-8: name its encoding, perhaps with --encoding {guess}"));
    }
    let text = decoded.text.replace("\r\n", "\n").replace('\r', "\n");
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    match text.lines().position(|line| decoded.is_damaged(line) || line.contains('\0')) {
        Some(index) => Err(format!("line {} has bytes that are not text: mend it", index + 1)),
        None => Ok(text.to_owned()),
    }
}

/// One word, and the comments around it. Tokens hold `=` too, and a variable's name becomes a title
/// that is printed and logged, so only `UPPER_CASE=value` is taken for an assignment.
fn lone_token(content: &str) -> Option<(&str, Vec<&str>)> {
    let lines = content.lines().map(str::trim).filter(|line| !line.is_empty());
    let (comments, words): (Vec<_>, Vec<_>) =
        lines.partition(|line| line.starts_with('#') && *line != content);
    let [word] = words[..] else { return None };
    let name = word.trim_end_matches('=').split_once('=').map(|(name, _)| name);
    let assigns = name.is_some_and(|name| dotenv::is_name(name) && name == name.to_uppercase());
    (!assigns && !word.contains(char::is_whitespace)).then_some((word, comments))
}

fn titled(kind: ItemKind, title: &str, field: &str, value: &str) -> Item {
    let mut item = item::new(kind);
    item::set_text(&mut item, "title", title.trim_start_matches('/'));
    item::set_text(&mut item, field, value);
    item
}

fn with_notes(mut item: Item, lines: &[&str]) -> Item {
    item::set_text(&mut item, "notes", &lines.join("\n"));
    item
}

/// A place in a text that knows its line.
struct Cursor<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Cursor<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn rest_of_line(&mut self) -> &'a str {
        self.take_while(|c| c != '\n')
    }

    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.take(next.len_utf8());
        Some(next)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.starts_with(prefix) && !self.take(prefix.len()).is_empty()
    }

    /// Skips white space, and says whether anything is left.
    fn has_more(&mut self) -> bool {
        self.take_while(char::is_whitespace);
        !self.rest.is_empty()
    }

    /// The text up to a closing `quote`. `escapes` pairs what follows a backslash with its meaning.
    fn quoted(&mut self, quote: char, escapes: &[(char, char)]) -> Result<String, BadLine> {
        let unclosed = self.bad("opens a quote that is never closed: close it");
        let mut value = String::new();
        while let Some(c) = self.next() {
            let escape = escapes.iter().find(|(code, _)| c == '\\' && self.rest.starts_with(*code));
            match escape {
                Some(&(_, meaning)) => value.extend(self.next().map(|_| meaning)),
                None if c == quote => return Ok(value),
                None => value.push(c),
            }
        }
        Err(unclosed)
    }

    fn bad(&self, problem: &'static str) -> BadLine {
        BadLine { line: self.line, problem }
    }
}

#[cfg(test)]
mod tests;
