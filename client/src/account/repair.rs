//! Getting back in step with a server that ended the session or was restored from a backup.

use rimfrost_shared::keys::{Chain, Keyring, RecoveryCode, Vouched};

use super::{Account, Turn};
use crate::local::Local;
use crate::platform::{Unreachable, Written};
use crate::replica::{Pulled, Standing};
use crate::{AlarmKind, Credentials, Error, Notice, Result};

/// What a repair would take on the server's word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Doubts {
    /// The server's records are not those that its head vouches for, or that head does not open. Any
    /// of them may be an old one put back, and the repair would vouch for it.
    pub records_altered: bool,
    /// This device has a whole copy, whose newer texts win. Without one, nothing is put back.
    pub has_copy: bool,
    /// How many fewer commits the server has than this device has seen.
    pub commits_lost: u64,
}

type Rotation<'a> = Option<(Credentials<'a>, &'a RecoveryCode)>;

impl Account {
    /// Starts a new session, with the password that the server has now. Waiting edits are kept.
    pub async fn sign_in_again(&self, credentials: Credentials<'_>) -> Result<()> {
        let turn = &mut *self.0.turn.lock().await;
        self.settle().await?;
        self.fetch_key(credentials).await?;
        turn.salts_checked = false;
        self.0.reporter.outcome(&Ok(()));
        self.0.bell.ring();
        Ok(())
    }

    /// Takes the server's copy on the person's word, and merges this device's data back into it.
    ///
    /// With `rotation`, the server's password and a new recovery code, the key is rotated first.
    /// That is needed when the server is back on a key that this device has left behind.
    pub async fn repair(&self, rotation: Option<(Credentials<'_>, &RecoveryCode)>) -> Result<()> {
        self.repair_taking(Standing::Altered, rotation).await
    }

    /// Finds out what a repair could not check, so that the person can be asked. It changes nothing.
    pub async fn doubts(&self) -> Result<Doubts> {
        let head = self.api().head().await?;
        let can_open = self.local().await.open_head(&head).is_some();
        let pulled = if can_open { Some(self.fetch_at_rest().await?) } else { None };
        let local = self.local().await;
        let is_sound = |pulled: Pulled| {
            let opened = local.open_head(&pulled.head);
            opened.is_some_and(|(keyring, vouched)| is_vouched(&keyring, &vouched, &pulled))
        };
        let seen = local.checkpoint().map_or(0, |seen| seen.seq());
        Ok(Doubts {
            records_altered: !pulled.is_some_and(is_sound),
            has_copy: local.replica().is_complete(),
            commits_lost: seen.saturating_sub(head.seq),
        })
    }

    /// A [`repair`](Self::repair) that takes altered records only if `agreed` said that there are some.
    pub async fn repair_within(
        &self,
        agreed: Doubts,
        rotation: Option<(Credentials<'_>, &RecoveryCode)>,
    ) -> Result<()> {
        let worst = if agreed.records_altered { Standing::Altered } else { Standing::Vouched };
        self.repair_taking(worst, rotation).await
    }

    async fn repair_taking(&self, worst: Standing, rotation: Rotation<'_>) -> Result<()> {
        let turn = &mut *self.0.turn.lock().await;
        self.settle().await?;
        self.check_salts().await?;
        let still_past = match rotation {
            Some((credentials, code)) => self.rotate_servers_copy(worst, credentials, code).await?,
            None => None,
        };
        let outcome = self.merge_back(turn, worst, still_past).await;
        if outcome.is_err() && rotation.is_some() {
            // The new code is in force all the same, and the person must not throw it away.
            let mut local = self.local().await;
            let _ = local.edit_profile(|profile, _| profile.notify(Notice::KeyChangeLanded)).await;
        }
        outcome
    }

    /// A repair takes records unverified, so they must not be pages from either side of a restore.
    async fn fetch_at_rest(&self) -> Result<Pulled> {
        for _ in 0..5 {
            let before = self.api().head().await?;
            let pulled = self.fetch(None).await?;
            if pulled.head == before {
                return Ok(pulled);
            }
        }
        Err(Unreachable("other devices keep writing to it".to_owned()).into())
    }

    async fn fetch_key(&self, credentials: Credentials<'_>) -> Result<()> {
        let (client, email) = (&self.0.client, self.profile().await.email);
        let challenge = client.api().challenge(&email).await?;
        let admitted = client.admit(email, challenge, credentials).await?;
        // The email now names another account, as when this one was deleted and made anew.
        if admitted.key.account() != self.id() {
            return Err(Error::OtherKey);
        }
        let now = client.platform.clock.now();
        self.local().await.edit_profile(|profile, own| admitted.update(profile, own, now)).await
    }

    /// Returns the new chain, if the records under it are from this device's own past.
    async fn rotate_servers_copy(
        &self,
        worst: Standing,
        credentials: Credentials<'_>,
        code: &RecoveryCode,
    ) -> Result<Option<Chain>> {
        let head = self.api().head().await?;
        if self.local().await.open_head(&head).is_none() {
            self.fetch_key(credentials).await?;
        }
        let pulled = self.fetch_at_rest().await?;
        let local = self.local().await;
        let (keyring, vouched) = local.open_head(&pulled.head).ok_or(AlarmKind::HeadUnreadable)?;
        let standing = standing(&local, (&keyring, &vouched), &pulled, worst)?;
        drop(local);

        let rotation = self.prepare_rotation(keyring.current(), credentials, code).await?;
        let request =
            rotation.request((&pulled.head, &keyring, &vouched), pulled.records.values())?;
        self.send_rotation(&rotation, &request).await?;
        Ok((standing == Standing::Past).then(|| vouched.chain.then(&request.commit_id)))
    }

    async fn merge_back(
        &self,
        turn: &mut Turn,
        worst: Standing,
        past: Option<Chain>,
    ) -> Result<()> {
        loop {
            let pulled = self.fetch_at_rest().await.map_err(|error| match error {
                Error::ServerMisbehaved(alarm) if alarm.needs_rotation => Error::RotationNeeded,
                other => other,
            })?;
            let mut local = self.local().await;
            local.catch_up().await?;
            let (keyring, vouched) =
                local.open_live_head(&pulled.head).ok_or(Error::RotationNeeded)?;
            let standing = match standing(&local, (&keyring, &vouched), &pulled, worst)? {
                Standing::Vouched if past == Some(vouched.chain) => Standing::Past,
                standing => standing,
            };
            let changes = local.replica().plan_repair(&keyring, standing, pulled);
            let mut step = local.start_over(keyring.current().clone(), changes);
            step.trail =
                Vec::from_iter((standing != Standing::Altered).then(|| vouched.chain.into()));
            if local.commit(step).await? == Written::Done {
                local.forget_floor();
                break;
            }
        }
        self.0.reporter.verified();
        let outcome = self.push_all(turn).await;
        self.report(turn, outcome)
    }
}

fn standing(
    local: &Local,
    (keyring, vouched): (&Keyring, &Vouched),
    pulled: &Pulled,
    worst: Standing,
) -> Result<Standing, AlarmKind> {
    match is_vouched(keyring, vouched, pulled) {
        true if local.replica().is_complete() && local.has_passed(vouched.chain) => {
            Ok(Standing::Past)
        }
        true => Ok(Standing::Vouched),
        false if worst == Standing::Altered => Ok(Standing::Altered),
        false => Err(AlarmKind::RecordsAltered),
    }
}

fn is_vouched(keyring: &Keyring, vouched: &Vouched, pulled: &Pulled) -> bool {
    keyring.digest(pulled.records.values()) == vouched.digest
}
