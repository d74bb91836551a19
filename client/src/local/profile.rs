//! What a device knows of an account before it is unlocked. It is stored as JSON, in the clear.

use rimfrost_shared::keys::{DataKey, KeyId, PasswordWrap};
use rimfrost_shared::text::normalize_email;
use rimfrost_shared::throttle::Failures;
use rimfrost_shared::{AccountId, Ciphertext, Cost, Salt, limits};
use serde::{Deserialize, Serialize};

use super::salts::SaltHistory;
use crate::platform::StoreError;

/// The version of the profile and of the journal behind it. A copy stays in the first until it has a
/// space, so that the first release goes on opening it.
const FIRST_FORMAT: u32 = 1;
const FORMAT: u32 = 2;

/// An account that this device can unlock.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Profile {
    pub account_id: AccountId,
    pub email: String,
    pub handle: String,
    /// The password's cost.
    pub cost: Cost,
    /// Edits that only this copy has. `None` until a copy from the first release is next written.
    pub waiting: Option<usize>,
}

impl Profile {
    /// Reads a profile as a [`Store`](crate::platform::Store) holds it.
    pub fn from_stored(bytes: &[u8]) -> Result<Self, StoreError> {
        StoredProfile::parse(bytes).map(|stored| stored.public())
    }
}

/// Something to tell the person.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains it")]
pub enum Notice {
    #[error("The server went back to an earlier password, as after a restore. Change it again.")]
    PasswordChangeUndone,
    #[error(
        "The server went back to an earlier recovery code, as after a restore, so your newest does \
         not work. Make a new one."
    )]
    RecoveryCodeChangeUndone,
    #[error(
        "The change that was interrupted went through: the new password or recovery code is in force."
    )]
    KeyChangeLanded,
    #[error(
        "The change that was interrupted did not reach the server: the earlier password and \
         recovery code still stand."
    )]
    KeyChangeLost,
    #[error("There were {count} wrong tries at this account since its last sign-in.")]
    FailedAttempts { count: u32 },
    #[error("A new device has signed in to this account. If it is not yours, change the password.")]
    NewDevice,
    #[error(
        "Someone made too many wrong tries at this account, and is locked out for a time. If it was \
         not you, make sure that the password is strong."
    )]
    Lockout,
    #[error("You are no longer in one of your spaces: you left or were removed, or it was closed.")]
    SpaceEnded,
    #[error("An invitation ended before you were let in. Ask for a new link.")]
    InvitationEnded,
    #[error("Edits that could no longer be sent to a space are now private items: {count} in all.")]
    EditsKeptPrivate { count: u32 },
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredProfile {
    format: u32,
    pub account_id: AccountId,
    pub email: String,
    pub handle: String,
    pub last_used: u64,
    /// The wrap of the key that seals the journal.
    pub wrap: PasswordWrap,
    pub key_id: KeyId,
    /// Another key that the server has. The journal moves to it once a pull or a repair does.
    pub next: Option<HeldKey>,
    pub unsettled: Option<Unsettled>,
    /// Keys that this device has left behind, whatever a restored head says.
    pub retired: Vec<KeyId>,
    pub auth_salts: SaltHistory,
    pub rec_salts: SaltHistory,
    pub failures: Failures,
    pub notices: Vec<Notice>,
    /// From the event stream. Apart from `notices`, where the first release could not read them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alerts: Vec<Notice>,
    /// Written in the same step as the edits that it counts.
    pub waiting: Option<usize>,
    /// The revision that began this copy. One that was lost and made anew has another.
    pub born: Option<u64>,
    /// The cost of the newest password, in case a restore or a lie brings back an earlier wrap.
    cost: Option<Cost>,
}

/// A wrap, and its key sealed under this device's.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct HeldKey {
    pub wrap: PasswordWrap,
    pub sealed: Ciphertext,
}

/// A change of keys that was sent, and whose answer has not come.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Unsettled {
    pub password: Option<HeldKey>,
    pub rec_salt: Option<Salt>,
    pub sent_at: u64,
    /// Whether the person was told that it had not landed. It is watched a while longer.
    pub reported: bool,
}

impl StoredProfile {
    pub fn new(email: String, key: &DataKey, wrap: PasswordWrap) -> Self {
        Self {
            format: FIRST_FORMAT,
            account_id: key.account(),
            email,
            handle: String::new(),
            last_used: 0,
            wrap,
            key_id: key.id(),
            next: None,
            unsettled: None,
            retired: Vec::new(),
            auth_salts: SaltHistory::default(),
            rec_salts: SaltHistory::default(),
            failures: Failures::default(),
            notices: Vec::new(),
            alerts: Vec::new(),
            waiting: Some(0),
            born: None,
            cost: None,
        }
    }

    #[must_use]
    pub fn born_at(self, revision: u64) -> Self {
        Self { born: Some(revision), ..self }
    }

    pub fn make_room_for_spaces(&mut self) {
        self.format = FORMAT;
    }

