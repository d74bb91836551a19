//! The encrypted export with files. `js/vault/bundle.ts` hands it over a piece at a time.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use js_sys::{Array, Uint8Array};
use rimfrost_vault::bundle::{Part, READ_AHEAD_BYTES, Reader, Writer};
use rimfrost_vault::{Item, export};
use wasm_bindgen::prelude::*;

use crate::js::{Answer, from_js, now};

thread_local! {
    /// Each export or import has a worker to itself.
    static WRITER: RefCell<Option<Writer<Pipe>>> = const { RefCell::new(None) };
    static READER: RefCell<Option<Reader>> = const { RefCell::new(None) };
    static PIPE: Pipe = Pipe::default();
}

/// Bytes on their way between the page and age.
#[derive(Clone, Default)]
struct Pipe(Arc<Mutex<VecDeque<u8>>>);

/// Like the next two, it returns the bytes that are ready to be saved.
#[wasm_bindgen(js_name = beginBundle)]
pub fn begin_bundle(items: JsValue, passphrase: &str) -> Answer<Vec<u8>> {
    let json = export::json(&from_js::<Vec<Item>>(&items)?, now());
    WRITER.set(Some(Writer::new(PIPE.with(Pipe::clone), passphrase, &json)?));
    Ok(PIPE.with(Pipe::drain))
}

#[wasm_bindgen(js_name = addToBundle)]
pub fn add_to_bundle(id: &str, bytes: &[u8]) -> Answer<Vec<u8>> {
    WRITER.with_borrow_mut(|writer| writer.as_mut().ok_or_else(not_begun)?.write(id, bytes))?;
    Ok(PIPE.with(Pipe::drain))
}

#[wasm_bindgen(js_name = endBundle)]
pub fn end_bundle() -> Answer<Vec<u8>> {
    Ok(WRITER.take().ok_or_else(not_begun)?.finish()?.drain())
}

/// Takes more of a file, and tells how much more must come before it is opened or read from.
#[wasm_bindgen(js_name = feedBundle)]
pub fn feed_bundle(bytes: &[u8]) -> usize {
    PIPE.with(|pipe| {
        let mut waiting = pipe.waiting();
        waiting.extend(bytes);
        READ_AHEAD_BYTES.saturating_sub(waiting.len())
    })
}

#[wasm_bindgen(js_name = openBundle)]
pub fn open_bundle(passphrase: Option<String>) -> Answer<()> {
    let pipe = PIPE.with(Pipe::clone);
    READER.set(Some(match passphrase {
        Some(passphrase) => Reader::encrypted(pipe, &passphrase)?,
        None => Reader::plain(pipe),
    }));
    Ok(())
}

/// `[bytes]` for text, `[bytes, id]` for a piece of a file, and `[]` at the end.
#[wasm_bindgen(js_name = nextOfBundle)]
pub fn next_of_bundle() -> Answer<Array> {
    let part = READER.with_borrow_mut(|reader| reader.as_mut().map(Reader::next_part));
    Ok(match part.ok_or_else(not_begun)?? {
        Some(Part::Text(text)) => Array::of1(&Uint8Array::from(&*text)),
        Some(Part::Piece { id, bytes }) => Array::of2(&Uint8Array::from(&*bytes), &id.into()),
        None => Array::new(),
    })
}

fn not_begun() -> io::Error {
    io::Error::other("the work was interrupted; start it again")
}

impl Pipe {
    fn waiting(&self) -> MutexGuard<'_, VecDeque<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn drain(&self) -> Vec<u8> {
        std::mem::take(&mut *self.waiting()).into()
    }
}

impl Read for Pipe {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.waiting().read(into)
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.waiting().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
