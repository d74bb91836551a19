use std::str::FromStr;

use base64_simd::URL_SAFE_NO_PAD as BASE64;
use ed25519_dalek::{Signer, SigningKey};
use zeroize::Zeroizing;

use super::MemberKeys;
use crate::keys::schedule::{self, INVITATION, Key};
use crate::space::reader::{Reader, VERSION};
use crate::space::request::JOIN;
use crate::space::rules::require;
use crate::space::signed::PASS;
use crate::space::{Fault, Invitation, Request, Roster, pass};
use crate::{AccountId, EntryHash, SecretText, SpaceId};

/// What follows the server's address. A browser sends none of it.
const FRAGMENT: &str = "#/join/";
/// The version, the space, the invitation and the secret, in base64url.
const TOKEN_CHARS: usize = 108;
/// Whatever is pasted is refused past this, unread.
const LONGEST_TEXT: usize = 4096;

/// An invitation's link. It lets its holder ask to join, and holds no key to the data.
#[derive(Clone, Debug)]
pub struct Link {
    pub(super) space: SpaceId,
    pub(super) invitation: EntryHash,
    pub(super) secret: Key,
}

/// Text that is no link. It is never quoted, since it may be most of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadLink {
    #[error("this is not a link to a space, which has {FRAGMENT} in it")]
    NotALink,
    #[error("the link is cut short or altered, so copy all of it again")]
    Damaged,
    #[error("the link was made by a newer version of Rimfrost, so update this one")]
    Newer,
}

impl Link {
    pub fn space(&self) -> SpaceId {
        self.space
    }

    /// The hash of the entry that made the invitation.
    pub fn invitation(&self) -> EntryHash {
        self.invitation
    }

    /// The link as it is passed on, for a server such as `https://example.org`.
    pub fn to_url(&self, server: &str) -> SecretText {
        let fields = [&[VERSION][..], &self.space.0, &self.invitation.0, &self.secret.0];
        let token = Zeroizing::new(BASE64.encode_to_string(&*Zeroizing::new(fields.concat())));
        [server.trim_end_matches('/'), "/", FRAGMENT, &token].concat().into()
    }

    /// The server that a link's text names, with no slash at its end.
    pub fn server_in(text: &str) -> Option<&str> {
        let before = text.split_once(FRAGMENT)?.0;
        let start = before.rfind("https://").or_else(|| before.rfind("http://"))?;
        Some(before[start..].trim_end_matches('/'))
    }

    /// What this account shows the server: to read the roster, or as `invite` when it signs up.
    pub fn pass(&self, account: AccountId) -> SecretText {
        let message = PASS.message(self.space, &[&self.invitation.0, &account.0]);
        let signature = signing_key(&self.secret).sign(&message).to_bytes();
        let bytes = [&[VERSION][..], &self.space.0, &self.invitation.0, &signature].concat();
        [pass::PREFIX, &BASE64.encode_to_string(bytes)].concat().into()
    }

    /// This link's invitation, if the roster leads up to it and it is still open at `now`.
    pub fn check<'a>(&self, roster: &'a Roster, now: u64) -> Result<&'a Invitation, Fault> {
        require(roster.space() == self.space, Fault::OtherSpace)?;
        require(roster.position(self.invitation).is_some(), Fault::OtherRoster)?;
        let invitation = roster.invitation(self.invitation, now)?;
        let key = signing_key(&self.secret).verifying_key();
        require(key.as_bytes() == &invitation.key, Fault::Signature).map(|()| invitation)
    }

    /// A request to join with [fresh](MemberKeys::fresh) keys. It holds no secret.
    pub fn ask_to_join(
        &self,
        roster: &Roster,
        keys: &MemberKeys,
        handle: &str,
        now: u64,
    ) -> Result<Request, Fault> {
        self.check(roster, now)?;
        let (body, signers) =
            (keys.introduce(handle)?, [&signing_key(&self.secret), &keys.signing]);
        Ok(keys.request(self.space, JOIN, self.invitation, &body, &signers))
    }
}

impl FromStr for Link {
    type Err = BadLink;

    /// Finds a link in text as people paste it: in quotes or a sentence, or broken over lines.
    fn from_str(text: &str) -> Result<Self, BadLink> {
        let found = text.split_once(FRAGMENT).filter(|_| text.len() <= LONGEST_TEXT);
        let symbols = found.ok_or(BadLink::NotALink)?.1.chars().filter(|it| !it.is_whitespace());
        let mut token = Zeroizing::new(String::with_capacity(4 * TOKEN_CHARS));
        token.extend(symbols.take(TOKEN_CHARS));
        let bytes = Zeroizing::new(BASE64.decode_to_vec(&*token).map_err(|_| BadLink::Damaged)?);
        let read = || {
            let mut reader = Reader::versioned(&bytes)?;
            let (space, invitation) = (SpaceId(reader.array()?), EntryHash(reader.array()?));
            Ok(Self { space, invitation, secret: Key(reader.array()?) })
        };
        read().map_err(|fault: Fault| match fault {
            Fault::Newer => BadLink::Newer,
            _ => BadLink::Damaged,
        })
    }
}

pub(super) fn signing_key(secret: &Key) -> SigningKey {
    SigningKey::from_bytes(&schedule::derive(&secret.0, INVITATION, &[]).0)
}
