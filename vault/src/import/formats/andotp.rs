//! andOTP's backup, plain or under a password.

use super::otpauth::Otp;
use crate::import::json::{Fields, Format, Json, text};
use crate::import::{Job, Refusal, unseal};

pub const JSON: Format = Format {
    source: "andOTP",
    fits: |file| file.whole.has_entry_with(&["secret", "label", "type", "algorithm"]),
    read: |file, job| read(file.whole, job),
};

/// It has no signature, but starts with its rounds of PBKDF2, which the app draws from these ranges.
pub fn is_sealed(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(
        |&rounds| matches!(u32::from_be_bytes(rounds), 1_000..=5_000 | 140_000..=160_000),
    )
}

pub fn read_sealed(mut bytes: &[u8], job: &mut Job) -> Result<(), Refusal> {
    let [rounds, salt, nonce] =
        [4, 12, 12].map(|length| bytes.split_off(..length).ok_or(Refusal::NotText));
    let rounds = rounds?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
    let (salt, nonce) = (salt?, nonce?);
    let key = unseal::pbkdf2_sha1(job.password()?, salt, rounds)?;
    let plain = unseal::gcm(&*key, nonce, bytes).ok_or(Refusal::WrongPasswordOrDamaged)?;
    job.reading.source = JSON.source;
    job.allow_for(plain.len());
    read(Json::parse(unseal::utf8(&plain)?)?, job)
}

fn read(entries: Json, job: &mut Job) -> Result<(), Refusal> {
    job.each(entries, |entry| {
        let (issuer, label) = (entry.text("issuer"), entry.text("label"));
        // Early versions kept both in the label.
        let both = label.split_once(" - ").filter(|_| entry["issuer"].is_null());
        let (issuer, account) = both.unwrap_or((&issuer, &label));
        let otp = Otp {
            kind: entry.text("type").into(),
            issuer: issuer.into(),
            account: account.into(),
            ..Otp::with_settings(entry, "algorithm")
        };
        let mut draft = otp.draft()?;
        entry.list("tags").iter().for_each(|tag| draft.tag(&text(tag)));
        Some(draft)
    })
}
