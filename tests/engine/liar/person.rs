//! Every call that the engine makes of a server, and what its success claims.

use std::collections::BTreeSet;
use std::pin::pin;
use std::time::Duration;

use fastrand::Rng;
use futures_util::future::select;
use rimfrost_client::platform::Clock;
use rimfrost_client::{Account, Credentials, Error, RecoveryCode, Result};
use serde_json::json;

use super::World;
use crate::support::{Device, ModelServer, password};

/// Enough for a pull of two pages.
const MOST_ITEMS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Sync,
    KeepSynced,
    Repair,
    Rotate,
    ChangePassword,
    ChangeCode,
    ChangeEmail,
    SignIn,
    SignInAgain,
    Recover,
    /// One of those whose answer is only shown.
    Ask,
}

impl Call {
    pub fn any(rng: &mut Rng) -> Self {
        use Call::*;
        let rare =
            [KeepSynced, ChangePassword, ChangeCode, ChangeEmail, SignIn, SignInAgain, Recover];
        let usual = [Sync, Sync, Sync, Sync, Repair, Rotate, Ask, rng.choice(rare).unwrap()];
        let calls = if rng.u8(..8) == 0 { &rare[..] } else { &usual };
        *rng.choice(calls).unwrap()
    }
}

pub struct Person {
    pub device: Device,
    pub account: Account,
    pub keeps_copy: bool,
    /// The epoch of the last rotation that was called done here.
    pub epoch: u32,
}

impl Person {
    /// Saves a new value. None is ever replaced, so each must stay for good.
    pub async fn save(&self, rng: &mut Rng, value: &str) {
        let mut items = self.account.list(None).await;
        items.sort_by_key(|item| item.data["title"].to_string());
        let count = items.len();
        let saved = match rng.choice(items).filter(|_| count >= MOST_ITEMS || rng.bool()) {
            Some(seen) => {
                let mut data = seen.data.clone();
                data.insert(value.to_owned(), value.into());
                self.account.update(&seen, &data).await
            }
            None => {
                let data = json!({ "kind": "activity", "visibility": "semi", "title": value, value: value });
                self.account.put(&data).await
            }
        };
        saved.unwrap();
    }

    pub async fn values(&self) -> BTreeSet<String> {
        let fields = self.account.list(None).await.into_iter().flat_map(|item| item.data);
        fields.filter(|(name, value)| value == name).map(|(name, _)| name).collect()
    }

    /// Starts again from the store.
    pub async fn restart(&mut self) {
        self.device.wire.unplug();
        self.account = self.device.unlock(&password()).await.expect("the copy opens offline");
        self.device.wire.mend();
    }
}

impl World {
    pub async fn call(&mut self, who: usize, call: Call) -> Result<()> {
        let (password, truth) = (password(), self.server.snapshot());
        let (credentials, code) = (Credentials::from(&password), RecoveryCode::random());
        self.codes.push(code.to_text().parse().unwrap());
        let (account, client) =
            (self.people[who].account.clone(), self.people[who].device.client.clone());
        match call {
            Call::Sync => account.sync().await?,
            Call::KeepSynced => {
                let a_while = self.server.clock.sleep(Duration::from_secs(30));
                select(pin!(account.keep_synced()), a_while).await;
            }
            Call::Repair => {
                // Whoever agrees to altered records has taken the server's word.
                let doubts = account.doubts().await?;
                if doubts.records_altered {
                    return Err(Error::InvalidInput("The person declined.".to_owned()));
                }
                match account.repair_within(doubts, None).await {
                    Err(Error::RotationNeeded) => {
                        account.repair_within(doubts, Some((credentials, &code))).await?;
                        self.check_rotation(who, &code);
                    }
                    other => other?,
                }
            }
            Call::Rotate => {
                account.rotate(credentials, &code).await?;
                self.check_rotation(who, &code);
            }
            // The password stays the same, so that every old wrap is worth playing back.
            Call::ChangePassword => account.change_password(credentials, &password, None).await?,
            Call::ChangeCode => account.change_recovery_code(credentials, &code).await?,
            Call::ChangeEmail => {
                let email = format!("{}@example.com", self.rng.u16(..));
                account.change_email(credentials, &email).await?;
            }
            Call::SignIn => {
                self.people[who].account = client.sign_in(&truth.email, credentials).await?
            }
            Call::SignInAgain => account.sign_in_again(credentials).await?,
            Call::Recover => {
                let code = self.codes.iter().find(|code| self.is_in_force(code)).unwrap();
                self.people[who].account =
                    client.recover(&truth.email, code, &password, None).await?;
            }
            Call::Ask => match self.rng.u8(..9) {
                0 => client.server_info().await.map(drop)?,
                1 => account.sessions().await.map(drop)?,
                2 => account.revoke_session("stolen").await?,
                3 => account.events().await.map(drop)?,
                4 => account.begin_totp(credentials).await.map(drop)?,
                5 => account.confirm_totp("123456").await.map(drop)?,
                6 => account.disable_totp(credentials).await?,
                7 => account.board(None, None).await.map(drop)?,
                _ => account.shared_tags().await.map(drop)?,
            },
        }
        if matches!(call, Call::Sync | Call::Repair) {
            self.check_sync(&account).await;
        }
        Ok(())
    }

    /// All was sent, and the device has just what the true account had at that head.
    async fn check_sync(&self, account: &Account) {
        let status = account.status().await;
        assert_eq!((status.waiting, status.resealing, status.complete), (0, 0, true));
        let truth = self.liar().history.get(status.seq as usize).cloned();
        let truth = truth.expect("a commit that never landed was called done");
        let (email, server) = (truth.email.clone(), ModelServer::of(truth));
        let witness =
            Device::new(&server).client.sign_in(&email, (&password()).into()).await.unwrap();
        witness.sync().await.expect("a device vouched for a lie");
        assert_eq!(account.list(None).await, witness.list(None).await, "a lie was taken in");
        assert_eq!(status.fingerprint, witness.status().await.fingerprint);
    }

    fn check_rotation(&mut self, who: usize, code: &RecoveryCode) {
        assert!(self.is_in_force(code), "a rotation that never landed was called done");
        self.people[who].epoch = self.server.snapshot().log.head.epoch;
    }

    fn is_in_force(&self, code: &RecoveryCode) -> bool {
        let truth = self.server.snapshot();
        code.verifier(&truth.recovery_challenge()).0 == truth.recovery.rec_verifier.0
    }
}
