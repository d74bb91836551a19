//! One module for each manager. To add one, write its [`Format`] or [`Sheet`], list it here, and add it
//! to the table in `docs/vault.md`.

mod aegis;
pub mod andotp;
pub mod bitwarden;
mod bitwarden_sealed;
pub mod browsers;
pub mod cxf;
mod dashlane;
mod enpass;
pub mod keepass;
mod keepass_csv;
mod keeper;
mod lastpass;
mod nordpass;
mod one_password;
pub mod one_password_pif;
pub mod otpauth;
mod proton;
pub mod rimfrost;
mod roboform;
mod two_fas;
mod zoho;

use super::json::Format;
use super::table::Sheet;

/// The first that fits is taken.
pub static JSON: [Format; 13] = [
    rimfrost::JSON,
    bitwarden_sealed::JSON,
    proton::JSON,
    enpass::JSON,
    cxf::JSON,
    bitwarden::JSON,
    one_password::JSON,
    dashlane::JSON,
    keeper::JSON,
    aegis::JSON,
    two_fas::JSON,
    andotp::JSON,
    otpauth::SEALED_ENTE,
];

/// The most particular first.
pub static TABLES: [&Sheet; 20] = [
    &rimfrost::CSV,
    &bitwarden::CSV,
    &browsers::FIREFOX,
    &lastpass::CSV,
    &keepass_csv::KEEPASSXC,
    &keepass_csv::KEEPASS,
    &one_password::CSV,
    &one_password::MAC_CSV,
    &proton::CSV,
    &nordpass::CSV,
    &roboform::CSV,
    &zoho::CSV,
    &zoho::GENERAL_CSV,
    &dashlane::CSV,
    &dashlane::PERSONAL_CSV,
    &browsers::CHROME,
    &browsers::SAFARI,
    &enpass::CSV,
    &keeper::CSV,
    &dashlane::OLD_CSV,
];

/// For the evidence of a layout: whether the first row, and four in five of all, are so.
fn mostly<T>(rows: &[T], is_so: impl Fn(&T) -> bool) -> bool {
    rows.first().is_some_and(&is_so)
        && rows.iter().filter(|row| is_so(row)).count() * 5 >= rows.len() * 4
}
