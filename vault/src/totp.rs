//! Time-based one-time codes (RFC 6238), and Steam's spelling of them.

use data_encoding::BASE32_NOPAD;
use hmac::{Hmac, KeyInit, Mac};
use percent_encoding::percent_decode_str;
use serde::Serialize;
use zeroize::Zeroizing;

const STEAM_SYMBOLS: &[u8] = b"23456789BCDFGHJKMNPQRTVWXY";
const STEAM_LENGTH: u32 = 5;
/// RFC 4226 asks for 16 bytes, and many sites give 10.
const USUAL_BYTES: usize = 10;

/// A source of codes.
pub struct Totp {
    secret: Zeroizing<Vec<u8>>,
    hash: Hash,
    spelling: Spelling,
    period: u32,
}

#[derive(Clone, Copy, Debug)]
enum Hash {
    Sha1,
    Sha256,
    Sha512,
}

enum Spelling {
    Digits(u32),
    Steam,
}

/// The code for one period.
#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "TotpCode"))]
pub struct Code {
    pub digits: String,
    /// Seconds until the next code, from `period` down to 1.
    pub remaining: u32,
    pub period: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadTotp {
    #[error("a TOTP secret has the letters A to Z and the digits 2 to 7; copy it again")]
    Secret,
    #[error("only time-based codes are supported; use an otpauth://totp/ link or its secret")]
    NotTimeBased,
    #[error("the link's algorithm is not SHA1, SHA256 or SHA512; copy it again")]
    Algorithm,
    #[error("the link's number of digits is not from 6 to 10; copy it again")]
    Digits,
    #[error("the link's period is not from 1 to 86,400 seconds; copy it again")]
    Period,
}

impl Totp {
    /// Reads an `otpauth://totp/` URI, or a bare base32 secret in any case and grouping. Steam's are
    /// `steam://SECRET`, `otpauth://steam/`, or have `encoder=steam`.
    pub fn parse(text: &str) -> Result<Self, BadTotp> {
        let usual = |secret, spelling| {
            Ok(Self { secret: base32(secret)?, hash: Hash::Sha1, spelling, period: 30 })
        };
        let Some((scheme, rest)) = text.trim().split_once("://") else {
            return usual(text, Spelling::Digits(6));
        };
        let kind = rest.split(['/', '?']).next().unwrap_or("").to_ascii_lowercase();
        if scheme.eq_ignore_ascii_case("steam") {
            return usual(rest, Spelling::Steam);
        } else if !scheme.eq_ignore_ascii_case("otpauth") || !matches!(&*kind, "totp" | "steam") {
            return Err(BadTotp::NotTimeBased);
        }

        let query = query(rest);
        let parameter = |name| parameter(query, name);
        let number = |name, default, range: std::ops::RangeInclusive<u32>| {
            let number = parameter(name).map_or(Some(default), |value| value.parse().ok());
            number.filter(|number| range.contains(number))
        };
        let spelling = match parameter("encoder") {
            Some(encoder) if *encoder == "STEAM" => Spelling::Steam,
            Some(_) => return Err(BadTotp::NotTimeBased),
            None if kind == "steam" => Spelling::Steam,
            None => Spelling::Digits(number("digits", 6, 6..=10).ok_or(BadTotp::Digits)?),
        };
        Ok(Self {
            secret: base32(&parameter("secret").ok_or(BadTotp::Secret)?)?,
            hash: match parameter("algorithm").map(|name| name.replace('-', "")).as_deref() {
                None | Some("SHA1") => Hash::Sha1,
                Some("SHA256") => Hash::Sha256,
                Some("SHA512") => Hash::Sha512,
                Some(_) => return Err(BadTotp::Algorithm),
            },
            spelling,
            period: number("period", 30, 1..=86_400).ok_or(BadTotp::Period)?,
        })
    }

    pub fn code(&self, now: i64) -> Code {
        let (now, period) = (now.max(0).unsigned_abs(), u64::from(self.period));
        let mac = match self.hash {
            Hash::Sha1 => mac::<Hmac<sha1::Sha1>>,
            Hash::Sha256 => mac::<Hmac<sha2::Sha256>>,
            Hash::Sha512 => mac::<Hmac<sha2::Sha512>>,
        };
        let tag = mac(&self.secret, &(now / period).to_be_bytes());
        let at = usize::from(tag[tag.len() - 1] & 0xf);
        let number = u32::from_be_bytes([tag[at] & 0x7f, tag[at + 1], tag[at + 2], tag[at + 3]]);
        Code {
            digits: self.spelling.spell(number),
            remaining: self.period - (now % period) as u32,
            period: self.period,
        }
    }

