//! The fields that cards, identities and SSH keys have of their own. Each is a text at the item's top
//! level, so that it merges alone.

use serde::Serialize;

use crate::letters::bare;
use crate::{Item, ItemKind, item};

#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Part {
    pub key: &'static str,
    pub label: &'static str,
    /// It is masked until asked for, and never searched.
    pub secret: bool,
    /// What HTML calls it.
    pub autocomplete: &'static str,
    /// What other managers call it.
    #[serde(skip)]
    synonyms: &'static str,
}

const CARD: [Part; 7] = [
    plain(
        "cardholder",
        "Cardholder",
        "cc-name",
        "cardholdername nameoncard holder fullname accountholder",
    ),
    secret("number", "Number", "cc-number", "cardnumber ccnum ccnumber"),
    plain("brand", "Brand", "cc-type", "cardtype"),
    plain("exp_month", "Expiry month", "cc-exp-month", "expirationmonth"),
    plain("exp_year", "Expiry year", "cc-exp-year", "expirationyear"),
    secret("code", "Security code", "cc-csc", "cvv cvc verificationnumber cardsecuritycode"),
    secret("pin", "PIN", "off", "pincode"),
];

const IDENTITY: [Part; 19] = [
    plain("honorific", "Honorific", "honorific-prefix", "title"),
    plain("first_name", "First name", "given-name", "given first"),
    plain("middle_name", "Middle name", "additional-name", "given2 middle initial"),
    plain("last_name", "Last name", "family-name", "surname last"),
    plain("birth_date", "Date of birth", "bday", "birthday"),
    plain("company", "Company", "organization", "organization"),
    plain("username", "Username", "off", ""),
    plain("email", "Email", "email", "emailaddress"),
    plain("phone", "Phone", "tel", "phonenumber tel defphone"),
    plain("address1", "Address", "address-line1", "street streetaddress street1"),
    plain("address2", "Address, line 2", "address-line2", "street2"),
    plain("address3", "Address, line 3", "address-line3", ""),
    plain("postal_code", "Postal code", "postal-code", "zip zipcode zippostalcode ziporpostalcode"),
    plain("city", "City", "address-level2", "citytown"),
    plain("state", "State or region", "address-level1", "territory stateorprovince"),
    plain("country", "Country", "country-name", "countryorregion"),
    secret(
        "national_id",
        "National ID number",
        "off",
        "ssn socialsecuritynumber identificationnumber nationalidentificationnumber",
    ),
    secret("passport_number", "Passport number", "off", ""),
    secret("license_number", "Driving licence number", "off", ""),
];

/// The public key follows from it, so no merge can pair the halves of two keys.
const SSH_KEY: [Part; 1] = [secret("private_key", "Private key", "off", "sshprivatekey")];

/// The names of a card's month and year in one value.
const EXPIRY: [&str; 5] =
    ["expiry", "expires", "expirydate", "expirationdate", "cardexpirationdate"];

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

type Name = &'static str;

const fn plain(key: Name, label: Name, autocomplete: Name, synonyms: Name) -> Part {
    Part { key, label, secret: false, autocomplete, synonyms }
}

const fn secret(key: Name, label: Name, autocomplete: Name, synonyms: Name) -> Part {
    Part { secret: true, ..plain(key, label, autocomplete, synonyms) }
}

/// In the order of a form.
pub fn of_kind(kind: ItemKind) -> &'static [Part] {
    match kind {
        ItemKind::Card => &CARD,
        ItemKind::Identity => &IDENTITY,
        ItemKind::SshKey => &SSH_KEY,
        _ => &[],
    }
}

pub fn of(item: &Item) -> &'static [Part] {
    ItemKind::of(item).map_or(&[], of_kind)
}

/// Sets a part as it was typed. `ssh` reads a key only with Unix line ends, and one at its end.
pub fn set(item: &mut Item, key: &str, typed: &str) {
    match typed.trim() {
        text if key == "private_key" && !text.is_empty() => {
            item::set_text(item, key, &(text.replace("\r\n", "\n") + "\n"));
            item.remove("public_key");
        }
        text => item::set_text(item, key, text),
    }
}

/// What tells this item from others of its kind in a list.
pub fn detail(item: &Item) -> String {
    let text = |key| item::text(item, key).trim().to_owned();
    let words = match ItemKind::of(item) {
        Some(ItemKind::Card) => {
            let digits: Vec<_> = text("number").chars().filter(char::is_ascii_digit).collect();
            // The last four are printed on receipts. Of a short number they would be too much.
            let last = digits.last_chunk::<4>().filter(|_| digits.len() >= 12);
            [
                text("brand"),
                last.map(|last| format!("…{}", String::from_iter(last))).unwrap_or_default(),
            ]
        }
        Some(ItemKind::Identity) => [text("first_name"), text("last_name")],
        _ => return String::new(),
    };
    words.join(" ").trim().to_owned()
}

pub(crate) fn is_secret(key: &str) -> bool {
    CARD.iter().chain(&IDENTITY).chain(&SSH_KEY).any(|part| part.secret && part.key == key)
}

/// Puts a value in the part that another manager calls `name`, if the item has that part free.
pub(crate) fn place(item: &mut Item, name: &str, value: &str) -> bool {
    let parts = of(item);
    if parts.is_empty() {
        return false;
    }
    let name = bare(name);
    if ItemKind::of(item) == Some(ItemKind::Card) && EXPIRY.contains(&name.as_str()) {
        let is_free = !item.contains_key("exp_month") && !item.contains_key("exp_year");
        let Some((month, year)) = month_and_year(value).filter(|_| is_free) else { return false };
        item::set_text(item, "exp_month", &month.to_string());
        item::set_text(item, "exp_year", &year.to_string());
        return true;
    }
    let is_called = |part: &&Part| {
        let mut names = [part.key, part.label].into_iter().chain(part.synonyms.split_whitespace());
        names.any(|known| bare(known) == name)
    };
    let free = parts.iter().find(is_called).filter(|part| !item.contains_key(part.key));
    free.inspect(|part| item::set_text(item, part.key, value)).is_some()
}

/// Reads `12/28`, `12/2028`, `2028-12`, `202812`, `122028` and `December,2028`.
fn month_and_year(text: &str) -> Option<(usize, usize)> {
    let words: Vec<_> =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|w| !w.is_empty()).collect();
    let (month, year) = match words[..] {
        [both] if both.len() == 6 && both.starts_with("20") => (&both[4..], &both[..4]),
        [both] if matches!(both.len(), 4 | 6) => both.split_at(2),
        [year, month] if year.len() == 4 && year.parse::<u16>().is_ok() => (month, year),
        [month, year] => (month, year),
        _ => return None,
    };
    let named = MONTHS.iter().position(|name| month.to_ascii_lowercase().starts_with(name));
    let month = named.map(|at| at + 1).or(month.parse().ok()).filter(|m| (1..=12).contains(m))?;
    match (year.len(), year.parse::<usize>().ok()?) {
        (2, year) => Some((month, 2000 + year)),
        (4, year) => Some((month, year)),
        _ => None,
    }
}
