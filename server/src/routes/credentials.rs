//! Tokens on the wire: `Authorization: Bearer`, or cookies.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::header::{AUTHORIZATION, COOKIE, SET_COOKIE, USER_AGENT};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue};
use rimfrost_shared::AccountId;
use rimfrost_shared::wire::{ACCOUNT_HEADER, SessionTokens};

use super::Site;
use super::address::Address;
use crate::rules::{LONGEST_SESSION, Refusal, Result, Token, Tokens, Visitor};
use crate::store::tables::Session;

pub const SESSION_COOKIE: &str = "rimfrost_session";
const DEVICE_COOKIE: &str = "rimfrost_device";

/// The token that marks this browser, if it has one.
pub struct DeviceCookie(Option<Token>);

impl DeviceCookie {
    /// A bearer sign-in neither sets cookies nor, by answering with one, lets a script read them.
    pub fn unless(self, bearer: bool) -> Option<Token> {
        self.0.filter(|_| !bearer)
    }
}

impl FromRequestParts<Arc<Site>> for Session {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self> {
        let session = site.rules.authenticate(&site.session_token(&parts.headers)?).await?;
        require_meant(&parts.headers, session.account_id).map(|()| session)
    }
}

impl FromRequestParts<Arc<Site>> for DeviceCookie {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, Infallible> {
        Ok(Self(site.cookie(&parts.headers, DEVICE_COOKIE)))
    }
}

impl<S: Sync> FromRequestParts<S> for Visitor {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let Address(address) =
            parts.extensions.get().ok_or_else(|| Refusal::internal("no address"))?;
        let agent = parts.headers.get(USER_AGENT).and_then(|agent| agent.to_str().ok());
        Ok(Self::new(*address, agent.unwrap_or_default()))
    }
}

fn require_meant(headers: &HeaderMap, account: AccountId) -> Result<()> {
    let meant = |header: &HeaderValue| header.to_str().ok()?.parse::<AccountId>().ok();
    match headers.get(ACCOUNT_HEADER) {
        Some(header) if meant(header) != Some(account) => Err(Refusal::no_session()),
        _ => Ok(()),
    }
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

impl Site {
    /// Hands out a new session's tokens: in the body for a bearer, and otherwise as cookies.
    pub(super) fn hand_out(&self, tokens: Tokens, bearer: bool) -> (HeaderMap, SessionTokens) {
        let mut headers = HeaderMap::new();
        if bearer {
            let (token, device_token) = (Some(tokens.session.into()), Some(tokens.device.into()));
            return (headers, SessionTokens { token, device_token });
        }
        self.set_cookie(&mut headers, SESSION_COOKIE, tokens.session.expose(), LONGEST_SESSION);
        self.set_cookie(&mut headers, DEVICE_COOKIE, tokens.device.expose(), LONGEST_SESSION);
        (headers, SessionTokens::default())
    }

    /// Has the browser drop the session cookie, if that is what the request came with.
    pub(super) fn take_back(&self, request: &HeaderMap) -> HeaderMap {
        let mut headers = HeaderMap::new();
        if bearer(request).is_none() {
            self.set_cookie(&mut headers, SESSION_COOKIE, "", 0);
        }
        headers
    }

    /// Safari drops `Secure` cookies over plain HTTP, and `__Host-` needs the path `/`.
    pub(super) fn cookie_prefix(&self) -> &'static str {
        match (self.url.is_https(), self.url.path.is_empty()) {
            (true, true) => "__Host-",
            (true, false) => "__Secure-",
            (false, _) => "",
        }
    }

    fn session_token(&self, headers: &HeaderMap) -> Result<Token> {
        // Any other scheme is a proxy's own sign-in, which leaves the cookie to count.
        let token = match bearer(headers) {
            Some(token) => Token::parse(token),
            None => self.cookie(headers, SESSION_COOKIE),
        };
        token.ok_or_else(Refusal::no_session)
    }

    fn cookie(&self, headers: &HeaderMap, name: &str) -> Option<Token> {
        // As bytes: another app's cookie on this host may hold anything.
        let lines = headers.get_all(COOKIE).into_iter();
        lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b';')).find_map(|pair| {
            let (key, value) = str::from_utf8(pair).ok()?.trim().split_once('=')?;
            (key.strip_prefix(self.cookie_prefix())? == name).then(|| Token::parse(value))?
        })
    }

    fn set_cookie(&self, headers: &mut HeaderMap, name: &str, value: &str, seconds: i64) {
        let (prefix, path) = (self.cookie_prefix(), &self.url.path);
        let secure = if self.url.is_https() { "; Secure" } else { "" };
        let line = format!(
            "{prefix}{name}={value}; Path={path}/; Max-Age={seconds}; HttpOnly; SameSite=Strict{secure}"
        );
        headers
            .append(SET_COOKIE, line.try_into().expect("tokens and public URLs are plain ASCII"));
    }
}
