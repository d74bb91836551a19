//! The small module: showing and editing items.

use rimfrost_js_types::{Contents, Editable, Extras, ShownPasskey, Summary};
use rimfrost_vault::coordinates::Coordinates;
use rimfrost_vault::derived::{self, Recipe};
use rimfrost_vault::{Item, ItemKind, calendar, generate, item, search, totp::Totp, url};
use rimfrost_vault::{convert, dates, parts, passkey, ssh};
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
    let (own, has) = (parts::detail(item), |key| !item::text(item, key).is_empty());
    let detail = [&own, item::text(item, "username"), host.unwrap_or(item::realm(item))];
    let detail: Vec<_> = detail.into_iter().filter(|&d| !d.is_empty() && d != name).collect();
    Summary {
        name,
        detail: detail.join(" · "),
        tags: item::tags(item),
        searched: search::searched_text(item),
        favorite: item::is_favorite(item),
        reprompt: item::reprompts(item),
        created_at: dates::created(item),
        updated_at: dates::updated(item),
        link: item::list(item, "urls").iter().find_map(link),
        has_username: has("username"),
        has_password: has("password") || ItemKind::of(item) == Some(ItemKind::Derived),
        has_totp: has("totp"),
        convertible: convert::converted(item).is_some(),
    }
}

fn link(url: &&str) -> Option<String> {
    Some(url::Address::parse(url)?.link()?.to_owned())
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
    let passkeys = passkey::of(&item).into_iter().map(|passkey| ShownPasskey {
        id: passkey.id,
        rp_id: passkey.rp_id,
        user_name: passkey.user_name,
        created_at: passkey.created_at,
    });
    Ok(to_js(Contents {
        extras: Extras {
            parts: parts::of(&item).iter().map(|part| (part.key, text(part.key))).collect(),
            favorite: item::is_favorite(&item),
            reprompt: item::reprompts(&item),
        },
        created_at: dates::created(&item),
        updated_at: dates::updated(&item),
        ssh_key: ssh::Public::of(&item),
        passkeys: passkeys.collect(),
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
            tags: item::tags(&item),
            fields: fields.collect(),
            recipe: Recipe::of(&item).ok(),
        },
    }))
}

#[wasm_bindgen]
pub fn revise(item: JsValue, changes: JsValue) -> Answer {
    let (before, changes): (Item, Item) = (from_js(&item)?, from_js(&changes)?);
    let mut item = before.clone();
    if changes.contains_key("tags") {
        // The tag that marks a favourite is not among those that were shown.
        item::set_favorite(&mut item, item::is_favorite(&before));
    }
    for (key, value) in &changes {
        match key.as_str() {
            "password" => item::set_password(&mut item, item::text(&changes, key), now()),
            "recipe" if ItemKind::of(&item) == Some(ItemKind::Derived) => {
                derived::set_recipe(&mut item, &Recipe::of(&changes)?, now())?;
            }
            "tags" => item::set_tags(&mut item, item::list(&changes, key)),
            "urls" => item::set_list(&mut item, key, item::list(&changes, key)),
            "favorite" => item::set_favorite(&mut item, *value == true),
            "reprompt" => item::set_reprompt(&mut item, *value == true),
            "parts" => {
                for part in parts::of(&before) {
                    let typed = value[part.key].as_str();
                    if let Some(new) = typed.filter(|&new| new != item::text(&before, part.key)) {
                        parts::set(&mut item, part.key, new);
                    }
                }
            }
            _ => item::set(&mut item, key, value.clone()),
        }
    }
    if before.keys().all(|key| key == "kind") {
        dates::stamp_new(&mut item, now());
    } else {
        dates::stamp_edit(&mut item, &before, now());
    }
    Ok(to_js(item))
}

#[wasm_bindgen(js_name = totpCode)]
pub fn totp_code(secret: &str) -> Answer {
    Ok(to_js(Totp::parse(secret)?.code(now())))
}

#[wasm_bindgen(js_name = generatePassword)]
pub fn generate_password(options: JsValue, look_alikes: bool) -> Answer<String> {
    let left_out = if look_alikes { "" } else { generate::LOOK_ALIKES };
    Ok(generate::password_without(&from_js(&options)?, left_out)?.to_string())
}
