//! The known answers of `docs/vectors.json`, which were made with libsodium.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::schedule::{DIGEST, HEAD, Key, RECORD};
use super::*;
use crate::wire::{
    PasswordEnvelope, Record, RecoveryChallenge, RecoveryEnvelope, RecoveryUnlocked,
};
use crate::{Ciphertext, CommitId};

fn vectors() -> Value {
    serde_json::from_str(include_str!("../../../docs/vectors.json")).unwrap()
}

fn typed<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

fn bytes(value: &Value) -> Vec<u8> {
    typed::<Ciphertext>(value).0
}

fn data_key(epoch: u32, dek: &Value) -> DataKey {
    DataKey::new(typed(&vectors()["account_id"]), epoch, Key::from_slice(&bytes(dek)).unwrap())
}

#[test]
fn the_password_proves_and_unwraps() {
    let v = vectors();
    let envelope: PasswordEnvelope = typed(&v["password"]);
    let (challenge, mut memory) = (envelope.challenge(), Memory::default());
    let password = Password::new(v["password_as_typed"].as_str().unwrap());
    assert_eq!(*password.kek_job(&challenge).secret, bytes(&v["pw"]));

    let auth = memory.run(&password.auth_job(&challenge)).unwrap();
    assert_eq!(auth.auth_verifier().0, envelope.auth_verifier.0);
    let kek = memory.run(&password.kek_job(&challenge)).unwrap();
    assert_eq!(kek.expose()[..], bytes(&v["kek_pw"]));

    let (wrapped_dek, nonce) = (envelope.wrapped_dek_pw, envelope.dek_pw_nonce);
    let wrap = PasswordWrap { challenge, epoch: 1, wrapped_dek, nonce };
    assert_eq!(wrap.open(typed(&v["account_id"]), &kek).unwrap().dek.0[..], bytes(&v["dek"]));
}

#[test]
fn the_code_proves_and_unwraps() {
    let v = vectors();
    let envelope: RecoveryEnvelope = typed(&v["recovery"]);
    let challenge = RecoveryChallenge { rec_salt: envelope.rec_salt, kdf: envelope.kdf };
    let code: RecoveryCode = v["code_text"].as_str().unwrap().parse().unwrap();
    assert_eq!(*code.kek_job(&challenge).secret, bytes(&v["code"]));
    assert_eq!(*code.to_text(), v["code_text"]);
    assert_eq!(code.verifier(&challenge).0, envelope.rec_verifier.0);

    let kek = Memory::default().run(&code.kek_job(&challenge)).unwrap();
    assert_eq!(kek.expose()[..], bytes(&v["kek_rec"]));
    let unlocked = RecoveryUnlocked {
        account_id: typed(&v["account_id"]),
        epoch: 1,
        wrapped_dek_rec: envelope.wrapped_dek_rec,
        dek_rec_nonce: envelope.dek_rec_nonce,
    };
    assert_eq!(unlocked.open(&kek).unwrap().dek.0[..], bytes(&v["dek"]));
}

#[test]
fn subkeys() {
    let v = vectors();
    for (name, label) in [("record", RECORD), ("head", HEAD), ("digest", DIGEST)] {
        assert_eq!(data_key(1, &v["dek"]).derive(label).0[..], bytes(&v["subkeys"][name]));
    }
}

#[test]
fn commits_through_a_rotation() {
    let v = vectors();
    let mut key = data_key(1, &v["dek"]);
    let (_, first) = Keyring::open_head(&key, &typed(&v["first_head"])).unwrap();
    assert_eq!((first.seq, first.chain, &first.digest), (0, Chain::default(), &Digest::default()));

    let (mut chain, mut newest) = (first.chain, std::collections::HashMap::new());
    for (number, commit) in v["commits"].as_array().unwrap().iter().enumerate() {
        if let Some(dek) = commit.get("rotates_to_dek") {
            key = data_key(key.epoch() + 1, dek);
        }
        let (keyring, vouched) = Keyring::open_head(&key, &typed(&commit["head"])).unwrap();
        for (index, record) in typed::<Vec<Record>>(&commit["records"]).into_iter().enumerate() {
            let text = keyring.open_record(&record).unwrap();
            assert_eq!(serde_json::from_slice::<Value>(&text).unwrap(), commit["items"][index]);
            assert_eq!(keyring.tag(&record).0[..], bytes(&commit["tags"][index]));
            newest.insert(record.id, record);
        }
        chain = chain.then(&typed::<CommitId>(&commit["commit_id"]));
        assert_eq!((chain.0.to_vec(), chain), (bytes(&commit["chain"]), vouched.chain));
        assert_eq!(keyring.digest(newest.values()).0[..], bytes(&commit["digest"]));
        assert_eq!(keyring.digest(newest.values()), vouched.digest);
        assert_eq!(keyring.fingerprint(&vouched), v["fingerprints"][number]);
        assert!(newest.values().all(|record| keyring.open_record(record).is_ok()));
    }
    assert_eq!(key.epoch(), 2);
}
