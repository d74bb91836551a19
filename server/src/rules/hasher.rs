//! Argon2id hashes of `auth_verifier`, off the async threads and behind a bounded queue.

use std::sync::Arc;

use argon2::{Argon2, Params, PasswordHash, PasswordHasher, PasswordVerifier};
use rimfrost_shared::Verifier;
use rimfrost_shared::wire::Code;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::ration::{Ration, Share};
use super::{Refusal, Result};

const MEMORY_KIB: u32 = 64 * 1024;
const PASSES: u32 = 2;
/// Hashes at once, which bounds their memory at 192 MiB.
const MOST_WORKERS: usize = 3;
const QUEUE: usize = 256;
/// Places that go ahead of the queue, for those who have signed in before.
const KEPT_PLACES: usize = 32;
const KEPT_FOR_AN_ACCOUNT: usize = 2;

pub(super) struct Hasher {
    queue: Semaphore,
    kept_places: Semaphore,
    kept_for: Ration<Subject>,
    /// The workers that the queue may use. It leaves a core for everything else.
    for_queue: Arc<Semaphore>,
    workers: Arc<Semaphore>,
}

/// Stands for an account, as it does in the throttle.
type Subject = [u8; 32];

/// A place in the queue, or ahead of it.
pub(super) struct Ticket<'a> {
    _place: SemaphorePermit<'a>,
    ahead: Option<Share<Subject>>,
    hasher: &'a Hasher,
}

impl Hasher {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            queue: Semaphore::new(QUEUE),
            kept_places: Semaphore::new(KEPT_PLACES),
            kept_for: Ration::new(KEPT_FOR_AN_ACCOUNT),
            for_queue: Semaphore::new((cores - 1).clamp(1, MOST_WORKERS)).into(),
            workers: Semaphore::new(cores.min(MOST_WORKERS)).into(),
        }
    }

    /// `known` is the account, if the caller is one of its known devices or has given proof.
    pub fn ticket(&self, known: Option<Subject>) -> Result<Ticket<'_>> {
        if let Some(share) = known.and_then(|subject| self.kept_for.take(subject, 1))
            && let Ok(place) = self.kept_places.try_acquire()
        {
            return Ok(Ticket { _place: place, ahead: Some(share), hasher: self });
        }
        let busy = |_| {
            Refusal::new(Code::Unavailable, "Too many people are signing in. Try again soon.")
                .retry_after(5)
        };
        Ok(Ticket { _place: self.queue.try_acquire().map_err(busy)?, ahead: None, hasher: self })
    }

    pub fn queued(&self) -> usize {
        QUEUE + KEPT_PLACES - self.queue.available_permits() - self.kept_places.available_permits()
    }
}

impl Ticket<'_> {
    /// A PHC string with a salt of its own.
    pub async fn hash(self, verifier: &Verifier) -> Result<String> {
        let verifier = verifier.clone();
        self.run(move || {
            let argon2 = Argon2::from(Params::new(MEMORY_KIB, PASSES, 1, None)?);
            let salt = rimfrost_shared::random::<16>();
            Ok(argon2.hash_password_with_salt(&verifier.0, &salt)?.to_string())
        })
        .await
    }

    /// With no hash to compare, it does the same work and answers no.
    pub async fn verify(self, verifier: &Verifier, hash: Option<&str>) -> Result<bool> {
        let Some(hash) = hash else { return self.hash(verifier).await.map(|_| false) };
        let (verifier, hash) =
            (verifier.clone(), PasswordHash::new(hash).map_err(Refusal::internal)?);
        self.run(move || match Argon2::default().verify_password(&verifier.0, &hash) {
            Err(argon2::password_hash::Error::PasswordInvalid) => Ok(false),
            outcome => outcome.map(|()| true),
        })
        .await
    }

    async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce() -> argon2::password_hash::Result<T> + Send + 'static,
    ) -> Result<T> {
        let acquire = async |from: &Arc<Semaphore>| {
            from.clone().acquire_owned().await.map_err(Refusal::internal)
        };
        let lane = match self.ahead {
            Some(_) => None,
            None => Some(acquire(&self.hasher.for_queue).await?),
        };
        let permits = (lane, acquire(&self.hasher.workers).await?);
        // The permits go with the work, which carries on if its caller hangs up.
        let outcome = tokio::task::spawn_blocking(move || (work(), drop(permits)).0).await;
        outcome.map_err(Refusal::internal)?.map_err(Refusal::internal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_turns_callers_away_until_there_is_room() {
        let hasher = Hasher::new();
        let mut tickets: Vec<_> = (0..QUEUE).map(|_| hasher.ticket(None).unwrap()).collect();
        assert_eq!(hasher.ticket(None).err().unwrap().code, Code::Unavailable);
        tickets.pop();
        assert!(hasher.ticket(None).is_ok());
    }

    #[tokio::test]
    async fn a_known_device_goes_ahead_of_a_full_queue_but_no_account_takes_every_place() {
        let hasher = Hasher::new();
        let _strangers: Vec<_> = (0..QUEUE).map(|_| hasher.ticket(None).unwrap()).collect();
        hasher.for_queue.forget_permits(MOST_WORKERS);
        let _greedy = [(); KEPT_FOR_AN_ACCOUNT].map(|()| hasher.ticket(Some([1; 32])).unwrap());
        assert!(hasher.ticket(Some([1; 32])).is_err());
        assert_eq!(hasher.ticket(Some([2; 32])).unwrap().run(|| Ok(7)).await.unwrap(), 7);
    }
}
