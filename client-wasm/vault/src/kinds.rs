//! Also in the small module: what is particular to cards, identities, SSH keys and passkeys.

use rimfrost_vault::{Item, convert, dates, doubts, item, passkey, ssh};
use wasm_bindgen::prelude::*;

use crate::js::{Answer, from_js, now, sentence, to_js};

#[wasm_bindgen]
pub fn convert(item: JsValue) -> Answer {
    let item: Item = from_js(&item)?;
    Ok(to_js(convert::converted(&item).unwrap_or(item)))
}

#[wasm_bindgen(js_name = cloneItem)]
pub fn clone_item(item: JsValue) -> Answer {
    Ok(to_js(item::duplicate(&from_js(&item)?, now())))
}

#[wasm_bindgen]
pub fn doubts(item: JsValue) -> Answer {
    let mut doubts = doubts::of(&from_js(&item)?);
    doubts.iter_mut().for_each(|doubt| doubt.message = sentence(&doubt.message));
    Ok(to_js(doubts))
}

#[wasm_bindgen(js_name = generateSshKey)]
pub fn generate_ssh_key(comment: &str) -> String {
    ssh::generate(comment).to_string()
}

#[wasm_bindgen(js_name = describeSshKey)]
pub fn describe_ssh_key(private_key: &str) -> Answer {
    Ok(to_js(ssh::Public::of_key(private_key)?))
}

#[wasm_bindgen(js_name = removePasskey)]
pub fn remove_passkey(login: JsValue, id: &str) -> Answer {
    let before: Item = from_js(&login)?;
    let mut login = before.clone();
    passkey::remove(&mut login, id);
    dates::stamp_edit(&mut login, &before, now());
    Ok(to_js(login))
}
