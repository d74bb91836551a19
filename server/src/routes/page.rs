//! A page of a pull as JSON. serde would search megabytes of base64 for something to escape.

use std::io::{self, Write};
use std::sync::Arc;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use base64_simd::URL_SAFE_NO_PAD as BASE64;
use futures_util::{StreamExt, stream};
use rimfrost_shared::CommitId;
use rimfrost_shared::wire::{Pull, Record};

use super::json::MEDIA_TYPE;
use crate::rules::{Page, Refusal, Result, Rules};

/// A long list of commit ids is read and sent a piece at a time.
pub fn respond(rules: Arc<Rules>, Page { pull, more_ids }: Page) -> Result<Response> {
    let mut start = up_to_the_ids(&pull).map_err(Refusal::internal)?;
    append_ids(&mut start, &pull.commit_ids, more_ids.is_none());
    if more_ids.is_none() {
        return Ok((MEDIA_TYPE, start).into_response());
    }
    let rest = stream::try_unfold((rules, more_ids), |(rules, commits)| async move {
        let Some(commits) = commits else { return io::Result::Ok(None) };
        let cut_off = |refusal: Refusal| io::Error::other(refusal.detail);
        let (ids, left) = rules.commit_ids(commits).await.map_err(cut_off)?;
        let mut piece = Vec::new();
        append_ids(&mut piece, &ids, left.is_none());
        Ok(Some((piece, (rules, left))))
    });
    Ok((MEDIA_TYPE, Body::from_stream(stream::iter([Ok(start)]).chain(rest))).into_response())
}

fn up_to_the_ids(pull: &Pull) -> io::Result<Vec<u8>> {
    let Pull { head, records, cursor, .. } = pull;
    let sizes = records.iter().map(|record| record.ciphertext.0.len() / 3 * 4 + 144);
    let mut json = Vec::with_capacity(512 + sizes.sum::<usize>());
    json.extend(br#"{"head":"#);
    serde_json::to_writer(&mut json, head)?;
    json.extend(br#","records":["#);
    for Record { id, rev, epoch, nonce, ciphertext } in records {
        write!(json, r#"{{"rev":{rev},"epoch":{epoch},"id":""#)?;
        BASE64.encode_append(id.0, &mut json);
        json.extend(br#"","nonce":""#);
        BASE64.encode_append(nonce.0, &mut json);
        json.extend(br#"","ciphertext":""#);
        BASE64.encode_append(&ciphertext.0, &mut json);
        json.extend(br#""},"#);
    }
    json.pop_if(|last| *last == b',');
    json.extend(br#"],"cursor":"#);
    serde_json::to_writer(&mut json, cursor)?;
    json.extend(br#","commit_ids":["#);
    Ok(json)
}

fn append_ids(json: &mut Vec<u8>, ids: &[CommitId], are_the_last: bool) {
    for id in ids {
        json.push(b'"');
        BASE64.encode_append(id.0, json);
        json.extend(b"\",");
    }
    if are_the_last {
        json.pop_if(|last| *last == b',');
        json.extend(b"]}");
    }
}
