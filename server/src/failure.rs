use std::fmt::Display;
use std::io;
use std::path::Path;

use crate::{rules, store};

/// Why a command could not be carried out, in words for the operator.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(String);

impl Failure {
    pub(crate) fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }

    pub(crate) fn io(what: &str, path: &Path, error: &io::Error) -> Self {
        Self(format!("{what} {}: {error}", path.display()))
    }
}

impl From<store::Error> for Failure {
    fn from(error: store::Error) -> Self {
        Self::new(error)
    }
}

impl From<store::shelf::ShelfError> for Failure {
    fn from(error: store::shelf::ShelfError) -> Self {
        Self::new(error)
    }
}

impl From<rules::Refusal> for Failure {
    fn from(refusal: rules::Refusal) -> Self {
        refusal.cause.map_or_else(|| Self::new(refusal.detail), Self::new)
    }
}

impl From<rimfrost_audit::Error> for Failure {
    fn from(error: rimfrost_audit::Error) -> Self {
        Self::new(error)
    }
}
