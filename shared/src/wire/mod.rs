//! The bodies of every request and answer. Unknown fields are ignored, so adding one is free.

/// Declares wire types: serde for both sides, and a schema for the server's OpenAPI description.
macro_rules! wire {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        $item
    )*};
}

mod about;
mod account;
mod auth;
mod board;
mod files;
mod mail;
mod problem;
mod spaces;
mod sync;

pub use about::*;
pub use account::*;
pub use auth::*;
pub use board::*;
pub use files::*;
pub use mail::*;
pub use problem::*;
pub use spaces::*;
pub use sync::*;

/// An optional request header with the [`AccountId`](crate::AccountId) that the caller means.
///
/// A session of another account gets 401: another tab may have replaced the cookie.
pub const ACCOUNT_HEADER: &str = "rimfrost-account";
