//! `/api/account/mail`

use axum::extract::State;
use axum::response::NoContent;
use rimfrost_shared::wire::{ConfirmEmail, MailState};

use super::App;
use super::json::Json;
use crate::rules::{Result, Visitor};
use crate::store::tables::Session;

/// Whether the account's address is confirmed.
#[utoipa::path(get, path = "/api/account/mail", responses((status = 200, body = MailState)))]
pub async fn mail_state(State(site): App, session: Session) -> Result<Json<MailState>> {
    site.rules.mail_state(&session).await.map(Json)
}

/// Mail a code to the account's address.
#[utoipa::path(post, path = "/api/account/mail/begin", responses((status = 204)))]
pub async fn mail_begin(State(site): App, session: Session, visitor: Visitor) -> Result<NoContent> {
    site.rules.begin_confirmation(&session, &visitor).await.and(Ok(NoContent))
}

/// Confirm the address, with that code.
#[utoipa::path(
    post, path = "/api/account/mail/confirm", request_body = ConfirmEmail,
    responses((status = 204))
)]
pub async fn mail_confirm(
    State(site): App,
    session: Session,
    visitor: Visitor,
    Json(request): Json<ConfirmEmail>,
) -> Result<NoContent> {
    site.rules.confirm_email(&session, &request.mailed_code, &visitor).await.and(Ok(NoContent))
}
