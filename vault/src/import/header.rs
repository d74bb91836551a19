//! Finding a table's separator and column names, and what the names mean.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::str::FromStr;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::Format;
use super::rows::{Cells, Dialect, Rows};
use crate::{export::CSV_HEADER, search::fold};

/// How far down a title or a preamble may push the header.
const SEARCHED_ROWS: usize = 50;
const SEARCHED_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Column {
    pub name: String,
    pub role: Role,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Title,
    Username,
    Password,
    Url,
    Totp,
    Notes,
    /// A list of tags.
    Tags,
    /// One tag.
    Folder,
    /// `login` or `note`.
    Type,
    /// A custom field, named after the column.
    Field,
    /// Custom fields, as `name: value` lines.
    Fields,
    /// A yes or no, such as "favorite"; a yes becomes a tag.
    Flag,
    /// The other manager's bookkeeping.
    Detail,
    Skip,
}

impl FromStr for Role {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(serde::de::value::StrDeserializer::new(name))
    }
}

/// Names in the spelling of [`key`]. Where columns compete for a role, the earlier name wins.
const SYNONYMS: [(Role, &str); 12] = [
    (
        Role::Title,
        "title name accountname sitename itemname entry account service label titel \
         tittel titre titulo titolo navn namn nom nombre nome название 名称 名前 タイトル",
    ),
    (
        Role::Username,
        "username loginusername loginname userid user login loginid email emailaddress \
         mail benutzername benutzer brukernavn brugernavn anvandarnamn gebruikersnaam \
         identifiant nomdutilisateur utilisateur usuario nombredeusuario nomeutente \
         epost логин имяпользователя 用户名 ユーザー名",
    ),
    (
        Role::Password,
        "password loginpassword pass passwd pwd pw passphrase secret passwort kennwort \
         passord adgangskode losenord wachtwoord motdepasse contrasena senha salasana \
         пароль 密码 パスワード",
    ),
    (
        Role::Url,
        "url urls loginuri loginurl uri website websiteurl websiteaddress webaddress \
         site web link hostname host domain url2 url3 additionalurls webseite nettsted \
         nettside siteweb sitioweb сайт 网址",
    ),
    (
        Role::Totp,
        "totp logintotp otpauth otp otpurl otpsecret totpsecret onetimepassword 2fa \
         authenticatorkey",
    ),
    (
        Role::Notes,
        "notes note extra comments comment notesplain memo description notizen notiz \
         kommentar notater notat anteckningar notities commentaire notas заметки 备注 メモ",
    ),
    (Role::Tags, "tags tag labels collections"),
    (Role::Folder, "folder group grouping category ordner gruppe mappe dossier carpeta"),
    (Role::Type, "type kind"),
    (Role::Fields, "fields customfields"),
    (Role::Flag, "favorite favourite fav archived"),
    (
        Role::Detail,
        "guid httprealm formactionorigin timecreated timelastused timepasswordchanged \
         reprompt icon lastmodified created",
    ),
];

/// The columns that give a format away, the most particular first.
const SIGNATURES: [(Format, &str); 7] = [
    (Format::BitwardenCsv, "name loginusername loginpassword"),
    (Format::Firefox, "url password httprealm"),
    (Format::LastPass, "url password extra grouping"),
    (Format::KeePassXc, "group title username password url"),
    (Format::OnePassword, "title password otpauth archived"),
    (Format::Chrome, "name url username password"),
    (Format::Safari, "title url username password"),
];

pub struct Header {
    pub dialect: Dialect,
    /// The row that has the names, or 0 when none was recognised.
    pub number: usize,
    pub format: Format,
    pub columns: Vec<Column>,
}

