//! Lists of `otpauth` links, as Ente and others write them, Google Authenticator's `otpauth-migration`
//! links, and what every authenticator's entry becomes.

use data_encoding::BASE32_NOPAD;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use crate::import::draft::Draft;
use crate::import::json::{Fields, Format, text};
use crate::import::{Job, MAX_ROW_BYTES, MAX_ROWS, Reason, Refusal};
use crate::passkey;

pub const SEALED_ENTE: Format = Format {
    source: "Ente",
    fits: |file| file.has("encryptedData") && file.has("kdfParams"),
    read: |_, _| Err(Refusal::OtherEncryption),
};

/// A source of one-time codes, as texts. An empty one has its default.
#[derive(Default)]
pub struct Otp {
    /// `totp`, `hotp`, `steam` or another scheme.
    pub kind: String,
    pub issuer: String,
    pub account: String,
    pub secret: String,
    pub algorithm: String,
    pub digits: String,
    pub period: String,
    pub counter: String,
}

impl Otp {
    /// With the settings of an object, in which all but the algorithm have their usual names.
    pub fn with_settings(settings: &Value, algorithm: &str) -> Self {
        let [secret, algorithm, digits, period, counter] =
            ["secret", algorithm, "digits", "period", "counter"]
                .map(|key| settings.text(key).into());
        Self { secret, algorithm, digits, period, counter, ..Self::default() }
    }

    pub fn link(&self) -> String {
        let encoded = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let kind =
            if self.kind.is_empty() { "totp".into() } else { encoded(&self.kind.to_lowercase()) };
        let label: Vec<_> = [&self.issuer, &self.account]
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(|part| encoded(part))
            .collect();
        let parameters = [
            ("secret", self.secret.trim_end_matches('=')),
            ("issuer", &self.issuer),
            ("algorithm", &self.algorithm.to_uppercase()),
            ("digits", &self.digits),
            ("period", &self.period),
            ("counter", if kind == "hotp" { &self.counter } else { "" }),
        ];
        let given = parameters.iter().filter(|(_, value)| !value.is_empty());
        let query: Vec<_> =
            given.map(|(name, value)| format!("{name}={}", encoded(value))).collect();
        format!("otpauth://{kind}/{}?{}", label.join(":"), query.join("&"))
    }

    /// `None` without a secret.
    pub fn draft(&self) -> Option<Draft> {
        (!self.secret.is_empty()).then(|| login(&self.issuer, &self.account, &self.link()))
    }
}

fn login(issuer: &str, account: &str, link: &str) -> Draft {
    let mut draft = Draft::default();
    draft.title(if issuer.trim().is_empty() { account } else { issuer }.trim());
    draft.username(account.trim());
    draft.totp(link);
    draft
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().flat_map(|line| line.split('\r')).map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#') && !line.starts_with("```"))
}

fn is_link(line: &str) -> bool {
    let scheme = line.split_once("://").map_or("", |(scheme, _)| scheme);
    ["otpauth", "otpauth-migration"].iter().any(|known| known.eq_ignore_ascii_case(scheme))
}

/// A table's first column may hold links too, but then its header has separators.
pub fn fits(text: &str) -> bool {
    let first: Vec<_> = lines(text).take(50).map(|(_, line)| line).collect();
    first.iter().filter(|line| is_link(line)).count() * 2 >= first.len()
        && first.first().is_some_and(|line| is_link(line) || !line.contains([',', ';', '\t', '|']))
}

pub fn read(text: &str, job: &mut Job) -> Result<(), Refusal> {
    (job.reading.source, job.place.unit) = ("otpauth links", "line");
    if lines(text).nth(MAX_ROWS).is_some() {
        return Err(Refusal::TooMany);
    }
    for (number, line) in lines(text) {
        let drafts = match job.check_text(line) {
            Ok(()) if line.len() > MAX_ROW_BYTES => Err(Reason::TooLarge),
            Ok(()) if !is_link(line) => Err(Reason::Malformed),
            Ok(()) if line.as_bytes()["otpauth".len()] == b'-' => {
                migration(line).ok_or(Reason::Malformed)
            }
            Ok(()) => from_link(line).map(|draft| vec![draft]).ok_or(Reason::Malformed),
            Err(reason) => Err(reason),
        };
        match drafts {
            Ok(drafts) => drafts.into_iter().try_for_each(|draft| job.add(number, Ok(draft)))?,
            Err(reason) => job.add(number, Err(reason))?,
        }
    }
    Ok(())
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into()
}

