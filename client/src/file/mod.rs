//! Items' files. `docs/files-protocol.md` has the bytes.

mod aside;
mod attachment;
mod download;
mod moving;
mod pending;
mod route;
mod source;
mod sweep;
mod upload;

pub use attachment::Attachment;
pub use download::Download;
pub(crate) use moving::IfLost;
use rimfrost_shared::{FileId, RecordId};
#[cfg(feature = "native")]
pub use source::FileSource;
pub use source::Source;
pub(crate) use sweep::{NamedFiles, Swept};

use crate::item::Field;
use crate::{Error, Log, Result};

/// Chunks that one transfer has under way at once.
const WINDOW: usize = 6;

impl Log {
    /// Uploads a file and adds it to an item. It needs the server; a [`sync`](Self::sync) then sends
    /// the item's edit.
    ///
    /// If it fails or is dropped, the same call within a day goes on where it stopped, also after a
    /// restart. If the source has changed by then, it starts anew.
    ///
    /// ```
    /// # use rimfrost_client::{Account, RecordId, Result};
    /// # async fn example(account: Account, item: RecordId) -> Result<()> {
    /// let log = account.own_log();
    /// let file = log.add_file(item, "poem.txt", "text/plain", &mut &b"Frost on the moor"[..]).await?;
    /// log.sync().await?;
    ///
    /// let mut download = log.download(&file).await?;
    /// while let Some(bytes) = download.next().await? {
    ///     println!("{} more bytes, all verified", bytes.len());
    /// }
    /// # Ok(()) }
    /// ```
    pub async fn add_file(
        &self,
        item: RecordId,
        name: &str,
        media_type: &str,
        source: &mut impl Source,
    ) -> Result<Attachment> {
        self.get(item).await.ok_or(Error::NotFound)?;
        let slot = self.slot(item, name);
        let file = self.upload_in(&slot, name, media_type, source).await?;
        self.attach(item, &file).await?;
        self.forget_upload(&slot).await.and(Ok(file))
    }

    /// Gives up an unfinished [`add_file`](Self::add_file), which frees its room in the quota.
    pub async fn cancel_file(&self, item: RecordId, name: &str) -> Result<()> {
        self.abandon_upload(&self.slot(item, name)).await
    }

    /// Uploads a file for an item that is yet to be put, with the result in its list `files`. One
    /// that no item of this log names is released, and goes after 30 days.
    pub async fn upload(
        &self,
        name: &str,
        media_type: &str,
        source: &mut impl Source,
    ) -> Result<Attachment> {
        let slot = self.slot(RecordId::random(), name);
        let outcome = self.upload_in(&slot, name, media_type, source).await;
        self.abandon_upload(&slot).await?;
        outcome
    }

    /// Adds a file of this log to an item.
    pub async fn attach(&self, item: RecordId, file: &Attachment) -> Result<()> {
        self.edit_files(item, |files| {
            files.retain(|listed| attachment::id_of(listed) != Some(file.id));
            files.push(Field::new(file));
        })
        .await
    }

    /// Takes a file off an item. Once no item names it, a sync releases it.
    pub async fn remove_file(&self, item: RecordId, file: FileId) -> Result<()> {
        self.edit_files(item, |files| files.retain(|it| attachment::id_of(it) != Some(file))).await
    }

    async fn edit_files(&self, item: RecordId, edit: impl Fn(&mut Vec<Field>)) -> Result<()> {
        self.save(|replica| {
            replica.text(item).filter(|text| self.shows(text)).ok_or(Error::NotFound)?;
            let current = replica.document(item)?;
            let (mut wanted, mut files) = (current.clone(), current.files_to_edit()?);
            edit(&mut files);
            wanted.set_files(&files);
            replica.plan_update(item, current, wanted)
        })
        .await
        .map(drop)
    }
}
