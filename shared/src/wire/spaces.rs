//! `/api/spaces/*` and `/api/logs`

use super::{Head, Pull, Push};
use crate::{AccountId, Ciphertext, Nonce, SecretText, SpaceId};

wire! {
    /// One signed entry of a roster.
    #[derive(PartialEq, Eq)]
    pub struct Entry(pub Ciphertext);

    /// A signed request to join a space, to leave it, or for new keys.
    #[derive(PartialEq, Eq)]
    pub struct Request(pub Ciphertext);

    /// What a member may do. Each role may do all that those before it may.
    #[derive(Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    #[serde(rename_all = "lowercase")]
    #[non_exhaustive]
    pub enum Role {
        /// Pulls.
        Reader = 1,
        /// Also pushes.
        Writer = 2,
        /// Also changes the roster.
        Admin = 3,
    }

    /// A space's newest key, sealed to one member.
    #[derive(PartialEq, Eq)]
    pub struct SealedKey {
        pub account: AccountId,
        pub sealed: Ciphertext,
    }

    /// How the server sees an account in a space. It is a hint: only the roster proves anything.
    #[derive(Copy, Default, PartialEq, Eq)]
    #[serde(rename_all = "lowercase")]
    #[non_exhaustive]
    pub enum Standing {
        /// Gets everything.
        Member,
        /// Has asked to join, and gets the roster up to the invitation.
        Guest,
        /// Has asked to leave, and gets the roster alone.
        Leaving,
        /// Gets the roster up to the entry that ended their membership or invitation.
        Former,
        /// From a newer server.
        #[default]
        #[serde(other)]
        Unknown,
    }

    /// One page of `GET /api/spaces/{space}/sync`. All but `log` is filled on the last page only.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct SpacePull {
        pub standing: Standing,
        /// For a member, unless the space was put back and has had no commit since.
        pub log: Option<Pull>,
        /// The roster, less as many entries as the caller said that it has.
        pub entries: Vec<Entry>,
        /// How many entries the server has for this caller.
        pub roster_length: u32,
        /// The key of the roster's newest epoch, sealed to the caller.
        pub sealed_key: Option<Ciphertext>,
        /// The open requests: all for an admin, and otherwise the caller's own.
        pub requests: Vec<Request>,
        /// The admin whose quota the space counts against.
        pub payer: Option<AccountId>,
    }

    /// `POST /api/spaces/{space}/sync`. The first commit, of `seq` 1, makes the space.
    #[non_exhaustive]
    pub struct SpacePush {
        /// It publishes nothing.
        pub commit: Push,
        /// Those that follow the server's newest.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub entries: Vec<Entry>,
        /// For each member that the entries admit, or for all if they start an epoch.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub sealed_keys: Vec<SealedKey>,
    }

    /// `POST /api/spaces/{space}/roster`, which puts back what a restored server has lost.
    #[non_exhaustive]
    pub struct PutBack {
        /// The whole roster.
        pub entries: Vec<Entry>,
        /// For all its members.
        pub sealed_keys: Vec<SealedKey>,
    }

    /// `POST /api/spaces/{space}/requests`
    #[non_exhaustive]
    pub struct Ask {
        pub request: Request,
    }

    /// `POST /api/spaces/{space}/holds`
    #[non_exhaustive]
    pub struct Hold {
        pub account: AccountId,
    }

    /// `POST /api/spaces/{space}/invitation`
    #[non_exhaustive]
    pub struct ShowPass {
        /// Made from the link, for the session's account.
        pub pass: SecretText,
    }

    /// The answer to a pass.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct Invited {
        /// The roster up to the invitation.
        pub entries: Vec<Entry>,
    }

    /// `GET /api/logs`: where each of an account's logs stands.
    #[non_exhaustive]
    pub struct Logs {
        /// That of the account's own log.
        pub head: Head,
        /// A space that the caller knows and that is missing here needs a pull to find out why.
        pub spaces: Vec<SpaceTip>,
    }

    /// Enough of a space to tell whether a pull would bring anything.
    #[derive(Copy, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct SpaceTip {
        pub space: SpaceId,
        pub standing: Standing,
        /// The head's, or 0 where a pull would bring none.
        pub seq: u64,
        /// The head's. After a restore, `seq` alone can name two heads.
        pub nonce: Option<Nonce>,
        /// As in a pull.
        pub roster_length: u32,
        /// How many requests a pull would bring.
        pub requests: u32,
    }

    /// The data of an event of `GET /api/logs/events`.
    #[derive(Copy, Default, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct LogsEvent {
        /// That of the account's own log.
        pub seq: u64,
        /// Changes when any of the account's spaces does, and means nothing else.
        pub spaces: u64,
    }
}

impl Role {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reader => "reader",
            Self::Writer => "writer",
            Self::Admin => "admin",
        }
    }
}

impl SpacePush {
    pub fn new(commit: Push, entries: Vec<Entry>, sealed_keys: Vec<SealedKey>) -> Self {
        Self { commit, entries, sealed_keys }
    }
}

impl PutBack {
    pub fn new(entries: Vec<Entry>, sealed_keys: Vec<SealedKey>) -> Self {
        Self { entries, sealed_keys }
    }
}

impl Ask {
    pub fn new(request: Request) -> Self {
        Self { request }
    }
}

impl Hold {
    pub fn new(account: AccountId) -> Self {
        Self { account }
    }
}

impl ShowPass {
    pub fn new(pass: SecretText) -> Self {
        Self { pass }
    }
}

impl Logs {
    pub fn new(head: Head, spaces: Vec<SpaceTip>) -> Self {
        Self { head, spaces }
    }
}

impl SpaceTip {
    /// With no head, entries or requests.
    pub fn new(space: SpaceId, standing: Standing) -> Self {
        Self { space, standing, seq: 0, nonce: None, roster_length: 0, requests: 0 }
    }
}

impl LogsEvent {
    pub fn new(seq: u64, spaces: u64) -> Self {
        Self { seq, spaces }
    }
}
