//! Sealing and hashing cost more than all else in a transfer, so they use other cores if there are any.

#[cfg(feature = "native")]
pub(super) async fn aside<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let Ok(runtime) = tokio::runtime::Handle::try_current() else { return work() };
    match runtime.spawn_blocking(work).await.map_err(|error| error.try_into_panic()) {
        Ok(done) => done,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down, and is about to drop the caller too.
        Err(Err(_)) => std::future::pending().await,
    }
}

#[cfg(not(feature = "native"))]
pub(super) async fn aside<T>(work: impl FnOnce() -> T) -> T {
    work()
}
