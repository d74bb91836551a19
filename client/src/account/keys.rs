//! Changing the password, the recovery code or the data key, safely against lost answers.

use rimfrost_shared::keys::{DataKey, Keyring, Password, PasswordWrap, RecoveryCode, Vouched};
use rimfrost_shared::wire::{
    AccountInfo, ChangePassword, ChangeRecoveryCode, Code, Head, PasswordEnvelope, Proof, Record,
    RecoveryEnvelope, Rotate,
};
use rimfrost_shared::{CommitId, Cost, Salt};
use serde::Serialize;

use super::Account;
use crate::api::{Delivery, deliver};
use crate::local::{HeldKey, LogId, Unsettled};
use crate::log::Position;
use crate::replica::Own;
use crate::stretch::{self, NewWrap};
use crate::{AlarmKind, Credentials, Error, Notice, Result};

/// After this many milliseconds, a request that has not landed never will.
const IN_FLIGHT: u64 = 10 * 60 * 1000;

impl Account {
    /// Changes the password. No record is rewritten, the recovery code goes on working, and all
    /// other sessions end. Without a `cost`, the present one is kept or raised.
    pub async fn change_password(
        &self,
        credentials: Credentials<'_>,
        new_password: &Password,
        cost: Option<Cost>,
    ) -> Result<()> {
        stretch::check_new_password(new_password)?;
        // Only a pull that verifies shows that the server is on this key. A wrap of any other
        // would lock everyone out.
        let turn = &mut *self.turn().await;
        self.pull_own(turn).await?;
        let (proof, present) = self.prove(credentials).await?;
        let (key, cost) = (self.key().await, cost.unwrap_or(present.brought_up_to_date()));
        let NewWrap { wrap, envelope } =
            stretch::wrap_by_password(self.kdf(), &key, new_password, cost).await?;
        let request = ChangePassword { proof, epoch: key.epoch(), password: envelope };
        self.change_keys("api/auth/password", &request, Some((&key, wrap)), None).await
    }

    /// Replaces the recovery code. Have the person save the new one first.
    pub async fn change_recovery_code(
        &self,
        credentials: Credentials<'_>,
        code: &RecoveryCode,
    ) -> Result<()> {
        let turn = &mut *self.turn().await;
        self.pull_own(turn).await?;
        let (proof, cost) = self.prove(credentials).await?;
        let key = self.key().await;
        let recovery = stretch::wrap_by_code(self.kdf(), &key, code, cost).await?;
        let rec_salt = Some(recovery.rec_salt);
        let request = ChangeRecoveryCode { proof, epoch: key.epoch(), recovery };
        self.change_keys("api/auth/recovery-code", &request, None, rec_salt).await
    }

    /// Replaces the data key and the recovery code, and ends all other sessions. The next
    /// [`sync`](Self::sync) re-seals the records, and can be cut off at any moment.
    pub async fn rotate(&self, credentials: Credentials<'_>, code: &RecoveryCode) -> Result<()> {
        let turn = &mut *self.turn().await;
        self.pull_own(turn).await?;
        let rotation = self.prepare_rotation(&self.key().await, credentials, code).await?;
        let own_log = self.own_log();
        loop {
            own_log.pull().await?;
            let (position, request) = {
                let local = self.local().await;
                let replica = local.own_replica();
                let accepted =
                    replica.head().zip(replica.own()).filter(|_| local.is_current(LogId::Own));
                let Some((head, own)) = accepted else { continue };
                (Position::of(&local, LogId::Own), rotation.request(head, own, replica.records())?)
            };
            match self.send_rotation(&rotation, &request).await {
                Err(error) if error.is(Code::Stale) => own_log.pull_past(&position).await?,
                outcome => break outcome?,
            }
        }
        // The server has shown the new head, so a later sync can do this as well.
        let followed = own_log.pull().await.map(drop);
        self.0.bell.ring();
        match self.report(turn, followed) {
            Err(Error::ServerMisbehaved(alarm)) if alarm.kind == AlarmKind::RolledBack => {
                Err(AlarmKind::ChangeDropped.into())
            }
            _ => Ok(()),
        }
    }

