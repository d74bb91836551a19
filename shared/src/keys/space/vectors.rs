//! The known answers of `docs/spaces-vectors.json`, which other libraries made.

use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde_json::Value;
use sha2::{Digest as _, Sha256};

use super::{Link, MemberKeys, SpaceKey, SpaceKeyring};
use crate::keys::DataKey;
use crate::keys::schedule::Key;
use crate::space::{Chain, Entry, Fault, Roster, SpaceDigest};
use crate::wire::Record;
use crate::{Ciphertext, CommitId, EntryHash, Nonce, RecordId};

static V: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../../docs/spaces-vectors.json")).unwrap()
});

fn typed<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

fn array(value: &Value) -> [u8; 32] {
    typed::<EntryHash>(value).0
}

fn cases(value: &Value) -> &[Value] {
    value.as_array().filter(|cases| !cases.is_empty()).unwrap()
}

/// The roster that a case is checked against.
fn roster(case: &Value) -> Roster {
    let entries: Vec<Entry> = typed(&V["entries"]);
    Roster::replay(typed(&V["space"]), &entries[..typed(&case["after"])]).unwrap()
}

fn keys(member: &Value) -> MemberKeys {
    let dek = DataKey::new(typed(&member["account_id"]), 1, Key(array(&member["dek"])));
    MemberKeys::find(&roster(member), &dek).unwrap()
}

fn member(index: &Value) -> &'static Value {
    &V["members"][typed::<usize>(index)]
}

#[test]
fn the_roster_replays_and_its_last_key_opens_the_others() {
    let roster = Roster::replay(typed(&V["space"]), &typed::<Vec<_>>(&V["entries"])).unwrap();
    let hashes: Vec<_> = roster.steps().iter().map(|step| step.hash).collect();
    assert_eq!(hashes, typed::<Vec<EntryHash>>(&V["hashes"]));
    assert!(roster.is_closed());

    let newest = SpaceKey::from_bytes(&array(&V["keys"][4]));
    let keyring = SpaceKeyring::open(&roster, newest).unwrap();
    for step in roster.steps() {
        let then = keyring.at(&roster.up_to(step.hash).unwrap()).unwrap();
        assert_eq!(*then.current().expose(), array(&V["keys"][step.epoch as usize - 1]));
    }
    for member in cases(&V["members"]) {
        let account = keys(member).account();
        assert_eq!(self::roster(member).member(account).unwrap().handle, member["handle"]);
    }
}

#[test]
fn a_link_gives_the_pass_and_the_request() {
    let case = &V["invitation"];
    let link: Link = case["link"].as_str().unwrap().parse().unwrap();
    assert_eq!(link.to_url("https://example.org").expose(), case["link"]);
    let guest = keys(member(&case["guest"]));
    assert_eq!(link.pass(guest.account()).expose(), case["pass"]);
    let request = link.ask_to_join(&roster(case), &guest, "Åsa", typed(&V["now"]));
    assert_eq!(request, Ok(typed(&case["request"])));
}

#[test]
fn a_commit_verifies_and_opens() {
    let case = &V["commit"];
    let (roster, keys) = (roster(case), keys(member(&case["member"])));
    let (keyring, records): (_, Vec<Record>) =
        (keys.open(&roster, &typed(&case["sealed_key"])).unwrap(), typed(&case["records"]));
    for (record, item) in records.iter().zip(cases(&case["items"])) {
        let text = keyring.records().open(record).unwrap();
        assert_eq!(&serde_json::from_slice::<Value>(&text).unwrap(), item);
    }
    let head = roster.verify_head(&typed(&case["head"])).unwrap();
    let ids: Vec<CommitId> = typed(&case["commit_ids"]);
    assert_eq!(head.chain, ids.iter().fold(Chain::default(), Chain::then));
    assert_eq!(head.digest, SpaceDigest::default().with(&records).root());
    assert_eq!(head.fingerprint(roster.space()), case["fingerprint"]);

    for planted in cases(&V["refused_sealed_keys"]) {
        assert_eq!(keys.open(&roster, &typed(&planted["sealed_key"])).err(), Some(Fault::WrongKey));
    }
}

#[test]
fn digests() {
    let record = |number: u32| {
        let id = RecordId::try_from(&Sha256::digest(number.to_be_bytes())[..16]).unwrap();
        let ciphertext = Ciphertext(number.to_be_bytes().into());
        Record { id, rev: 1, epoch: 1, nonce: Nonce([0; 24]), ciphertext }
    };
    for case in cases(&V["digests"]["roots"]) {
        let records: Vec<_> = (0..typed(&case["records"])).map(record).collect();
        assert_eq!(SpaceDigest::default().with(&records).root(), array(&case["root"]));
    }
}

#[test]
fn forged_entries_are_refused() {
    for case in cases(&V["refused_entries"]) {
        let fault = roster(case).extend(&[typed(&case["entry"])]).unwrap_err().fault;
        assert_eq!(format!("{fault:?}"), case["fault"], "{}", case["why"]);
    }
}

#[test]
fn forged_heads_are_refused() {
    for case in cases(&V["refused_heads"]) {
        let fault = roster(case).verify_head(&typed(&case["head"])).unwrap_err();
        assert_eq!(format!("{fault:?}"), case["fault"], "{}", case["why"]);
    }
}
