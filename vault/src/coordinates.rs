//! Coordinates as people write them: `59.91, 10.75`, `59,91 10,75`, `59°54′36″N 10°45′E`.

use std::str::FromStr;

use serde::Serialize;

const MAX_BYTES: usize = 200;

/// Degrees north and east.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Coordinates {
    pub lat: f64,
    pub lng: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadCoordinates {
    #[error("write a latitude and a longitude, such as 59.91, 10.75")]
    Unreadable,
    #[error("a latitude is at most 90° north or south; put it first, or mark it with N or S")]
    Latitude,
    #[error("a longitude is at most 180° east or west; check the second number")]
    Longitude,
    #[error("a sign and a compass letter together are ambiguous; use one of them")]
    SignAndLetter,
}
use BadCoordinates::Unreadable;

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Number { value: f64, signed: bool, unit: Option<Unit> },
    Compass { axis: Axis, sign: f64 },
    Separator,
}

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Degrees,
    Minutes,
    Seconds,
}

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Latitude,
    Longitude,
}

impl FromStr for Coordinates {
    type Err = BadCoordinates;

    fn from_str(text: &str) -> Result<Self, BadCoordinates> {
        if text.trim().len() > MAX_BYTES {
            return Err(Unreadable);
        }
        let tokens = tokens(&plain(text))?;
        let (first, second) = halves(&tokens).ok_or(Unreadable)?;
        let (lat, lng) = match (angle(first)?, angle(second)?) {
            ((_, Some(a)), (_, Some(b))) if a == b => return Err(Unreadable),
            ((lng, Some(Axis::Longitude)), (lat, _)) | ((lng, _), (lat, Some(Axis::Latitude))) => {
                (lat, lng)
            }
            ((lat, _), (lng, _)) => (lat, lng),
        };
        if lat.abs() > 90.0 {
            Err(BadCoordinates::Latitude)
        } else if lng.abs() > 180.0 {
            Err(BadCoordinates::Longitude)
        } else {
            Ok(Self { lat, lng })
        }
    }
}

/// One spelling for each mark, and a point for each decimal comma.
fn plain(text: &str) -> Vec<char> {
    let text = text.trim().to_uppercase().replace(['’', '′', '´'], "'").replace("''", "\"");
    let mut chars: Vec<_> = (text.strip_prefix("GEO:").unwrap_or(&text).chars())
        .map(|c| match c {
            '−' | '–' => '-',
            '″' | '”' => '"',
            'º' | '˚' => '°',
            '，' | '、' => ',',
            '(' | ')' | '[' | ']' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' => ' ',
            c => c,
        })
        .collect();
    if !chars.contains(&'.') {
        // A number has one decimal comma; in `59,91,10,75` the second comma separates.
        let mut has_decimals = false;
        for at in 1..chars.len().saturating_sub(1) {
            if chars[at] == ',' && chars[at - 1].is_ascii_digit() && chars[at + 1].is_ascii_digit()
            {
                has_decimals = !has_decimals;
                chars[at] = if has_decimals { '.' } else { ',' };
            } else if !chars[at].is_ascii_digit() {
                has_decimals = false;
            }
        }
        // `59,91,10` could be split at either comma.
        let count = |mark| chars.iter().filter(|&&c| c == mark).count();
        if count('.') == 1 && chars.windows(2).any(|w| w[0] == ',' && w[1].is_ascii_digit()) {
            chars.clear();
        }
    }
    chars
}

fn tokens(mut rest: &[char]) -> Result<Vec<Token>, BadCoordinates> {
    let mut tokens = Vec::new();
    while let [c, after @ ..] = rest {
        let mut after = after;
        match c {
            '0'..='9' | '.' | '+' | '-' => {
                let more = after.iter().take_while(|c| c.is_ascii_digit() || **c == '.').count();
                let value = String::from_iter(&rest[..=more]).parse().map_err(|_| Unreadable)?;
                tokens.push(Token::Number { value, signed: *c == '-', unit: None });
                after = &after[more..];
            }
            '°' | '\'' | '"' => {
                let Some(Token::Number { unit: unit @ None, .. }) = tokens.last_mut() else {
                    return Err(Unreadable);
                };
                *unit = Some(match c {
                    '°' => Unit::Degrees,
                    '\'' => Unit::Minutes,
                    _ => Unit::Seconds,
                });
            }
            // O is left out: it is east in German and west in French.
            'N' => tokens.push(Token::Compass { axis: Axis::Latitude, sign: 1.0 }),
            'S' => tokens.push(Token::Compass { axis: Axis::Latitude, sign: -1.0 }),
            'E' | 'Ø' | 'Ö' => tokens.push(Token::Compass { axis: Axis::Longitude, sign: 1.0 }),
            'W' | 'V' => tokens.push(Token::Compass { axis: Axis::Longitude, sign: -1.0 }),
            ',' | ';' | '/' => tokens.push(Token::Separator),
            c if c.is_whitespace() => {}
            _ => return Err(Unreadable),
        }
        rest = after;
    }
    Ok(tokens)
}

/// Splits at a separator, or else by the compass letters, or else before the second degrees.
fn halves(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    if let Some(at) = tokens.iter().position(|token| *token == Token::Separator) {
        return Some((&tokens[..at], &tokens[at + 1..]));
    }
    let is_letter = |token: &Token| matches!(token, Token::Compass { .. });
    let is_degrees =
        |t: &Token| matches!(t, Token::Number { unit: None | Some(Unit::Degrees), .. });
    let (first, rest) = tokens.split_first()?;
    let at = match rest.iter().position(is_letter) {
        Some(at) if is_letter(first) => at,
        Some(at) => at + 1,
        None if rest.iter().filter(|t| is_degrees(t)).count() == 1 => {
            rest.iter().position(is_degrees)?
        }
        None => return None,
    };
    tokens.split_at_checked(at + 1)
}

fn angle(tokens: &[Token]) -> Result<(f64, Option<Axis>), BadCoordinates> {
    let (compass, numbers) = match tokens {
        [Token::Compass { axis, sign }, numbers @ ..]
        | [numbers @ .., Token::Compass { axis, sign }] => (Some((*axis, *sign)), numbers),
        numbers => (None, numbers),
    };
    let &[Token::Number { value: degrees, signed, .. }, ..] = numbers else {
        return Err(Unreadable);
    };
    let mut places = [(Unit::Degrees, 1.0), (Unit::Minutes, 60.0), (Unit::Seconds, 3600.0)].iter();
    let mut sum = 0.0;
    for (at, token) in numbers.iter().enumerate() {
        let (Token::Number { value, signed, unit }, Some((place, per_degree))) =
            (token, places.next())
        else {
            return Err(Unreadable);
        };
        let in_place = unit.map_or(at == 0 || compass.is_some(), |unit| unit == *place);
        let in_range = at == 0 || (!signed && *value < 60.0);
        if !in_place || !in_range || (at + 1 < numbers.len() && value.fract() != 0.0) {
            return Err(Unreadable);
        }
        sum += value.abs() / per_degree;
    }
    match compass {
        Some(_) if signed => Err(BadCoordinates::SignAndLetter),
        Some((axis, sign)) => Ok((sum * sign, Some(axis))),
        None => Ok((sum.copysign(degrees), None)),
    }
}
