//! Calls to the server: headers, timeouts, and refusals turned into errors.

use std::pin::pin;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::future::{Either, select};
use rimfrost_shared::wire::{
    ACCOUNT_HEADER, About, Challenge, ChallengeRequest, Code, Explained, Head, Problem, Pull,
    Reason, RecoveryChallenge, SessionTokens,
};
use rimfrost_shared::{AccountId, limits};
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use zeroize::Zeroizing;

use crate::platform::{Body, Clock, Platform, Request, Response, Unreachable};
use crate::{AlarmKind, Error, Result};

/// A pull since this gets the head and no records.
pub const PAST_ANY_SEQ: u64 = 1 << 53;
/// How long the server may stay silent. It is several of an event stream's keep-alives.
const SILENCE: Duration = Duration::from_secs(60);
/// The slowest transfer that is waited for, in bytes a second.
const SLOWEST: u64 = 8 * 1024;
/// Room for a page of records and some millions of commit ids.
const LONGEST_PAGE: usize = 32 * limits::PAGE_BYTES;
const LONGEST_ANSWER: usize = 2 * limits::PAGE_BYTES;

/// The server, as a stranger or as the holder of one account's session.
#[derive(Clone, Copy)]
pub struct Api<'a> {
    pub platform: &'a Platform,
    pub account: Option<AccountId>,
}

