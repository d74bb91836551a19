use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use zeroize::Zeroizing;

use super::recovery_code::spell;
use super::schedule::{self, DIGEST, FINGERPRINT, HEAD, Key, RECORD};
use super::{Chain, DataKey, Digest, DoesNotOpen, RecordKeys, Vouched};
use crate::wire::{Head, Record};
use crate::{Ciphertext, RecordId};

/// An account's current data key and all its retired ones. It seals and opens records and heads.
#[derive(Clone)]
pub struct Keyring {
    current: DataKey,
    /// Those of epochs 1 to `epoch - 1`.
    retired: Vec<DataKey>,
    records: RecordKeys,
    tagger: Hmac<Sha256>,
}

impl Keyring {
    /// The keyring of a new account, from [`DataKey::first`].
    pub fn first(key: DataKey) -> Self {
        Self::new(key, Vec::new())
    }

    /// Opens a head, which holds the retired keys.
    pub fn open_head(key: &DataKey, head: &Head) -> Result<(Self, Vouched), DoesNotOpen> {
        let aad = head_aad(key, head.seq, head.epoch);
        let text = key.derive(HEAD).open(&aad, &head.nonce, head.ciphertext.0.clone())?;
        let text = Zeroizing::new(text);
        let ([chain, digest, retired @ ..], []) = text.as_chunks::<32>() else {
            return Err(DoesNotOpen);
        };
        if head.epoch != key.epoch() || retired.len() as u64 + 1 != u64::from(head.epoch) {
            return Err(DoesNotOpen);
        }
        let key_of = |(dek, epoch): (&[u8; 32], u32)| DataKey::new(key.account(), epoch, Key(*dek));
        let retired = retired.iter().zip(1..head.epoch).map(key_of).collect();
        let vouched = Vouched { seq: head.seq, chain: Chain(*chain), digest: Digest(*digest) };
        Ok((Self::new(key.clone(), retired), vouched))
    }

    /// This keyring with its key retired in favour of a [`DataKey::successor`].
    #[must_use]
    pub fn rotated(&self, successor: DataKey) -> Self {
        Self::new(successor, self.retired.iter().chain([&self.current]).cloned().collect())
    }

    fn new(current: DataKey, retired: Vec<DataKey>) -> Self {
        let deks = retired.iter().chain([&current]).map(|key| &key.dek);
        let records = RecordKeys::new(RECORD, current.account().0, deks);
        let tagger = Hmac::new_from_slice(&current.derive(DIGEST).0).expect("HMAC takes any key");
        Self { current, retired, records, tagger }
    }

    pub fn current(&self) -> &DataKey {
        &self.current
    }

    pub fn retired(&self) -> &[DataKey] {
        &self.retired
    }

    /// What a space's keyring has too.
    pub fn records(&self) -> &RecordKeys {
        &self.records
    }

    pub fn seal_head(&self, vouched: &Vouched) -> Head {
        let mut parts = vec![&vouched.chain.0[..], &vouched.digest.0];
        parts.extend(self.retired.iter().map(|key| &key.dek.0[..]));
        let (seq, epoch) = (vouched.seq, self.current.epoch());
        let aad = head_aad(&self.current, seq, epoch);
        let (nonce, sealed) = self.current.derive(HEAD).seal(&aad, &Zeroizing::new(parts.concat()));
        Head { seq, epoch, nonce, ciphertext: Ciphertext(sealed) }
    }

    /// Four groups of four that are the same on two devices only if they have the same key, history
    /// and records.
    pub fn fingerprint(&self, vouched: &Vouched) -> String {
        let (seq, epoch) = (vouched.seq.to_be_bytes(), self.current.epoch().to_be_bytes());
        let state =
            [&self.current.account().0[..], &seq, &epoch, &vouched.chain.0, &vouched.digest.0];
        spell(
            &schedule::derive(&self.current.dek.0, FINGERPRINT, &Zeroizing::new(state.concat())).0
                [..10],
        )
    }

    /// Seals `text` under the current key, padded with spaces to a multiple of 256 bytes.
    pub fn seal_record(&self, id: RecordId, rev: u64, text: Vec<u8>) -> Record {
        self.records.seal_as(self.current.epoch(), id, rev, text)
    }

    /// Opens a record with the key of its own epoch. The text keeps its padding.
    pub fn open_record(&self, record: &Record) -> Result<Vec<u8>, DoesNotOpen> {
        self.records.open(record)
    }

    /// What a record adds to the digest.
    pub fn tag(&self, record: &Record) -> Digest {
        let mut tagger = self.tagger.clone();
        tagger.update(&record.id.0);
        tagger.update(&record.rev.to_be_bytes());
        tagger.update(&record.epoch.to_be_bytes());
        tagger.update(&record.nonce.0);
        tagger.update(&record.ciphertext.0);
        Digest(tagger.finalize().into_bytes().into())
    }

    /// The digest of records whose ids all differ.
    pub fn digest<'a>(&self, records: impl IntoIterator<Item = &'a Record>) -> Digest {
        let mut digest = Digest::default();
        records.into_iter().for_each(|record| digest ^= self.tag(record));
        digest
    }
}

fn head_aad(key: &DataKey, seq: u64, epoch: u32) -> Vec<u8> {
    HEAD.bind(key.account(), &[&seq.to_be_bytes(), &epoch.to_be_bytes()])
}
