//! What the vault's WASM modules answer with, where the vault has no such type of its own.
//! `make types` turns these, the vault's and the wire's into TypeScript.

use std::collections::BTreeMap;

use rimfrost_vault::derived::Recipe;
use rimfrost_vault::item::{Earlier, NotChosen};
use rimfrost_vault::{Item, seed::Gokey, ssh};

macro_rules! answers {
    ($($item:item)*) => {$(
        #[derive(serde::Serialize)]
        #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
        #[serde(rename_all = "camelCase")]
        $item
    )*};
}

answers! {
    /// What a list shows of an item.
    pub struct Summary<'a> {
        pub name: &'a str,
        pub detail: String,
        pub tags: Vec<&'a str>,
        /// An item matches a query when this includes all of its `searchTerms`. It starts with the name.
        pub searched: String,
        pub favorite: bool,
        pub reprompt: bool,
        pub created_at: Option<i64>,
        pub updated_at: Option<i64>,
        /// The first of its addresses that can be opened.
        pub link: Option<String>,
        pub has_username: bool,
        /// Stored or derived.
        pub has_password: bool,
        pub has_totp: bool,
        /// Whether `convert` would change it.
        pub convertible: bool,
    }

    /// The fields of a login, a note or a derived site that a person edits.
    pub struct Editable<'a> {
        pub title: &'a str,
        pub username: &'a str,
        pub password: &'a str,
        pub urls: Vec<&'a str>,
        pub totp: &'a str,
        pub notes: &'a str,
        pub tags: Vec<&'a str>,
        #[cfg_attr(feature = "typescript", ts(type = "CustomField[]"))]
        pub fields: Vec<Item>,
        pub recipe: Option<Recipe>,
    }

    /// What else a person edits.
    pub struct Extras<'a> {
        /// By the keys in `PARTS`.
        #[cfg_attr(feature = "typescript", ts(type = "Record<string, string>"))]
        pub parts: BTreeMap<&'a str, &'a str>,
        pub favorite: bool,
        /// Ask for the account's password before showing it.
        pub reprompt: bool,
    }

    pub struct ShownPasskey {
        pub id: String,
        pub rp_id: String,
        pub user_name: String,
        pub created_at: Option<i64>,
    }

    /// An item with every field present and of the right type, whoever wrote it.
    pub struct Contents<'a> {
        #[serde(flatten)]
        pub editable: Editable<'a>,
        #[serde(flatten)]
        pub extras: Extras<'a>,
        pub created_at: Option<i64>,
        pub updated_at: Option<i64>,
        pub ssh_key: Option<ssh::Public>,
        pub passkeys: Vec<ShownPasskey>,
        /// For each of `urls`, where it may link to.
        pub links: Vec<Option<String>>,
        /// Newest first.
        pub history: Vec<Earlier>,
        pub not_chosen: Vec<NotChosen>,
    }

    pub struct Derived<'a> {
        pub password: &'a str,
        /// What to give gokey as `-r`.
        pub gokey_realm: String,
    }

    pub struct SeedBackup<'a> {
        /// The original file, unless the seed came raw.
        pub gokey: Option<GokeyFile<'a>>,
        /// Not encrypted.
        pub raw: &'a [u8],
    }

    pub struct GokeyFile<'a> {
        pub file: &'a [u8],
        pub passphrase: &'a str,
    }

    /// Its numbers are positions in the list that was surveyed.
    pub struct SeedSurvey<'a> {
        pub seeds: Vec<SurveyedSeed<'a>>,
        /// The sites that are not on the default seed.
        pub to_move: Vec<usize>,
    }

    pub struct SurveyedSeed<'a> {
        pub index: usize,
        pub name: &'a str,
        pub fingerprint: &'a str,
        /// Null for a seed that came raw.
        pub gokey: Option<Gokey>,
        pub is_default: bool,
        pub needs_backup: bool,
        /// A site has a current or earlier password from it.
        pub in_use: bool,
    }
}

#[cfg(feature = "meter")]
answers! {
    /// Its numbers, `checked` aside, are positions in the list that was checked.
    pub struct Report {
        #[serde(flatten)]
        pub passwords: rimfrost_vault::report::Report,
        /// Unchanged for over two years, the oldest first.
        pub old: Vec<rimfrost_vault::report::Old>,
        /// With an address that is not encrypted.
        pub http: Vec<usize>,
    }
}

#[cfg(feature = "transfer")]
answers! {
    #[derive(Default)]
    pub struct Preview {
        pub format: String,
        /// Ready for `Account.putMany`.
        #[cfg_attr(feature = "typescript", ts(type = "Data[]"))]
        pub items: Vec<rimfrost_vault::import::Found>,
        /// The items' attachments, to upload before those are put.
        pub files: Vec<ImportedFile>,
        /// What opens the file, if it is encrypted and that was not given. Then nothing is read.
        pub lock: Option<Lock>,
        /// How many were left out because the account has them.
        pub duplicates: usize,
        /// The first thousand of `problemCount` rows that were left out.
        pub problems: Vec<String>,
        pub problem_count: usize,
        pub warnings: Vec<String>,
        pub encoding_guessed: bool,
        /// Empty for JSON.
        pub columns: Vec<rimfrost_vault::import::Column>,
    }

    pub struct ImportedFile {
        /// Its item's position in `items`.
        pub item: usize,
        pub name: String,
        #[serde(rename = "type")]
        pub media_type: &'static str,
        /// JSON cannot carry them, so they are put in afterwards.
        #[cfg_attr(feature = "typescript", ts(type = "Uint8Array<ArrayBuffer>"))]
        pub bytes: (),
    }

    pub enum Lock {
        Password,
        PasswordOrKeyFile,
    }

    /// What opens a file, and the person's corrections to what was detected.
    #[derive(Default, serde::Deserialize)]
    #[serde(default)]
    pub struct ImportOptions {
        /// Roles, by position in the preview's `columns`.
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub mapping: Option<BTreeMap<usize, rimfrost_vault::import::Role>>,
        /// A label such as `windows-1251`.
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub encoding: Option<String>,
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub password: Option<String>,
    }

    #[derive(serde::Deserialize)]
    pub enum ExportFormat {
        Encrypted,
        Json,
        Bitwarden,
        Csv,
        Cxf,
        Kdbx,
    }
}
