//! Handles that look alike are one handle, by the skeletons of UTS #39.

use rimfrost_shared::wire::Code;
use unicode_normalization::UnicodeNormalization;

use super::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::tables::Account;

/// It is no space and not ignorable, but shows nothing.
const BRAILLE_BLANK: char = '\u{2800}';

impl Rules {
    /// Gives shapes to the handles that have none, or those of an older Unicode.
    pub async fn reshape_handles(&self) -> Result<()> {
        let mut outdated = self.store.read().await?.handles().await?;
        outdated.retain(|handle| handle.shapes != shapes(&handle.text));
        for batch in outdated.chunks(1_000) {
            let mut tx = self.store.write().await?;
            for handle in batch {
                if tx.lock_account(handle.account).await?.is_some() {
                    tx.set_handle_shapes(handle.account, shapes(&handle.text)).await?;
                }
            }
            tx.commit().await?;
        }
        Ok(())
    }
}

/// Keeps other sign-ups waiting until `tx` ends, so that two look-alikes cannot both pass.
pub(super) async fn require_free(tx: &mut Tx, handle: &str) -> Result<()> {
    tx.lock_handles().await?;
    let detail = if tx.handle_is_taken(handle).await? {
        "That handle is taken. Choose another."
    } else if tx.has_any_shape(shapes(handle)).await? {
        "That handle looks just like one that is taken. Choose another."
    } else {
        return Ok(());
    };
    Err(Refusal::new(Code::HandleTaken, detail))
}

pub(super) async fn reserve(tx: &mut Tx, account: &Account) -> Result<()> {
    Ok(tx.set_handle_shapes(account.key, shapes(&account.handle)).await?)
}

pub(super) fn is_blank(handle: &str) -> bool {
    skeleton(handle).is_empty()
}

/// Two handles look alike if they share one of these. It takes several because case hides likeness
/// and makes it: "ALICE" is "alice" with the case left aside, and "AIice" is "Alice" as it stands.
fn shapes(handle: &str) -> Vec<String> {
    let caseless = |text: &str| skeleton(&skeleton(&text.to_lowercase()).to_lowercase());
    let plain: String = handle.nfkc().collect();
    let mut shapes =
        vec![caseless(&plain), caseless(&skeleton(&plain)), caseless(&skeleton(handle))];
    shapes.sort();
    shapes.dedup();
    shapes
}

fn skeleton(text: &str) -> String {
    let skeleton: String = unicode_security::skeleton(text).collect();
    skeleton.replace(BRAILLE_BLANK, " ").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn alike(one: &str, other: &str) -> bool {
        shapes(one).iter().any(|shape| shapes(other).contains(shape))
    }

    #[test]
    fn look_alikes_share_a_shape() {
        for twin in [
            "alice\u{200d}",
            "al\u{200c}ice",
            "alice\u{fe0f}",
            "alice \u{3164}",
            "alice\u{2800}",
            "\u{430}lice",
            "\u{391}LICE",
            "AIice",
            "a1ice",
            "ａｌｉｃｅ",
            "𝐚𝐥𝐢𝐜𝐞",
            "ALICE",
        ] {
            assert!(alike("alice", twin), "{twin:?}");
        }
        assert!(alike("bob", "B0B") && alike("Tom", "\u{422}\u{43e}rn") && alike("å", "a\u{30a}"));
    }

    #[test]
    fn names_that_people_tell_apart_do_not() {
        for (one, other) in [
            ("mail", "mall"),
            ("Åsa", "Asa"),
            ("パス", "バス"),
            ("ann a", "anna"),
            ("ada1", "ada2"),
        ] {
            assert!(!alike(one, other), "{one} {other}");
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn nothing_invisible_makes_a_handle_new(
            before in "\\PC{0,6}", after in "\\PC{0,6}", unseen in "[\u{200c}\u{200d}\u{fe0f}\u{e0041}]",
        ) {
            assert!(alike(&format!("{before}{after}"), &format!("{before}{unseen}{after}")));
        }
    }
}
