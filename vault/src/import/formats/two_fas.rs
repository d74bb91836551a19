//! 2FAS's backup, plain or under a password.

use super::otpauth::Otp;
use crate::import::json::{Document, Fields, Folders, Format, Json};
use crate::import::unseal::{self, Plain};
use crate::import::{Job, Refusal};

const ROUNDS: u64 = 10_000;

pub const JSON: Format = Format {
    source: "2FAS",
    fits: |file| {
        file.has("schemaVersion")
            && (file.get("services").is_list() || file.has("servicesEncrypted"))
    },
    read,
};

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    let sealed = file.get("servicesEncrypted").text();
    if sealed.is_empty() {
        return read_plain(file, file.get("services"), job);
    }
    let password = job.password()?;
    match open(&sealed, password)? {
        Some(plain) => read_plain(file, Json::parse(unseal::utf8(&plain)?)?, job),
        // A fixed text is sealed beside the services.
        None => Err(match open(&file.get("reference").text(), password) {
            Ok(Some(_)) => Refusal::Damaged,
            Ok(None) => Refusal::WrongPassword,
            Err(_) => Refusal::WrongPasswordOrDamaged,
        }),
    }
}

/// Opens `DATA:SALT:NONCE`.
fn open(sealed: &str, password: &str) -> Result<Option<Plain>, Refusal> {
    let mut pieces = sealed.split(':');
    let mut piece = || unseal::base64(pieces.next().ok_or(Refusal::Damaged)?);
    let (data, salt, nonce) = (piece()?, piece()?, piece()?);
    Ok(unseal::gcm(&*unseal::pbkdf2_sha256(password, &salt, ROUNDS)?, &nonce, &data))
}

fn read_plain(file: &Document, services: Json, job: &mut Job) -> Result<(), Refusal> {
    let mut groups = Folders::default();
    groups.add_all(file.get("groups"), ["id", "name", ""])?;
    job.each(services, |service| {
        let settings = &service["otp"];
        let first = |texts: [_; 2]| {
            texts.into_iter().map(String::from).find(|text| !text.is_empty()).unwrap_or_default()
        };
        let otp = Otp {
            kind: settings.text("tokenType").into(),
            issuer: first([service.text("name"), settings.text("issuer")]),
            account: first([settings.text("account"), settings.text("label")]),
            secret: service.text("secret").into(),
            ..Otp::with_settings(settings, "algorithm")
        };
        let mut draft = otp.draft()?;
        draft.tag(&groups.path(&service.text("groupId")));
        draft.dates(&service["createdAt"], &service["updatedAt"]);
        Some(draft)
    })
}
