//! RFC 6238 with the settings that every authenticator knows: SHA-1, six digits, 30 seconds.

use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;
use subtle::ConstantTimeEq;

const STEP_SECONDS: i64 = 30;
/// A clock may be this many steps off.
pub(super) const ACCEPTED_STEPS: u64 = 1;
/// A code up to a quarter of an hour off is put down to a clock.
pub(super) const RECOGNISED_STEPS: i64 = 30;

pub(super) fn step_at(seconds: i64) -> i64 {
    seconds / STEP_SECONDS
}

pub(super) fn minutes(steps: i64) -> i64 {
    steps * STEP_SECONDS / 60
}

/// The time step whose code this is: of those that are recognised, the nearest to step `now`.
pub(super) fn step_of(secret: &[u8], code: &str, now: i64) -> Option<i64> {
    (now - RECOGNISED_STEPS..=now + RECOGNISED_STEPS)
        .filter(|&step| code_at(secret, step).as_bytes().ct_eq(code.as_bytes()).into())
        .min_by_key(|step| step.abs_diff(now))
}

fn code_at(secret: &[u8], step: i64) -> String {
    let mac = Hmac::<Sha1>::new_from_slice(secret).expect("HMAC takes a key of any length");
    let hash = mac.chain_update(step.to_be_bytes()).finalize().into_bytes();
    let at = usize::from(hash[19] & 0xf);
    let number = u32::from_be_bytes([hash[at] & 0x7f, hash[at + 1], hash[at + 2], hash[at + 3]]);
    format!("{:06}", number % 1_000_000)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECRET: &[u8] = b"12345678901234567890";

    #[test]
    fn the_rfcs_vectors_pass() {
        for (time, code) in [(59, "287082"), (1_111_111_109, "081804"), (20_000_000_000, "353130")]
        {
            assert_eq!(step_of(SECRET, code, step_at(time)), Some(time / 30));
        }
    }

    #[test]
    fn a_code_is_recognised_for_a_quarter_of_an_hour_either_way() {
        let known =
            |offset: i64| step_of(SECRET, "081804", step_at(1_111_111_109 + offset)).is_some();
        assert_eq!([-930, -900, 900, 930].map(known), [false, true, true, false]);
    }
}
