use zeroize::Zeroizing;

use super::sealing;
use crate::keys::RecordKeys;
use crate::keys::schedule::{self, COMMITMENT, EARLIER_KEY, Key, SEALED_KEY, SPACE_RECORD};
use crate::space::entry::EarlierKey;
use crate::space::reader::Reader;
use crate::space::rules::require;
use crate::space::{Fault, Member, Roster};
use crate::wire::SealedKey;
use crate::{AccountId, Ciphertext, Nonce, SpaceId, random};

/// A space's key of one epoch. It counts for nothing until [`SpaceKeyring::open`] has checked it.
#[derive(Clone, Debug)]
pub struct SpaceKey(pub(super) Key);

/// All of a space's keys. Holding one proves that each is the one that the roster commits to.
#[derive(Clone)]
pub struct SpaceKeyring {
    /// From epoch 1 on.
    keys: Vec<SpaceKey>,
    records: RecordKeys,
}

impl SpaceKeyring {
    /// Checks the key of the roster's newest epoch, and opens the earlier ones from its entries.
    pub fn open(roster: &Roster, newest: SpaceKey) -> Result<Self, Fault> {
        // Sized first, so that no reallocation leaves a copy behind.
        let mut keys = Vec::with_capacity(roster.epochs.len());
        let mut next = Some(newest);
        for (epoch, named) in (1..=roster.epoch()).rev().zip(roster.epochs.iter().rev()) {
            let key = next.ok_or(Fault::WrongKey)?;
            require(key.commitment(epoch) == named.commitment, Fault::WrongKey)?;
            next = named.earlier_key.and_then(|it| key.open_earlier(roster.space(), epoch, &it));
            keys.push(key);
        }
        keys.reverse();
        let records =
            RecordKeys::new(SPACE_RECORD, roster.space().0, keys.iter().map(|key| &key.0));
        Ok(Self { keys, records })
    }

    pub fn records(&self) -> &RecordKeys {
        &self.records
    }

    pub fn current(&self) -> &SpaceKey {
        &self.keys[self.keys.len() - 1]
    }

    /// This keyring for another roster of the space, if it has that roster's newest key.
    pub fn at(&self, roster: &Roster) -> Result<Self, Fault> {
        let key = self.keys.get(roster.epochs.len() - 1).ok_or(Fault::WrongKey)?;
        Self::open(roster, key.clone())
    }

    /// The roster's newest key, sealed to each of its members, to go with entries that are put back.
    pub fn seal_to_all(&self, roster: &Roster) -> Result<Vec<SealedKey>, Fault> {
        let keyring = self.at(roster)?;
        Ok(roster
            .members()
            .iter()
            .map(|member| keyring.current().seal_to(roster, member))
            .collect())
    }
}

impl SpaceKey {
    /// For a device's own sealed store.
    pub fn expose(&self) -> &[u8; 32] {
        &self.0.0
    }

    pub fn from_bytes(bytes: &[u8; 32]) -> Self {
        Self(Key(*bytes))
    }

    pub(super) fn random() -> Self {
        Self(Key(random()))
    }

    pub(super) fn commitment(&self, epoch: u32) -> [u8; 32] {
        schedule::derive(self.expose(), COMMITMENT, &epoch.to_be_bytes()).0
    }

    pub(super) fn seal_to(&self, roster: &Roster, member: &Member) -> SealedKey {
        let info = sealing_info(roster, member.account);
        let sealed = Ciphertext(sealing::seal(&member.keys.sealing, &info, &self.0));
        SealedKey { account: member.account, sealed }
    }

    /// Seals the key of the epoch before under this one, of `epoch`.
    pub(super) fn seal_earlier(&self, space: SpaceId, epoch: u32, earlier: &Self) -> Vec<u8> {
        let (key, aad) = self.for_earlier(space, epoch);
        let (nonce, sealed) = key.seal(&aad, earlier.expose());
        [&nonce.0[..], &sealed].concat()
    }

    fn open_earlier(&self, space: SpaceId, epoch: u32, sealed: &EarlierKey) -> Option<Self> {
        let ((key, aad), mut reader) = (self.for_earlier(space, epoch), Reader(sealed));
        let nonce = Nonce(reader.array().ok()?);
        let opened = Zeroizing::new(key.open(&aad, &nonce, reader.rest().to_vec()).ok()?);
        Key::from_slice(&opened).map(Self).ok()
    }

    fn for_earlier(&self, space: SpaceId, epoch: u32) -> (Key, Vec<u8>) {
        let aad = EARLIER_KEY.bind_to(&space.0, &[&epoch.to_be_bytes()]);
        (schedule::derive(self.expose(), EARLIER_KEY, &[]), aad)
    }
}

pub(super) fn sealing_info(roster: &Roster, account: AccountId) -> Vec<u8> {
    SEALED_KEY.bind_to(&roster.space().0, &[&roster.epoch().to_be_bytes(), &account.0])
}
