//! The real server in this process, behind a relay that can misbehave.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::extract::{Request, State};
use axum::http::{Method, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use rimfrost_server::{Clock, Config};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use serde_json::Value;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;

use super::copy_folder;

#[derive(Clone, Default)]
pub enum Fault {
    #[default]
    None,
    /// Nothing gets through.
    Down,
    /// From the first request for a path with this end on, nothing gets through.
    DownBefore(&'static str),
    /// The first request for this path is carried out, and from then on no answer gets through.
    DownAfter(&'static str),
    /// Pulls work, and pushes do not get through.
    NoPushes,
    /// Each page of a pull is changed.
    Pull(Arc<dyn Fn(&mut Value) + Send + Sync>),
    /// Each page of a pull is made up.
    Forge(Arc<dyn Fn() -> Value + Send + Sync>),
    /// Each answer for this path is changed.
    Rewrite(&'static str, Arc<dyn Fn(&mut Value) + Send + Sync>),
    /// Requests for this path are acknowledged and dropped.
    Swallow(&'static str),
    /// Requests for this path hang until the next fault is set, and then fail.
    Stall(&'static str),
    /// Everything is answered with a page, and status 200.
    Maintenance,
}

#[derive(Default)]
struct Relay {
    upstream: String,
    fault: Fault,
    requests: Vec<u8>,
    last_pull: Value,
    stalled: bool,
}

pub struct Server {
    /// The relay's address, which outlasts a restore.
    pub url: String,
    relay: Arc<Mutex<Relay>>,
    running: Option<rimfrost_server::Server>,
    flags: Vec<String>,
    runtime: Runtime,
    data: TempDir,
}

impl Server {
    pub fn start(flags: &[&str]) -> Self {
        let runtime = Runtime::new().unwrap();
        let relay = Arc::<Mutex<Relay>>::default();
        let url = listen(&runtime, &relay);

        let usual = ["--listen", "127.0.0.1:0", "--rate-limit", "off", "--public-url", &url];
        let open = ["--signups", "open"].into_iter().filter(|_| !flags.contains(&"--signups"));
        let flags = usual.iter().chain(flags).copied().chain(open).map(String::from).collect();
        let data = tempfile::tempdir().unwrap();
        let mut server = Self { url, relay, running: None, flags, runtime, data };
        server.resume();
        server
    }

    pub fn fail(&self, fault: Fault) {
        self.relay.lock().unwrap().fault = fault;
    }

    pub fn rewrite(&self, path: &'static str, change: impl Fn(&mut Value) + Send + Sync + 'static) {
        self.fail(Fault::Rewrite(path, Arc::new(change)));
    }

    pub fn has_stalled(&self) -> bool {
        self.relay.lock().unwrap().stalled
    }

    pub fn another_address(&self) -> String {
        listen(&self.runtime, &self.relay)
    }

    /// The address of a SOCKS 5 proxy that leads to `url`, whatever it is asked for.
    pub fn socks_proxy_to(&self, url: &str) -> String {
        let listener = self.runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let (address, target) = (listener.local_addr().unwrap(), url.replace("https://", ""));
        self.runtime.spawn(async move {
            while let Ok((mut client, _)) = listener.accept().await {
                for reply in [&[5, 0][..], &[5, 0, 0, 1, 127, 0, 0, 1, 0, 0]] {
                    let mut request = [0; 300];
                    assert!(client.read(&mut request).await.unwrap() > 0 && request[0] == 5);
                    client.write_all(reply).await.unwrap();
                }
                let mut server = TcpStream::connect(&target).await.unwrap();
                let _ = tokio::io::copy_bidirectional(&mut client, &mut server).await;
            }
        });
        address.to_string()
    }

    /// The link that makes the first account, where sign-ups are by invitation.
    pub fn invitation(&self) -> &str {
        self.running.as_ref().unwrap().invitation().unwrap()
    }

    /// Every request so far: address, headers and body.
    pub fn requests(&self) -> Vec<u8> {
        self.relay.lock().unwrap().requests.clone()
    }

    /// The last page of a pull, as the server sent it.
    pub fn last_pull(&self) -> Value {
        self.relay.lock().unwrap().last_pull.clone()
    }

    pub fn files_folder(&self) -> std::path::PathBuf {
        self.data.path().join("files")
    }

    pub fn back_up(&mut self) -> TempDir {
        let backup = tempfile::tempdir().unwrap();
        self.stop();
        copy_folder(self.data.path(), backup.path());
        self.resume();
        backup
    }

    pub fn restore(&mut self, backup: TempDir) {
        self.stop();
        self.data = backup;
        self.resume();
    }

    /// Calls the API directly with a session's token, and returns the status and the answer.
    pub fn call(&self, token: &str, path: &str, body: Option<Value>) -> (u16, Value) {
        let method = if body.is_some() { Method::POST } else { Method::GET };
        let request = http().request(method, format!("{}{path}", self.url)).bearer_auth(token);
        let body = body.map(|body| body.to_string()).unwrap_or_default();
        let request = request.header("content-type", "application/json").body(body);
        self.runtime.block_on(async {
            let answer = request.send().await.unwrap();
            let status = answer.status().as_u16();
            (status, serde_json::from_slice(&answer.bytes().await.unwrap()).unwrap_or_default())
        })
    }

    /// Another address of the relay, which speaks TLS with this certificate.
    pub fn behind_tls(&self, certificate: &Path, key: &Path) -> String {
        install_crypto();
        let chain = vec![CertificateDer::from_pem_file(certificate).unwrap()];
        #[allow(deprecated, reason = "the provider is installed just above")]
        let config = rustls::ServerConfig::builder().with_no_client_auth();
        let config = config.with_single_cert(chain, PrivateKeyDer::from_pem_file(key).unwrap());
        let acceptor = tokio_rustls::TlsAcceptor::from(Arc::new(config.unwrap()));
        let listener = self.runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("https://{}", listener.local_addr().unwrap());
        let relay = self.url.replace("http://", "");
        self.runtime.spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                let (handshake, relay) =
                    (acceptor.accept(client), TcpStream::connect(relay.clone()));
                tokio::spawn(async {
                    tokio::io::copy_bidirectional(&mut handshake.await?, &mut relay.await?).await
                });
            }
        });
        url
    }

    fn resume(&mut self) {
        let data = ["--data-dir", self.data.path().to_str().unwrap()];
        let config = Config::from_flags(self.flags.iter().map(String::as_str).chain(data)).unwrap();
        let start = rimfrost_server::Server::start(config, Clock::system());
        let running = self.runtime.block_on(start).unwrap();
        self.relay.lock().unwrap().upstream = running.url();
        self.running = Some(running);
    }

    fn stop(&mut self) {
        if let Some(running) = self.running.take() {
            self.runtime.block_on(running.stop());
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}

fn listen(runtime: &Runtime, relay: &Arc<Mutex<Relay>>) -> String {
    let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let router = axum::Router::new().fallback(forward).with_state(relay.clone());
    runtime.spawn(axum::serve(listener, router).into_future());
    url
}

async fn forward(State(relay): State<Arc<Mutex<Relay>>>, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    let body = to_bytes(body, usize::MAX).await.unwrap_or_default();
    let (path, is_post) = (parts.uri.path(), parts.method == Method::POST);
    let (upstream, fault) = {
        let mut relay = relay.lock().unwrap();
        relay.requests.extend(format!("{} {:?}\n", parts.uri, parts.headers).bytes());
        relay.requests.extend(&body);
        let fault = relay.fault.clone();
        if matches!(fault, Fault::DownBefore(at) | Fault::DownAfter(at) if path.ends_with(at)) {
            relay.fault = Fault::Down;
        }
        (relay.upstream.clone(), fault)
    };
    let down = StatusCode::BAD_GATEWAY.into_response();
    match fault {
        Fault::Maintenance => return Html("<h1>Back soon</h1>").into_response(),
        Fault::Swallow(at) if at == path => return StatusCode::NO_CONTENT.into_response(),
        Fault::Forge(page) if !is_post && path == "/api/sync" => {
            return ([("content-type", "application/json")], page().to_string()).into_response();
        }
        Fault::Stall(at) if at == path => {
            relay.lock().unwrap().stalled = true;
            while matches!(relay.lock().unwrap().fault, Fault::Stall(_)) {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
            return down;
        }
        Fault::Down => return down,
        Fault::DownBefore(at) if path.ends_with(at) => return down,
        Fault::NoPushes if is_post && path == "/api/sync" => return down,
        _ => {}
    }

    let call = http().request(parts.method.clone(), format!("{upstream}{}", parts.uri));
    let Ok(answer) = call.headers(parts.headers.clone()).body(body).send().await else {
        return down;
    };
    let (status, mut headers) = (answer.status(), answer.headers().clone());
    let mut body = answer.bytes().await.unwrap();
    if matches!(fault, Fault::DownAfter(at) if at == path) {
        return down;
    }
    if let Fault::Rewrite(at, change) = &fault
        && *at == path
        && status.is_success()
    {
        let mut answer = serde_json::from_slice(&body).unwrap();
        change(&mut answer);
        body = answer.to_string().into();
    }
    if !is_post && path == "/api/sync" && status.is_success() {
        let mut page: Value = serde_json::from_slice(&body).unwrap();
        relay.lock().unwrap().last_pull = page.clone();
        if let Fault::Pull(change) = fault {
            change(&mut page);
            body = page.to_string().into();
        }
    }
    headers.remove("content-length");
    headers.remove("transfer-encoding");
    (status, headers, Body::from(body)).into_response()
}

fn install_crypto() {
    #[allow(deprecated, reason = "the provider that the command uses")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}

fn http() -> reqwest::Client {
    install_crypto();
    reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap()
}
