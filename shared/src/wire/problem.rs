//! Refusals, as RFC 9457 `application/problem+json`.

wire! {
    /// Why a request was refused.
    pub struct Problem {
        pub code: Code,
        pub status: u16,
        #[serde(default)]
        pub title: String,
        /// The cause and the next step, for a person.
        #[serde(default)]
        pub detail: String,
    }

    /// A [`Problem`], with what a later release can add to it.
    #[non_exhaustive]
    #[cfg_attr(feature = "openapi", schema(as = ProblemWithReason))]
    pub struct Explained {
        #[serde(flatten)]
        pub problem: Problem,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub reason: Option<Reason>,
    }

    /// A narrower cause than the [`Code`] that it comes with. A caller may ignore it.
    #[derive(Copy, PartialEq, Eq)]
    #[serde(rename_all = "snake_case")]
    #[non_exhaustive]
    pub enum Reason {
        /// With `wrong_totp`: the code is of a time some minutes from the server's.
        ClockOff,
        /// With `conflict`: the recovery code is right, and a code has been mailed.
        MailedCodeRequired,
        /// With `conflict`: the mailed code is wrong, used or too old.
        WrongMailedCode,
        /// A reason from a newer server.
        #[serde(other)]
        Unknown,
    }

    /// The stable name of a refusal.
    #[derive(Copy, PartialEq, Eq)]
    #[serde(rename_all = "snake_case")]
    pub enum Code {
        /// 400: broken JSON, a bad query, or a field past its limit.
        BadRequest,
        /// 401: no session, or one that has ended.
        NoSession,
        /// 401: a wrong password or recovery code, or an unknown email.
        WrongProof,
        /// 401: the password is right, and the second factor is missing.
        TotpRequired,
        /// 401: a wrong or used second factor.
        WrongTotp,
        /// 403: a write from another site.
        CrossSite,
        /// 403
        SignupsClosed,
        /// 403: the invitation is missing, used or expired.
        InviteRequired,
        /// 403: the operator disabled the account.
        AccountDisabled,
        /// 404
        NotFound,
        /// 405
        MethodNotAllowed,
        /// 408: the request came too slowly.
        Timeout,
        /// 409: pull, merge and try again.
        Stale,
        /// 409
        EmailTaken,
        /// 409
        HandleTaken,
        /// 409: the request does not fit the account's state.
        Conflict,
        /// 413: a body or a record past its limit.
        TooLarge,
        /// 413: the commit would grow the account past its quota.
        AccountFull,
        /// 429: too many wrong proofs.
        Throttled,
        /// 429: too many calls from one address.
        RateLimited,
        /// 500
        Internal,
        /// 503: too busy, or the database is away.
        Unavailable,
        /// 507: the server's disk is full.
        StorageFull,
        /// A code from a newer server.
        #[serde(other)]
        Unknown,
    }
}

impl Explained {
    pub fn new(problem: Problem, reason: Option<Reason>) -> Self {
        Self { problem, reason }
    }
}

impl Code {
    /// The HTTP status that goes with this code.
    pub fn status(self) -> u16 {
        match self {
            Self::BadRequest => 400,
            Self::NoSession | Self::WrongProof | Self::TotpRequired | Self::WrongTotp => 401,
            Self::CrossSite | Self::SignupsClosed | Self::InviteRequired => 403,
            Self::AccountDisabled => 403,
            Self::NotFound => 404,
            Self::MethodNotAllowed => 405,
            Self::Timeout => 408,
            Self::Stale | Self::EmailTaken | Self::HandleTaken | Self::Conflict => 409,
            Self::TooLarge | Self::AccountFull => 413,
            Self::Throttled | Self::RateLimited => 429,
            Self::Internal | Self::Unknown => 500,
            Self::Unavailable => 503,
            Self::StorageFull => 507,
        }
    }
}
