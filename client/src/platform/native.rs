//! The platform outside a browser: reqwest, threads and tokio's timers.

mod tls;

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use futures_util::{StreamExt, stream};
use reqwest::{Method, Url, header, redirect};

use super::{
    Clock, Job, Kdf, Memory, OutOfMemory, Platform, Request, Response, Store, Stretched, Transport,
    Unreachable, async_trait,
};
use crate::{Error, Result};

impl Platform {
    /// The usual platform for the server at `url`. It needs a tokio runtime.
    pub fn native(url: &str, store: impl Store + 'static) -> Result<Self> {
        Ok(Self {
            transport: Arc::new(Http::new(url, None)?),
            store: Arc::new(store),
            kdf: Arc::new(ThreadKdf),
            clock: Arc::new(SystemClock),
        })
    }
}

/// HTTPS, or plain HTTP to loopback alone.
#[derive(Clone)]
pub struct Http {
    client: reqwest::Client,
    base: Url,
}

impl Http {
    /// Trusts the system's certificate authorities, or else only those in `ca_pem`, which may also
    /// be the server's own self-signed certificate. HTTPS goes through any HTTP or SOCKS proxy in
    /// `HTTPS_PROXY` or `ALL_PROXY`.
    pub fn new(url: &str, ca_pem: Option<&[u8]>) -> Result<Self> {
        let base = parse_base(url)?;
        // An application may have chosen its provider already.
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but links statically anywhere"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut client = reqwest::Client::builder().redirect(redirect::Policy::none()).user_agent(
            format!("rimfrost/{} ({})", env!("CARGO_PKG_VERSION"), std::env::consts::OS),
        );
        if base.scheme() == "http" {
            // A proxy would carry plain HTTP off this machine. No certificates are needed.
            client = client.no_proxy().tls_certs_only([]);
        } else if let Some(pem) = ca_pem {
            let no_roots = || invalid("The CA file holds no PEM certificate. Check its path.");
            client = client.tls_backend_preconfigured(tls::trusting(pem).ok_or_else(no_roots)?);
        }
        Ok(Self { client: client.build().map_err(unreachable)?, base })
    }

    /// What [`url`](Self::url) would be, without loading any certificates.
    pub fn normalize(url: &str) -> Result<String> {
        parse_base(url).map(String::from)
    }

    /// The server's URL, with a trailing slash.
    pub fn url(&self) -> &str {
        self.base.as_str()
    }
}

#[async_trait]
impl Transport for Http {
    async fn send(&self, request: Request) -> Result<Response, Unreachable> {
        let method = Method::from_bytes(request.method.as_bytes())
            .map_err(|error| Unreachable(error.to_string()))?;
        let mut call = self.client.request(method, format!("{}{}", self.base, request.path));
        for (name, value) in request.headers {
            call = call.header(name, value);
        }
        if let Some(body) = request.body {
            call = call.body(body);
        }
        let answer = call.send().await.map_err(unreachable)?;
        let retry_after = answer.headers().get(header::RETRY_AFTER);
        Ok(Response {
            status: answer.status().as_u16(),
            retry_after: retry_after.and_then(|value| value.to_str().ok()?.parse().ok()),
            body: stream::try_unfold(answer, |mut answer| async {
                let chunk = answer.chunk().await.map_err(unreachable)?;
                Ok(chunk.map(|chunk| (chunk.into(), answer)))
            })
            .boxed(),
        })
    }
}

fn parse_base(url: &str) -> Result<Url> {
    let no_address = || invalid("The server's address must look like https://sync.example.com.");
    let mut base = Url::parse(url.trim()).map_err(|_| no_address())?;
    let host = base.host_str().ok_or_else(no_address)?.trim_matches(['[', ']']);
    let loopback = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
    match base.scheme() {
        "https" => {}
        "http" if loopback => {}
        "http" => return Err(invalid("Plain HTTP is refused, except to loopback. Use https://.")),
        _ => return Err(no_address()),
    }
    if !base.username().is_empty() || base.password().is_some() {
        return Err(invalid(
            "The server's address cannot hold a name or password. Leave them out.",
        ));
    }
    base.set_query(None);
    base.set_fragment(None);
    base.set_path(&format!("{}/", base.path().trim_end_matches('/')));
    Ok(base)
}

fn invalid(message: &str) -> Error {
    Error::InvalidInput(message.to_owned())
}

/// The root cause, such as "connection refused" or an unknown certificate authority.
fn unreachable(error: reqwest::Error) -> Unreachable {
    let error = error.without_url();
    let mut cause: &Cause = &error;
    while let Some(deeper) = wrapped_by(cause) {
        cause = deeper;
    }
    Unreachable(match cause.downcast_ref() {
        Some(rustls::Error::InvalidCertificate(fault)) => tls::explain(fault),
        _ => cause.to_string(),
    })
}

/// An `io::Error` leaves the error that it wraps out of its sources.
fn wrapped_by(error: &Cause) -> Option<&Cause> {
    let inner = error.downcast_ref().and_then(io::Error::get_ref);
    inner.map(|inner| inner as &Cause).or_else(|| error.source())
}

type Cause = dyn std::error::Error + 'static;

/// Runs each derivation on a thread of its own, and wipes that thread's stack.
#[derive(Clone, Copy, Debug)]
pub struct ThreadKdf;

#[async_trait]
impl Kdf for ThreadKdf {
    async fn run(&self, job: &Job) -> Result<Stretched, OutOfMemory> {
        #[inline(never)]
        fn stretch(job: Job) -> Result<Stretched, OutOfMemory> {
            Memory::default().run(&job)
        }

        let (done, result) = futures_channel::oneshot::channel();
        let job = job.clone();
        let work = move || {
            let stretched = stretch(job);
            // BLAKE2's buffer held the password, and the C library keeps dead threads' stacks.
            zeroize::zeroize_stack::<{ 128 * 1024 }>();
            let _ = done.send(stretched);
        };
        std::thread::Builder::new().spawn(work).map_err(|_| OutOfMemory)?;
        result.await.map_err(|_| OutOfMemory)?
    }
}

/// The system's time.
#[derive(Clone, Copy, Debug)]
pub struct SystemClock;

#[async_trait]
impl Clock for SystemClock {
    fn now(&self) -> u64 {
        SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_millis() as u64)
    }

    async fn sleep(&self, duration: Duration) {
        tokio::time::sleep(duration).await;
    }
}
