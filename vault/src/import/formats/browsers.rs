//! The CSV of browsers, and that of no known program.

use crate::import::Remark;
use crate::import::draft::Draft;
use crate::import::table::Sheet;

pub static OTHER: Sheet = Sheet::named("CSV", |_| true);

pub static CHROME: Sheet = Sheet::named("Chrome", |named| {
    named.has("name url username password") && named.has_only("name url username password note")
});

pub static SAFARI: Sheet = Sheet::named("Safari", |named| {
    named.has("title url username password")
        && named.has_only("title url username password notes otpauth")
});

pub static FIREFOX: Sheet =
    Sheet { cell, ..Sheet::named("Firefox", |named| named.has("url password httprealm")) };

/// Firefox lists the keys of its own account as a login.
fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    draft
        .remarks
        .extend(((column, cell) == ("url", "chrome://FirefoxAccounts")).then_some(Remark::NoItem));
    false
}
