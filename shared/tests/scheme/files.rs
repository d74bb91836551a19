//! Files: the known answers of `docs/files-vectors.json`, which libsodium made, and any size.

use std::sync::LazyLock;

use proptest::prelude::*;
use rimfrost_shared::file::{ChunkHash, Hashes, Layout, SEALED_CHUNK_BYTES};
use rimfrost_shared::keys::{FileCipher, PlainChunk};
use rimfrost_shared::limits::{CHUNK_BYTES, LARGEST_FILE_BYTES};
use rimfrost_shared::wire::Seal;
use rimfrost_shared::{Ciphertext, FileId, FileKey};
use serde::de::DeserializeOwned;
use serde_json::Value;

static V: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../docs/files-vectors.json")).unwrap()
});

fn typed<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

fn cipher(file: &Value) -> FileCipher {
    FileCipher::new(typed(&file["id"]), &typed(&file["key"]), typed(&file["size"])).unwrap()
}

fn hashes(file: &Value) -> Option<Hashes> {
    let list = typed::<Ciphertext>(&file["hashes"]).0;
    Hashes::verified(list, typed(&file["id"]), typed(&file["size"]), typed(&file["hash"]))
}

/// Byte `n` of every file in the vectors is `n` modulo 251.
fn content(cipher: &FileCipher, index: u32) -> PlainChunk {
    let mut chunk = cipher.blank(index).unwrap();
    chunk.iter_mut().zip(cipher.layout().span(index)).for_each(|(byte, n)| *byte = (n % 251) as u8);
    chunk
}

#[test]
fn the_known_files_seal_and_open() {
    let files: Vec<Value> = typed(&V["files"]);
    assert_eq!(files.len(), 4);
    for file in files {
        let (cipher, hashes) = (cipher(&file), hashes(&file).unwrap());
        let seals: Vec<Seal> = typed(&file["seals"]);
        assert_eq!(seals.len() as u32, cipher.layout().chunks());
        assert_eq!(cipher.layout().padded_bytes(), file["bytes"]);
        for (index, seal) in (0..).zip(seals) {
            let sealed = cipher.seal_again(content(&cipher, index), &seal).unwrap();
            assert_eq!(*cipher.open(&hashes, index, sealed).unwrap(), *content(&cipher, index));
        }
    }
}

#[test]
fn forged_files_are_refused() {
    let opens = |file: &Value| {
        let chunk = typed::<Ciphertext>(&file["chunk"]).0;
        hashes(file).is_some_and(|hashes| cipher(file).open(&hashes, 0, chunk).is_ok())
    };
    assert!(opens(&V["files"][1]));
    let refused: Vec<Value> = typed(&V["refused"]);
    assert_eq!(refused.len(), 7);
    refused.iter().for_each(|file| assert!(!opens(file), "{}", file["why"]));
}

#[test]
fn a_nonce_that_the_server_names_never_seals_other_content() {
    let file = &V["files"][1];
    let (cipher, seal) = (cipher(file), typed(&file["seals"][0]));
    let mut changed = content(&cipher, 0);
    changed[7] ^= 1;
    assert_eq!(cipher.seal_again(changed, &seal), None);
}

#[test]
fn every_request_is_under_a_mebibyte() {
    let largest = Layout::of(LARGEST_FILE_BYTES).unwrap();
    assert!(largest.hashes_bytes().max(SEALED_CHUNK_BYTES) < 1 << 20);
    assert_eq!(Layout::of(LARGEST_FILE_BYTES + 1), None);
    assert_eq!(Layout::of(u64::MAX), None);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn the_chunks_hold_the_file_and_no_more(chunks in 0..4_u64, off in 0..600_u64, past: u32) {
        let size = (chunks * CHUNK_BYTES as u64 + off).saturating_sub(300);
        let cipher = FileCipher::new(FileId([1; 16]), &FileKey([2; 32]), size).unwrap();
        let layout = cipher.layout();
        let lengths = (0..layout.chunks()).map(|index| cipher.blank(index).unwrap().len() as u64);
        prop_assert_eq!(lengths.sum::<u64>(), size);
        prop_assert_eq!(Layout::of(layout.padded_bytes()), Some(layout));
        prop_assert!(cipher.blank(layout.chunks().saturating_add(past)).is_none());
    }

    #[test]
    fn any_bytes_that_a_writer_lists_are_refused(bytes in prop::collection::vec(any::<u8>(), 0..320)) {
        let mut hashes = Hashes::default();
        hashes.push(ChunkHash::of(&bytes));
        prop_assert!(cipher(&V["files"][0]).open(&hashes, 0, bytes).is_err());
    }
}
