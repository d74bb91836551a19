//! The small module: seeds and derived passwords.

use rimfrost_js_types::{Derived, GokeyFile, SeedBackup, SeedSurvey, SurveyedSeed};
use rimfrost_vault::derived::{self, Recipe};
use rimfrost_vault::seed::{self, Backup, Seed};
use rimfrost_vault::{Item, ItemKind};
use wasm_bindgen::prelude::*;

use crate::js::{Answer, from_js, now, to_js};

#[wasm_bindgen]
pub fn derive(recipe: JsValue, seeds: JsValue) -> Answer {
    let recipe: Recipe = from_js(&recipe)?;
    let password = recipe.password_among(&from_js::<Vec<Item>>(&seeds)?)?;
    Ok(to_js(Derived { password: &password, gokey_realm: recipe.gokey_realm() }))
}

#[wasm_bindgen]
pub fn regenerate(site: JsValue) -> Answer {
    let mut site = from_js(&site)?;
    derived::regenerate(&mut site, now())?;
    Ok(to_js(site))
}

#[wasm_bindgen(js_name = toStored)]
pub fn to_stored(site: JsValue, seeds: JsValue) -> Answer {
    Ok(to_js(derived::to_stored(&from_js(&site)?, &from_js::<Vec<Item>>(&seeds)?)?))
}

#[wasm_bindgen(js_name = suggestRealm)]
pub fn suggest_realm(text: &str) -> Option<String> {
    derived::suggest_realm(text)
}

#[wasm_bindgen(js_name = newSeed)]
pub fn new_seed(
    title: &str,
    existing: JsValue,
    file: Option<Vec<u8>>,
    passphrase: Option<String>,
    gokey: JsValue,
) -> Answer {
    let seed = match (file, passphrase) {
        (Some(file), Some(passphrase)) => Seed::from_gokey(&file, &passphrase, from_js(&gokey)?),
        (Some(raw), None) => Seed::from_raw(&raw),
        (None, passphrase) => Seed::create(&passphrase.unwrap_or_default(), from_js(&gokey)?),
    };
    Ok(to_js(seed?.to_item(title, &from_js::<Vec<Item>>(&existing)?, now())?))
}

#[wasm_bindgen(js_name = seedBackup)]
pub fn seed_backup(seed: JsValue) -> Answer {
    let seed = Seed::from_item(&from_js(&seed)?)?;
    let gokey = match seed.backup() {
        Backup::Gokey { file, passphrase } => Some(GokeyFile { file, passphrase }),
        Backup::Raw(_) => None,
    };
    Ok(to_js(SeedBackup { gokey, raw: seed.raw() }))
}

#[wasm_bindgen(js_name = surveySeeds)]
pub fn survey_seeds(items: JsValue) -> Answer {
    let items: Vec<Item> = from_js(&items)?;
    let default = seed::default_seed(&items);
    let seeds =
        items.iter().enumerate().filter(|(_, item)| ItemKind::of(item) == Some(ItemKind::Seed));
    let seeds = seeds.map(|(index, seed)| SurveyedSeed {
        index,
        name: rimfrost_vault::item::name(seed),
        fingerprint: seed::fingerprint(seed),
        gokey: seed::follows(seed),
        is_default: Some(index) == default,
        needs_backup: seed::needs_backup(seed),
        in_use: seed::in_use(seed, &items),
    });
    Ok(to_js(SeedSurvey { seeds: seeds.collect(), to_move: derived::to_move(&items) }))
}

#[wasm_bindgen(js_name = makeDefault)]
pub fn make_default(seed: JsValue, seeds: JsValue) -> Answer {
    let mut seed = from_js(&seed)?;
    seed::make_default(&mut seed, &from_js::<Vec<Item>>(&seeds)?);
    Ok(to_js(seed))
}

#[wasm_bindgen(js_name = markExported)]
pub fn mark_exported(seed: JsValue) -> Answer {
    let mut seed = from_js(&seed)?;
    seed::mark_exported(&mut seed);
    Ok(to_js(seed))
}