    pub(crate) fn is_short(&self) -> bool {
        self.secret.len() < USUAL_BYTES
    }
}

#[cfg(feature = "transfer")]
impl Totp {
    /// As KeePassXC reads it, which takes no bare secret.
    pub(crate) fn link(&self) -> String {
        let digits = match self.spelling {
            Spelling::Digits(digits) => digits.to_string(),
            Spelling::Steam => format!("{STEAM_LENGTH}&encoder=steam"),
        };
        let (secret, algorithm) =
            (BASE32_NOPAD.encode(&self.secret), format!("{:?}", self.hash).to_uppercase());
        format!(
            "otpauth://totp/?secret={secret}&algorithm={algorithm}&period={}&digits={digits}",
            self.period
        )
    }

    /// As a credential of the Credential Exchange Format, unless its period is too long for one.
    pub(crate) fn as_cxf(&self) -> Option<serde_json::Value> {
        let (algorithm, digits) = match self.spelling {
            Spelling::Digits(digits) => (format!("{:?}", self.hash).to_lowercase(), digits),
            Spelling::Steam => ("steam".into(), STEAM_LENGTH),
        };
        let (secret, period) = (BASE32_NOPAD.encode(&self.secret), u8::try_from(self.period).ok()?);
        Some(
            serde_json::json!({ "type": "totp", "secret": secret, "period": period, "digits": digits, "algorithm": algorithm }),
        )
    }
}

impl Spelling {
    fn spell(&self, number: u32) -> String {
        match *self {
            Self::Digits(digits) => {
                format!("{:01$}", u64::from(number) % 10u64.pow(digits), digits as usize)
            }
            Self::Steam => {
                let base = STEAM_SYMBOLS.len() as u32;
                let symbol = |place| STEAM_SYMBOLS[(number / base.pow(place) % base) as usize];
                (0..STEAM_LENGTH).map(symbol).map(char::from).collect()
            }
        }
    }
}

/// The query starts at the first `?`, and its values may hold more. But sites leave one unescaped
/// in the label too, and where that hides the secret, the query starts at the last.
fn query(link: &str) -> &str {
    let mut queries = [link.split_once('?'), link.rsplit_once('?')].into_iter().flatten();
    queries.find(|(_, query)| parameter(query, "secret").is_some()).map_or("", |(_, query)| query)
}

/// A parameter's value, in upper case.
fn parameter(query: &str, name: &str) -> Option<Zeroizing<String>> {
    let is_it = |key: &str| {
        // The rest of a label may precede a name, and so may the `&amp;` of a link out of HTML.
        let key = key.rsplit_once('?').map_or(key, |(_, key)| key);
        key.trim_start_matches("amp;").eq_ignore_ascii_case(name)
    };
    let mut pairs = query.split(['&', '#']).filter_map(|pair| pair.split_once('='));
    let (_, value) = pairs.find(|(key, value)| is_it(key) && !value.is_empty())?;
    Some(Zeroizing::new(percent_decode_str(value).decode_utf8_lossy().to_uppercase()))
}

fn mac<M: Mac + KeyInit>(key: &[u8], message: &[u8]) -> Vec<u8> {
    let mac = M::new_from_slice(key).expect("HMAC takes a key of any length");
    mac.chain_update(message).finalize().into_bytes().to_vec()
}

fn base32(text: &str) -> Result<Zeroizing<Vec<u8>>, BadTotp> {
    let is_filler = |c: char| c.is_whitespace() || "-+=".contains(c);
    let mut symbols = Zeroizing::new(text.replace(is_filler, "").to_ascii_uppercase());
    // Sites hand out secrets of any length; authenticator apps drop the bits that fill no byte.
    let bytes = symbols.len() * 5 / 8;
    while !symbols.len().is_multiple_of(8) {
        symbols.push('A');
    }
    let secret = BASE32_NOPAD.decode(symbols.as_bytes()).map_err(|_| BadTotp::Secret)?;
    let mut secret = Zeroizing::new(secret);
    secret.truncate(bytes);
    if secret.is_empty() { Err(BadTotp::Secret) } else { Ok(secret) }
}
