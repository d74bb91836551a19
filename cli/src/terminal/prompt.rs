//! Questions on a terminal. Keys are read one at a time, straight into a wiped buffer.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::os::fd::AsFd;

use rimfrost_shared::limits::ITEM_BYTES;
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use zeroize::Zeroizing;

use super::{escape, progress};
use crate::failure::{Exit, Failure, Result, bad_input};
use crate::secret::{self, Secret};

const CTRL_C: u8 = 0x03;
const CTRL_D: u8 = 0x04;
const BACKSPACE: u8 = 0x08;
const CTRL_U: u8 = 0x15;
const ESCAPE: u8 = 0x1b;
const DELETE: u8 = 0x7f;

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Shown,
    Masked,
    /// A value to store, of which no line may be dropped.
    MaskedWhole,
    MaskedLines,
}

/// Proof that a person is there to answer.
pub struct Terminal {
    keys: File,
    screen: File,
}

impl Terminal {
    /// With stdin and stderr both redirected this is a script, even if `/dev/tty` would open.
    pub fn find() -> Option<Self> {
        let (stdin, stderr) = (duplicate(io::stdin()), duplicate(io::stderr()));
        if stdin.is_none() && stderr.is_none() {
            return None;
        }
        let controlling = || File::options().read(true).write(true).open("/dev/tty").ok();
        Some(Self { keys: stdin.or_else(controlling)?, screen: stderr.or_else(controlling)? })
    }

    /// Like [`Self::find`], or else an error that says how a script can do without.
    pub fn require(what: &str, instead: &str) -> Result<Self> {
        Self::find().ok_or_else(|| {
            bad_input(format!("there is no terminal to ask for {what} on: use {instead}"))
        })
    }

    pub fn masked(&self, label: &str) -> Result<Secret> {
        self.read(label, Entry::Masked, &|_| Vec::new())
    }

    /// A masked prompt, with lines below it that follow what has been typed.
    pub fn metered(&self, label: &str, meter: &dyn Fn(&str) -> Vec<String>) -> Result<Secret> {
        self.read(label, Entry::Masked, meter)
    }

    /// Like [`Self::masked`], but a paste of several lines is refused.
    pub fn masked_whole(&self, label: &str) -> Result<Secret> {
        self.read(label, Entry::MaskedWhole, &|_| Vec::new())
    }

    pub fn masked_lines(&self, label: &str) -> Result<Secret> {
        self.read(label, Entry::MaskedLines, &|_| vec!["Press Ctrl-D when done.".into()])
    }

    /// Shows what must not end up in a redirected stderr.
    pub fn show(&self, text: &str) {
        let _ = writeln!(&self.screen, "{}", escape::block(text));
    }

    /// A yes-or-no question. Anything but yes is no.
    pub fn confirm(&self, question: &str) -> Result<bool> {
        let answer = self.read(&format!("{question} [y/N]"), Entry::Shown, &|_| Vec::new())?;
        Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
    }

    fn read(
        &self,
        label: &str,
        entry: Entry,
        meter: &dyn Fn(&str) -> Vec<String>,
    ) -> Result<Secret> {
        progress::erase();
        let raw = RawMode::enter(&self.keys).map_err(broken)?;
        let mut screen = Screen::new(&self.screen, label, entry != Entry::Shown);
        let is_lines = entry == Entry::MaskedLines;
        let max_bytes = if is_lines { ITEM_BYTES } else { secret::LINE_BYTES };
        let mut typed = Zeroizing::new(Vec::with_capacity(max_bytes));
        let mut overflowed = false;
        screen.draw("", &[]);
        let finished = loop {
            match self.key()? {
                b'\r' | b'\n' if !is_lines => break true,
                CTRL_D if is_lines => break true,
                CTRL_C => break false,
                CTRL_D if typed.is_empty() => break false,
                CTRL_U => typed.clear(),
                BACKSPACE | DELETE => while typed.pop().is_some_and(continues_a_character) {},
                ESCAPE => self.skip_sequence()?,
                byte if byte.is_ascii_control() && !matches!(byte, b'\t' | b'\n') => {}
                // The rest is still read, or the shell would get it.
                _ if typed.len() == max_bytes => overflowed = true,
                byte => typed.push(byte),
            }
            if !self.has_waiting_keys()
                && let Ok(text) = str::from_utf8(&typed)
            {
                screen.draw(text, &meter(text));
            }
        };
        let had_more = raw.drain();
        screen.finish(str::from_utf8(&typed).unwrap_or_default());
        if !finished {
            return Err(Exit::Cancelled.because("cancelled"));
        } else if overflowed {
            return Err(secret::too_long("what was typed", max_bytes));
        }
        match (had_more.map_err(broken)?, entry) {
            (false, _) => {}
            (_, Entry::MaskedWhole) => {
                let advice = "so nothing was changed: pipe the value in";
                return Err(bad_input(format!("this prompt takes one line, {advice}")));
            }
            _ => super::warn("this prompt takes one line, so the rest of the paste was dropped"),
        }
        secret::text(typed, "what was typed")
    }

