use std::str::FromStr;

use base64_simd::URL_SAFE_NO_PAD as BASE64;

use super::reader::Reader;
use super::rules::require;
use super::signed::{self, PASS, SIGNATURE_BYTES};
use super::{Fault, Invitation, Roster};
use crate::{AccountId, EntryHash, SpaceId};

/// No token of the operator's has a dot.
pub(crate) const PREFIX: &str = "space.";

/// Shows the server that one account holds an invitation's link, and gives nothing of it away.
#[derive(Clone, Debug)]
pub struct Pass {
    pub space: SpaceId,
    pub invitation: EntryHash,
    signature: [u8; SIGNATURE_BYTES],
}

impl FromStr for Pass {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        let bytes = text.strip_prefix(PREFIX).and_then(|rest| BASE64.decode_to_vec(rest).ok());
        let bytes = bytes.ok_or(Fault::Malformed)?;
        let mut reader = Reader::versioned(&bytes)?;
        let (space, invitation) = (SpaceId(reader.array()?), EntryHash(reader.array()?));
        let signature = reader.array()?;
        reader.end().map(|()| Self { space, invitation, signature })
    }
}

impl Roster {
    /// The open invitation whose link made this pass for this account.
    pub fn check_pass(
        &self,
        pass: &Pass,
        account: AccountId,
        now: u64,
    ) -> Result<&Invitation, Fault> {
        require(pass.space == self.space, Fault::OtherSpace)?;
        let invitation = self.invitation(pass.invitation, now)?;
        let message = PASS.message(self.space, &[&pass.invitation.0, &account.0]);
        signed::verify(&invitation.key, &message, &pass.signature).map(|()| invitation)
    }
}