    /// Derives fresh proof of the password, and tells its cost: that of the wrap which opened, since
    /// any other is only the server's word.
    pub(super) async fn prove(&self, credentials: Credentials<'_>) -> Result<(Proof, Cost)> {
        let profile = self.local().await.profile().clone();
        let known = profile.newest_wrap().challenge;
        let named = self.info().await?.challenge;
        let challenge = if named.auth_salt == known.auth_salt { known } else { named };
        let auth = self.kdf().run(&credentials.password.auth_job(&challenge)).await?;
        Ok((credentials.proof(auth.auth_verifier()), profile.cost()))
    }

    pub(super) async fn prepare_rotation(
        &self,
        from: &DataKey,
        credentials: Credentials<'_>,
        code: &RecoveryCode,
    ) -> Result<Rotation> {
        let (proof, cost) = self.prove(credentials).await?;
        self.require_password(credentials).await?;
        let key = from.successor();
        let NewWrap { wrap, envelope } =
            stretch::wrap_by_password(self.kdf(), &key, credentials.password, cost).await?;
        let recovery = stretch::wrap_by_code(self.kdf(), &key, code, cost).await?;
        Ok(Rotation { key, wrap, proof, password: envelope, recovery })
    }

    /// A new key is about to be wrapped under this password, so the server's yes is not enough.
    async fn require_password(&self, credentials: Credentials<'_>) -> Result<()> {
        let wrap = self.local().await.profile().newest_wrap();
        let kek = self.kdf().run(&credentials.password.kek_job(&wrap.challenge)).await?;
        if wrap.open(self.id(), &kek).is_ok() {
            return Ok(());
        }
        if self.info().await?.challenge == wrap.challenge {
            return Err(Error::WrongPassword);
        }
        // After a restore it is that of the backup's time, and the wrap of that time must open.
        self.fetch_key(credentials).await
    }

    pub(super) async fn send_rotation(&self, rotation: &Rotation, request: &Rotate) -> Result<()> {
        let password = Some((&rotation.key, rotation.wrap));
        self.change_keys("api/auth/rotate", request, password, Some(rotation.recovery.rec_salt))
            .await
    }

    /// Stores the new keys beside the old, sends them, and keeps whichever the server then holds.
    async fn change_keys(
        &self,
        path: &str,
        request: &impl Serialize,
        password: Option<(&DataKey, PasswordWrap)>,
        rec_salt: Option<Salt>,
    ) -> Result<()> {
        let own = self.key().await;
        let password = password.map(|(key, wrap)| HeldKey::new(&own, key, wrap));
        let sent_at = self.0.client.platform.clock.now();
        let change = Unsettled { password, rec_salt, sent_at, reported: false };
        self.local()
            .await
            .edit_profile(|profile, _| profile.unsettled = Some(change.clone()))
            .await?;

        let sent = deliver(|| self.api().tell(path, request), || self.has_landed(&change)).await;
        let delivered = match sent {
            Ok(Delivery::Answered(())) => self.confirm_change(&change).await,
            other => other.map(drop),
        };
        let mut local = self.local().await;
        // Should this write fail, `unsettled` stays, and the next sync comes to the same end.
        let _ = match &delivered {
            Ok(()) => local.edit_profile(|profile, own| profile.land(own, &change)).await,
            Err(error) if *error == Error::Unsettled || error.leaves_doubt() => Ok(()),
            Err(_) => local.edit_profile(|profile, _| profile.abandon(&change)).await,
        };
        delivered
    }

    /// Holds the server to its acknowledgement.
    async fn confirm_change(&self, change: &Unsettled) -> Result<()> {
        match self.has_landed(change).await {
            Ok(true) => Ok(()),
            Ok(false) => Err(AlarmKind::ChangeDropped.into()),
            Err(_) => Err(Error::Unsettled),
        }
    }