    /// A terminal that has hung up reads as Ctrl-C.
    fn key(&self) -> Result<u8> {
        let mut byte = Zeroizing::new([CTRL_C]);
        match (&self.keys).read_exact(&mut *byte) {
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(broken(error)),
            _ => Ok(byte[0]),
        }
    }

    /// Drops an arrow key or the like, so that it does not end up in a password.
    fn skip_sequence(&self) -> Result<()> {
        if self.has_waiting_keys() && matches!(self.key()?, b'[' | b'O') {
            while self.has_waiting_keys() && !(b'@'..=b'~').contains(&self.key()?) {}
        }
        Ok(())
    }

    fn has_waiting_keys(&self) -> bool {
        rustix::io::ioctl_fionread(&self.keys).is_ok_and(|bytes| bytes > 0)
    }
}

/// One prompt on the screen. Nothing that it redraws may wrap, so all of that is cut to fit.
struct Screen<'a> {
    file: &'a File,
    label: String,
    mask: bool,
    width: usize,
}

impl<'a> Screen<'a> {
    fn new(mut file: &'a File, label: &str, mask: bool) -> Self {
        let columns = termios::tcgetwinsize(file).map_or(0, |size| usize::from(size.ws_col));
        let width = if columns == 0 { 80 } else { columns } - 1;
        let mut label = format!("{} ", escape::line(label));
        if label.chars().count() + 8 > width {
            let _ = writeln!(file, "{}", std::mem::replace(&mut label, "> ".into()));
        }
        Self { file, label, mask, width }
    }

    fn draw(&mut self, typed: &str, below: &[String]) {
        let fit = |text: &str| text.chars().take(self.width).collect::<String>();
        let mut frame = String::from("\r\x1b[J");
        if !below.is_empty() {
            frame.extend(below.iter().map(|line| format!("\n{}", fit(&escape::line(line)))));
            frame.push_str(&format!("\x1b[{}A\r", below.len()));
        }
        let echo = if self.mask { "*".repeat(typed.chars().count()) } else { escape::line(typed) };
        frame.push_str(&fit(&format!("{}{echo}", self.label)));
        let _ = self.file.write_all(frame.as_bytes());
    }

    /// A password's length does not stay in the scrollback.
    fn finish(&mut self, typed: &str) {
        self.draw(if self.mask { "" } else { typed }, &[]);
        let _ = self.file.write_all(b"\n");
    }
}

/// No echo, no line buffer in the kernel, and Ctrl-C as a key, until this is dropped.
struct RawMode<'a> {
    keys: &'a File,
    before: Termios,
}

impl<'a> RawMode<'a> {
    fn enter(keys: &'a File) -> io::Result<Self> {
        let before = termios::tcgetattr(keys)?;
        let mut raw = before.clone();
        raw.local_modes -=
            LocalModes::ECHO | LocalModes::ICANON | LocalModes::ISIG | LocalModes::IEXTEN;
        raw.special_codes[SpecialCodeIndex::VMIN] = 1;
        raw.special_codes[SpecialCodeIndex::VTIME] = 0;
        termios::tcsetattr(keys, OptionalActions::Now, &raw)?;
        Ok(Self { keys, before })
    }

    /// Drops the rest of a paste, which would otherwise answer the next prompt or run in the
    /// shell. It may come in pieces, so this waits for a pause. Returns whether it held any text.
    fn drain(&self) -> io::Result<bool> {
        const PAUSE_IN_TENTHS: u8 = 1;
        let mut timed = termios::tcgetattr(self.keys)?;
        timed.special_codes[SpecialCodeIndex::VMIN] = 0;
        timed.special_codes[SpecialCodeIndex::VTIME] = PAUSE_IN_TENTHS;
        termios::tcsetattr(self.keys, OptionalActions::Now, &timed)?;
        let (mut keys, mut piece, mut any) = (self.keys, Zeroizing::new([0; 1024]), false);
        while let length @ 1.. = keys.read(&mut *piece)? {
            any |= !piece[..length].trim_ascii().is_empty();
        }
        Ok(any)
    }
}

impl Drop for RawMode<'_> {
    fn drop(&mut self) {
        let _ = termios::tcsetattr(self.keys, OptionalActions::Now, &self.before);
    }
}

fn duplicate(stream: impl AsFd + IsTerminal) -> Option<File> {
    stream.is_terminal().then(|| stream.as_fd().try_clone_to_owned().ok().map(File::from))?
}

fn continues_a_character(byte: u8) -> bool {
    byte & 0b1100_0000 == 0b1000_0000
}

fn broken(error: io::Error) -> Failure {
    Exit::Failed.because(format!("cannot read from the terminal: {error}"))
}
