//! Reaching an S3 bucket, at the one address and with the one key that the operator named.

use std::time::Duration;

use axum::http::Response;
use http_body_util::BodyExt;
use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::client::{
    HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse, HttpService,
};
use object_store::prefix::PrefixStore;
use object_store::{ClientOptions, RetryConfig};
use rimfrost_shared::SecretText;

/// For one request. With its retries, that ends before a client gives up on the server.
const TIMEOUT: Duration = Duration::from_secs(25);

#[derive(Clone)]
pub struct Bucket {
    /// Such as `https://s3.example.org`.
    pub endpoint: String,
    pub name: String,
    pub prefix: String,
    pub region: String,
    pub key_id: String,
    pub secret: SecretText,
}

impl Bucket {
    pub(super) fn connect(&self) -> object_store::Result<PrefixStore<AmazonS3>> {
        let retries = RetryConfig { max_retries: 3, retry_timeout: TIMEOUT, ..Default::default() };
        let bucket = AmazonS3Builder::new()
            .with_endpoint(&self.endpoint)
            .with_bucket_name(&self.name)
            .with_region(&self.region)
            .with_access_key_id(&self.key_id)
            .with_secret_access_key(self.secret.expose())
            .with_retry(retries)
            .with_http_connector(Connector { is_plain: self.endpoint.starts_with("http:") });
        Ok(PrefixStore::new(bucket.build()?, self.prefix.as_str()))
    }
}

/// `object_store`'s own would bring HTTP/2 and streaming, which bodies of 1 MiB do not need.
#[derive(Debug)]
struct Connector {
    is_plain: bool,
}

#[derive(Debug)]
struct Service(reqwest::Client);

impl HttpConnector for Connector {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but links statically")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut client =
            reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).timeout(TIMEOUT);
        if self.is_plain {
            client = client.no_proxy().tls_certs_only([]);
        }
        let generic = |error: reqwest::Error| object_store::Error::Generic {
            store: "S3",
            source: error.into(),
        };
        Ok(HttpClient::new(Service(client.build().map_err(generic)?)))
    }
}

#[async_trait::async_trait]
impl HttpService for Service {
    async fn call(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let (head, body) = request.into_parts();
        let call = self.0.request(head.method, head.uri.to_string()).headers(head.headers);
        let answer = call.body(body.collect().await?.to_bytes()).send().await.map_err(failed)?;
        let (status, headers) = (answer.status(), answer.headers().clone());
        let mut response = Response::new(answer.bytes().await.map_err(failed)?.into());
        (*response.status_mut(), *response.headers_mut()) = (status, headers);
        Ok(response)
    }
}

/// Every call here can be repeated, so all failures are of a kind that is retried.
fn failed(error: reqwest::Error) -> HttpError {
    let kind = if error.is_connect() { HttpErrorKind::Connect } else { HttpErrorKind::Request };
    HttpError::new(kind, error.without_url())
}
