use ed25519_dalek::Signer;

use super::{Link, MemberKeys, SpaceKey, SpaceKeyring, link};
use crate::keys::schedule::Key;
use crate::space::entry::Header;
use crate::space::signed::{ENTRY, UNFOUNDED};
use crate::space::{Act, Entry, Fault, Member, Request, Role, Roster, Wish};
use crate::wire::SealedKey;
use crate::{AccountId, Ciphertext, EntryHash, SpaceId, limits, random};

/// An admin's changes to a roster, for one commit. Each is checked as every member will check it,
/// and one that is refused leaves the others as they were.
pub struct Amendment {
    before: Option<Roster>,
    roster: Roster,
    key: SpaceKey,
    signer: MemberKeys,
    now: u64,
}

/// What a commit must carry, and what holds once it has landed.
#[non_exhaustive]
pub struct Amended {
    pub entries: Vec<Entry>,
    pub sealed_keys: Vec<SealedKey>,
    pub roster: Roster,
    pub keyring: SpaceKeyring,
    /// The keys that sign the commit's head.
    pub signer: MemberKeys,
}

impl Amendment {
    /// Founds a space with [fresh](MemberKeys::fresh) keys. `now` is in Unix seconds.
    pub fn found(founder: &MemberKeys, handle: &str, now: u64) -> Result<Self, Fault> {
        let key = SpaceKey::random();
        let header = Header {
            previous: EntryHash([0; 32]),
            signer: founder.account(),
            at: now,
            epoch: 1,
            commitment: key.commitment(1),
            act: Act::Found as u8,
        };
        let entry = sign(founder, UNFOUNDED, header.with(&[&founder.introduce(handle)?]));
        let roster = Roster::replay(entry.founds(), &[entry]).map_err(|bad| bad.fault)?;
        Ok(Self { before: None, roster, key, signer: founder.clone(), now })
    }

    /// Starts from a roster and its keyring. `now` is in Unix seconds.
    pub fn new(roster: &Roster, keyring: &SpaceKeyring, admin: &MemberKeys, now: u64) -> Self {
        let (key, signer) = (keyring.current().clone(), admin.clone());
        Self { before: Some(roster.clone()), roster: roster.clone(), key, signer, now }
    }

    /// The roster with the changes so far.
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// The link works once this amendment has landed, and for seven days from `now`.
    pub fn invite(&mut self, role: Role) -> Result<Link, Fault> {
        let secret = Key(random());
        let key = link::signing_key(&secret).verifying_key().to_bytes();
        let expires_at = self.now.saturating_add(limits::INVITATION_SECONDS).to_be_bytes();
        self.add(Act::Invite, &[&key[..], &[role as u8], &expires_at].concat())?;
        Ok(Link { space: self.roster.space(), invitation: self.roster.newest(), secret })
    }

    pub fn withdraw(&mut self, invitation: EntryHash) -> Result<(), Fault> {
        self.add(Act::Withdraw, &invitation.0)
    }

    /// Admits a guest, lets a member leave, or replaces another member's keys.
    pub fn grant(&mut self, request: &Request) -> Result<(), Fault> {
        let act = match request.claim()?.wish {
            Wish::Join { .. } => Act::Admit,
            Wish::Leave => Act::Leave,
            Wish::NewKeys(_) => Act::ReplaceKeys,
        };
        self.add(act, request.bytes())
    }

    /// Replaces the keys of the admin who makes this amendment. `new` signs from here on.
    pub fn replace_own_keys(&mut self, new: &MemberKeys) -> Result<(), Fault> {
        self.grant(&self.signer.ask_for_keys(&self.roster, new)?)?;
        self.signer = new.clone();
        Ok(())
    }

    pub fn set_role(&mut self, account: AccountId, role: Role) -> Result<(), Fault> {
        self.add(Act::SetRole, &[&account.0[..], &[role as u8]].concat())
    }

    pub fn remove(&mut self, account: AccountId) -> Result<(), Fault> {
        self.add(Act::Remove, &account.0)
    }

    /// Starts a fresh epoch, as a repair must.
    pub fn rotate(&mut self) -> Result<(), Fault> {
        self.add(Act::Rotate, &[])
    }

    pub fn close(&mut self) -> Result<(), Fault> {
        self.add(Act::Close, &[])
    }

    /// Seals the newest key to each member who lacks it.
    pub fn finish(self) -> Result<Amended, Fault> {
        let Self { before, roster, key, signer, .. } = self;
        let keyring = SpaceKeyring::open(&roster, key)?;
        let known = before.as_ref().map_or(0, |before| before.steps().len());
        let same_key = before.filter(|before| before.epoch() == roster.epoch());
        let lacks_key = |member: &&Member| {
            same_key.as_ref().is_none_or(|it| it.member(member.account).is_none())
        };
        let seal = |member| keyring.current().seal_to(&roster, member);
        let sealed_keys = roster.members().iter().filter(lacks_key).map(seal).collect();
        let entries = roster.entries().skip(known).cloned().collect();
        Ok(Amended { entries, sealed_keys, roster, keyring, signer })
    }

    fn add(&mut self, act: Act, body: &[u8]) -> Result<(), Fault> {
        let space = self.roster.space();
        let (mut key, mut epoch) = (self.key.clone(), self.roster.epoch());
        let mut earlier_key = Vec::new();
        if act.starts_epoch() {
            (key, epoch) = (SpaceKey::random(), epoch + 1);
            earlier_key = key.seal_earlier(space, epoch, &self.key);
        }
        let header = Header {
            previous: self.roster.newest(),
            signer: self.signer.account(),
            at: self.now,
            epoch,
            commitment: key.commitment(epoch),
            act: act as u8,
        };
        let entry = sign(&self.signer, space, header.with(&[&earlier_key, body]));
        self.roster = self.roster.extend(&[entry]).map_err(|bad| bad.fault)?;
        self.key = key;
        Ok(())
    }
}

fn sign(signer: &MemberKeys, space: SpaceId, mut text: Vec<u8>) -> Entry {
    text.extend(signer.signing.sign(&ENTRY.message(space, &[&text])).to_bytes());
    Entry(Ciphertext(text))
}
