//! A file whose chunks and hashes are any bytes of the right lengths: the server cannot tell.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Client, Reply, bytes};

const CHUNK: usize = 1_024_000;

#[derive(Clone)]
pub struct File {
    pub id: Value,
    pub size: usize,
    pub chunks: Vec<Vec<u8>>,
    /// `?space=…`, or nothing.
    pub query: String,
}

impl File {
    /// The size is a multiple of 256.
    pub fn new(size: usize) -> Self {
        let chunk = |start: usize| {
            let mut chunk = b"sealed".repeat(CHUNK / 5);
            chunk[..24].copy_from_slice(&rimfrost_shared::random::<24>());
            chunk.truncate(CHUNK.min(size - start) + 40);
            chunk
        };
        let chunks = (0..size).step_by(CHUNK).map(chunk).collect();
        Self { id: bytes(16), size, chunks, query: String::new() }
    }

    pub fn path(&self, rest: &str) -> String {
        format!("/api/files/{}{rest}{}", self.id.as_str().unwrap(), self.query)
    }

    pub async fn begin(&self, by: &Client) -> Reply {
        by.post(&self.path(""), &json!({"bytes": self.size})).await
    }

    pub async fn put(&self, by: &Client, index: usize) -> Reply {
        by.send("POST", &self.path(&format!("/chunks/{index}")), self.chunks[index].clone()).await
    }

    pub async fn finish(&self, by: &Client) -> Reply {
        by.send("POST", &self.path("/hashes"), self.hashes()).await
    }

    pub async fn upload(self, by: &Client) -> Self {
        self.begin(by).await.is(200);
        for index in 0..self.chunks.len() {
            self.put(by, index).await.is(204);
        }
        self.finish(by).await.is(204);
        self
    }

    /// Whether the server gives all of it back.
    pub async fn is_served(&self, to: &Client) -> bool {
        let mut is_whole = to.get(&self.path("/hashes")).await.bytes == self.hashes();
        for (index, chunk) in self.chunks.iter().enumerate() {
            is_whole &= to.get(&self.path(&format!("/chunks/{index}"))).await.bytes == chunk;
        }
        is_whole
    }

    fn hashes(&self) -> Vec<u8> {
        self.chunks.iter().flat_map(|chunk| chunk[..32].to_vec()).collect()
    }
}

/// Every file below a folder, which may be absent.
pub fn objects_in(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    entries.flat_map(|path| if path.is_dir() { objects_in(&path) } else { vec![path] }).collect()
}
