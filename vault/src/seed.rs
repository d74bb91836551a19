//! The seeds that passwords are derived from.
//!
//! Each seed is an item of its own whose secret is never edited, so no merge can replace one. Sites
//! name their seed by its fingerprint, which survives an export and import. Which seed is the
//! default follows from the seeds' ranks, so there is no shared setting for two devices to race on.

use std::cmp::Reverse;

use data_encoding::{BASE64URL_NOPAD, HEXLOWER};
use serde::Deserialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

pub use crate::gokey::Gokey;
use crate::gokey::{self, SEED_BYTES, SeedBytes};
use crate::{Item, ItemKind, Password, derived, item};

const FORMAT: u64 = 1;

/// A seed that is known to open.
pub struct Seed {
    pub(crate) unwrapped: SeedBytes,
    /// The original file and its passphrase. Encrypting it anew would change every password.
    gokey: Option<(SeedBytes, Password, Gokey)>,
}

/// A seed in the form in which it came.
pub enum Backup<'a> {
    /// See [`Seed::gokey`] for which gokey reads it, and whether the passphrase protects it.
    Gokey { file: &'a [u8], passphrase: &'a str },
    /// Not encrypted: warn before writing it.
    Raw(&'a [u8]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SeedError {
    #[error("a seed file has exactly 256 bytes, but this has {0}; choose the original file")]
    Size(usize),
    #[error("the passphrase does not open this seed file; check its case and spaces")]
    WrongPassphrase,
    #[error("a seed file needs a passphrase that can be typed; enter one")]
    NoPassphrase,
    #[error("this seed is already in the vault; use that one")]
    AlreadyStored,
    #[error("this seed's item is damaged; import its backup file")]
    Damaged,
    #[error("this seed was stored by a newer Rimfrost; update this one")]
    Newer,
}

impl Seed {
    /// A new random seed, as `gokey -t seed` makes one. Pass [`Gokey::NEW_SEEDS`].
    pub fn create(passphrase: &str, gokey: Gokey) -> Result<Self, SeedError> {
        if passphrase.is_empty() || passphrase.contains('\0') {
            return Err(SeedError::NoPassphrase);
        }
        Self::from_gokey(&*gokey::create(passphrase), passphrase, gokey)
    }

    /// A file does not say which gokey it was used with, so the person has to.
    pub fn from_gokey(file: &[u8], passphrase: &str, gokey: Gokey) -> Result<Self, SeedError> {
        let file = sized(file)?;
        let unwrapped =
            gokey::unwrap(&file, passphrase, gokey).ok_or(SeedError::WrongPassphrase)?;
        Ok(Self { unwrapped, gokey: Some((file, Password::new(passphrase.into()), gokey)) })
    }

    /// Takes 256 bytes as the unwrapped seed.
    pub fn from_raw(bytes: &[u8]) -> Result<Self, SeedError> {
        Ok(Self { unwrapped: sized(bytes)?, gokey: None })
    }

    pub fn from_item(item: &Item) -> Result<Self, SeedError> {
        let secret = item.get("secret").ok_or(SeedError::Damaged)?;
        if secret["format"].as_u64() > Some(FORMAT) {
            return Err(SeedError::Newer);
        }
        let bytes = |key: &str| {
            BASE64URL_NOPAD.decode(secret[key].as_str()?.as_bytes()).ok().map(Zeroizing::new)
        };
        let seed = match (bytes("file"), secret["passphrase"].as_str(), bytes("raw")) {
            (Some(file), Some(passphrase), _) => Gokey::deserialize(&secret["gokey"])
                .ok()
                .and_then(|gokey| Self::from_gokey(&file, passphrase, gokey).ok()),
            (_, _, raw) => raw.and_then(|raw| Self::from_raw(&raw).ok()),
        };
        seed.filter(|seed| seed.fingerprint() == fingerprint(item)).ok_or(SeedError::Damaged)
    }

