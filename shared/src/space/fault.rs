use crate::limits::{KEY_CHANGES, OPEN_INVITATIONS, ROSTER_ENTRIES, SPACE_MEMBERS};

/// Why an entry, a request, a head or a key is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    // The bytes are not what an honest member writes.
    #[error("the bytes are malformed")]
    Malformed,
    #[error("a signature is wrong")]
    Signature,
    #[error("this is the roster of another space")]
    OtherSpace,
    #[error("it does not follow the roster's newest entry")]
    OtherRoster,
    #[error("it names the wrong epoch or key")]
    WrongKey,

    /// No attack, as far as anyone can tell.
    #[error("it was written by a newer version of Rimfrost, so update this one")]
    Newer,

    // The roster does not allow it.
    #[error("the space is closed")]
    Closed,
    #[error("only an admin can change who is in a space")]
    NotAdmin,
    #[error("a reader cannot write to a space")]
    NotWriter,
    #[error("that account is not a member of the space")]
    NotMember,
    #[error("that account is a member of the space already")]
    AlreadyMember,
    #[error("a member of the space has that handle already")]
    HandleTaken,
    #[error("the invitation is used, withdrawn or expired, so ask for a new link")]
    NoInvitation,
    #[error("the request was made with keys that have since been replaced")]
    OldRequest,
    #[error("a space needs an admin, so make someone else one first, or close the space")]
    LastAdmin,
    #[error("it takes another admin to remove an admin or make them a reader")]
    OwnSeat,

    // A limit.
    #[error("a space has at most {SPACE_MEMBERS} members, so remove one first")]
    TooManyMembers,
    #[error("a space has at most {OPEN_INVITATIONS} open invitations, so withdraw one first")]
    TooManyInvitations,
    #[error("a member's keys are replaced at most {KEY_CHANGES} times, so remove and invite anew")]
    TooManyKeyChanges,
    #[error(
        "a roster has at most {ROSTER_ENTRIES} entries, and the rest are kept for removals, \
         so copy the items to a new space"
    )]
    RosterFull,
}

impl Fault {
    /// Whether one of the protocol's limits is the cause.
    pub fn is_limit(self) -> bool {
        matches!(
            self,
            Self::TooManyMembers
                | Self::TooManyInvitations
                | Self::TooManyKeyChanges
                | Self::RosterFull
        )
    }
}

/// The first entry that a roster refuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("roster entry {index}: {fault}")]
pub struct BadEntry {
    /// Counted from the founding entry.
    pub index: usize,
    pub fault: Fault,
}