/// A parameter of a link, as it is written.
pub fn parameter<'a>(link: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = link.split(['?', '&']).filter_map(|pair| pair.split_once('='));
    pairs
        .find(|(key, _)| key.trim_start_matches("amp;").eq_ignore_ascii_case(name))
        .map(|(_, value)| value)
}

fn from_link(link: &str) -> Option<Draft> {
    parameter(link, "secret")?;
    let label = decoded(link.split('?').next()?.splitn(4, '/').nth(3).unwrap_or(""));
    let (prefix, account) = label.split_once(':').unwrap_or(("", &label));
    let value = |name| parameter(link, name).map(|value| decoded(&value.replace('+', " ")));
    let issuer = value("issuer").filter(|issuer| !issuer.is_empty());
    // Ente adds how it shows the entry.
    let shown: Value =
        value("codeDisplay").and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default();
    let own: Vec<_> = link
        .split('&')
        .filter(|pair| shown.is_null() || !pair.starts_with("codeDisplay="))
        .collect();
    let mut draft = login(issuer.as_deref().unwrap_or(prefix), account, &own.join("&"));
    draft.flag("favorite", shown.is_on("pinned"));
    draft.flag("trashed", shown.is_on("trashed"));
    draft.notes(&shown.text("note"));
    shown.list("tags").iter().for_each(|tag| draft.tag(&text(tag)));
    Some(draft)
}

/// Its data is a Protocol Buffers message, whose field 1 is repeated for each entry.
fn migration(link: &str) -> Option<Vec<Draft>> {
    let payload = passkey::bytes(&decoded(parameter(link, "data")?).replace(' ', "+"))?;
    let entries = message(&payload)?.into_iter().filter(|field| field.number == 1);
    let entry = |field: Field| {
        let mut otp = Otp::default();
        for Field { number, value, bytes } in message(field.bytes)? {
            let one_of =
                |names: &[&str]| Some(String::from(*names.get(usize::try_from(value).ok()?)?));
            match number {
                1 => otp.secret = BASE32_NOPAD.encode(bytes),
                2 => otp.account = String::from_utf8_lossy(bytes).into(),
                3 => otp.issuer = String::from_utf8_lossy(bytes).into(),
                4 => otp.algorithm = one_of(&["", "SHA1", "SHA256", "SHA512", "MD5"])?,
                5 => otp.digits = one_of(&["", "6", "8", "7"])?,
                6 => otp.kind = one_of(&["", "hotp", "totp"])?,
                7 => otp.counter = value.to_string(),
                _ => {}
            }
        }
        if let Some((prefix, account)) = otp
            .account
            .clone()
            .split_once(':')
            .filter(|(p, _)| otp.issuer.is_empty() || *p == otp.issuer)
        {
            (otp.issuer, otp.account) = (prefix.into(), account.into());
        }
        otp.draft()
    };
    entries.map(entry).collect::<Option<Vec<_>>>().filter(|drafts| !drafts.is_empty())
}

struct Field<'a> {
    number: u64,
    /// A number, or the length of `bytes`.
    value: u64,
    bytes: &'a [u8],
}

fn message(mut rest: &[u8]) -> Option<Vec<Field<'_>>> {
    let mut fields = Vec::new();
    while !rest.is_empty() {
        let (key, value) = (varint(&mut rest)?, varint(&mut rest)?);
        let length = match key & 7 {
            0 => 0,
            2 => usize::try_from(value).ok()?,
            _ => return None,
        };
        fields.push(Field { number: key >> 3, value, bytes: rest.split_off(..length)? });
    }
    Some(fields)
}

fn varint(rest: &mut &[u8]) -> Option<u64> {
    let last = rest.iter().take(10).position(|byte| byte & 0x80 == 0)?;
    Some(
        rest.split_off(..=last)?
            .iter()
            .rev()
            .fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)),
    )
}
