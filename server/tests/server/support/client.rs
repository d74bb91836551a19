//! An HTTP client that sends nothing unasked, on a new connection for each request.

use axum::http::{HeaderMap, Request, Response};
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper_util::rt::TokioIo;
use serde_json::Value;
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::PATIENCE;

type Attempt<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Clone)]
pub struct Client {
    pub address: String,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    pub bytes: Bytes,
}

pub struct Events {
    pub headers: HeaderMap,
    body: Incoming,
    unread: String,
}

impl Client {
    pub fn new(url: &str) -> Self {
        Self { address: url.split('/').nth(2).unwrap().to_owned(), headers: Vec::new() }
    }

    /// The same caller, at another server.
    pub fn at(&self, other: &Client) -> Self {
        Self { address: other.address.clone(), ..self.clone() }
    }

    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(old, _)| old != name);
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub fn bearing(&self, token: &Value) -> Self {
        self.with("authorization", &format!("Bearer {}", token.as_str().unwrap()))
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.send("GET", path, "").await
    }

    pub async fn post(&self, path: &str, body: &Value) -> Reply {
        self.send("POST", path, body.to_string()).await
    }

    pub async fn send(&self, method: &str, path: &str, body: impl Into<Bytes>) -> Reply {
        self.try_send(method, path, body).await.unwrap()
    }

    pub async fn try_send(
        &self,
        method: &str,
        path: &str,
        body: impl Into<Bytes>,
    ) -> Attempt<Reply> {
        let (head, body) = self.open(method, path, body.into()).await?.into_parts();
        let bytes = body.collect().await?.to_bytes();
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, text, bytes })
    }

    pub async fn events(&self) -> Events {
        self.events_with("").await
    }

    pub async fn events_with(&self, query: &str) -> Events {
        self.events_at(&format!("/api/sync/events{query}")).await
    }

    pub async fn events_at(&self, path: &str) -> Events {
        self.try_events(path).await.expect("the stream was refused")
    }

    pub async fn try_events(&self, path: &str) -> Option<Events> {
        let response = self.open("GET", path, Bytes::new()).await.unwrap();
        let (head, body) = response.into_parts();
        (head.status == 200).then(|| Events { headers: head.headers, body, unread: String::new() })
    }

    async fn open(&self, method: &str, path: &str, body: Bytes) -> Attempt<Response<Incoming>> {
        let stream = TokioIo::new(TcpStream::connect(&self.address).await?);
        let (mut sender, connection) = hyper::client::conn::http1::handshake(stream).await?;
        tokio::spawn(connection);
        let mut request = Request::builder().method(method).uri(path).header("host", &self.address);
        for (name, value) in &self.headers {
            request = request.header(name, value.as_bytes());
        }
        Ok(timeout(PATIENCE, sender.send_request(request.body(Full::new(body))?)).await??)
    }
}

impl Reply {
    /// The body, which must have come with this status.
    #[track_caller]
    pub fn is(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:.500}", self.text);
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    /// The detail of a problem, which must have this status and code.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> String {
        let problem = self.is(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!((&problem["code"], &problem["status"]), (&code.into(), &status.into()));
        problem["detail"].as_str().unwrap().to_owned()
    }

    /// The seconds that a throttled caller is told to wait.
    #[track_caller]
    pub fn throttled(&self) -> u64 {
        self.refused(429, "throttled");
        self.header("retry-after").parse().unwrap()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn set_cookies(&self) -> Vec<&str> {
        self.headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap()).collect()
    }

    /// What a browser would send back.
    pub fn cookies(&self) -> String {
        let pairs = self.set_cookies().into_iter().map(|line| line.split(';').next().unwrap());
        pairs.collect::<Vec<_>>().join("; ")
    }
}

impl Events {
    /// The next event's `seq`, or `None` once the server has closed the stream.
    pub async fn next(&mut self) -> Option<u64> {
        self.data().await.map(|data| data["seq"].as_u64().unwrap())
    }

    pub async fn data(&mut self) -> Option<Value> {
        let next = async {
            loop {
                while let Some(end) = self.unread.find('\n') {
                    let line: String = self.unread.drain(..=end).collect();
                    if let Some(data) = line.strip_prefix("data:") {
                        return Some(serde_json::from_str(data).unwrap());
                    }
                }
                let data = self.body.frame().await?.unwrap().into_data().unwrap();
                self.unread.push_str(str::from_utf8(&data).unwrap());
            }
        };
        timeout(PATIENCE, next).await.expect("the stream neither spoke nor closed")
    }
}
