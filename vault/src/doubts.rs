//! Values that are probably mistakes, to point out when an item is saved.

use serde::Serialize;

use crate::totp::Totp;
use crate::{Item, ItemKind, item, ssh};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Doubt {
    /// `totp`, or a part's key.
    pub field: &'static str,
    /// It never quotes the value.
    pub message: String,
}

type Check = fn(&str) -> Option<String>;

pub fn of(item: &Item) -> Vec<Doubt> {
    let checks: &[(_, Check)] = match ItemKind::of(item) {
        Some(ItemKind::Card) => {
            &[("number", card_number), ("exp_month", month), ("exp_year", year)]
        }
        Some(ItemKind::SshKey) => &[("private_key", private_key)],
        _ => &[("totp", totp)],
    };
    let doubt = |&(field, check): &(&'static str, Check)| {
        let value = Some(item::text(item, field).trim()).filter(|value| !value.is_empty())?;
        Some(Doubt { field, message: check(value)? })
    };
    checks.iter().filter_map(doubt).collect()
}

fn totp(secret: &str) -> Option<String> {
    match Totp::parse(secret) {
        Ok(totp) => unless(
            !totp.is_short(),
            "sites hand out secrets of 16 characters or more; check that this one is whole",
        ),
        Err(error) => Some(error.to_string()),
    }
}

fn private_key(key: &str) -> Option<String> {
    ssh::Public::of_key(key).err().map(|error| error.to_string())
}

/// Luhn's check, which catches any one wrong digit.
fn card_number(number: &str) -> Option<String> {
    let digits = number.chars().rev().filter(|c| !" -".contains(*c)).map(|c| c.to_digit(10));
    let weighed =
        digits.zip([1, 2].into_iter().cycle()).map(|(digit, weight)| Some(digit? * weight));
    let sum: Option<u32> = weighed.map(|product| product.map(|p| p / 10 + p % 10)).sum();
    unless(
        sum.is_some_and(|sum| sum % 10 == 0),
        "the number fails a payment card's check; compare it with the card",
    )
}

fn month(month: &str) -> Option<String> {
    unless(matches!(month.parse(), Ok(1..=12_u8)), "write the month as a number from 1 to 12")
}

fn year(year: &str) -> Option<String> {
    unless(matches!(year.parse(), Ok(10..=99 | 1990..=2199_u16)), "write the year as in 2031")
}

fn unless(is_sound: bool, message: &str) -> Option<String> {
    (!is_sound).then(|| message.into())
}