impl Api<'_> {
    pub async fn about(self) -> Result<About> {
        let answer = self.open("GET", "api/server", None).await?;
        let json = self.read_all(answer.body, limits::BODY_BYTES).await?;
        serde_json::from_slice(&json).map_err(|_| not_rimfrost(answer.status))
    }

    pub async fn challenge(self, email: &str) -> Result<Challenge> {
        self.post("api/auth/challenge", &ChallengeRequest { email: email.to_owned() }).await
    }

    pub async fn recovery_challenge(self, email: &str) -> Result<RecoveryChallenge> {
        let request = ChallengeRequest { email: email.to_owned() };
        self.post("api/auth/recovery-challenge", &request).await
    }

    pub async fn head(self) -> Result<Head> {
        Ok(self.get::<Pull>(&format!("api/sync?since={PAST_ANY_SEQ}")).await?.head)
    }

    pub async fn get<T: DeserializeOwned>(self, path: &str) -> Result<T> {
        self.read(self.open("GET", path, None).await?, LONGEST_ANSWER).await
    }

    pub async fn get_page<T: DeserializeOwned>(self, path: &str) -> Result<T> {
        self.read(self.open("GET", path, None).await?, LONGEST_PAGE).await
    }

    pub async fn post<T: DeserializeOwned>(self, path: &str, body: &impl Serialize) -> Result<T> {
        self.read(self.open("POST", path, Some(to_json(body))).await?, LONGEST_ANSWER).await
    }

    /// Posts to a route that answers 204.
    pub async fn tell(self, path: &str, body: &impl Serialize) -> Result<()> {
        self.call("POST", path, Some(to_json(body))).await
    }

    /// Calls a route that answers 204.
    pub async fn call(self, method: &'static str, path: &str, body: Option<Vec<u8>>) -> Result<()> {
        let Response { status, body, .. } = self.open(method, path, body).await?;
        if status == 204 {
            return Ok(());
        }
        Err(self.make_sense_of(status, &self.read_all(body, LONGEST_ANSWER).await?).await)
    }

    /// Posts bytes that are no JSON to a route that answers 204.
    pub async fn post_bytes(self, path: &str, bytes: Vec<u8>) -> Result<()> {
        match self.open_as("application/octet-stream", "POST", path, Some(bytes)).await?.status {
            204 => Ok(()),
            status => Err(not_rimfrost(status)),
        }
    }

    /// An answer that should have this length. Of a longer one, it reads just enough to show that.
    pub async fn get_bytes(self, path: &str, length: usize) -> Result<Vec<u8>> {
        let mut body = self.open("GET", path, None).await?.body;
        let (mut all, mut pace) = (Vec::with_capacity(length), Pace::new(&*self.platform.clock));
        while all.len() <= length
            && let Some(piece) = self.next_chunk(&mut body).await?
        {
            pace.count(piece.len())?;
            all.extend_from_slice(&piece);
        }
        Ok(all)
    }

    /// Sends a request, and returns a successful answer unread.
    pub async fn open(
        self,
        method: &'static str,
        path: &str,
        body: Option<Vec<u8>>,
    ) -> Result<Response> {
        self.open_as("application/json", method, path, body).await
    }

    async fn open_as(
        self,
        media_type: &str,
        method: &'static str,
        path: &str,
        body: Option<Vec<u8>>,
    ) -> Result<Response> {
        let mut headers = Vec::new();
        if body.is_some() {
            headers.push(("content-type", media_type.to_owned()));
        }
        if let Some(account) = self.account {
            headers.push((ACCOUNT_HEADER, account.to_string()));
            if let Some(token) = self.tokens(account).await?.token {
                headers.push(("authorization", format!("Bearer {}", token.expose())));
            }
        }
        let upload = Duration::from_secs(body.as_ref().map_or(0, Vec::len) as u64 / SLOWEST);
        let request = Request { method, path: path.to_owned(), headers, body };
        let answer = self.within(SILENCE + upload, self.platform.transport.send(request)).await??;
        if (200..300).contains(&answer.status) {
            return Ok(answer);
        }
        let problem =
            serde_json::from_slice(&self.read_all(answer.body, LONGEST_ANSWER).await?).ok();
        Err(refusal(answer.status, problem, answer.retry_after))
    }

    pub async fn next_chunk(self, body: &mut Body) -> Result<Option<Vec<u8>>> {
        Ok(self.within(SILENCE, body.next()).await?.transpose()?)
    }

    /// The stored tokens of an account. In a browser there are none: they are cookies.
    pub async fn tokens(self, account: AccountId) -> Result<SessionTokens> {
        let stored = self.platform.store.session(account).await?.map(Zeroizing::new);
        Ok(stored.and_then(|json| serde_json::from_slice(&json).ok()).unwrap_or_default())
    }

    async fn read<T: DeserializeOwned>(self, answer: Response, limit: usize) -> Result<T> {
        let json = self.read_all(answer.body, limit).await?;
        match serde_json::from_slice(&json) {
            Ok(value) => Ok(value),
            Err(error) if error.to_string().starts_with("unknown variant") => {
                Err(Error::UpdateNeeded)
            }
            Err(_) => Err(self.make_sense_of(answer.status, &json).await),
        }
    }

    /// An answer that does not fit is an alarm only if a Rimfrost no newer than this one gave it.
    async fn make_sense_of(self, status: u16, answer: &[u8]) -> Error {
        if serde_json::from_slice::<IgnoredAny>(answer).is_err() {
            return not_rimfrost(status);
        }
        match self.about().await {
            Ok(about) if about.is_newer() => Error::UpdateNeeded,
            Ok(_) => AlarmKind::Malformed.into(),
            Err(error) => error,
        }
    }

    async fn read_all(self, mut body: Body, limit: usize) -> Result<Vec<u8>> {
        let (mut all, mut pace) = (Vec::new(), Pace::new(&*self.platform.clock));
        while let Some(chunk) = self.next_chunk(&mut body).await? {
            if all.len() + chunk.len() > limit {
                return Err(Unreachable("its answer is far too long".to_owned()).into());
            }
            pace.count(chunk.len())?;
            all.extend_from_slice(&chunk);
        }
        Ok(all)
    }

    pub async fn within<T>(self, limit: Duration, work: impl Future<Output = T>) -> Result<T> {
        match select(pin!(work), self.platform.clock.sleep(limit)).await {
            Either::Left((done, _)) => Ok(done),
            Either::Right(_) => Err(Unreachable("it did not answer in time".to_owned()).into()),
        }
    }
}

