//! `/api/sync`

use std::convert::Infallible;
use std::time::Duration;

use axum::extract::{FromRequest, Request, State};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::{Stream, StreamExt, stream};
use rimfrost_shared::limits::COMMIT_BODY_BYTES;
use rimfrost_shared::wire::{Code, Pull, Push, Seq};
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

use super::json::{Json, Query};
use super::{App, Site, page};
use crate::rules::{Refusal, Result};
use crate::store::tables::Session;

/// Well inside the 60 seconds after which nginx gives up on a silent stream.
const KEEP_ALIVE: Duration = Duration::from_secs(20);
/// On this replica. Each takes a connection here, and two in a proxy.
pub const STREAMS_OF_AN_ACCOUNT: usize = 64;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PullQuery {
    /// The last commit that the caller has. Without it, every record is sent.
    #[param(format = "uint64")]
    since: Option<u64>,
    /// From the page before.
    cursor: Option<String>,
}

/// The records written after a commit, and the head that vouches for them.
#[utoipa::path(get, path = "/api/sync", params(PullQuery), responses((status = 200, body = Pull)))]
pub async fn pull(
    State(site): App,
    session: Session,
    Query(query): Query<PullQuery>,
) -> Result<impl IntoResponse> {
    let page = site.rules.pull(session, query.since, query.cursor.as_deref()).await?;
    page::respond(site.rules.clone(), page)
}

/// Write one commit. It is on disk before it is answered.
#[utoipa::path(
    post, path = "/api/sync", request_body = Push,
    responses((status = 200, body = Seq))
)]
pub async fn push(State(site): App, session: Session, request: Request) -> Result<Json<Seq>> {
    let _room = site.uploads.admit(session.account, request.body())?;
    let Json(push) = Json::<Push, COMMIT_BODY_BYTES>::from_request(request, &site).await?;
    site.rules.push(&session, push).await.map(Json)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct EventsQuery {
    /// Also send an event named `alert`, with an `AccountEvent`, at a lockout or a new device.
    alerts: Option<bool>,
}

/// Server-sent events, each `{"seq": n}`: one at once, then one when a commit lands.
#[utoipa::path(
    get, path = "/api/sync/events", params(EventsQuery),
    responses((status = 200, description = "Open until the session ends", content_type = "text/event-stream"))
)]
pub async fn events(
    State(site): App,
    session: Session,
    Query(query): Query<EventsQuery>,
) -> Result<Response> {
    let seqs = stream::unfold(site.rules.watch(&session).await?, async |mut seq| {
        seq.changed().await.ok()?;
        let data = Seq { seq: *seq.borrow_and_update() };
        Some((data, seq))
    });
    event_stream(&site, &session, query, seqs).await
}

/// Sends `news`, and any alerts that were asked for, until `news` ends with the session.
pub(super) async fn event_stream(
    site: &Site,
    session: &Session,
    query: EventsQuery,
    news: impl Stream<Item: Serialize> + Send + 'static,
) -> Result<Response> {
    let place = site.streams.take(session.account, 1).ok_or_else(|| {
        let detail = format!(
            "An account has at most {STREAMS_OF_AN_ACCOUNT} event streams open. Close some apps or tabs."
        );
        Refusal::new(Code::RateLimited, detail).retry_after(KEEP_ALIVE.as_secs())
    })?;
    let alerts = match query.alerts {
        Some(true) => Some(site.rules.watch_alerts(session).await?),
        _ => None,
    };
    let news = news.map(|data| serde_json::to_string(&data).ok()).boxed();
    let events = stream::unfold((news, alerts), async |(mut news, mut alerts)| {
        let event = tokio::select! {
            // The end of the session comes first.
            biased;
            data = news.next() => Event::default().data(data??),
            Some(alert) = async { alerts.as_mut()?.next().await } => {
                Event::default().event("alert").data(serde_json::to_string(&alert).ok()?)
            }
        };
        Some((Ok::<_, Infallible>(event), (news, alerts)))
    });
    let events = events.inspect(move |_| _ = &place);
    let headers = [("x-accel-buffering", "no"), ("cache-control", "no-store, no-transform")];
    Ok((headers, Sse::new(events).keep_alive(KeepAlive::new().interval(KEEP_ALIVE)))
        .into_response())
}
