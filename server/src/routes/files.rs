//! `/api/files`

use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::{FromRequestParts, Path, State};
use axum::http::StatusCode;
use axum::http::request::Parts;
use rimfrost_shared::file::SEALED_CHUNK_BYTES;
use rimfrost_shared::wire::{Code, FileSweep, Files, NewFile, Seals};
use rimfrost_shared::{FileId, SpaceId};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::json::{Json, Query};
use super::{App, Site, body};
use crate::rules::{Ration, Reading, Refusal, Result, Share, Writing};
use crate::store::shelf::Part;
use crate::store::tables::{AccountKey, Session};

/// Chunks in memory at once, on their way in or out.
const CHUNKS_OF_AN_ACCOUNT: usize = 16;
const CHUNKS_IN_ALL: usize = 128;

pub struct Transfers {
    of_account: Ration<AccountKey>,
    in_all: Ration<()>,
}

/// A chunk that keeps its room until the last of it is sent.
struct Outgoing {
    bytes: Bytes,
    _room: (Share<AccountKey>, Share<()>),
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct InLog {
    /// The space that the file belongs to. Without it, the account's own log.
    space: Option<SpaceId>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct FilePath {
    /// The file's id, which its uploader drew.
    file: FileId,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct ChunkPath {
    /// The file's id.
    file: FileId,
    /// From 0.
    #[param(format = "uint32")]
    index: u32,
}

pub struct At<T>(T);

/// The files that the server has all of.
#[utoipa::path(get, path = "/api/files", params(InLog), responses((status = 200, body = Files)))]
pub async fn list_files(State(site): App, caller: Caller) -> Result<Json<Files>> {
    site.rules.files(&caller.reading(&site).await?).await.map(Json)
}

/// Release the files that no item names, and reclaim those that one does.
#[utoipa::path(
    post, path = "/api/files", params(InLog), request_body = FileSweep,
    responses((status = 204, description = "Done"))
)]
pub async fn sweep_files(
    State(site): App,
    caller: Caller,
    Json(sweep): Json<FileSweep>,
) -> Result<StatusCode> {
    let to = caller.writing(&site).await?;
    site.rules.sweep_files(&caller.session, &to, sweep).await.and(Ok(StatusCode::NO_CONTENT))
}

/// Start an upload, or take it up again.
#[utoipa::path(
    post, path = "/api/files/{file}", params(FilePath, InLog), request_body = NewFile,
    responses((status = 200, body = Seals))
)]
pub async fn begin_file(
    State(site): App,
    caller: Caller,
    At(FilePath { file }): At<FilePath>,
    Json(new): Json<NewFile>,
) -> Result<Json<Seals>> {
    let (to, _room) = (caller.writing(&site).await?, site.transfers.admit(&caller)?);
    site.rules.begin_file(&caller.session, &to, file, new.bytes).await.map(Json)
}

/// The ends of a file's chunks, for taking a download up again.
#[utoipa::path(
    get, path = "/api/files/{file}", params(FilePath, InLog),
    responses((status = 200, body = Seals))
)]
pub async fn file_seals(
    State(site): App,
    caller: Caller,
    At(FilePath { file }): At<FilePath>,
) -> Result<Json<Seals>> {
    let (from, _room) = (caller.reading(&site).await?, site.transfers.admit(&caller)?);
    site.rules.file_seals(&from, file).await.map(Json)
}

/// Give up an unfinished upload.
#[utoipa::path(
    delete, path = "/api/files/{file}", params(FilePath, InLog),
    responses((status = 204, description = "There is no such upload any more"))
)]
pub async fn abandon_file(
    State(site): App,
    caller: Caller,
    At(FilePath { file }): At<FilePath>,
) -> Result<StatusCode> {
    let to = caller.writing(&site).await?;
    site.rules.abandon_file(&to, file).await.and(Ok(StatusCode::NO_CONTENT))
}

