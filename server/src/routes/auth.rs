//! `/api/auth/*`

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, NoContent};
use rimfrost_shared::wire::{
    Challenge, ChallengeRequest, ChangePassword, ChangeRecoveryCode, LoggedIn, Login,
    RecoveryChallenge, RecoveryComplete, RecoveryUnlock, RecoveryUnlocked, Rotate, SessionTokens,
    SignUp, WithMailedCode,
};

use super::App;
use super::credentials::DeviceCookie;
use super::json::Json;
use crate::rules::{Result, Visitor};
use crate::store::tables::Session;

/// Create an account, and sign in to it.
#[utoipa::path(
    post, path = "/api/auth/signup", request_body = SignUp, security(()),
    responses((status = 201, body = SessionTokens))
)]
pub async fn signup(
    State(site): App,
    visitor: Visitor,
    device: DeviceCookie,
    Json(request): Json<SignUp>,
) -> Result<impl IntoResponse> {
    let bearer = request.bearer;
    let tokens = site.rules.sign_up(request, device.unless(bearer), &visitor).await?;
    let (cookies, tokens) = site.hand_out(tokens, bearer);
    Ok((StatusCode::CREATED, cookies, Json(tokens)))
}

/// The salts and cost of an email's password. An unknown email gets made-up ones.
#[utoipa::path(
    post, path = "/api/auth/challenge", request_body = ChallengeRequest, security(()),
    responses((status = 200, body = Challenge))
)]
pub async fn challenge(
    State(site): App,
    Json(request): Json<ChallengeRequest>,
) -> Result<Json<Challenge>> {
    site.rules.challenge(&request.email).await.map(Json)
}

/// Prove the password and any second factor, for a session and the wrapped key.
#[utoipa::path(
    post, path = "/api/auth/login", request_body = Login, security(()),
    responses((status = 200, body = LoggedIn))
)]
pub async fn login(
    State(site): App,
    visitor: Visitor,
    device: DeviceCookie,
    Json(request): Json<Login>,
) -> Result<impl IntoResponse> {
    let (answer, tokens) =
        site.rules.sign_in(&request, device.unless(request.bearer), &visitor).await?;
    let (cookies, session) = site.hand_out(tokens, request.bearer);
    Ok((cookies, Json(LoggedIn { session, ..answer })))
}

/// End this session.
#[utoipa::path(post, path = "/api/auth/logout", responses((status = 204)))]
pub async fn logout(
    State(site): App,
    session: Session,
    visitor: Visitor,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    site.rules.sign_out(&session, &visitor).await?;
    Ok((site.take_back(&headers), NoContent))
}

/// Change the password. Other sessions end.
#[utoipa::path(
    post, path = "/api/auth/password", request_body = ChangePassword,
    responses((status = 204))
)]
pub async fn password(
    State(site): App,
    session: Session,
    visitor: Visitor,
    Json(request): Json<ChangePassword>,
) -> Result<NoContent> {
    site.rules.change_password(&session, &request, &visitor).await.and(Ok(NoContent))
}

/// Replace the recovery code.
#[utoipa::path(
    post, path = "/api/auth/recovery-code", request_body = ChangeRecoveryCode,
    responses((status = 204))
)]
pub async fn recovery_code(
    State(site): App,
    session: Session,
    visitor: Visitor,
    Json(request): Json<ChangeRecoveryCode>,
) -> Result<NoContent> {
    site.rules.change_recovery_code(&session, &request, &visitor).await.and(Ok(NoContent))
}

/// Move to a new data key. Other sessions end.
#[utoipa::path(post, path = "/api/auth/rotate", request_body = Rotate, responses((status = 204)))]
pub async fn rotate(
    State(site): App,
    session: Session,
    visitor: Visitor,
    Json(request): Json<Rotate>,
) -> Result<NoContent> {
    site.rules.rotate(&session, request, &visitor).await.and(Ok(NoContent))
}

/// The salt and cost of an email's recovery code. An unknown email gets made-up ones.
#[utoipa::path(
    post, path = "/api/auth/recovery-challenge", request_body = ChallengeRequest, security(()),
    responses((status = 200, body = RecoveryChallenge))
)]
pub async fn recovery_challenge(
    State(site): App,
    Json(request): Json<ChallengeRequest>,
) -> Result<Json<RecoveryChallenge>> {
    site.rules.recovery_challenge(&request.email).await.map(Json)
}

/// Prove the recovery code, for the key that it wraps.
#[utoipa::path(
    post, path = "/api/auth/recovery-unlock", request_body = WithMailedCode<RecoveryUnlock>, security(()),
    responses((status = 200, body = RecoveryUnlocked))
)]
pub async fn recovery_unlock(
    State(site): App,
    visitor: Visitor,
    Json(body): Json<WithMailedCode<RecoveryUnlock>>,
) -> Result<Json<RecoveryUnlocked>> {
    site.rules.recovery_unlock(&body.request, body.mailed_code.as_ref(), &visitor).await.map(Json)
}

/// Set a new password with the recovery code. Earlier sessions end, and the second factor is off.
#[utoipa::path(
    post, path = "/api/auth/recovery-complete", request_body = WithMailedCode<RecoveryComplete>, security(()),
    responses((status = 200, body = SessionTokens))
)]
pub async fn recovery_complete(
    State(site): App,
    visitor: Visitor,
    device: DeviceCookie,
    Json(body): Json<WithMailedCode<RecoveryComplete>>,
) -> Result<impl IntoResponse> {
    let WithMailedCode { request, mailed_code, .. } = body;
    let tokens = site
        .rules
        .recovery_complete(&request, mailed_code.as_ref(), device.unless(request.bearer), &visitor)
        .await?;
    let (cookies, tokens) = site.hand_out(tokens, request.bearer);
    Ok((cookies, Json(tokens)))
}
