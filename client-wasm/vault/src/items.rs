//! The small module: showing and editing items.

use rimfrost_js_types::{Contents, Editable, Summary};
use rimfrost_vault::coordinates::Coordinates;
use rimfrost_vault::derived::{self, Recipe};
use rimfrost_vault::{Item, Kind, calendar, generate, item, search, totp::Totp, url};
use serde_json::Value;
use wasm_bindgen::prelude::*;

use crate::js::{Answer, from_js, now, to_js};

#[wasm_bindgen(js_name = parseCoordinates)]
pub fn parse_coordinates(text: &str) -> Answer {
    Ok(to_js(text.parse::<Coordinates>()?))
}

#[wasm_bindgen(js_name = toCalendar)]
pub fn to_calendar(activities: JsValue) -> Answer<String> {
    let activities: Vec<(String, Item)> = from_js(&activities)?;
    Ok(calendar::to_ics(activities.iter().map(|(id, item)| (id.as_str(), item)), now())?)
}

#[wasm_bindgen]
pub fn summarize(items: JsValue) -> Answer {
    Ok(to_js(Vec::from_iter(from_js::<Vec<Item>>(&items)?.iter().map(summary))))
}

fn summary(item: &Item) -> Summary<'_> {
    let name = item::name(item);
    let host = item::list(item, "urls").into_iter().find_map(url::host);
    let detail = [item::text(item, "username"), host.unwrap_or(item::realm(item))];
    let detail: Vec<_> = detail.into_iter().filter(|&d| !d.is_empty() && d != name).collect();
    Summary {
        name,
        detail: detail.join(" · "),
        tags: item::list(item, "tags"),
        searched: search::searched_text(item),
    }
}

#[wasm_bindgen(js_name = searchTerms)]
pub fn search_terms(query: &str) -> Vec<String> {
    search::Query::new(query).terms().to_vec()
}

#[wasm_bindgen]
pub fn contents(item: JsValue) -> Answer {
    let item: Item = from_js(&item)?;
    let text = |key| item::text(&item, key);
    let urls = item::list(&item, "urls");
    // Whole objects, so that an edit keeps what another client has put in them.
    let fields = item.get("fields").and_then(Value::as_array).into_iter().flatten();
    let fields = fields.filter_map(Value::as_object).map(|field| {
        let mut whole = field.clone();
        whole.extend(["name", "value"].map(|key| (key.into(), item::text(field, key).into())));
        whole
    });
    let link = |url: &&str| Some(url::Address::parse(url)?.link()?.to_owned());
    Ok(to_js(Contents {
        links: urls.iter().map(link).collect(),
        history: item::history(&item),
        not_chosen: item::not_chosen(&item),
        editable: Editable {
            title: text("title"),
            username: text("username"),
            password: text("password"),
            urls,
            totp: text("totp"),
            notes: text("notes"),
            tags: item::list(&item, "tags"),
            fields: fields.collect(),
            recipe: Recipe::of(&item).ok(),
        },
    }))
}

#[wasm_bindgen]
pub fn revise(item: JsValue, changes: JsValue) -> Answer {
    let (mut item, changes): (Item, Item) = (from_js(&item)?, from_js(&changes)?);
    for (key, value) in &changes {
        match key.as_str() {
            "password" => item::set_password(&mut item, item::text(&changes, key), now()),
            "recipe" if Kind::of(&item) == Some(Kind::Derived) => {
                derived::set_recipe(&mut item, &Recipe::of(&changes)?, now())?;
            }
            "tags" => item::set_tags(&mut item, item::list(&changes, key)),
            "urls" => item::set_list(&mut item, key, item::list(&changes, key)),
            _ => item::set(&mut item, key, value.clone()),
        }
    }
    Ok(to_js(item))
}

#[wasm_bindgen(js_name = totpCode)]
pub fn totp_code(secret: &str) -> Answer {
    Ok(to_js(Totp::parse(secret)?.code(now())))
}

#[wasm_bindgen(js_name = generatePassword)]
pub fn generate_password(options: JsValue) -> Answer<String> {
    Ok(generate::password(&from_js(&options)?)?.to_string())
}
