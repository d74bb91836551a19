//! `/api/spaces` and `/api/logs`

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Path, Request, State};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use rimfrost_shared::SpaceId;
use rimfrost_shared::limits::COMMIT_BODY_BYTES;
use rimfrost_shared::wire::{
    Ask, Hold, Invited, Logs, PutBack, Seq, ShowPass, SpacePull, SpacePush,
};
use serde::Deserialize;
use utoipa::IntoParams;

use super::json::{Json, Query};
use super::sync::{EventsQuery, event_stream};
use super::{App, Site, page};
use crate::rules::{Refusal, Result};
use crate::store::tables::Session;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct InPath {
    /// The space's id.
    space: SpaceId,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct SpacePullQuery {
    /// The last commit that the caller has. Without it, every record is sent.
    #[param(format = "uint64")]
    since: Option<u64>,
    /// From the page before.
    cursor: Option<String>,
    /// How many of the roster's entries the caller has.
    #[param(format = "uint32")]
    entries: Option<u32>,
}

impl FromRequestParts<Arc<Site>> for InPath {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self> {
        let path = Path::from_request_parts(parts, site).await;
        path.map(|Path(path)| path)
            .map_err(|_| Refusal::bad("A space's id is 16 bytes, as base64url without padding."))
    }
}

/// Where each of the account's logs stands.
#[utoipa::path(get, path = "/api/logs", responses((status = 200, body = Logs)))]
pub async fn logs(State(site): App, session: Session) -> Result<Json<Logs>> {
    site.rules.logs(&session).await.map(Json)
}

/// Server-sent events, each `{"seq": n, "spaces": m}`: one at once, then one when any log changes.
#[utoipa::path(
    get, path = "/api/logs/events", params(EventsQuery),
    responses((status = 200, description = "Open until the session ends", content_type = "text/event-stream"))
)]
pub async fn log_events(
    State(site): App,
    session: Session,
    Query(query): Query<EventsQuery>,
) -> Result<Response> {
    let news = stream::unfold(site.rules.watch_logs(&session).await?, async |mut watch| {
        Some((watch.next().await?, watch))
    });
    event_stream(&site, &session, query, news).await
}

/// What is new in a space, as far as the caller may see it.
#[utoipa::path(
    get, path = "/api/spaces/{space}/sync", params(InPath, SpacePullQuery),
    responses((status = 200, body = SpacePull))
)]
pub async fn pull_space(
    State(site): App,
    session: Session,
    InPath { space }: InPath,
    Query(SpacePullQuery { since, cursor, entries }): Query<SpacePullQuery>,
) -> Result<impl IntoResponse> {
    let (entries, cursor) = (entries.unwrap_or(0), cursor.as_deref());
    let (rest, log) = site.rules.pull_space(&session, space, since, cursor, entries).await?;
    page::respond_within(site.rules.clone(), &rest, log)
}

/// Write one commit to a space, with any changes to its roster. The first makes the space.
#[utoipa::path(
    post, path = "/api/spaces/{space}/sync", params(InPath), request_body = SpacePush,
    responses((status = 200, body = Seq))
)]
pub async fn push_space(
    State(site): App,
    session: Session,
    InPath { space }: InPath,
    request: Request,
) -> Result<Json<Seq>> {
    let _room = site.uploads.admit(session.account, request.body())?;
    let Json(push) = Json::<SpacePush, COMMIT_BODY_BYTES>::from_request(request, &site).await?;
    site.rules.push_space(&session, space, push).await.map(Json)
}

/// The roster up to an invitation, for whoever holds its link.
#[utoipa::path(
    post, path = "/api/spaces/{space}/invitation", params(InPath), request_body = ShowPass,
    responses((status = 200, body = Invited))
)]
pub async fn show_pass(
    State(site): App,
    session: Session,
    InPath { space }: InPath,
    Json(request): Json<ShowPass>,
) -> Result<Json<Invited>> {
    site.rules.show_pass(&session, space, request.pass.expose()).await.map(Json)
}

/// Leave a signed request for the space's admins.
#[utoipa::path(
    post, path = "/api/spaces/{space}/requests", params(InPath), request_body = Ask,
    responses((status = 204, description = "It waits for an admin's device"))
)]
pub async fn ask(
    State(site): App,
    session: Session,
    InPath { space }: InPath,
    Json(ask): Json<Ask>,
) -> Result<StatusCode> {
    site.rules.ask(&session, space, ask.request).await.and(Ok(StatusCode::NO_CONTENT))
}

/// Stop a member's pushes, so that their removal can land.
#[utoipa::path(
    post, path = "/api/spaces/{space}/holds", params(InPath), request_body = Hold,
    responses((status = 204, description = "They are held until the roster changes"))
)]
pub async fn hold(
    State(site): App,
    session: Session,
    InPath { space }: InPath,
    Json(hold): Json<Hold>,
) -> Result<StatusCode> {
    site.rules.hold(&session, space, hold.account).await.and(Ok(StatusCode::NO_CONTENT))
}

/// Put back the entries that a restore from backup has lost.
#[utoipa::path(
    post, path = "/api/spaces/{space}/roster", params(InPath), request_body = PutBack,
    responses((status = 204, description = "The server's roster has all of these entries"))
)]
pub async fn put_back(
    State(site): App,
    session: Session,
    InPath { space }: InPath,
    request: Request,
) -> Result<StatusCode> {
    let _room = site.uploads.admit(session.account, request.body())?;
    let Json(roster) = Json::<PutBack, COMMIT_BODY_BYTES>::from_request(request, &site).await?;
    site.rules.put_back(&session, space, roster).await.and(Ok(StatusCode::NO_CONTENT))
}
