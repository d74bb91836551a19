use proptest::prelude::*;
use rimfrost_shared::throttle::Failures;

/// The waits, in seconds, of someone who guesses as soon as they may.
fn waits(count: usize) -> Vec<u64> {
    let (mut failures, mut now) = (Failures::default(), 1_000_000);
    let guess = |_| {
        failures.record(now);
        let wait = failures.retry_after(now).unwrap();
        now += wait * 1000;
        assert_eq!((failures.retry_after(now - 1), failures.retry_after(now)), (Some(1), None));
        wait
    };
    (0..count).map(guess).collect()
}

#[test]
fn waits_double_then_close_the_window_then_lock_for_a_day() {
    let waits = waits(11);
    assert_eq!(waits[..5], [1, 2, 4, 8, 15 * 60 - 15]);
    assert!(waits[5..9].iter().all(|&wait| (1..15 * 60).contains(&wait)));
    assert_eq!(waits[9..], [24 * 60 * 60, 1]);
}

#[test]
fn the_fifth_failure_waits_sixteen_seconds_at_least() {
    let failures = Failures(vec![0, 100_000, 200_000, 300_000, 899_000]);
    assert_eq!(failures.retry_after(899_000), Some(16));
}

#[test]
fn a_clock_that_was_ahead_locks_nobody_out_and_forgives_nothing() {
    let (now, day) = (1_000_000, 24 * 60 * 60 * 1000);
    let mut failures = Failures(vec![now + day; 9]);
    assert_eq!(failures.retry_after(now), None);
    failures.record(now);
    assert_eq!(failures.retry_after(now), Some(day / 1000));
}

#[test]
fn a_clock_that_is_slightly_behind_still_waits() {
    assert_eq!(Failures(vec![9_000]).retry_after(0), Some(10));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn no_pace_gets_past_the_limits(pauses in prop::collection::vec(prop_oneof![0..20u64, 0..2_000u64, 0..40_000u64], 60)) {
        let (mut failures, mut now, mut judged) = (Failures::default(), 0, Vec::new());
        for pause in pauses {
            now += 1000 * (pause + failures.retry_after(now).unwrap_or(0));
            failures.record(now);
            judged.push(now / 1000);
        }
        prop_assert!(judged.windows(6).all(|six| six[5] - six[0] >= 15 * 60));
        prop_assert!(judged.windows(11).all(|eleven| eleven[10] - eleven[0] >= 24 * 60 * 60));
    }
}
