//! Plans the edits that a person makes. What cannot be pushed is refused here, as it is saved.

use rimfrost_shared::{RecordId, limits};

use super::{Change, Edit, Replica};
use crate::item::{Document, Text, listing, reconcile};
use crate::{Error, Result};

impl Replica {
    pub fn plan_put(document: Document) -> Result<(RecordId, Change)> {
        listing::check(&document)?;
        let (id, text) = (RecordId::random(), document.edited().into_text()?);
        Ok((id, Change::added(id, text)))
    }

    /// Saves `wanted`, an edit of `seen`, over whatever has arrived since. Returns the record that
    /// then holds the edit, which is a new one if the two did not fit together.
    pub fn plan_update(
        &self,
        id: RecordId,
        mut seen: Document,
        mut wanted: Document,
    ) -> Result<(RecordId, Vec<Change>)> {
        listing::check(&wanted)?;
        // Another process has sent it, and this one keeps no copy. The next pull merges the two.
        if !self.complete && self.text(id).is_none() {
            let (text, base) = (wanted.edited().into_text()?, Some(seen.into_text()?));
            return Ok((id, vec![Change::Edited(id, Edit { text, base })]));
        }
        let current = self.document(id)?;
        seen.restore_spelling(&current);
        wanted.restore_spelling(&current);
        // Refused now, since a merge could only spill it.
        wanted.clone().edited().into_text()?;

        let outcome = reconcile(id, &seen, &wanted, &current);
        let mut changes = Vec::from_iter(outcome.merged.map(|text| self.edited(id, text)));
        let Some(text) = outcome.spilled else { return Ok((id, changes)) };
        let spill = RecordId::random();
        changes.push(self.edited(spill, text));
        Ok((spill, changes))
    }

    pub fn plan_trash(&self, id: RecordId, trashed: bool) -> Result<Vec<Change>> {
        match self.document(id)? {
            current if current.deleted => Err(Error::NotFound),
            current if current.trashed == trashed => Ok(Vec::new()),
            current => self.without_growing(id, Document { trashed, ..current }),
        }
    }

    pub fn plan_delete(&self, id: RecordId) -> Result<Vec<Change>> {
        let versions = match self.document(id) {
            Ok(current) if current.deleted => return Ok(Vec::new()),
            Ok(current) => current.versions,
            Err(_) if self.unreadable.contains(&id) => Vec::new(),
            Err(error) => return Err(error),
        };
        self.without_growing(id, Document { deleted: true, versions, ..Document::default() })
    }

    /// Writes one of the engine's own records, in place of whatever it held.
    pub fn plan_overwrite(&self, id: RecordId, document: Document) -> Result<Change> {
        let versions = self.document(id).map(|current| current.versions).unwrap_or_default();
        Ok(self.edited(id, Document { versions, ..document }.edited().into_text()?))
    }

    pub fn plan_discard(&self, ids: &[RecordId]) -> Vec<Change> {
        ids.iter()
            .copied()
            .filter(|id| self.edits.contains_key(id))
            .map(Change::Withdrawn)
            .collect()
    }

    /// The trash has to work in a full account, so these edits stay within the record's size.
    fn without_growing(&self, id: RecordId, document: Document) -> Result<Vec<Change>> {
        let room = self.padded_bytes(id).unwrap_or(limits::RECORD_TEXT_BYTES);
        Ok(vec![self.edited(id, document.edited().squeezed_into(room).into_text()?)])
    }

    pub fn document(&self, id: RecordId) -> Result<Document> {
        self.text(id).map(Document::of).ok_or(Error::NotFound)
    }

    pub(super) fn edited(&self, id: RecordId, text: Text) -> Change {
        let base = self.edits.get(&id).map_or(self.synced_text(id), |edit| edit.base.as_ref());
        Change::Edited(id, Edit { text, base: base.cloned() })
    }
}
