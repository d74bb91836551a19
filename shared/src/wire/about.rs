//! `/api/server`: what a server is, and what it can do.

use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};

use super::Signups;

/// The names in [`About::features`].
pub mod feature {
    /// An account's own log, as protocol version 1 has it.
    pub const SYNC: &str = "sync";
    /// The board of shared activities.
    pub const BOARD: &str = "board";
    /// The second factor.
    pub const TOTP: &str = "totp";
    /// Lockouts and new devices on the event stream.
    pub const ALERTS: &str = "alerts";
    /// Notices by mail, and confirming an address.
    pub const MAIL: &str = "mail";
    /// The recovery of an account with a confirmed address needs a mailed code too.
    pub const CONFIRMED_RECOVERY: &str = "confirmed_recovery";
    /// Logs that accounts share.
    pub const SPACES: &str = "spaces";
    /// Where sign-ups need an invitation, a link to a space counts as one.
    pub const LINK_SIGNUPS: &str = "link_signups";
    /// Files on items.
    pub const FILES: &str = "files";

    /// Every feature that this release knows. A server that lists another is newer.
    pub const KNOWN: &[&str] =
        &[SYNC, BOARD, TOTP, ALERTS, MAIL, CONFIRMED_RECOVERY, SPACES, LINK_SIGNUPS, FILES];
}

wire! {
    /// `GET /api/server`, which needs no session. It reads whatever a newer server says.
    #[non_exhaustive]
    #[cfg_attr(feature = "openapi", schema(as = ServerInfo))]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct About {
        pub version: String,
        /// `None` for a rule that this release does not know.
        #[serde(deserialize_with = "if_known")]
        #[cfg_attr(feature = "openapi", schema(value_type = Signups, required))]
        pub signups: Option<Signups>,
        /// Whether a new password needs upper case, lower case, a digit and a symbol.
        pub require_password_classes: bool,
        /// What the server offers. The first release lists nothing, and has `sync`, `board` and `totp`.
        #[serde(default = "first_features")]
        pub features: Vec<String>,
    }
}

impl About {
    /// A server of this release, with `optional` features beside those that every server has.
    pub fn new(signups: Signups, require_password_classes: bool, optional: &[&str]) -> Self {
        let mut features = first_features();
        features.extend(optional.iter().map(|&name| name.to_owned()));
        let version = env!("CARGO_PKG_VERSION").to_owned();
        Self { version, signups: Some(signups), require_password_classes, features }
    }

    /// Whether the server offers one of the names in [`feature`].
    pub fn has(&self, feature: &str) -> bool {
        self.features.iter().any(|name| name == feature)
    }

    /// Whether the server knows things that this release does not.
    pub fn is_newer(&self) -> bool {
        self.signups.is_none()
            || self.features.iter().any(|name| !feature::KNOWN.contains(&name.as_str()))
            || numbers(&self.version).gt(numbers(env!("CARGO_PKG_VERSION")))
    }
}

fn first_features() -> Vec<String> {
    [feature::SYNC, feature::BOARD, feature::TOTP].map(str::to_owned).into()
}

fn numbers(version: &str) -> impl Iterator<Item = u32> {
    version.split(['.', '-', '+']).take(3).map_while(|part| part.parse().ok())
}

fn if_known<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Signups>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Any {
        Known(Signups),
        Newer(IgnoredAny),
    }
    Ok(match Any::deserialize(deserializer)? {
        Any::Known(signups) => Some(signups),
        Any::Newer(_) => None,
    })
}
