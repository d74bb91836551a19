//! Sites whose passwords are computed from a seed and never stored.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::seed::{self, Seed, SeedError};
use crate::{Item, ItemKind, Password, gokey, item, url};

pub const LENGTHS: RangeInclusive<usize> = 8..=1024;
/// gokey's own default.
pub const DEFAULT_LENGTH: usize = 10;
/// The length to offer for a new site.
pub const SUGGESTED_LENGTH: usize = 20;

/// All that decides a password. It is stored as one field, so that a merge cannot mix two devices'
/// recipes into a password that neither showed.
#[derive(Clone, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Recipe {
    /// The seed's fingerprint.
    pub seed: String,
    pub realm: String,
    pub version: u32,
    pub length: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DeriveError {
    #[error("enter a realm, such as example.com")]
    Realm,
    #[error("choose a length from {} to {}", LENGTHS.start(), LENGTHS.end())]
    Length,
    #[error("choose a version from 1 to {}", u32::MAX)]
    Version,
    #[error("this item has no recipe for a derived password; edit it to give it one")]
    NoRecipe,
    #[error("this site's seed is not in the vault; sync, or import the seed's backup file")]
    MissingSeed,
    #[error(transparent)]
    Seed(#[from] SeedError),
}

impl Recipe {
    /// Version 1, at gokey's default length.
    pub fn new(seed_fingerprint: &str, realm: &str) -> Self {
        let (seed, realm) = (seed_fingerprint.into(), realm.into());
        Self { seed, realm, version: 1, length: DEFAULT_LENGTH }
    }

    pub fn of(item: &Item) -> Result<Self, DeriveError> {
        item.get("recipe").and_then(|r| Self::deserialize(r).ok()).ok_or(DeriveError::NoRecipe)
    }

    /// What to give gokey as `-r`.
    pub fn gokey_realm(&self) -> String {
        match self.version {
            1 => self.realm.clone(),
            version => format!("{}:{version}", self.realm),
        }
    }

    pub fn password(&self, seed: &Seed) -> Result<Password, DeriveError> {
        self.check()?;
        if seed.fingerprint() != self.seed {
            return Err(DeriveError::MissingSeed);
        }
        Ok(gokey::password(&seed.unwrapped, &self.gokey_realm(), self.length))
    }

    /// The password, with the seed found among `items`, in the trash or not.
    pub fn password_among<'a>(
        &self,
        items: impl IntoIterator<Item = &'a Item>,
    ) -> Result<Password, DeriveError> {
        let copies = items.into_iter().filter(|item| seed::fingerprint(item) == self.seed);
        let seed = copies.map(Seed::from_item).reduce(Result::or);
        self.password(&seed.ok_or(DeriveError::MissingSeed)??)
    }

    fn check(&self) -> Result<(), DeriveError> {
        if self.realm.is_empty() || self.realm.contains('\0') {
            Err(DeriveError::Realm)
        } else if !LENGTHS.contains(&self.length) {
            Err(DeriveError::Length)
        } else if self.version == 0 {
            Err(DeriveError::Version)
        } else {
            Ok(())
        }
    }
}

/// A site's current password, with its seed found among `items`.
pub fn password<'a>(
    site: &Item,
    items: impl IntoIterator<Item = &'a Item>,
) -> Result<Password, DeriveError> {
    Recipe::of(site)?.password_among(items)
}

/// The site as a login that stores its password, for a space, where no seed may go. Its recipes,
/// earlier ones too, stay behind.
pub fn to_stored<'a>(
    site: &Item,
    items: impl IntoIterator<Item = &'a Item>,
) -> Result<Item, DeriveError> {
    let mut login = site.clone();
    login.retain(|field, _| !matches!(field.as_str(), "recipe" | "history" | "conflicts"));
    login.extend(item::new(ItemKind::Login));
    item::set_text(&mut login, "title", item::name(site));
    item::set_text(&mut login, "password", &password(site, items)?);
    Ok(login)
}

/// Sets the recipe, and keeps the one that it replaces in the history.
pub fn set_recipe(site: &mut Item, recipe: &Recipe, now: i64) -> Result<(), DeriveError> {
    recipe.check()?;
    match Recipe::of(site) {
        Ok(old) if old == *recipe => return Ok(()),
        Ok(_) => {
            item::push(site, "history", json!({ "recipe": site["recipe"], "replaced_at": now }))
        }
        Err(_) => {}
    }
    site.insert("recipe".into(), json!(recipe));
    Ok(())
}

/// Raises the version past every one that this site has had.
pub fn regenerate(site: &mut Item, now: i64) -> Result<(), DeriveError> {
    let current = Recipe::of(site)?;
    let highest = recipes(site).map(|recipe| recipe.version).max();
    let version = highest.and_then(|version| version.checked_add(1)).ok_or(DeriveError::Version)?;
    set_recipe(site, &Recipe { version, ..current }, now)
}

/// The checklist after a leak: the sites that are not yet on the default seed.
pub fn to_move<'a>(items: impl IntoIterator<Item = &'a Item>) -> Vec<usize> {
    let items: Vec<_> = items.into_iter().collect();
    let Some(default) = seed::default_seed(items.iter().copied()) else { return Vec::new() };
    let default = seed::fingerprint(items[default]);
    item::live(items, ItemKind::Derived)
        .filter(|(_, site)| Recipe::of(site).is_ok_and(|recipe| recipe.seed != default))
        .map(|(at, _)| at)
        .collect()
}

/// The host of a pasted URL. It is only to be offered: a realm is used byte for byte.
pub fn suggest_realm(text: &str) -> Option<String> {
    url::host(text).filter(|_| text.contains('/')).map(str::to_lowercase)
}

/// A site's current recipe, the earlier ones, and those that a conflict holds.
pub(crate) fn recipes(site: &Item) -> impl Iterator<Item = Recipe> {
    let earlier = item::history(site).into_iter().filter_map(|earlier| earlier.recipe);
    let conflicting = site.get("conflicts").and_then(|conflicts| conflicts["recipe"].as_array());
    let conflicting = conflicting.into_iter().flatten().filter_map(|r| Recipe::deserialize(r).ok());
    Recipe::of(site).into_iter().chain(earlier).chain(conflicting)
}
