//! Reads an event stream. An event is only a hint to pull, so nothing here is trusted.

use serde::Deserialize;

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
}

impl EventReader {
    /// The last event that this chunk completes.
    pub fn read(&mut self, chunk: &[u8]) -> Option<Hint> {
        let mut last = None;
        for &byte in chunk {
            if byte == b'\n' || byte == b'\r' {
                let data = self.line.strip_prefix(b"data:");
                last = data.and_then(|json| serde_json::from_slice(json).ok()).or(last);
                self.line.clear();
            } else if self.line.len() < LONGEST_LINE {
                self.line.push(byte);
            }
        }
        last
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
    }
}
