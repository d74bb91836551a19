//! Reading and editing items. None of it needs the server.

use rimfrost_shared::RecordId;
use serde::Serialize;
use serde_json::Value;

use super::Log;
use crate::item::{Document, Field, Text, kinds};
use crate::replica::{Change, Replica};
use crate::{Error, Item, Result};

impl Log {
    /// The items of one kind or of all, those in the trash included, in the order of their ids.
    /// They are all that there is only if [`Status::complete`](crate::Status::complete) says so.
    pub async fn list(&self, kind: Option<&str>) -> Vec<Item> {
        let mut items = Vec::new();
        let local = self.local().await;
        items.extend(self.of_kind(local.replica(self.id), kind).map(|(id, text)| item(id, text)));
        items.sort_unstable_by_key(|item| item.id);
        items
    }

    /// An item, unless it is deleted for good.
    pub async fn get(&self, id: RecordId) -> Option<Item> {
        self.live(self.local().await.replica(self.id), id).map(|text| item(id, text))
    }

    /// Visits the stored JSON of the items of a kind, for bindings that parse it themselves.
    #[doc(hidden)]
    pub async fn visit_json(&self, kind: Option<&str>, mut visit: impl FnMut(RecordId, &str)) {
        let local = self.local().await;
        self.of_kind(local.replica(self.id), kind).for_each(|(id, text)| visit(id, text.json()));
    }

    /// Visits the stored JSON of those of `ids` that exist.
    #[doc(hidden)]
    pub async fn visit_json_of(&self, ids: &[RecordId], mut visit: impl FnMut(RecordId, &str)) {
        let local = self.local().await;
        let texts = ids.iter().filter_map(|&id| Some((id, self.live(local.replica(self.id), id)?)));
        texts.for_each(|(id, text)| visit(id, text.json()));
    }

    /// Adds an item: anything that serialises as a JSON object.
    pub async fn put(&self, data: &impl Serialize) -> Result<RecordId> {
        Ok(self.put_many(&[data]).await?[0])
    }

    /// Adds all of these items, or none.
    pub async fn put_many(&self, all: &[impl Serialize]) -> Result<Vec<RecordId>> {
        self.save(|_| all.iter().map(|data| Replica::plan_put(self.admit(data)?)).collect()).await
    }

    /// Saves an edit of `seen`. What arrived since is merged, never overwritten.
    ///
    /// Returns the item that holds the edit: a new one, if the two did not fit one record.
    pub async fn update(&self, seen: &Item, data: &impl Serialize) -> Result<RecordId> {
        let (base, mut wanted) = (Document::from_item(seen), self.admit(data)?);
        wanted.trashed = base.trashed;
        wanted.settle_typed(&base, self.account.seconds());
        self.save(|replica| replica.plan_update(seen.id, base.clone(), wanted.clone())).await
    }

    /// Settles the conflict that `seen` shows in a field. Null clears the field. In a login, a note
    /// or a derived password, the values that are not chosen go to its `history`.
    pub async fn resolve(&self, seen: &Item, field: &str, value: &Value) -> Result<()> {
        let base = conflict_in(seen, field)?;
        let mut wanted = base.clone();
        wanted.choose(field, (!value.is_null()).then(|| Field::new(value)), self.account.seconds());
        self.save(|replica| replica.plan_update(seen.id, base.clone(), wanted.clone()))
            .await
            .map(drop)
    }

    /// Undoes a [`resolve`](Self::resolve), given the item as that call was given it.
    pub async fn reopen(&self, before: &Item, field: &str) -> Result<()> {
        let conflicted = conflict_in(before, field)?;
        self.save(|replica| {
            let current = replica.document(before.id).ok().filter(|current| !current.deleted);
            let current = current.ok_or(Error::NotFound)?;
            let mut wanted = current.clone();
            wanted.reopen(field, &conflicted);
            replica.plan_update(before.id, current, wanted)
        })
        .await
        .map(drop)
    }

    /// The items with an edit, or a deletion, that the server does not have.
    pub async fn unsent(&self) -> Vec<RecordId> {
        let local = self.local().await;
        let unsent = local.replica(self.id).unsent_texts();
        unsent.filter(|(_, text)| !text.is_reserved()).map(|(id, _)| id).collect()
    }

    /// Gives up the unsent edits of these items. Each goes back to what the server last had, and one
    /// that it never had is gone.
    pub async fn discard(&self, ids: &[RecordId]) -> Result<()> {
        let mut local = self.local().await;
        local.catch_up().await?;
        local
            .edit(|local| {
                Ok(((), self.id.address(local.replica(self.id).plan_discard(ids)).into()))
            })
            .await?;
        self.account.ring();
        Ok(())
    }

    /// Moves an item to the trash.
    pub async fn trash(&self, id: RecordId) -> Result<()> {
        self.save(|replica| Ok(((), replica.plan_trash(id, true)?))).await
    }

    /// Takes an item out of the trash.
    pub async fn restore(&self, id: RecordId) -> Result<()> {
        self.save(|replica| Ok(((), replica.plan_trash(id, false)?))).await
    }

    /// Deletes an item for good. An edit that another device made meanwhile brings it back.
    pub async fn delete(&self, id: RecordId) -> Result<()> {
        self.save(|replica| Ok(((), replica.plan_delete(id)?))).await
    }

    /// Plans an edit, if this account may write here, and stores it.
    pub(crate) async fn save<T>(
        &self,
        plan: impl Fn(&Replica) -> Result<(T, Vec<Change>)>,
    ) -> Result<T> {
        let mut local = self.local().await;
        let saved = local.edit(|local| {
            self.check_writable(local)?;
            let (result, changes) = plan(local.replica(self.id))?;
            Ok((result, self.id.address(changes).into()))
        });
        let result = saved.await?;
        self.account.ring();
        Ok(result)
    }

    /// What a caller wants saved, if it may stand in this log.
    pub(crate) fn admit(&self, data: &impl Serialize) -> Result<Document> {
        let document = Document::from_data(data)?;
        let refused = |why: &str| Err(Error::InvalidItem(why.to_owned()));
        match document.kind() {
            kind if kinds::is_reserved(&kind) => refused("its kind is one that sync uses itself"),
            kind if !self.holds(&kind) => refused("seeds and derived passwords are never shared"),
            _ if self.space_id().is_some() => Ok(document.unpublished()),
            _ => Ok(document),
        }
    }

    /// Whether a record is one of this log's items.
    pub(crate) fn shows(&self, text: &Text) -> bool {
        !text.is_deleted() && text.kind().is_none_or(|kind| self.holds(kind))
    }

    fn holds(&self, kind: &str) -> bool {
        !kinds::is_reserved(kind) && (self.space_id().is_none() || kinds::is_shareable(kind))
    }

    fn of_kind<'a>(
        &self,
        replica: &'a Replica,
        kind: Option<&str>,
    ) -> impl Iterator<Item = (RecordId, &'a Text)> {
        replica
            .texts()
            .filter(move |(_, text)| self.shows(text) && (kind.is_none() || text.kind() == kind))
    }

    fn live<'a>(&self, replica: &'a Replica, id: RecordId) -> Option<&'a Text> {
        replica.text(id).filter(|text| self.shows(text))
    }
}

fn conflict_in(item: &Item, field: &str) -> Result<Document> {
    if !item.conflicts.contains_key(field) {
        return Err(Error::InvalidItem("that field has no conflict to settle".to_owned()));
    }
    Ok(Document::from_item(item))
}

fn item(id: RecordId, text: &Text) -> Item {
    Document::of(text).into_item(id)
}
