//! The one place where a refusal becomes HTTP.

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use rimfrost_shared::wire::{Explained, Problem};

use crate::rules::Refusal;

pub const MEDIA_TYPE: &str = "application/problem+json";

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Self { code, reason, detail, retry_after, cause } = self;
        if let Some(cause) = cause {
            tracing::error!(cause, "a request failed");
        }
        let status =
            StatusCode::from_u16(code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let title = status.canonical_reason().unwrap_or_default().to_owned();
        let problem = Problem { code, status: status.as_u16(), title, detail: detail.into_owned() };
        let body = serde_json::to_vec(&Explained::new(problem, reason)).unwrap_or_default();

        let mut response = (status, [(CONTENT_TYPE, MEDIA_TYPE)], body).into_response();
        if let Some(seconds) = retry_after {
            response.headers_mut().insert(RETRY_AFTER, seconds.into());
        }
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response.extensions_mut().insert(code);
        response
    }
}