    /// Finds out what became of a change whose answer never came, and leaves a notice.
    pub(super) async fn settle(&self) -> Result<()> {
        let mut local = self.local().await;
        local.catch_up().await?;
        let Some(change) = local.profile().unsettled.clone() else { return Ok(()) };
        drop(local);

        let landed = match self.has_landed(&change).await {
            // Signing in comes first, and what follows here will say so.
            Err(Error::SignedOut | Error::Unsettled) => return Ok(()),
            outcome => outcome?,
        };
        let is_over = self.0.client.platform.clock.now().abs_diff(change.sent_at) > IN_FLIGHT;
        let mut local = self.local().await;
        local
            .edit_profile(|profile, own| {
                let Some(unsettled) = profile.unsettled.as_mut().filter(|same| same.is(&change))
                else {
                    return;
                };
                if landed {
                    profile.land(own, &change);
                    profile.notify(Notice::KeyChangeLanded);
                } else if !std::mem::replace(&mut unsettled.reported, true) {
                    profile.notify(Notice::KeyChangeLost);
                } else if is_over {
                    profile.unsettled = None;
                }
            })
            .await
    }

    async fn has_landed(&self, change: &Unsettled) -> Result<bool> {
        if let Some(key) = change.rotates_to(&self.key().await) {
            return self.has_head_under(&key).await;
        }
        let (challenge, rec_salt) = match self.info().await {
            Err(Error::SignedOut) => {
                let (api, email) = (self.0.client.api(), self.profile().await.email);
                (api.challenge(&email).await?, api.recovery_challenge(&email).await?.rec_salt)
            }
            info => info.map(|info| (info.challenge, info.rec_salt))?,
        };
        let has_password = |held: &HeldKey| held.wrap.challenge.auth_salt == challenge.auth_salt;
        Ok(change.rec_salt == Some(rec_salt) || change.password.as_ref().is_some_and(has_password))
    }

    /// A salt can be echoed, so only a head shows that a rotation has landed.
    async fn has_head_under(&self, key: &DataKey) -> Result<bool> {
        let head = self.api().head().await?;
        if head.epoch <= key.epoch() {
            return Ok(Keyring::open_head(key, &head).is_ok());
        }
        let later = self.local().await.open_head(&head).ok_or(Error::Unsettled)?;
        Ok(later.keyring.retired().iter().any(|retired| retired.id() == key.id()))
    }

    /// Compares the server's salts with those that this device saw replaced.
    pub(super) async fn check_salts(&self) -> Result<()> {
        let before = self.local().await.profile().clone();
        let AccountInfo { email, handle, challenge, rec_salt, .. } = self.info().await?;
        let mut local = self.local().await;
        local
            .edit_profile(|profile, _| {
                // An answer from before another tab's change would look like an undone one.
                if profile.has_the_keys_of(&before) {
                    profile.auth_salts.saw(challenge.auth_salt);
                    profile.rec_salts.saw(rec_salt);
                    profile.rename(&email, &handle);
                }
            })
            .await
    }

    async fn key(&self) -> DataKey {
        self.local().await.key().clone()
    }

    fn kdf(&self) -> &dyn crate::platform::Kdf {
        &*self.0.client.platform.kdf
    }
}

/// The slow part of a rotation, which holds however the records change meanwhile.
pub(super) struct Rotation {
    key: DataKey,
    wrap: PasswordWrap,
    proof: Proof,
    password: PasswordEnvelope,
    recovery: RecoveryEnvelope,
}

impl Rotation {
    pub fn request<'a>(
        &self,
        head: &Head,
        Own { keyring, vouched }: &Own,
        records: impl Iterator<Item = &'a Record>,
    ) -> Result<Rotate> {
        // Another tab rotated first.
        if self.key.epoch() != head.epoch + 1 {
            return Err(Error::Locked);
        }
        let (keyring, commit_id) = (keyring.rotated(self.key.clone()), CommitId::random());
        let (seq, chain) = (vouched.seq + 1, vouched.chain.then(&commit_id));
        Ok(Rotate {
            proof: self.proof.clone(),
            password: self.password.clone(),
            recovery: self.recovery.clone(),
            commit_id,
            head: keyring.seal_head(&Vouched { seq, chain, digest: keyring.digest(records) }),
            parent: Some(head.nonce),
        })
    }
}
