//! A file belongs to one log, so an item that goes to another has its files written anew.

use rimfrost_shared::RecordId;

use super::Attachment;
use crate::item::{Document, Field};
use crate::{Error, Log, Result};

/// What to do about a file that the server has lost or altered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IfLost {
    Fail,
    /// The copy names it all the same, and says that it is missing when it is asked for.
    GoOn,
}

impl Log {
    /// Gives `item`, a copy of one of this log's, files in `to` under fresh keys.
    pub(crate) async fn copy_files(
        &self,
        item: &mut Document,
        to: &Log,
        if_lost: IfLost,
    ) -> Result<()> {
        let (mut members, mut has_files) = (item.files(), false);
        for member in &mut members {
            let Some(file) = member.read::<Attachment>() else { continue };
            has_files = true;
            match self.copy_file(&file, to).await {
                Err(Error::ServerMisbehaved(_)) if if_lost == IfLost::GoOn => {}
                copy => *member = Field::new(&copy?),
            }
        }
        if has_files {
            item.set_files(&members);
        }
        Ok(())
    }

    async fn copy_file(&self, file: &Attachment, to: &Log) -> Result<Attachment> {
        let (slot, mut source) = (to.slot(RecordId(file.id.0), ""), self.download(file).await?);
        let copy = to.upload_in(&slot, &file.name, &file.media_type, &mut source).await?;
        to.forget_upload(&slot).await.and(Ok(copy))
    }
}
