//! The calls on files. Bytes cross a chunk at a time, each asked for or awaited, so none pile up.

use js_sys::Uint8Array;
use rimfrost_client::platform::async_trait;
use rimfrost_client::{Attachment, Error, Source};
use rimfrost_shared::limits::CHUNK_BYTES;
use wasm_bindgen::prelude::*;

use crate::account::Account;
use crate::json::{self, Result};

#[wasm_bindgen]
extern "C" {
    /// The page's end of one transfer, in `js/files/transfers.ts`. A rejection ends the transfer.
    #[wasm_bindgen(typescript_type = "MessagePort")]
    pub type Page;
    #[wasm_bindgen(method, catch)]
    async fn read(this: &Page, offset: f64, length: usize)
    -> std::result::Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    async fn write(this: &Page, bytes: Vec<u8>) -> std::result::Result<JsValue, JsValue>;
    #[wasm_bindgen(method)]
    fn progress(this: &Page, bytes: f64);
}

struct FromPage {
    page: Page,
    size: u64,
}

#[wasm_bindgen]
impl Account {
    /// With no item, it only uploads.
    #[wasm_bindgen(js_name = addFile)]
    pub async fn add_file(
        &self,
        space: Option<String>,
        item: Option<String>,
        description: String,
        page: Page,
    ) -> Result<String> {
        let (name, media_type, size): (String, String, u64) = json::parse(&description, "file")?;
        let (log, source) = (self.log(space).await?, &mut FromPage { page, size });
        Ok(json::text(&match item {
            Some(item) => log.add_file(json::id(&item)?, &name, &media_type, source).await?,
            None => log.upload(&name, &media_type, source).await?,
        }))
    }

    #[wasm_bindgen(js_name = cancelFile)]
    pub async fn cancel_file(&self, space: Option<String>, item: String, name: String) -> Result {
        Ok(self.log(space).await?.cancel_file(json::id(&item)?, &name).await?)
    }

    #[wasm_bindgen(js_name = removeFile)]
    pub async fn remove_file(&self, space: Option<String>, item: String, file: String) -> Result {
        Ok(self.log(space).await?.remove_file(json::id(&item)?, json::id(&file)?).await?)
    }

    #[wasm_bindgen(js_name = readFile)]
    pub async fn read_file(
        &self,
        space: Option<String>,
        file: String,
        start: f64,
        page: Page,
    ) -> Result {
        let file: Attachment = json::parse(&file, "file")?;
        let (mut download, mut offset) =
            (self.log(space).await?.download(&file).await?, start as u64);
        while offset < file.size {
            let to_next_chunk = CHUNK_BYTES as u64 - offset % CHUNK_BYTES as u64;
            let mut bytes = vec![0; to_next_chunk.min(file.size - offset) as usize];
            download.read(offset, &mut bytes).await?;
            offset += bytes.len() as u64;
            page.write(bytes).await.map_err(|_| stopped())?;
        }
        Ok(())
    }
}

#[async_trait(?Send)]
impl Source for FromPage {
    fn size(&self) -> u64 {
        self.size
    }

    async fn read(&mut self, offset: u64, into: &mut [u8]) -> rimfrost_client::Result<()> {
        let read = self.page.read(offset as f64, into.len()).await.ok();
        let bytes = read.and_then(|bytes| bytes.dyn_into::<Uint8Array>().ok());
        bytes.filter(|it| it.length() as usize == into.len()).ok_or_else(stopped)?.copy_to(into);
        Ok(())
    }

    fn progress(&mut self, bytes: u64) {
        self.page.progress(bytes as f64);
    }
}

fn stopped() -> Error {
    Error::InvalidInput("The file changed while it was read, or is gone. Choose it again.".into())
}
