//! Reads an event stream. An event is only a hint to pull or to look, so nothing here is trusted.

use rimfrost_shared::wire::AccountEvent;
use serde::Deserialize;

use crate::Notice;

const LONGEST_LINE: usize = 256;

/// An event of either stream.
#[derive(Clone, Copy, Deserialize)]
pub struct Hint {
    /// That of the own log.
    pub seq: u64,
    /// Changes when any space does.
    pub spaces: Option<u64>,
}

/// Finds events in chunks that may end anywhere.
#[derive(Default)]
pub struct EventReader {
    line: Vec<u8>,
    alerts: Vec<Notice>,
}

impl EventReader {
    /// The last event that this chunk completes.
    pub fn read(&mut self, chunk: &[u8]) -> Option<Hint> {
        let mut last = None;
        for &byte in chunk {
            if byte == b'\n' || byte == b'\r' {
                let data = self.line.strip_prefix(b"data:");
                last = data.and_then(|json| serde_json::from_slice(json).ok()).or(last);
                let alert = data.and_then(alert).filter(|alert| !self.alerts.contains(alert));
                self.alerts.extend(alert);
                self.line.clear();
            } else if self.line.len() < LONGEST_LINE {
                self.line.push(byte);
            }
        }
        last
    }

    /// The alerts that were read since this was last called.
    pub fn take_alerts(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.alerts)
    }
}

/// Only its kind is taken, so that no word of the server's is shown as the app's own.
fn alert(json: &[u8]) -> Option<Notice> {
    match serde_json::from_slice::<AccountEvent>(json).ok()?.kind.as_str() {
        "sign_in" => Some(Notice::NewDevice),
        "locked" => Some(Notice::Lockout),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn an_event_is_found_after_any_noise_however_it_is_cut(
            noise: Vec<u8>, seq: u64, size in 1..40usize, end in "\r|\n|\r\n",
        ) {
            let event = format!("{end}:ping{end}{end}data: {{\"seq\": {seq}}}{end}{end}");
            let bytes = [&noise.repeat(9), event.as_bytes()].concat();
            let mut reader = EventReader::default();
            let found = bytes.chunks(size).filter_map(|chunk| reader.read(chunk)).last();
            prop_assert_eq!(found.map(|hint| hint.seq), Some(seq));
        }

        #[test]
        fn a_flood_of_alerts_is_one_of_each_known_kind(size in 1..40usize) {
            let events = ["locked", "newer", "sign_in", "locked"].map(|kind| {
                format!("event: alert\ndata: {{\"at\":1,\"kind\":\"{kind}\",\"device\":\"\",\"address\":\"\"}}\n\n")
            });
            let mut reader = EventReader::default();
            prop_assert!(events.concat().as_bytes().chunks(size).all(|chunk| reader.read(chunk).is_none()));
            prop_assert_eq!(reader.take_alerts(), [Notice::Lockout, Notice::NewDevice]);
        }
    }
}
