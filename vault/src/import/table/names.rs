//! What the names of columns mean.

use std::collections::HashMap;
use std::str::FromStr;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::letters::bare;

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
    /// The kind of item.
    Type,
    /// A custom field, named after the column.
    Field,
    /// Custom fields, as `name: value` lines.
    Fields,
    /// A yes or no, such as "favorite"; any other yes becomes a tag.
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

/// Names in the spelling of [`bare`]. Where columns compete for a role, the earlier name wins.
const SYNONYMS: [(Role, &str); 12] = [
    (
        Role::Title,
        "title name accountname sitename itemname displayname secretname passwordname entryname entry account service label titel \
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
        "url urls loginuri loginurl loginurls secreturl passwordurl uri website websiteurl websiteaddress webaddress \
         site web link hostname host domain url2 url3 additionalurls webseite nettsted \
         nettside siteweb sitioweb сайт 网址",
    ),
    (
        Role::Totp,
        "totp logintotp otpauth otp otpurl otpsecret totpsecret twofasecret otpuri onetimecode onetimepassword 2fa \
         authenticatorkey",
    ),
    (
        Role::Notes,
        "notes note extra comments comment notesplain additionalinfo memo description notizen notiz \
         kommentar notater notat anteckningar notities commentaire notas заметки 备注 メモ",
    ),
    (Role::Tags, "tags tag labels collections"),
    (
        Role::Folder,
        "folder foldername chambername group groupname grouping category ordner gruppe mappe dossier carpeta",
    ),
    (Role::Type, "type kind"),
    (Role::Fields, "fields customfields"),
    (Role::Flag, "favorite favourite fav archived"),
    (
        Role::Detail,
        "guid httprealm formactionorigin timecreated timelastused timepasswordchanged \
         reprompt icon lastmodified created createtime modifytime createddate modifieddate uuid",
    ),
];

/// A name's role, and its rank among the names of that role.
type Meaning = (Role, usize);

pub fn meaning(name: &str) -> Option<Meaning> {
    static KEYS: LazyLock<HashMap<String, Meaning>> = LazyLock::new(|| {
        let ranked = |&(role, names): &(Role, &'static str)| {
            names.split(' ').enumerate().map(move |(rank, name)| (bare(name), (role, rank)))
        };
        SYNONYMS.iter().flat_map(ranked).collect()
    });
    KEYS.get(&bare(name)).copied()
}

pub fn columns(names: &[&str]) -> Vec<Column> {
    let meanings: Vec<_> = names.iter().map(|name| meaning(name)).collect();
    let column = |(at, (&name, meaning)): (usize, (&&str, &Option<Meaning>))| {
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
    };
    names.iter().zip(&meanings).enumerate().map(column).collect()
}

impl Role {
    pub(super) fn takes_one_column(self) -> bool {
        matches!(self, Self::Title | Self::Username | Self::Password | Self::Totp | Self::Notes)
    }
}
