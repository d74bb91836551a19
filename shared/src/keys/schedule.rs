//! Every label that goes with a secret, and the two operations that take one.

use chacha20poly1305::{AeadInOut, KeyInit, XChaCha20Poly1305};
use hkdf::Hkdf;
use sha2::Sha256;

use super::DoesNotOpen;
use crate::{AccountId, Nonce, Tag, limits};

#[derive(Clone, Copy)]
pub(super) struct Label(&'static str);

pub(super) const AUTH: Label = Label("rimfrost/1/auth");
pub(super) const RECOVERY: Label = Label("rimfrost/1/recovery");
pub(super) const WRAP_PASSWORD: Label = Label("rimfrost/1/wrap/password");
pub(super) const WRAP_RECOVERY: Label = Label("rimfrost/1/wrap/recovery");
pub(super) const RECORD: Label = Label("rimfrost/1/record");
pub(super) const HEAD: Label = Label("rimfrost/1/head");
pub(super) const DIGEST: Label = Label("rimfrost/1/digest");
pub(super) const FINGERPRINT: Label = Label("rimfrost/1/fingerprint");
pub(super) const MEMBER_SIGNING: Label = Label("rimfrost/1/space/member/signing");
pub(super) const MEMBER_SEALING: Label = Label("rimfrost/1/space/member/sealing");
pub(super) const INVITATION: Label = Label("rimfrost/1/space/invitation");
pub(super) const COMMITMENT: Label = Label("rimfrost/1/space/commitment");
pub(super) const SEALED_KEY: Label = Label("rimfrost/1/space/key");
pub(super) const EARLIER_KEY: Label = Label("rimfrost/1/space/earlier");
pub(super) const SPACE_RECORD: Label = Label("rimfrost/1/space/record");
pub(super) const FILE_CHUNK: Label = Label("rimfrost/1/file/chunk");
// What these make never leaves the device.
pub(super) const LOCAL: Label = Label("rimfrost/1/local");
pub(super) const LOCAL_KEY: Label = Label("rimfrost/1/local/key");
pub(super) const KEY_ID: Label = Label("rimfrost/1/id");

impl Label {
    /// Associated data: this label, the account, and fields of fixed length.
    pub(super) fn bind(self, account: AccountId, fields: &[&[u8]]) -> Vec<u8> {
        self.bind_to(&account.0, fields)
    }

    /// The same for any log, or a file.
    pub(super) fn bind_to(self, log: &[u8; 16], fields: &[&[u8]]) -> Vec<u8> {
        let mut aad = Vec::with_capacity(64);
        aad.extend_from_slice(self.0.as_bytes());
        aad.extend_from_slice(log);
        fields.iter().for_each(|field| aad.extend_from_slice(field));
        aad
    }
}

secret! {
    #[derive(Clone)]
    pub(super) struct Key(pub(super) [u8; 32]);
}

/// HKDF-SHA256.
pub(super) fn derive(secret: &[u8], label: Label, salt: &[u8]) -> Key {
    let mut key = Key([0; 32]);
    Hkdf::<Sha256>::new(Some(salt), secret)
        .expand(label.0.as_bytes(), &mut key.0)
        .expect("32 bytes are within HKDF's limit");
    key
}

impl Key {
    /// XChaCha20-Poly1305 under a fresh nonce.
    pub(super) fn seal(&self, aad: &[u8], text: &[u8]) -> (Nonce, Vec<u8>) {
        let nonce = Nonce::random();
        // Room for the tag, so that no reallocation leaves a copy of the text behind.
        let mut sealed = Vec::with_capacity(text.len() + limits::TAG_BYTES);
        sealed.extend_from_slice(text);
        self.cipher()
            .encrypt_in_place((&nonce.0).into(), aad, &mut sealed)
            .expect("the text is within the cipher's 256 GiB");
        (nonce, sealed)
    }

    pub(super) fn open(
        &self,
        aad: &[u8],
        nonce: &Nonce,
        mut sealed: Vec<u8>,
    ) -> Result<Vec<u8>, DoesNotOpen> {
        match self.cipher().decrypt_in_place((&nonce.0).into(), aad, &mut sealed) {
            Ok(()) => Ok(sealed),
            Err(_) => Err(DoesNotOpen),
        }
    }

    /// Encrypts `text` where it lies. A nonce must never go out with two texts.
    pub(super) fn seal_in_place(&self, aad: &[u8], nonce: &Nonce, text: &mut [u8]) -> Tag {
        let tag = self.cipher().encrypt_inout_detached((&nonce.0).into(), aad, text.into());
        Tag(tag.expect("the text is within the cipher's 256 GiB").into())
    }

    pub(super) fn open_in_place(
        &self,
        aad: &[u8],
        (nonce, tag): (&Nonce, &Tag),
        text: &mut [u8],
    ) -> Result<(), DoesNotOpen> {
        self.cipher()
            .decrypt_inout_detached((&nonce.0).into(), aad, text.into(), (&tag.0).into())
            .or(Err(DoesNotOpen))
    }

    /// Takes a key out of opened text.
    pub(super) fn from_slice(bytes: &[u8]) -> Result<Self, DoesNotOpen> {
        bytes.try_into().map(Self).map_err(|_| DoesNotOpen)
    }

    fn cipher(&self) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new((&self.0).into())
    }
}
