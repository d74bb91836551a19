//! The journal's own spelling of the wire's types. A new wire field stops this from compiling,
//! where it would otherwise shift the bytes of every stored copy.

use rimfrost_shared::{Ciphertext, Nonce, RecordId, wire};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(remote = "wire::Head")]
pub struct Head {
    seq: u64,
    epoch: u32,
    nonce: Nonce,
    ciphertext: Ciphertext,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "wire::Record")]
struct Record {
    id: RecordId,
    rev: u64,
    epoch: u32,
    nonce: Nonce,
    ciphertext: Ciphertext,
}

pub mod records {
    use super::*;

    pub fn serialize<S: Serializer>(records: &[wire::Record], to: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct One<'a>(#[serde(with = "Record")] &'a wire::Record);
        to.collect_seq(records.iter().map(One))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<wire::Record>, D::Error> {
        #[derive(Deserialize)]
        struct One(#[serde(with = "Record")] wire::Record);
        Ok(Vec::deserialize(from)?.into_iter().map(|One(record)| record).collect())
    }
}
