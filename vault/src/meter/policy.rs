//! The rules for a password that is being set. They never apply at unlock.

use std::time::Duration;

use rimfrost_shared::limits::PASSWORD_MIN_CHARS;
use serde::Serialize;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};
use zxcvbn::matching::patterns::MatchPattern;

pub use super::strength::Level;
use super::strength::{Strength, is_common};
use crate::{Password, generate};

pub const RECOMMENDED_CHARS: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// The operator requires upper case, lower case, a digit and a symbol.
    pub require_classes: bool,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Assessment {
    /// An allowed password whose level is weak still needs the person's "use anyway".
    pub allowed: bool,
    /// Why it is not allowed, in whole sentences.
    pub refusal: Option<String>,
    pub missing: Vec<Class>,
    pub level: Level,
    /// From 0 to 100.
    pub score: u32,
    pub bits: u32,
    pub advice: Vec<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "CharacterClass"))]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Upper,
    Lower,
    Digit,
    Symbol,
}

impl Policy {
    pub fn assess(self, password: &str, email: &str) -> Assessment {
        // Keys come from the NFKC form, so that is what a guesser has to find.
        let normal = Password::new(password.nfkc().collect());
        let length = password.chars().count().min(normal.chars().count());
        let email = email.trim().to_lowercase();
        let known = parts_of(&email);
        let strength = Strength::of(&normal, &known);
        let missing = if self.require_classes { missing_classes(&normal) } else { Vec::new() };

        let mut refusals = Vec::new();
        if length < PASSWORD_MIN_CHARS {
            refusals.push(format!("Use at least {PASSWORD_MIN_CHARS} characters."));
        }
        if is_common(&normal) {
            refusals.push("This is among the first passwords that anyone would try.".into());
        }
        if !missing.is_empty() {
            refusals.push(format!("Add {}.", list(&missing)));
        }
        Assessment {
            allowed: refusals.is_empty(),
            refusal: (!refusals.is_empty()).then(|| refusals.join(" ")),
            missing,
            level: Level::of(strength.bits),
            score: strength.bits.min(100),
            bits: strength.bits,
            advice: advice(&normal, length, &known, &strength),
        }
    }

    /// A random passphrase that this policy allows.
    pub fn suggest(self) -> Password {
        let mut words =
            generate::passphrase(generate::DEFAULT_WORDS).expect("the default is valid");
        if self.require_classes {
            words[..1].make_ascii_uppercase();
            words.extend(['-', generate::pick(b"0123456789").into()]);
        }
        words
    }
}

/// How long to wait before the next try, after so many rejected choices.
pub fn pause_after(rejections: u32) -> Duration {
    Duration::from_secs(if rejections >= 3 { 5 } else { 0 })
}

/// The email, its two halves, and the names in it.
fn parts_of(email: &str) -> Vec<&str> {
    let named = email.rsplit_once('.').filter(|(_, end)| !end.contains('@'));
    let names = named.map_or(email, |(named, _)| named).split(|c: char| !c.is_alphabetic());
    let parts = [email].into_iter().chain(email.split('@')).chain(names);
    parts.filter(|part| part.chars().count() >= 3).collect()
}

fn missing_classes(password: &str) -> Vec<Class> {
    let has = |class: fn(char) -> bool| password.contains(class);
    let (upper, lower) = (has(char::is_uppercase), has(char::is_lowercase));
    // A password wholly in a script without case, such as Arabic, cannot be asked for one.
    let caseless = has(char::is_alphabetic) && !upper && !lower;
    let classes = [
        (Class::Upper, upper || caseless),
        (Class::Lower, lower || caseless),
        (Class::Digit, has(char::is_numeric)),
        (
            Class::Symbol,
            has(|c| !(c.is_alphanumeric() || c.is_whitespace() || is_combining_mark(c))),
        ),
    ];
    classes.into_iter().filter(|(_, present)| !present).map(|(class, _)| class).collect()
}

fn list(classes: &[Class]) -> String {
    let names = classes.iter().map(|class| match class {
        Class::Upper => "an upper-case letter",
        Class::Lower => "a lower-case letter",
        Class::Digit => "a digit",
        Class::Symbol => "a symbol",
    });
    match names.collect::<Vec<_>>().as_slice() {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        names => names.concat(),
    }
}

fn advice(password: &str, length: usize, known: &[&str], strength: &Strength) -> Vec<&'static str> {
    let mut advice = Vec::new();
    let lower = Password::new(password.to_lowercase());
    if known.iter().any(|part| lower.contains(part)) {
        advice.push("Leave out your email and the names in it.");
    }
    if Level::of(strength.bits) < Level::Strong {
        for tip in strength.pieces.iter().filter_map(|piece| tip(&piece.pattern)) {
            if !advice.contains(&tip) {
                advice.push(tip);
            }
        }
    }
    if (PASSWORD_MIN_CHARS..RECOMMENDED_CHARS).contains(&length) {
        advice.push("16 characters or more are recommended.");
    }
    advice
}

fn tip(pattern: &MatchPattern) -> Option<&'static str> {
    Some(match pattern {
        MatchPattern::Dictionary(word) if word.l33t || word.reversed => {
            "Dictionary words stay easy to guess when reversed or spelt with @ for a."
        }
        MatchPattern::Dictionary(_) => "Dictionary words are guessed early; add more, at random.",
        MatchPattern::Repeat(_) => "Repeats such as aaa or abcabc add almost nothing.",
        MatchPattern::Sequence(_) => "Avoid sequences such as abc or 6543.",
        MatchPattern::Spatial(_) => "Avoid sequences of keys that lie side by side.",
        MatchPattern::Date(_) | MatchPattern::Regex(_) => "Dates and years are easy to guess.",
        MatchPattern::BruteForce => return None,
    })
}
