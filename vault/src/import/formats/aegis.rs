//! Aegis's vault, plain or under a password.

use serde_json::Value;

use super::otpauth::Otp;
use crate::import::json::{Document, Fields, Folders, Format, Json, text};
use crate::import::unseal::{self, Plain};
use crate::import::{Job, Reason, Refusal};

const PASSWORD_SLOT: u8 = 1;
/// The app makes one, or two with a backup password.
const MAX_SLOTS: usize = 4;

pub const JSON: Format =
    Format { source: "Aegis", fits: |file| file.has("header") && file.has("db"), read };

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    let database = file.get("db");
    if !database.raw().starts_with('"') {
        return read_plain(database, job);
    }
    let header = file.get("header").value();
    let key = master_key(&header, job.password()?)?;
    let plain = open(&key, &header["params"], unseal::base64(&database.text())?)?
        .ok_or(Refusal::Damaged)?;
    read_plain(Json::parse(unseal::utf8(&plain)?)?, job)
}

fn master_key(header: &Value, password: &str) -> Result<Plain, Refusal> {
    let mut refusal = Refusal::OtherEncryption;
    for slot in
        header.list("slots").iter().filter(|slot| slot["type"] == PASSWORD_SLOT).take(MAX_SLOTS)
    {
        let cost = ["n", "r", "p"].map(|key| slot[key].as_u64().unwrap_or(0));
        let key = unseal::scrypt(password, &unseal::hex(&slot.text("salt"))?, cost)?;
        match open(&*key, &slot["key_params"], unseal::hex(&slot.text("key"))?)? {
            Some(master_key) => return Ok(master_key),
            None => refusal = Refusal::WrongPassword,
        }
    }
    Err(refusal)
}

fn open(key: &[u8], parameters: &Value, mut sealed: Vec<u8>) -> Result<Option<Plain>, Refusal> {
    sealed.extend(unseal::hex(&parameters.text("tag"))?);
    Ok(unseal::gcm(key, &unseal::hex(&parameters.text("nonce"))?, &sealed))
}

fn read_plain(database: Json, job: &mut Job) -> Result<(), Refusal> {
    let entries = Some(database.get("entries"))
        .filter(|entries| entries.is_list())
        .ok_or(Refusal::OtherJson)?;
    let mut groups = Folders::default();
    groups.add_all(database.get("groups"), ["uuid", "name", ""])?;
    job.each_unparsed(entries, |entry| {
        let entry = entry.object_without("icon")?;
        let [kind, issuer, account] = ["type", "issuer", "name"].map(|key| entry.text(key).into());
        let otp = Otp { kind, issuer, account, ..Otp::with_settings(&entry["info"], "algo") };
        let mut draft = otp.draft().ok_or(Reason::Malformed)?;
        draft.notes(&entry.text("note"));
        draft.flag("favorite", entry.is_on("favorite"));
        draft.tag(&entry.text("group"));
        entry.list("groups").iter().for_each(|id| draft.tag(&groups.path(&text(id))));
        draft.rest(&entry["info"], "secret algo digits period counter");
        Ok(draft)
    })
}