impl Header {
    /// The row with the most known names, under the separator that gives it the most. Failing
    /// that, numbered columns, under the separator that gives the most cells.
    pub fn find(text: &str) -> Option<Self> {
        let start = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
        let mut rows = Vec::new();
        for separator in [',', ';', '\t', '|'] {
            // Header cells are never meant to start with a space, so padding is safe to assume here.
            let read = Rows::new(start, Dialect { separator, padded: true }).take(SEARCHED_ROWS);
            rows.extend(read.filter_map(|(number, cells)| Some((separator, number, cells.ok()?))));
        }

        let known = |cells: &Cells| {
            let meanings: Vec<_> = cells.iter().filter_map(|name| meaning(name)).collect();
            SYNONYMS.iter().filter(|(role, _)| meanings.iter().any(|(r, _)| r == role)).count()
        };
        let best = rows.iter().min_by_key(|(_, number, cells)| (Reverse(known(cells)), *number))?;
        if let (separator, number, names) = best
            && known(names) >= 2
        {
            let dialect =
                Dialect { separator: *separator, padded: is_padded(start, *separator, *number) };
            let names: Vec<_> = names.iter().map(|name| name.trim()).collect();
            return Some(Self { dialect, number: *number, ..Self::named(&names) });
        }

        let under =
            |separator| rows.iter().filter(move |row| row.0 == separator).map(|row| row.2.len());
        let separator =
            ['|', '\t', ';', ','].into_iter().max_by_key(|&s| under(s).sum::<usize>())?;
        let width = under(separator).max().filter(|&width| width >= 2)?;
        let dialect = Dialect { separator, padded: false };
        Some(Self { dialect, ..Self::named(&vec![""; width]) })
    }

    pub fn named(names: &[&str]) -> Self {
        let meanings: Vec<_> = names.iter().map(|name| meaning(name)).collect();
        let columns = names.iter().zip(&meanings).enumerate().map(|(at, (&name, meaning))| {
            let role = match *meaning {
                Some((role, rank)) if role.takes_one_column() => {
                    let is_rival =
                        |m: &Option<_>| m.is_some_and(|(r, better)| r == role && better < rank);
                    if meanings.iter().any(is_rival) { Role::Field } else { role }
                }
                Some((role, _)) => role,
                None => Role::Field,
            };
            let name = if name.is_empty() { format!("Column {}", at + 1) } else { name.into() };
            Column { name, role }
        });

        let keys: Vec<_> = names.iter().map(|name| key(name)).collect();
        let has = |name: &str| keys.contains(&key(name));
        let signed = SIGNATURES.iter().find(|(_, names)| names.split(' ').all(has));
        let format = match signed {
            _ if has(CSV_HEADER[CSV_HEADER.len() - 1]) => Format::RimfrostCsv,
            Some((format, _)) => *format,
            None => Format::OtherCsv,
        };
        let dialect = Dialect { separator: ',', padded: false };
        Self { dialect, number: 0, format, columns: columns.collect() }
    }
}

impl Role {
    pub(super) fn takes_one_column(self) -> bool {
        matches!(self, Self::Title | Self::Username | Self::Password | Self::Totp | Self::Notes)
    }
}

/// Whether a space follows every separator in the header, and so in the rows too.
fn is_padded(text: &str, separator: char, header: usize) -> bool {
    let mut rows = Rows::new(text, Dialect { separator, padded: false });
    let Some((_, Ok(names))) = rows.find(|(number, _)| *number >= header) else { return false };
    names.iter().skip(1).all(|name| name.is_empty() || name.starts_with(' '))
}

/// A column's name without case, accents, spaces or punctuation.
pub fn key(name: &str) -> String {
    fold(name).replace(|c: char| !c.is_alphanumeric(), "")
}

fn meaning(name: &str) -> Option<(Role, usize)> {
    static KEYS: LazyLock<HashMap<String, (Role, usize)>> = LazyLock::new(|| {
        let ranked = |&(role, names): &(Role, &'static str)| {
            names.split(' ').enumerate().map(move |(rank, name)| (key(name), (role, rank)))
        };
        SYNONYMS.iter().flat_map(ranked).collect()
    });
    KEYS.get(&key(name)).copied()
}