/// Gives up on a download that trickles, which the limit on silence alone would wait for.
pub struct Pace<'a> {
    clock: &'a dyn Clock,
    started: u64,
    bytes: u64,
}

impl<'a> Pace<'a> {
    pub fn new(clock: &'a dyn Clock) -> Self {
        Self { clock, started: clock.now(), bytes: 0 }
    }

    pub fn count(&mut self, bytes: usize) -> Result<(), Unreachable> {
        self.bytes += bytes as u64;
        let taken = Duration::from_millis(self.clock.now().saturating_sub(self.started));
        if taken > SILENCE + Duration::from_secs(self.bytes / SLOWEST) {
            return Err(Unreachable("its answer comes too slowly".to_owned()));
        }
        Ok(())
    }
}

/// How a change of keys turned out to have reached the server.
pub enum Delivery<T> {
    Answered(T),
    /// Its answer was lost.
    Landed,
}

/// Sends a change of keys, and finds out what happened if no answer comes. The same bytes are sent
/// each time, so it does not matter which copy lands.
pub async fn deliver<T, Sent, Checked>(
    send: impl Fn() -> Sent,
    landed: impl Fn() -> Checked,
) -> Result<Delivery<T>>
where
    Sent: Future<Output = Result<T>>,
    Checked: Future<Output = Result<bool>>,
{
    for tries in 1..=3 {
        let error = match send().await {
            Ok(answer) => return Ok(Delivery::Answered(answer)),
            Err(error) if tries == 1 && !error.leaves_doubt() => return Err(error),
            Err(error) => error,
        };
        match landed().await {
            Ok(true) => return Ok(Delivery::Landed),
            Ok(false) if !error.leaves_doubt() => return Err(error),
            _ => {}
        }
    }
    Err(Error::Unsettled)
}

/// A path with those of the parameters that have a value.
pub fn with_query(path: &str, parameters: &[(&str, Option<&str>)]) -> String {
    let given = parameters.iter().filter_map(|&(name, value)| Some((name, value?)));
    match form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish() {
        query if query.is_empty() => path.to_owned(),
        query => format!("{path}?{query}"),
    }
}

pub fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("the engine's own types are valid JSON")
}

fn refusal(status: u16, problem: Option<Explained>, retry_after: Option<u64>) -> Error {
    if status == 429 {
        return Error::Throttled { retry_after: retry_after.unwrap_or(1) };
    }
    let Some(Explained { problem: Problem { code, detail, .. }, reason, .. }) = problem else {
        return refusal_by_proxy(status);
    };
    // A gateway's own error, which only looks like ours.
    if code == Code::Unknown && status >= 500 {
        return not_rimfrost(status);
    }
    // The server's words end up on screens and terminals.
    let mut detail: String = detail.chars().filter(|c| !c.is_control()).take(500).collect();
    if detail.trim().is_empty() {
        detail = format!("The server refused with status {status}, and gave no reason.");
    }
    match code {
        Code::NoSession => Error::SignedOut,
        Code::WrongProof => Error::WrongPassword,
        Code::TotpRequired => Error::TotpRequired,
        Code::WrongTotp if reason == Some(Reason::ClockOff) => Error::TotpClockOff,
        Code::WrongTotp => Error::WrongTotp,
        Code::Conflict if reason == Some(Reason::MailedCodeRequired) => Error::MailedCodeRequired,
        Code::Conflict if reason == Some(Reason::WrongMailedCode) => Error::WrongMailedCode,
        Code::Unavailable => Unreachable(detail).into(),
        code => Error::Refused { code, detail },
    }
}

fn refusal_by_proxy(status: u16) -> Error {
    if status == 413 {
        let detail = "A proxy refused the upload. Ask the operator to allow bodies of 8 MiB.";
        return Error::Refused { code: Code::TooLarge, detail: detail.to_owned() };
    }
    not_rimfrost(status)
}

fn not_rimfrost(status: u16) -> Error {
    Unreachable(format!("something other than Rimfrost answered, with status {status}")).into()
}
