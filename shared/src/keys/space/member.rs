use ed25519_dalek::{Signer, SigningKey};

use super::keyring::sealing_info;
use super::{SpaceKey, SpaceKeyring, sealing};
use crate::keys::DataKey;
use crate::keys::schedule::{self, Key, MEMBER_SEALING, MEMBER_SIGNING};
use crate::space::reader::VERSION;
use crate::space::request::{LEAVE, NEW_KEYS};
use crate::space::rules::require;
use crate::space::signed::REQUEST;
use crate::space::{Chain, Fault, Member, PublicKeys, Request, Role, Roster, SpaceDigest, head};
use crate::wire::Head;
use crate::{AccountId, Ciphertext, EntryHash, Nonce, Salt, SpaceId};

/// One account's private keys in one space. They follow from a data key, so nothing stores them.
#[derive(Clone)]
pub struct MemberKeys {
    account: AccountId,
    salt: Salt,
    pub(super) signing: SigningKey,
    /// X-Wing's private key.
    sealing: Key,
}

impl MemberKeys {
    /// Keys under a new salt: to found a space, to join one, or in place of others.
    pub fn fresh(key: &DataKey) -> Self {
        Self::derive(key, Salt::random())
    }

    /// The keys that a roster has for this account, if they follow from this data key.
    pub fn find(roster: &Roster, key: &DataKey) -> Option<Self> {
        Self::behind(&roster.member(key.account())?.keys, key)
    }

    /// The private halves of `public`, if they follow from this data key.
    pub fn behind(public: &PublicKeys, key: &DataKey) -> Option<Self> {
        Some(Self::derive(key, public.salt)).filter(|keys| keys.signs_for(public))
    }

    pub fn account(&self) -> AccountId {
        self.account
    }

    /// Opens the roster's newest key as it was sealed to this member, and with it the earlier ones.
    pub fn open(&self, roster: &Roster, sealed: &Ciphertext) -> Result<SpaceKeyring, Fault> {
        let key = sealing::open(&self.sealing, &sealing_info(roster, self.account), &sealed.0);
        SpaceKeyring::open(roster, SpaceKey(key.map_err(|_| Fault::WrongKey)?))
    }

    /// The head of commit `seq`, which names the roster's newest entry.
    pub fn sign_head(
        &self,
        roster: &Roster,
        seq: u64,
        chain: Chain,
        digest: &SpaceDigest,
    ) -> Result<Head, Fault> {
        require(self.seat(roster)?.role >= Role::Writer, Fault::NotWriter)?;
        let (newest, root) = (roster.newest(), digest.root());
        let text = [&[VERSION][..], &self.account.0, &newest.0, &chain.0, &root].concat();
        let (epoch, nonce) = (roster.epoch(), Nonce::random());
        let mut head = Head { seq, epoch, nonce, ciphertext: Ciphertext(text) };
        let signature =
            self.signing.sign(&head::message(roster.space(), &head, &head.ciphertext.0));
        head.ciphertext.0.extend(signature.to_bytes());
        Ok(head)
    }

    pub fn ask_to_leave(&self, roster: &Roster) -> Result<Request, Fault> {
        self.ask(roster, LEAVE, &[], &[&self.signing])
    }

    /// Asks that `new` take the place of these keys.
    pub fn ask_for_keys(&self, roster: &Roster, new: &Self) -> Result<Request, Fault> {
        self.ask(roster, NEW_KEYS, &new.public().to_bytes(), &[&self.signing, &new.signing])
    }

    fn ask(
        &self,
        roster: &Roster,
        kind: u8,
        body: &[u8],
        signers: &[&SigningKey],
    ) -> Result<Request, Fault> {
        let basis = self.seat(roster)?.keys_entry;
        let request = self.request(roster.space(), kind, basis, body, signers);
        // Only a request to join depends on the time.
        roster.check(&request, 0).map(|_| request)
    }

    pub(super) fn request(
        &self,
        space: SpaceId,
        kind: u8,
        basis: EntryHash,
        body: &[u8],
        signers: &[&SigningKey],
    ) -> Request {
        let mut bytes = [&[VERSION, kind][..], &self.account.0, &basis.0, body].concat();
        let message = REQUEST.message(space, &[&bytes]);
        signers.iter().for_each(|signer| bytes.extend(signer.sign(&message).to_bytes()));
        Request(Ciphertext(bytes))
    }

    /// A handle and these public keys, as a founder or a guest gives them.
    pub(super) fn introduce(&self, handle: &str) -> Result<Vec<u8>, Fault> {
        require(crate::text::is_handle(handle), Fault::Malformed)?;
        Ok([&[handle.len() as u8], handle.as_bytes(), &self.public().to_bytes()].concat())
    }

    fn derive(key: &DataKey, salt: Salt) -> Self {
        let derive = |label| schedule::derive(&key.dek.0, label, &salt.0);
        let signing = SigningKey::from_bytes(&derive(MEMBER_SIGNING).0);
        Self { account: key.account(), salt, signing, sealing: derive(MEMBER_SEALING) }
    }

    fn public(&self) -> PublicKeys {
        let sealing = sealing::public_key(&self.sealing).into();
        PublicKeys { salt: self.salt, signing: self.signing.verifying_key().to_bytes(), sealing }
    }

    fn signs_for(&self, public: &PublicKeys) -> bool {
        self.signing.verifying_key().as_bytes() == &public.signing
    }

    fn seat<'a>(&self, roster: &'a Roster) -> Result<&'a Member, Fault> {
        let member = roster.member(self.account).ok_or(Fault::NotMember)?;
        require(self.signs_for(&member.keys), Fault::Signature).map(|()| member)
    }
}

impl std::fmt::Debug for MemberKeys {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("MemberKeys(..)")
    }
}
