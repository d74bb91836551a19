//! The spellings that client and server must agree on.

use crate::limits;
use crate::normal_form::nfc;

/// An email as it is stored and compared: trimmed, in NFC and lower-cased.
pub fn normalize_email(email: &str) -> String {
    fold(email)
}

/// A tag as it is stored and compared: trimmed, in NFC and lower-cased.
pub fn normalize_tag(tag: &str) -> String {
    fold(tag)
}

/// Whether records of this kind are the engine's own, and no item.
pub fn is_reserved_kind(kind: &str) -> bool {
    kind.starts_with("rimfrost:")
}

/// Whether this is a handle as it is shown: in its limit, with single spaces and nothing hidden.
/// Stored rosters are replayed under this rule, so it must never grow stricter.
pub fn is_handle(text: &str) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && !word.chars().any(|c| c.is_whitespace() || is_hidden(c));
    text.chars().count() <= limits::HANDLE_CHARS && text.split(' ').all(is_word)
}

/// Characters that could pass one name off as another, or steer a terminal. The joiners that
/// emoji and Persian need are not among them.
pub fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}')
}

fn fold(text: &str) -> String {
    // Lower-casing can leave a pair that composes (J + U+030C), so NFC comes last.
    nfc(&text.trim().to_lowercase())
}
