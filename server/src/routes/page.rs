//! A page of a pull as JSON. serde would search megabytes of base64 for something to escape.

use std::io::{self, Write};
use std::sync::Arc;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use base64_simd::URL_SAFE_NO_PAD as BASE64;
use futures_util::{StreamExt, stream};
use rimfrost_shared::CommitId;
use rimfrost_shared::wire::{Pull, Record, SpacePull};

use super::json::{Json, MEDIA_TYPE};
use crate::rules::{Page, Refusal, Result, Rules};

pub fn respond(rules: Arc<Rules>, page: Page) -> Result<Response> {
    respond_between(rules, Vec::new(), page, "")
}

/// A space's answer, with the page as its `log`.
pub fn respond_within(rules: Arc<Rules>, rest: &SpacePull, log: Option<Page>) -> Result<Response> {
    let Some(page) = log else { return Ok(Json(rest).into_response()) };
    let mut fields = serde_json::to_value(rest).map_err(Refusal::internal)?;
    fields.as_object_mut().and_then(|fields| fields.remove("log"));
    let mut before = fields.to_string().into_bytes();
    before.pop();
    before.extend(br#","log":"#);
    respond_between(rules, before, page, "}")
}

/// A long list of commit ids is read and sent a piece at a time.
fn respond_between(
    rules: Arc<Rules>,
    before: Vec<u8>,
    Page { pull, more_ids }: Page,
    after: &'static str,
) -> Result<Response> {
    let mut start = up_to_the_ids(before, &pull).map_err(Refusal::internal)?;
    append_ids(&mut start, &pull.commit_ids, more_ids.is_none().then_some(after));
    if more_ids.is_none() {
        return Ok((MEDIA_TYPE, start).into_response());
    }
    let rest = stream::try_unfold((rules, more_ids), move |(rules, commits)| async move {
        let Some(commits) = commits else { return io::Result::Ok(None) };
        let cut_off = |refusal: Refusal| io::Error::other(refusal.detail);
        let (ids, left) = rules.commit_ids(commits).await.map_err(cut_off)?;
        let mut piece = Vec::new();
        append_ids(&mut piece, &ids, left.is_none().then_some(after));
        Ok(Some((piece, (rules, left))))
    });
    Ok((MEDIA_TYPE, Body::from_stream(stream::iter([Ok(start)]).chain(rest))).into_response())
}

fn up_to_the_ids(mut json: Vec<u8>, pull: &Pull) -> io::Result<Vec<u8>> {
    let Pull { head, records, cursor, .. } = pull;
    let sizes = records.iter().map(|record| record.ciphertext.0.len() / 3 * 4 + 144);
    json.reserve(512 + sizes.sum::<usize>());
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

/// With an `ending`, these are the last.
fn append_ids(json: &mut Vec<u8>, ids: &[CommitId], ending: Option<&str>) {
    for id in ids {
        json.push(b'"');
        BASE64.encode_append(id.0, json);
        json.extend(b"\",");
    }
    if let Some(ending) = ending {
        json.pop_if(|last| *last == b',');
        json.extend(b"]}");
        json.extend(ending.as_bytes());
    }
}
