//! Running a seeded test. `RIMFROST_SEEDS=0..10000` picks the seeds.

use std::panic::{RefUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

/// Plays the seeds that were picked, or else the first `usual`, and names those that fail.
pub fn for_each_seed(usual: u64, play: impl Fn(u64) + RefUnwindSafe) {
    let seeds = std::env::var("RIMFROST_SEEDS").unwrap_or(format!("0..{usual}"));
    let (first, end) = seeds.split_once("..").expect("RIMFROST_SEEDS is FIRST..END");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let fails = |&seed: &u64| catch_unwind(|| play(seed)).is_err();
    let failed: Vec<_> = seeds.filter(fails).take(5).collect();
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
}

/// Runs work that waits for nothing outside it.
pub fn run<T>(work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    loop {
        if let Poll::Ready(done) = work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return done;
        }
    }
}
