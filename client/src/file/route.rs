//! The calls on one file, which bear with a busy server and a short outage.

use std::time::Duration;

use rimfrost_shared::FileId;
use rimfrost_shared::wire::{Code, NewFile, Seal, Seals};

use crate::api::with_query;
use crate::{Error, Log, Result};

/// The seconds to wait after each failure, before a transfer that is under way gives up.
const WAITS: [u64; 3] = [1, 2, 4];
/// How many seconds in all a call waits for the account's other transfers.
const LONGEST_QUEUE: u32 = 120;

#[derive(Clone)]
pub(super) struct Route {
    log: Log,
    file: FileId,
}

impl Route {
    pub fn new(log: &Log, file: FileId) -> Self {
        Self { log: log.clone(), file }
    }

    /// Tells which chunks the server has already.
    pub async fn begin(&self, padded_bytes: u64) -> Result<Vec<Option<Seal>>> {
        let (path, new) = (self.path(""), NewFile::new(padded_bytes));
        let answer: Seals = self.insist(&[], || self.log.api().post(&path, &new)).await?;
        Ok(answer.seals)
    }

    pub async fn seals(&self) -> Result<Vec<Option<Seal>>> {
        let path = self.path("");
        Ok(self.insist::<Seals, _>(&WAITS, || self.log.api().get(&path)).await?.seals)
    }

    pub async fn abandon(&self) -> Result<()> {
        self.log.api().call("DELETE", &self.path(""), None).await
    }

    pub async fn put_chunk(&self, index: u32, sealed: Vec<u8>) -> Result<()> {
        self.put(&self.path(&format!("/chunks/{index}")), sealed).await
    }

    pub async fn put_hashes(&self, hashes: Vec<u8>) -> Result<()> {
        self.put(&self.path("/hashes"), hashes).await
    }

    pub async fn chunk(&self, index: u32, length: usize) -> Result<Vec<u8>> {
        let path = self.path(&format!("/chunks/{index}"));
        self.insist(&WAITS, || self.log.api().get_bytes(&path, length)).await
    }

    pub async fn hashes(&self, length: usize) -> Result<Vec<u8>> {
        let path = self.path("/hashes");
        self.insist(&[], || self.log.api().get_bytes(&path, length)).await
    }

    async fn put(&self, path: &str, bytes: Vec<u8>) -> Result<()> {
        self.insist(&WAITS, || self.log.api().post_bytes(path, bytes.clone())).await
    }

    /// The first call of a transfer has no `waits`, so that being offline is said at once.
    async fn insist<T, Call: Future<Output = Result<T>>>(
        &self,
        waits: &[u64],
        call: impl Fn() -> Call,
    ) -> Result<T> {
        let (mut waits, mut queued) = (waits.iter(), 0..LONGEST_QUEUE);
        loop {
            let seconds = match call().await {
                Err(Error::Throttled { .. }) if queued.next().is_some() => 1,
                Err(Error::Offline(why)) => *waits.next().ok_or(Error::TransferCut(why))?,
                Err(error) if error.is(Code::Timeout) || error.is(Code::Stale) => {
                    *waits.next().ok_or(error)?
                }
                outcome => return outcome,
            };
            self.log.account.clock().sleep(Duration::from_secs(seconds)).await;
        }
    }

    fn path(&self, rest: &str) -> String {
        self.log.files_route(&format!("/{}{rest}", self.file))
    }
}

impl Log {
    pub(super) fn files_route(&self, rest: &str) -> String {
        let space = self.space_id().map(|space| space.to_string());
        with_query(&format!("api/files{rest}"), &[("space", space.as_deref())])
    }
}
