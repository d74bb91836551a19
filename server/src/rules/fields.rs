//! Checks on single fields of a request.

use rimfrost_shared::limits;
use rimfrost_shared::text::{is_hidden, normalize_email};
use rimfrost_shared::wire::{Code, Head};

use super::{Refusal, Result, handles};

/// A head gains 32 bytes with each rotation, so this leaves room for a thousand.
const HEAD_BYTES: usize = 32 * 1024;

/// The email as it is stored.
pub(super) fn email(text: &str) -> Result<String> {
    let email = normalize_email(text);
    if email.chars().count() > limits::EMAIL_CHARS {
        let limit = limits::EMAIL_CHARS;
        return Err(Refusal::bad(format!("An email has at most {limit} characters.")));
    }
    let has_both =
        email.rsplit_once('@').is_some_and(|(name, host)| !name.is_empty() && !host.is_empty());
    if !has_both || email.chars().any(|c| c.is_whitespace() || is_hidden(c)) {
        return Err(Refusal::bad("An email looks like name@example.org, with no spaces."));
    }
    Ok(email)
}

/// The handle as it is shown.
pub(super) fn handle(text: &str) -> Result<String> {
    let handle = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if !(1..=limits::HANDLE_CHARS).contains(&handle.chars().count()) {
        let limit = limits::HANDLE_CHARS;
        return Err(Refusal::bad(format!("A handle has 1 to {limit} characters.")));
    }
    if handle.chars().any(is_hidden) || handles::is_blank(&handle) {
        return Err(Refusal::bad("A handle cannot hold control or invisible characters."));
    }
    Ok(handle)
}

pub(super) fn head(head: &Head) -> Result<()> {
    match head.ciphertext.0.len() {
        ..limits::TAG_BYTES => Err(Refusal::bad("head.ciphertext is too short to be sealed.")),
        limits::TAG_BYTES..=HEAD_BYTES => Ok(()),
        _ => Err(Refusal::new(Code::TooLarge, format!("A head has at most {HEAD_BYTES} bytes."))),
    }
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn accepted_names_are_stable_and_printable(text in "(?s).{0,6}@?.{0,6}") {
            for check in [super::email, super::handle] {
                if let Ok(name) = check(&text) {
                    assert!(!name.contains(char::is_control));
                    assert_eq!(check(&name).unwrap(), name);
                }
            }
        }
    }
}
