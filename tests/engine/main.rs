//! The engine against the real server and a model of it, over a network and a disk that can be made to fail.

#![allow(clippy::unwrap_used)]

mod accounts;
mod board;
mod checkpoints;
mod clocks;
mod conflicts;
mod editing;
mod endless_answers;
mod false_claims;
mod files;
mod liar;
mod limits;
mod live;
mod lost_answers;
mod lying_server;
mod newer_server;
mod old_backups;
mod outages;
mod restores;
mod rotation;
mod simulation;
mod spaces;
mod support;
mod unsent;
