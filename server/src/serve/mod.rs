//! Starting and stopping a server.

mod listener;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::response::IntoResponse;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tower::ServiceExt;

use crate::public_url::PublicUrl;
use crate::routes::{Gate, Site, metrics_router};
use crate::rules::{Policy, Rules};
use crate::store::{Store, folder};
use crate::{Clock, Config, Failure};
use listener::Listener;

const TIDY_EVERY: Duration = Duration::from_mins(10);
/// How long requests in flight may take to finish. podman kills a container after ten seconds.
const GRACE: Duration = Duration::from_secs(8);

/// A running server. Dropping it cuts every connection; [`Server::stop`] lets them finish.
pub struct Server {
    address: SocketAddr,
    metrics_address: Option<SocketAddr>,
    invitation: Option<String>,
    site: Arc<Site>,
    store: Store,
    stopping: watch::Sender<bool>,
    listeners: JoinSet<()>,
    chores: JoinSet<()>,
    _claim: Option<folder::Claim>,
}

impl Server {
    /// Opens and migrates the database, then listens. It runs on the caller's tokio runtime.
    pub async fn start(config: Config, clock: Clock) -> Result<Self, Failure> {
        let (mailer, secrets_key) = (config.mailer()?, config.secrets_key()?);
        let (data_dir, shelf) = (&config.storage.data_dir, config.storage.shelf()?);
        let claim = config.storage.url().is_none().then(|| folder::claim(data_dir)).transpose()?;
        if claim.is_some() {
            folder::create_database(data_dir)?;
        }
        let audit = config.audit.open(data_dir)?;
        let store = config.storage.open().await?;
        store.migrate(data_dir).await?;
        let policy = Policy {
            signups: config.signups,
            link_signups: config.link_signups,
            require_password_classes: config.require_password_classes,
            max_account_bytes: config.max_account_bytes,
            max_account_records: config.max_account_records,
            max_file_bytes: config.max_file_bytes,
            secrets_key,
            mailer,
            confirm_recovery: config.confirm_recovery,
        };
        let rules = Arc::new(Rules::new((store.clone(), shelf), clock, policy, audit).await?);
        rules.seal_secrets().await?;
        rules.reshape_handles().await?;

        let stopping = watch::Sender::new(false);
        let bind = |address| Listener::bind(address, config.timeout, stopping.subscribe());
        let (listener, metrics) =
            (bind(config.listen)?, config.metrics_listen.map(bind).transpose()?);
        let (address, metrics_address) = (listener.address, metrics.as_ref().map(|m| m.address));
        let url = config.public_url.clone().unwrap_or_else(|| PublicUrl::of_listener(address));
        // A full disk must not keep the server from starting, and serving reads.
        if let Err(refusal) = rules.started(&url.to_string()).await {
            tracing::warn!(error = %Failure::from(refusal), "`invite` will need --public-url");
        }
        let invitation = rules.first_invite().await?.map(|token| url.invitation(token.expose()));
        let site = Arc::new(Site::new(rules.clone(), url, &config));
        tidy(&site).await;

        let (mut listeners, mut chores) = (JoinSet::new(), JoinSet::new());
        chores.spawn(rules.clone().keep_writing_uses());
        chores.spawn(rules.clone().keep_swept());
        chores.spawn(rules.clone().keep_files_erased());
        chores.spawn(rules.clone().send_mail(format!("{}/", site.url)));
        chores.spawn(rules.clone().feed_alerts());
        chores.spawn(rules.clone().feed_stamps());
        chores.spawn(rules.feed_streams());
        chores.spawn(keep_tidy(site.clone()));
        let gate = Gate::new(site.clone(), stopping.subscribe());
        listeners.spawn(listener.serve(move |peer, request| gate.clone().answer(peer, request)));
        if let Some(metrics) = metrics {
            let router = metrics_router(site.clone());
            listeners.spawn(metrics.serve(move |_, request| {
                let answer = router.clone().oneshot(request);
                async { answer.await.into_response() }
            }));
        }
        Ok(Self {
            address,
            metrics_address,
            invitation,
            site,
            store,
            stopping,
            listeners,
            chores,
            _claim: claim,
        })
    }

    /// Where it listens, such as `http://127.0.0.1:8080`, with no slash at the end.
    pub fn url(&self) -> String {
        PublicUrl::of_listener(self.address).to_string()
    }

    /// Where the metrics are, if they are on.
    pub fn metrics_url(&self) -> Option<String> {
        self.metrics_address.map(|address| format!("{}/metrics", PublicUrl::of_listener(address)))
    }

    /// The link that makes the first account, while there is none and sign-ups are by invitation.
    pub fn invitation(&self) -> Option<&str> {
        self.invitation.as_deref()
    }

    /// Closes the streams, finishes the requests in flight, and closes the database.
    pub async fn stop(mut self) {
        self.stopping.send_replace(true);
        self.site.rules.live.close();
        // Each listener, connection and request holds a receiver.
        if tokio::time::timeout(GRACE, self.stopping.closed()).await.is_err() {
            tracing::warn!("some requests did not finish in time, and were cut off");
        }
        self.listeners.shutdown().await;
        self.chores.shutdown().await;
        let _ =
            tokio::time::timeout(Duration::from_millis(500), self.site.rules.write_uses()).await;
        self.store.close().await;
    }
}

async fn keep_tidy(site: Arc<Site>) {
    loop {
        tokio::time::sleep(TIDY_EVERY).await;
        tidy(&site).await;
    }
}

async fn tidy(site: &Site) {
    site.tidy();
    if let Err(refusal) = site.rules.tidy().await {
        tracing::warn!(error = %Failure::from(refusal), "expired rows were not removed");
    }
}
