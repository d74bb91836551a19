//! HTTP. Every route is listed here; each reads its request, calls one rule, and writes the answer.

mod account;
mod address;
mod assets;
mod auth;
mod board;
mod body;
mod credentials;
mod files;
mod gate;
mod json;
mod limiter;
mod mail;
mod meta;
mod origin;
mod page;
mod problem;
mod spaces;
mod sync;
mod uploads;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{MatchedPath, State};
use axum::response::Response;
use axum::routing::get;
use rimfrost_shared::wire::Code;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::Config;
use crate::metrics::Metrics;
use crate::public_url::PublicUrl;
use crate::rules::{Ration, Refusal, Rules};
use crate::store::tables::AccountKey;
use address::Proxies;
pub use gate::Gate;
use limiter::Limiter;
pub use meta::metrics_router;
use uploads::Uploads;

/// What handlers share.
pub struct Site {
    pub rules: Arc<Rules>,
    pub url: PublicUrl,
    pub metrics: Option<Metrics>,
    pub timeout: Duration,
    allowed_origins: Vec<String>,
    proxies: Proxies,
    limiter: Option<Limiter>,
    uploads: Uploads,
    transfers: files::Transfers,
    streams: Ration<AccountKey>,
}

type App = State<Arc<Site>>;
type Routes = OpenApiRouter<Arc<Site>>;

/// The routes that check a proof or hand out salts. Calls to them are limited per address.
fn guarded() -> Routes {
    Routes::new()
        .routes(routes!(auth::signup))
        .routes(routes!(auth::challenge))
        .routes(routes!(auth::login))
        .routes(routes!(auth::password))
        .routes(routes!(auth::recovery_code))
        .routes(routes!(auth::rotate))
        .routes(routes!(auth::recovery_challenge))
        .routes(routes!(auth::recovery_unlock))
        .routes(routes!(auth::recovery_complete))
        .routes(routes!(account::email))
        .routes(routes!(mail::mail_begin))
        .routes(routes!(mail::mail_confirm))
        .routes(routes!(account::delete))
        .routes(routes!(account::totp_begin))
        .routes(routes!(account::totp_confirm))
        .routes(routes!(account::totp_disable))
}

fn ordinary() -> Routes {
    Routes::new()
        .routes(routes!(auth::logout))
        .routes(routes!(account::info))
        .routes(routes!(mail::mail_state))
        .routes(routes!(account::sessions))
        .routes(routes!(account::revoke))
        .routes(routes!(account::history))
        .routes(routes!(sync::pull, sync::push))
        .routes(routes!(sync::events))
        .routes(routes!(spaces::logs))
        .routes(routes!(spaces::log_events))
        .routes(routes!(spaces::pull_space, spaces::push_space))
        .routes(routes!(spaces::show_pass))
        .routes(routes!(spaces::ask))
        .routes(routes!(spaces::hold))
        .routes(routes!(spaces::put_back))
        .routes(routes!(files::list_files, files::sweep_files))
        .routes(routes!(files::begin_file, files::file_seals, files::abandon_file))
        .routes(routes!(files::put_chunk, files::get_chunk))
        .routes(routes!(files::put_hashes, files::get_hashes))
        .routes(routes!(board::activities))
        .routes(routes!(board::tags))
        .routes(routes!(meta::server))
        .routes(routes!(meta::healthz))
        .route("/api/openapi.json", get(meta::openapi))
}

impl Site {
    pub fn new(rules: Arc<Rules>, url: PublicUrl, config: &Config) -> Self {
        Self {
            rules,
            url,
            metrics: config.metrics_listen.map(|_| Metrics::default()),
            timeout: config.timeout,
            allowed_origins: config.allow_origin.clone(),
            proxies: Proxies::new(config.trusted_proxy.clone()),
            limiter: config.rate_limit.then(Limiter::new),
            uploads: Uploads::new(),
            transfers: files::Transfers::new(),
            streams: Ration::new(sync::STREAMS_OF_AN_ACCOUNT),
        }
    }

    /// Frees what the limiter holds for addresses that have gone quiet.
    pub fn tidy(&self) {
        self.limiter.iter().for_each(Limiter::tidy);
    }

    fn router(self: &Arc<Self>) -> Router {
        let mut guarded = Router::from(guarded());
        if let Some(limiter) = &self.limiter {
            guarded = guarded.route_layer(limiter.layer());
        }
        let wrong_method = async || Refusal::new(Code::MethodNotAllowed, "See the Allow header.");
        let router = guarded
            .merge(ordinary())
            .method_not_allowed_fallback(wrong_method)
            .route_layer(axum::middleware::map_response(name_route))
            .fallback(assets::serve)
            .with_state(self.clone());
        origin::allow(router, &self.allowed_origins)
    }
}

/// Tells the gate which route answered, for its log and its metrics.
async fn name_route(route: MatchedPath, mut response: Response) -> Response {
    response.extensions_mut().insert(route);
    response
}
