//! Random passwords and passphrases. Every result that meets the options is equally likely.

use std::ops::RangeInclusive;

use rimfrost_shared::random;
use serde::Deserialize;

use crate::Password;

pub const LENGTHS: RangeInclusive<usize> = 4..=256;
pub const WORD_COUNTS: RangeInclusive<usize> = 3..=20;
/// 90 bits.
pub const DEFAULT_WORDS: usize = 7;

/// Characters that are taken for each other on paper, or in some fonts.
pub const LOOK_ALIKES: &str = "0Oo1Il!5S2Z8B";

/// A password has at least one character of each class that is switched on.
#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(default)]
pub struct PasswordOptions {
    pub length: usize,
    pub lower: bool,
    pub upper: bool,
    pub digits: bool,
    pub symbols: bool,
}

impl Default for PasswordOptions {
    fn default() -> Self {
        Self { length: 20, lower: true, upper: true, digits: true, symbols: true }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadOptions {
    #[error("choose a length from {} to {}", LENGTHS.start(), LENGTHS.end())]
    Length,
    #[error("choose at least one kind of character")]
    NoCharacters,
    #[error("choose from {} to {} words", WORD_COUNTS.start(), WORD_COUNTS.end())]
    Words,
}

pub fn password(options: &PasswordOptions) -> Result<Password, BadOptions> {
    password_without(options, "")
}

/// A password with none of the characters in `left_out`, such as [`LOOK_ALIKES`].
pub fn password_without(options: &PasswordOptions, left_out: &str) -> Result<Password, BadOptions> {
    let classes = [
        (options.lower, "abcdefghijklmnopqrstuvwxyz"),
        (options.upper, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
        (options.digits, "0123456789"),
        // No quotes, backslash or angle brackets, which sites often mishandle.
        (options.symbols, "!#$%&()*+,-./:;=?@[]^_{}~"),
    ];
    let classes = classes.iter().filter(|(on, _)| *on);
    let classes: Vec<_> =
        classes.map(|(_, all)| all.replace(|c| left_out.contains(c), "")).collect();
    let alphabet: Vec<_> = classes.concat().chars().collect();
    if !LENGTHS.contains(&options.length) {
        return Err(BadOptions::Length);
    } else if alphabet.is_empty() || classes.iter().any(String::is_empty) {
        return Err(BadOptions::NoCharacters);
    }

    // Drawing again, not patching in a missing class, keeps the choice uniform.
    loop {
        let mut password = Password::new(String::with_capacity(options.length));
        password.extend((0..options.length).map(|_| pick(&alphabet)));
        if classes.iter().all(|class| password.contains(|c| class.contains(c))) {
            return Ok(password);
        }
    }
}

/// Words from the EFF's large list, joined by hyphens. Each adds 12.9 bits.
#[cfg(feature = "meter")]
pub fn passphrase(words: usize) -> Result<Password, BadOptions> {
    if !WORD_COUNTS.contains(&words) {
        return Err(BadOptions::Words);
    }
    let list = include_str!("../data/eff-large-words.txt").lines();
    let list: Vec<_> = list.filter(|word| !word.contains('-')).collect();
    Ok(Password::new((0..words).map(|_| pick(&list)).collect::<Vec<_>>().join("-")))
}

pub(crate) fn pick<T: Copy>(choices: &[T]) -> T {
    choices[below(choices.len(), || u16::from_be_bytes(random()))]
}

/// A uniform number below `bound`, by rejection sampling.
fn below(bound: usize, mut draw: impl FnMut() -> u16) -> usize {
    let fair = (1 << 16) / bound * bound;
    loop {
        let drawn = usize::from(draw());
        if drawn < fair {
            return drawn % bound;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_choice_has_as_many_draws_as_any_other() {
        for bound in [1, 10, 87, 7772] {
            let mut counts = vec![0; bound];
            let mut draws = (0..=u16::MAX).rev();
            while draws.len() > 0 {
                counts[super::below(bound, || draws.next().unwrap())] += 1;
            }
            assert_eq!(counts, vec![65_536 / bound; bound]);
        }
    }
}
