//! An estimate of a password's bits, on top of zxcvbn.

use serde::Serialize;
use zxcvbn::matching::patterns::MatchPattern;
use zxcvbn::{Match, zxcvbn};

/// zxcvbn looks no further.
const JUDGED_CHARS: usize = 100;
const COMMONEST: u64 = 10_000;
/// zxcvbn grants 3.3 bits to a character that it finds no pattern in. That suits a word of another
/// language, but it would call twelve random characters, which have 78 bits, weak.
const RANDOM_CHARACTER_BONUS: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Weak,
    Medium,
    Strong,
    #[serde(rename = "very strong")]
    VeryStrong,
}

impl Level {
    pub fn of(bits: u32) -> Self {
        match bits {
            0..40 => Self::Weak,
            40..60 => Self::Medium,
            60..80 => Self::Strong,
            80.. => Self::VeryStrong,
        }
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Weak => "weak",
            Self::Medium => "medium",
            Self::Strong => "strong",
            Self::VeryStrong => "very strong",
        }
    }
}

pub struct Strength {
    pub bits: u32,
    /// The cheapest way found to guess it, piece by piece.
    pub pieces: Vec<Match>,
}

impl Strength {
    /// `known` is what a guesser would try first, such as the person's email.
    pub fn of(password: &str, known: &[&str]) -> Self {
        let chars: Vec<_> = password.chars().take(JUDGED_CHARS).collect();
        let mut pieces = Vec::new();
        let bits = estimate(&chars, known, &mut pieces);
        let random = pieces.iter().filter(|piece| looks_random(piece));
        let bonus = random.map(|piece| piece.range_inclusive().count()).sum::<usize>() as f64;
        Self { bits: (bits + bonus * RANDOM_CHARACTER_BONUS) as u32, pieces }
    }
}

/// Whether it is among the 10,000 commonest passwords in any letter case, or is found as soon.
pub fn is_common(password: &str) -> bool {
    // zxcvbn counts one guess more than the rank.
    !password.is_empty() && zxcvbn(&password.to_lowercase(), &[]).guesses() <= COMMONEST + 1
}

fn estimate(chars: &[char], known: &[&str], pieces: &mut Vec<Match>) -> f64 {
    let estimate_of_whole = zxcvbn(&String::from_iter(chars), known);
    let guesses = estimate_of_whole.guesses();
    if guesses < u64::MAX || chars.len() < 2 {
        pieces.extend_from_slice(estimate_of_whole.sequence());
        return (guesses.max(1) as f64).log2();
    }
    // zxcvbn stops counting at 64 bits. Beyond, add up two halves, cut between words if possible.
    let (middle, third) = (chars.len() / 2, chars.len().div_ceil(3));
    let gaps = (third..chars.len() - third).filter(|&at| !chars[at].is_alphanumeric());
    let (left, right) = chars.split_at(gaps.min_by_key(|at| at.abs_diff(middle)).unwrap_or(middle));
    (estimate(left, known, pieces) + estimate(right, known, pieces)).max(64.0)
}

/// People capitalise the start of a word; a generator scatters both cases.
fn looks_random(piece: &Match) -> bool {
    let pairs = piece.token.chars().zip(piece.token.chars().skip(1));
    let capitals_inside = pairs.filter(|(a, b)| !a.is_uppercase() && b.is_uppercase()).count();
    piece.pattern == MatchPattern::BruteForce
        && capitals_inside >= 2
        && piece.token.contains(char::is_lowercase)
}
