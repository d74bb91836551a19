//! A line on stderr that shows long work, and only on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

const ERASE_LINE: &str = "\r\x1b[K";

static SHOWN: AtomicBool = AtomicBool::new(false);

/// The line is erased when this is dropped.
pub struct Progress(&'static str);

impl Progress {
    #[must_use]
    pub fn start(work: &'static str) -> Self {
        draw(&format!("{work}…"));
        Self(work)
    }

    pub fn is_visible(&self) -> bool {
        io::stderr().is_terminal()
    }

    pub fn advance(&self, done: usize, total: usize) {
        self.detail(&format!("{done} of {total}"));
    }

    pub fn detail(&self, text: &str) {
        draw(&format!("{}… {text}", self.0));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        erase();
    }
}

/// Makes room for a message or a prompt.
pub fn erase() {
    if SHOWN.swap(false, Ordering::Relaxed) {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
}

fn draw(text: &str) {
    if io::stderr().is_terminal() {
        SHOWN.store(true, Ordering::Relaxed);
        let _ = io::stderr().write_all(format!("{ERASE_LINE}{text}").as_bytes());
    }
}