/// Store one sealed chunk.
#[utoipa::path(
    post, path = "/api/files/{file}/chunks/{index}", params(ChunkPath, InLog),
    request_body(content_type = "application/octet-stream"),
    responses((status = 204, description = "It is stored"))
)]
pub async fn put_chunk(
    State(site): App,
    caller: Caller,
    At(ChunkPath { file, index }): At<ChunkPath>,
    body: Body,
) -> Result<StatusCode> {
    caller.put(&site, file, Part::Chunk(index), body).await
}

/// One sealed chunk of a finished file.
#[utoipa::path(
    get, path = "/api/files/{file}/chunks/{index}", params(ChunkPath, InLog),
    responses((status = 200, description = "As it was stored", content_type = "application/octet-stream"))
)]
pub async fn get_chunk(
    State(site): App,
    caller: Caller,
    At(ChunkPath { file, index }): At<ChunkPath>,
) -> Result<Bytes> {
    caller.get(&site, file, Part::Chunk(index)).await
}

/// Finish an upload with the hashes of its chunks.
#[utoipa::path(
    post, path = "/api/files/{file}/hashes", params(FilePath, InLog),
    request_body(content_type = "application/octet-stream"),
    responses((status = 204, description = "The server has all of the file"))
)]
pub async fn put_hashes(
    State(site): App,
    caller: Caller,
    At(FilePath { file }): At<FilePath>,
    body: Body,
) -> Result<StatusCode> {
    caller.put(&site, file, Part::Hashes, body).await
}

/// The hashes of a finished file's chunks.
#[utoipa::path(
    get, path = "/api/files/{file}/hashes", params(FilePath, InLog),
    responses((status = 200, description = "As they were stored", content_type = "application/octet-stream"))
)]
pub async fn get_hashes(
    State(site): App,
    caller: Caller,
    At(FilePath { file }): At<FilePath>,
) -> Result<Bytes> {
    caller.get(&site, file, Part::Hashes).await
}

/// A session, and the log that it means.
pub struct Caller {
    session: Session,
    space: Option<SpaceId>,
}

impl Caller {
    async fn reading(&self, site: &Site) -> Result<Reading> {
        site.rules.reading(&self.session, self.space).await
    }

    async fn writing(&self, site: &Site) -> Result<Writing> {
        site.rules.writing(&self.session, self.space).await
    }

    async fn put(&self, site: &Site, file: FileId, part: Part, body: Body) -> Result<StatusCode> {
        let (to, _room) = (self.writing(site).await?, site.transfers.admit(self)?);
        let bytes = body::read(body, SEALED_CHUNK_BYTES, site.timeout).await?;
        site.rules.put_part(&to, file, part, bytes.into()).await.and(Ok(StatusCode::NO_CONTENT))
    }

    async fn get(&self, site: &Site, file: FileId, part: Part) -> Result<Bytes> {
        let (from, _room) = (self.reading(site).await?, site.transfers.admit(self)?);
        let bytes = site.rules.file_part(&from, file, part).await?;
        Ok(Bytes::from_owner(Outgoing { bytes, _room }))
    }
}

impl FromRequestParts<Arc<Site>> for Caller {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self> {
        let session = Session::from_request_parts(parts, site).await?;
        let Query(InLog { space }) = Query::from_request_parts(parts, site).await?;
        Ok(Self { session, space })
    }
}

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for At<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Path::from_request_parts(parts, state).await.map(|Path(path)| Self(path)).map_err(|_| {
            Refusal::bad("A file's id is 16 bytes as base64url, and a chunk's index is a number.")
        })
    }
}

impl Transfers {
    pub fn new() -> Self {
        Self { of_account: Ration::new(CHUNKS_OF_AN_ACCOUNT), in_all: Ration::new(CHUNKS_IN_ALL) }
    }

    fn admit(&self, caller: &Caller) -> Result<(Share<AccountKey>, Share<()>)> {
        let room = self.of_account.take(caller.session.account, 1).zip(self.in_all.take((), 1));
        room.ok_or_else(|| {
            Refusal::new(Code::RateLimited, "Too many chunks are under way. Let them finish first.")
                .retry_after(1)
        })
    }
}

impl AsRef<[u8]> for Outgoing {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}
