//! Getting back in step with a server that ended the session or was restored from a backup.

use rimfrost_shared::keys::{Chain, RecoveryCode};
use rimfrost_shared::wire::Head;

use super::{Account, Turn};
use crate::local::{Local, LogId};
use crate::platform::Written;
use crate::replica::{Own, Pulled, Standing};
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

impl Account {
    /// Starts a new session, with the password that the server has now. Waiting edits are kept.
    pub async fn sign_in_again(&self, credentials: Credentials<'_>) -> Result<()> {
        let turn = &mut *self.turn().await;
        self.settle().await?;
        self.fetch_key(credentials).await?;
        turn.salts_checked = false;
        self.reporter().outcome(LogId::Own, &Ok(()));
        self.0.bell.ring();
        Ok(())
    }

    /// Takes the server's copy on the person's word, and merges this device's data back into it.
    ///
    /// With `rotation`, the server's password and a new recovery code, the key is rotated first.
    /// That is needed when the server is back on a key that this device has left behind.
    pub async fn repair(&self, rotation: Option<(Credentials<'_>, &RecoveryCode)>) -> Result<()> {
        let any = Doubts { records_altered: true, has_copy: true, commits_lost: u64::MAX };
        self.repair_within(any, rotation).await
    }

    /// Finds out what a repair could not check, so that the person can be asked. It changes nothing.
    pub async fn doubts(&self) -> Result<Doubts> {
        let head = self.api().head().await?;
        let can_open = self.local().await.open_head(&head).is_some();
        let pulled = if can_open { Some(self.own_log().fetch_at_rest().await?) } else { None };
        let local = self.local().await;
        let is_sound = |pulled: Pulled| {
            local.open_head(&pulled.head).is_some_and(|own| own.vouches_for(&pulled))
        };
        let commits_lost = commits_lost(&local, pulled.as_ref().map_or(&head, |it| &it.head));
        Ok(Doubts {
            records_altered: !pulled.is_some_and(is_sound),
            has_copy: local.own_replica().is_complete(),
            commits_lost,
        })
    }

    /// A [`repair`](Self::repair) that takes no more on trust than `agreed` named.
    pub async fn repair_within(
        &self,
        agreed: Doubts,
        rotation: Option<(Credentials<'_>, &RecoveryCode)>,
    ) -> Result<()> {
        let turn = &mut *self.turn().await;
        self.settle().await?;
        self.check_salts().await?;
        let still_past = match rotation {
            Some((credentials, code)) => {
                self.rotate_servers_copy(agreed, credentials, code).await?
            }
            None => None,
        };
        let outcome = self.merge_back(turn, agreed, still_past).await;
        if outcome.is_err() && rotation.is_some() {
            // The new code is in force all the same, and the person must not throw it away.
            let mut local = self.local().await;
            let _ = local.edit_profile(|profile, _| profile.notify(Notice::KeyChangeLanded)).await;
        }
        outcome
    }

    pub(super) async fn fetch_key(&self, credentials: Credentials<'_>) -> Result<()> {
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
        agreed: Doubts,
        credentials: Credentials<'_>,
        code: &RecoveryCode,
    ) -> Result<Option<Chain>> {
        let head = self.api().head().await?;
        if self.local().await.open_head(&head).is_none() {
            self.fetch_key(credentials).await?;
        }
        let pulled = self.own_log().fetch_at_rest().await?;
        let local = self.local().await;
        let own = local.open_head(&pulled.head).ok_or(AlarmKind::HeadUnreadable)?;
        let standing = standing(&local, &own, &pulled, agreed)?;
        drop(local);

        let rotation = self.prepare_rotation(own.keyring.current(), credentials, code).await?;
        let request = rotation.request(&pulled.head, &own, pulled.records.values())?;
        self.send_rotation(&rotation, &request).await?;
        Ok((standing == Standing::Past).then(|| own.vouched.chain.then(&request.commit_id)))
    }

    async fn merge_back(&self, turn: &mut Turn, agreed: Doubts, past: Option<Chain>) -> Result<()> {
        loop {
            let pulled = self.own_log().fetch_at_rest().await.map_err(|error| match error {
                Error::ServerMisbehaved(alarm) if alarm.needs_rotation => Error::RotationNeeded,
                other => other,
            })?;
            let mut local = self.local().await;
            local.catch_up().await?;
            let own = local.open_live_head(&pulled.head).ok_or(Error::RotationNeeded)?;
            let chain = own.vouched.chain;
            let standing = match standing(&local, &own, &pulled, agreed)? {
                Standing::Vouched if past == Some(chain) => Standing::Past,
                standing => standing,
            };
            let changes =
                local.own_replica().plan_repair(own.keyring.records(), chain, standing, pulled);
            let step = local.start_over(own.keyring.current().clone(), changes);
            if local.commit_repair(step).await? == Written::Done {
                break;
            }
        }
        self.reporter().verified(LogId::Own);
        self.push_own(turn).await
    }
}

fn standing(
    local: &Local,
    own: &Own,
    pulled: &Pulled,
    agreed: Doubts,
) -> Result<Standing, AlarmKind> {
    if commits_lost(local, &pulled.head) > agreed.commits_lost {
        return Err(AlarmKind::RolledBack);
    }
    match own.vouches_for(pulled) {
        true if local.own_replica().has_passed(own.vouched.chain) => Ok(Standing::Past),
        true => Ok(Standing::Vouched),
        false if agreed.records_altered => Ok(Standing::Altered),
        false => Err(AlarmKind::RecordsAltered),
    }
}

fn commits_lost(local: &Local, head: &Head) -> u64 {
    local.checkpoint().map_or(0, |seen| seen.seq()).saturating_sub(head.seq)
}
