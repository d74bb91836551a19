//! What the server does, once for both databases and with no word of HTTP.

mod account;
mod alerts;
mod board;
mod fields;
mod files;
mod handles;
mod hasher;
mod history;
mod keys;
mod live;
mod mailed_codes;
mod operator;
mod outbox;
mod proof;
mod pull;
mod push;
mod quota;
mod ration;
mod refusal;
mod sealing;
mod second_factor;
mod sessions;
mod signin;
mod signup;
mod spaces;
mod sweep;
mod throttle;
mod token;
mod totp;
mod uses;
mod visitor;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use hmac::{Hmac, KeyInit, Mac};
use rimfrost_shared::limits;
use rimfrost_shared::wire::Signups;
use sha2::Sha256;
use tokio::sync::{Mutex, Notify};

use crate::Clock;
use crate::mail::Mailer;
use crate::store::Store;
use crate::store::shelf::Shelf;
use crate::store::tables::{Counter, LogKey};
use alerts::Alerts;
pub use files::{Reading, Writing};
use hasher::Hasher;
use live::Live;
pub use pull::Page;
use ration::Turns;
pub use ration::{Ration, Share};
pub use refusal::{Refusal, Result};
pub use sealing::SecretsKey;
pub use sessions::{LONGEST_SESSION, Tokens};
use spaces::{Rosters, Stamps};
pub use token::Token;
use uses::Uses;
pub use visitor::{Visitor, network_of};

const DAY: i64 = 24 * 60 * 60;

pub struct Rules {
    pub policy: Policy,
    pub live: Arc<Live>,
    store: Store,
    shelf: Shelf,
    clock: Clock,
    secret: Hmac<Sha256>,
    hasher: Hasher,
    turns: Turns<Counter>,
    tries: AtomicU64,
    /// A log gets one place in the writer's queue, and one of the readers for what is long.
    pushes: Turns<LogKey>,
    readings: Turns<LogKey>,
    tag_reading: Mutex<()>,
    rosters: Rosters,
    stamps: Stamps,
    uses: Uses,
    sweep_wanted: Notify,
    erasing_wanted: Notify,
    alerts: Alerts,
    audit: Option<Arc<rimfrost_audit::Log>>,
}

/// The operator's choices.
pub struct Policy {
    pub signups: Signups,
    /// Whether a link to a space counts as an invitation to sign up.
    pub link_signups: bool,
    pub require_password_classes: bool,
    pub max_account_bytes: u64,
    pub max_account_records: u64,
    pub max_file_bytes: u64,
    pub secrets_key: Option<SecretsKey>,
    pub mailer: Option<Mailer>,
    pub confirm_recovery: bool,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            signups: Signups::Invite,
            link_signups: false,
            require_password_classes: false,
            max_account_bytes: limits::ACCOUNT_BYTES,
            max_account_records: limits::ACCOUNT_RECORDS,
            max_file_bytes: limits::FILE_BYTES,
            secrets_key: None,
            mailer: None,
            confirm_recovery: false,
        }
    }
}

impl Rules {
    pub async fn new(
        (store, shelf): (Store, Shelf),
        clock: Clock,
        policy: Policy,
        audit: Option<rimfrost_audit::Log>,
    ) -> Result<Self> {
        let secret = store.secret().await?;
        Ok(Self {
            policy,
            live: Arc::default(),
            store,
            shelf,
            clock,
            secret: Hmac::new_from_slice(&secret).expect("HMAC takes a key of any length"),
            hasher: Hasher::new(),
            turns: Turns::default(),
            tries: AtomicU64::default(),
            pushes: Turns::default(),
            readings: Turns::default(),
            tag_reading: Mutex::default(),
            rosters: Rosters::default(),
            stamps: Stamps::default(),
            uses: Uses::default(),
            sweep_wanted: Notify::new(),
            erasing_wanted: Notify::new(),
            alerts: Alerts::default(),
            audit: audit.map(Arc::new),
        })
    }

    /// Succeeds while the database answers.
    pub async fn health(&self) -> Result<()> {
        Ok(self.store.read().await?.ping().await?)
    }

    /// Forgets what has expired, and finishes any scrub that was cut short.
    pub async fn tidy(&self) -> Result<()> {
        self.alerts.tidy();
        self.expire_audit_log().await;
        let (now, mut tx) = (self.clock.seconds(), self.store.write().await?);
        tx.drop_expired(now, now - history::KEPT_FOR).await?;
        self.drop_old_mail(&mut tx).await?;
        files::doom_expired(&mut tx, now).await?;
        tx.commit().await?;
        self.store.resume_scrub().await;
        Ok(())
    }

    /// A value that is stable on every replica, and that nobody outside can compute.
    fn keyed(&self, purpose: &str, input: &[u8]) -> [u8; 32] {
        let mac = self.secret.clone().chain_update(purpose).chain_update([0]).chain_update(input);
        mac.finalize().into_bytes().into()
    }
}
