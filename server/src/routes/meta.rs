//! What the server says about itself.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;
use rimfrost_shared::wire::{About, Explained, Problem, feature};
use utoipa::OpenApi;
use utoipa::openapi::security::{ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{self, Content, Ref, ResponseBuilder, Server};

use super::credentials::SESSION_COOKIE;
use super::json::Json;
use super::{App, Routes, Site, guarded, ordinary, problem};
use crate::rules::{Refusal, Result};

/// The version, the features, and what a sign-up needs.
#[utoipa::path(
    get, path = "/api/server", security(()),
    responses((status = 200, body = About))
)]
pub async fn server(State(site): App) -> Json<About> {
    let policy = &site.rules.policy;
    let mut features = vec![feature::ALERTS, feature::SPACES, feature::FILES];
    features.extend(policy.mailer.is_some().then_some(feature::MAIL));
    features.extend(policy.confirm_recovery.then_some(feature::CONFIRMED_RECOVERY));
    features.extend(policy.link_signups.then_some(feature::LINK_SIGNUPS));
    Json(About::new(policy.signups, policy.require_password_classes, &features))
}

/// 200 while the database answers.
#[utoipa::path(
    get, path = "/healthz", security(()),
    responses((status = 200, description = "Healthy", body = String))
)]
pub async fn healthz(State(site): App) -> Result<&'static str> {
    site.rules.health().await.and(Ok("ok\n"))
}

#[derive(OpenApi)]
#[openapi(info(title = "Rimfrost"), security(("bearer" = []), ("cookie" = [])), components(schemas(Problem, Explained)))]
struct Description;

/// Made from the routes on each call, which keeps it out of an idle server's memory.
pub async fn openapi(State(site): App) -> Json<openapi::OpenApi> {
    let routes = Routes::with_openapi(Description::openapi()).merge(guarded()).merge(ordinary());
    let mut api = routes.into_openapi();
    api.servers =
        Some(vec![Server::new(if site.url.path.is_empty() { "/" } else { &site.url.path })]);

    let cookie = ApiKeyValue::new(format!("{}{SESSION_COOKIE}", site.cookie_prefix()));
    api.components.get_or_insert_default().add_security_schemes_from_iter([
        ("bearer", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer))),
        ("cookie", SecurityScheme::ApiKey(ApiKey::Cookie(cookie))),
    ]);
    let refusal = ResponseBuilder::new()
        .description("A refusal, with a stable `code`")
        .content(problem::MEDIA_TYPE, Content::new(Some(Ref::from_schema_name("Problem"))))
        .build();
    let paths = api.paths.paths.values_mut();
    for operation in
        paths.flat_map(|path| [&mut path.get, &mut path.post, &mut path.delete]).flatten()
    {
        for statuses in ["4XX", "5XX"] {
            operation.responses.responses.insert(statuses.to_owned(), refusal.clone().into());
        }
    }
    Json(api)
}

/// `/metrics`, for an address of its own.
pub fn metrics_router(site: Arc<Site>) -> Router {
    let render = async |State(site): App| {
        let gauges = site.rules.gauges().await;
        let text = site.metrics.as_ref().map(|metrics| metrics.render(&gauges)).transpose();
        let text = text.map_err(Refusal::internal)?.unwrap_or_default();
        Ok::<_, Refusal>(([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
    };
    Router::new().route("/metrics", get(render)).with_state(site)
}
