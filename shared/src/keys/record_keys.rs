use super::DoesNotOpen;
use super::schedule::{self, Key, Label};
use crate::wire::Record;
use crate::{Ciphertext, RecordId, limits};

/// Seals and opens the records of one log, be it an account's own or a space.
#[derive(Clone)]
pub struct RecordKeys {
    label: Label,
    /// The id of the account or the space.
    log: [u8; 16],
    /// One for each epoch, the current one last.
    keys: Vec<Key>,
}

impl RecordKeys {
    /// From the log's keys of epoch 1 and on, of which there is at least one.
    pub(super) fn new<'a>(label: Label, log: [u8; 16], of: impl Iterator<Item = &'a Key>) -> Self {
        Self { label, log, keys: of.map(|key| schedule::derive(&key.0, label, &[])).collect() }
    }

    /// The current epoch.
    pub fn epoch(&self) -> u32 {
        self.keys.len() as u32
    }

    /// Seals `text` under the current key, padded with spaces to a multiple of 256 bytes.
    pub fn seal(&self, id: RecordId, rev: u64, text: Vec<u8>) -> Record {
        self.seal_as(self.epoch(), id, rev, text)
    }

    pub(super) fn seal_as(&self, epoch: u32, id: RecordId, rev: u64, mut text: Vec<u8>) -> Record {
        text.resize(text.len().max(1).next_multiple_of(limits::PADDING_BYTES), b' ');
        let (nonce, sealed) = self.keys[self.keys.len() - 1].seal(&self.aad(id, rev, epoch), &text);
        Record { id, rev, epoch, nonce, ciphertext: Ciphertext(sealed) }
    }

    /// Opens a record with the key of its own epoch. The text keeps its padding.
    pub fn open(&self, record: &Record) -> Result<Vec<u8>, DoesNotOpen> {
        let index = (record.epoch as usize).checked_sub(1).ok_or(DoesNotOpen)?;
        let key = self.keys.get(index).ok_or(DoesNotOpen)?;
        let aad = self.aad(record.id, record.rev, record.epoch);
        key.open(&aad, &record.nonce, record.ciphertext.0.clone())
    }

    fn aad(&self, id: RecordId, rev: u64, epoch: u32) -> Vec<u8> {
        self.label.bind_to(&self.log, &[&id.0, &rev.to_be_bytes(), &epoch.to_be_bytes()])
    }
}