    /// The item to store beside `existing`. It is the default only if it is the first seed.
    pub fn to_item<'a>(
        &self,
        title: &str,
        existing: impl IntoIterator<Item = &'a Item>,
        now: i64,
    ) -> Result<Item, SeedError> {
        let own = self.fingerprint();
        let seeds: Vec<_> = item::live(existing, ItemKind::Seed).map(|(_, seed)| seed).collect();
        if seeds.iter().any(|seed| fingerprint(seed) == own) {
            return Err(SeedError::AlreadyStored);
        }
        let encode = |bytes| BASE64URL_NOPAD.encode(bytes);
        let secret = match self.backup() {
            Backup::Gokey { file, passphrase } => {
                json!({
                    "format": FORMAT,
                    "file": encode(file),
                    "passphrase": passphrase,
                    "gokey": self.gokey(),
                })
            }
            Backup::Raw(raw) => json!({ "format": FORMAT, "raw": encode(raw) }),
        };
        let unnamed = format!("Seed {}", seeds.len() + 1);

        let mut item = item::new(ItemKind::Seed);
        item::set_text(&mut item, "title", if title.trim().is_empty() { &unnamed } else { title });
        item.insert("fingerprint".into(), own.into());
        item.insert("secret".into(), secret);
        item.insert("created_at".into(), now.into());
        item.insert("rank".into(), i64::from(seeds.is_empty()).into());
        Ok(item)
    }

    /// Sixteen hexadecimal digits that name the seed.
    pub fn fingerprint(&self) -> String {
        let hash = Sha256::new_with_prefix("rimfrost/1/seed").chain_update(&self.unwrapped[..]);
        HEXLOWER.encode(&hash.finalize()[..8])
    }

    pub fn backup(&self) -> Backup<'_> {
        match &self.gokey {
            Some((file, passphrase, _)) => Backup::Gokey { file: &**file, passphrase },
            None => Backup::Raw(self.raw()),
        }
    }

    /// The gokey whose passwords this seed gives, unless it came raw.
    pub fn gokey(&self) -> Option<Gokey> {
        self.gokey.as_ref().map(|(_, _, gokey)| *gokey)
    }

    /// The unwrapped bytes. They are not encrypted: warn before writing them.
    pub fn raw(&self) -> &[u8] {
        &*self.unwrapped
    }
}

/// The fingerprint on a seed's item.
pub fn fingerprint(seed: &Item) -> &str {
    item::text(seed, "fingerprint")
}

/// The gokey that a seed's item follows, unless it came raw.
pub fn follows(seed: &Item) -> Option<Gokey> {
    Gokey::deserialize(&seed.get("secret")?["gokey"]).ok()
}

/// The seed for new sites: the highest in rank, and of those the oldest. Every device agrees.
pub fn default_seed<'a>(items: impl IntoIterator<Item = &'a Item>) -> Option<usize> {
    let order =
        |seed| (Reverse(number(seed, "rank")), number(seed, "created_at"), fingerprint(seed));
    item::live(items, ItemKind::Seed).min_by_key(|&(_, seed)| order(seed)).map(|(at, _)| at)
}

/// Ranks `seed` above every seed in `items`.
pub fn make_default<'a>(seed: &mut Item, items: impl IntoIterator<Item = &'a Item>) {
    let seeds = items.into_iter().filter(|item| ItemKind::of(item) == Some(ItemKind::Seed));
    let top = seeds.map(|seed| number(seed, "rank")).max().unwrap_or(0);
    seed.insert("rank".into(), top.saturating_add(1).into());
}

/// Whether to remind the person to export this seed.
pub fn needs_backup(seed: &Item) -> bool {
    seed.get("exported") != Some(&Value::Bool(true))
}

pub fn mark_exported(seed: &mut Item) {
    seed.insert("exported".into(), true.into());
}

/// Whether any site, even one in the trash, has a current or earlier password from this seed.
pub fn in_use<'a>(seed: &Item, items: impl IntoIterator<Item = &'a Item>) -> bool {
    items.into_iter().flat_map(derived::recipes).any(|recipe| recipe.seed == fingerprint(seed))
}

fn number(item: &Item, key: &str) -> i64 {
    item.get(key).and_then(Value::as_i64).unwrap_or(0)
}

fn sized(bytes: &[u8]) -> Result<SeedBytes, SeedError> {
    <[u8; SEED_BYTES]>::try_from(bytes)
        .map(Zeroizing::new)
        .map_err(|_| SeedError::Size(bytes.len()))
}