    pub fn parse(json: &[u8]) -> Result<Self, StoreError> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        match serde_json::from_slice(json) {
            Ok(Versioned { format }) if format > FORMAT => Err(StoreError(format!(
                "This device's copy has format {format}, from a newer Rimfrost. Update this one."
            ))),
            _ => serde_json::from_slice(json).map_err(|_| super::entry::damaged()),
        }
    }

    pub fn public(&self) -> Profile {
        Profile {
            account_id: self.account_id,
            email: self.email.clone(),
            handle: self.handle.clone(),
            cost: self.wrap.challenge.kdf,
            waiting: self.waiting,
        }
    }

    /// Takes the names that the server gives, where they could be names at all.
    pub fn rename(&mut self, email: &str, handle: &str) {
        let fits = |name: &str, limit| {
            (1..=limit).contains(&name.chars().count()) && !name.contains(char::is_control)
        };
        let email = normalize_email(email);
        if fits(&email, limits::EMAIL_CHARS) && email.contains('@') {
            self.email = email;
        }
        if fits(handle, limits::HANDLE_CHARS) {
            handle.clone_into(&mut self.handle);
        }
    }

    /// Whether no change of email, password or code lies between the two.
    pub fn has_the_keys_of(&self, other: &Self) -> bool {
        (&self.email, &self.unsettled) == (&other.email, &other.unsettled)
            && (&self.auth_salts, &self.rec_salts) == (&other.auth_salts, &other.rec_salts)
    }

    /// The cost for a new wrap of the password.
    pub fn cost(&self) -> Cost {
        self.cost.unwrap_or(self.newest_wrap().challenge.kdf)
    }

    /// A sign-in has opened a wrap with this salt. Call it before that wrap is adopted.
    pub fn signed_in_with(&mut self, salt: Salt) {
        let is_same = salt == self.newest_wrap().challenge.auth_salt;
        self.cost = (is_same || self.auth_salts.has_left(salt)).then(|| self.cost());
        self.auth_salts.saw(salt);
    }

    /// The last wrap that was seen to open.
    pub fn newest_wrap(&self) -> PasswordWrap {
        self.next.as_ref().map_or(self.wrap, |next| next.wrap)
    }

    pub fn retire(&mut self, keys: impl IntoIterator<Item = KeyId>) {
        for key in keys {
            if !self.retired.contains(&key) {
                self.retired.push(key);
            }
        }
    }

    /// Notes a wrap that the server holds. `own` is the journal's key.
    pub fn adopt(&mut self, own: &DataKey, held: HeldKey) {
        match own.open_key(held.wrap.epoch, &held.sealed) {
            Ok(key) if key.id() == own.id() => (self.wrap, self.next) = (held.wrap, None),
            Ok(key) => {
                // A successor shows that this key was replaced, whatever head comes next.
                self.retire((key.epoch() > own.epoch()).then(|| own.id()));
                self.next = Some(held);
            }
            Err(_) => {}
        }
    }

    /// The change in `unsettled` is on the server.
    pub fn land(&mut self, own: &DataKey, change: &Unsettled) {
        self.abandon(change);
        if let Some(salt) = change.rec_salt {
            self.rec_salts.saw(salt);
        }
        if let Some(held) = &change.password {
            let salt = held.wrap.challenge.auth_salt;
            match change.rec_salt {
                // A rotation draws new salts for the same password.
                Some(_) => self.auth_salts.renewed(salt),
                None => self.auth_salts.saw(salt),
            }
            self.cost = None;
            self.adopt(own, held.clone());
        }
    }

    /// There is no more to find out about this change.
    pub fn abandon(&mut self, change: &Unsettled) {
        self.unsettled.take_if(|unsettled| unsettled.is(change));
        self.notices
            .retain(|notice| !matches!(notice, Notice::KeyChangeLanded | Notice::KeyChangeLost));
    }

    pub fn notify(&mut self, notice: Notice) {
        let kind = std::mem::discriminant(&notice);
        self.notices.retain(|other| std::mem::discriminant(other) != kind);
        self.notices.push(notice);
    }

    pub fn alert(&mut self, alert: Notice) {
        if !self.alerts.contains(&alert) {
            self.alerts.push(alert);
        }
    }

    pub fn dismiss_notices(&mut self) {
        self.notices.clear();
        self.alerts.clear();
    }

    pub fn all_notices(&self) -> Vec<Notice> {
        let undone = [
            self.auth_salts.is_undone().then_some(Notice::PasswordChangeUndone),
            self.rec_salts.is_undone().then_some(Notice::RecoveryCodeChangeUndone),
        ];
        undone
            .into_iter()
            .flatten()
            .chain(self.notices.iter().chain(&self.alerts).copied())
            .collect()
    }
}

impl HeldKey {
    pub fn new(own: &DataKey, key: &DataKey, wrap: PasswordWrap) -> Self {
        Self { wrap, sealed: own.seal_key(key) }
    }
}

impl Unsettled {
    /// The new key, if this is a rotation.
    pub fn rotates_to(&self, own: &DataKey) -> Option<DataKey> {
        let held = self.password.as_ref().filter(|_| self.rec_salt.is_some())?;
        own.open_key(held.wrap.epoch, &held.sealed).ok()
    }

    pub fn is(&self, other: &Self) -> bool {
        (&self.password, self.rec_salt) == (&other.password, other.rec_salt)
    }
}
