//! A transfer's progress bar.

use std::time::{Duration, Instant};

use rimfrost_client::platform::async_trait;
use rimfrost_client::{Result, Source};
use rimfrost_shared::file::Size;

use crate::terminal::Progress;

const CELLS: u64 = 24;
const REDRAW: Duration = Duration::from_millis(100);

pub struct Bar {
    line: Progress,
    total: u64,
    drawn: Option<Instant>,
}

/// A source whose reading has a bar.
pub struct Shown<S>(S, Bar);

impl Bar {
    pub fn start(work: &'static str, total: u64) -> Self {
        Self { line: Progress::start(work), total, drawn: None }
    }

    pub fn show(&mut self, done: u64) {
        if done < self.total && self.drawn.is_some_and(|last| last.elapsed() < REDRAW) {
            return;
        }
        self.drawn = Some(Instant::now());
        let filled = (done * CELLS).checked_div(self.total).unwrap_or(CELLS);
        let cells: String = (0..CELLS).map(|cell| if cell < filled { '#' } else { '-' }).collect();
        self.line.detail(&format!("[{cells}] {} of {}", Size(done), Size(self.total)));
    }
}

impl<S: Source> Shown<S> {
    pub fn new(work: &'static str, source: S) -> Self {
        let bar = Bar::start(work, source.size());
        Self(source, bar)
    }
}

#[async_trait]
impl<S: Source + Send> Source for Shown<S> {
    fn size(&self) -> u64 {
        self.0.size()
    }

    async fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<()> {
        self.0.read(offset, into).await
    }

    fn progress(&mut self, bytes: u64) {
        self.1.show(bytes);
    }
}
