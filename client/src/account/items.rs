//! Reading and editing items. None of it needs the server.

use rimfrost_shared::RecordId;
use serde::Serialize;
use serde_json::Value;

use super::Account;
use crate::item::{Document, Field, Text};
use crate::replica::{Change, Replica};
use crate::{Error, Item, Result};

impl Account {
    /// The items of one kind or of all, those in the trash included, in the order of their ids.
    /// They are all that there is only if [`Status::complete`](crate::Status::complete) says so.
    pub async fn list(&self, kind: Option<&str>) -> Vec<Item> {
        let mut items = Vec::new();
        let local = self.local().await;
        items.extend(of_kind(local.replica(), kind).map(|(id, text)| item(id, text)));
        items.sort_unstable_by_key(|item| item.id);
        items
    }

    /// An item, unless it is deleted for good.
    pub async fn get(&self, id: RecordId) -> Option<Item> {
        live(self.local().await.replica(), id).map(|text| item(id, text))
    }

    /// Visits the stored JSON of the items of a kind, for bindings that parse it themselves.
    #[doc(hidden)]
    pub async fn visit_json(&self, kind: Option<&str>, mut visit: impl FnMut(RecordId, &str)) {
        of_kind(self.local().await.replica(), kind).for_each(|(id, text)| visit(id, text.json()));
    }

    /// Visits the stored JSON of those of `ids` that exist.
    #[doc(hidden)]
    pub async fn visit_json_of(&self, ids: &[RecordId], mut visit: impl FnMut(RecordId, &str)) {
        let local = self.local().await;
        let texts = ids.iter().filter_map(|&id| Some((id, live(local.replica(), id)?)));
        texts.for_each(|(id, text)| visit(id, text.json()));
    }

    /// Adds an item: anything that serialises as a JSON object.
    pub async fn put(&self, data: &impl Serialize) -> Result<RecordId> {
        Ok(self.put_many(&[data]).await?[0])
    }

    /// Adds all of these items, or none.
    pub async fn put_many(&self, all: &[impl Serialize]) -> Result<Vec<RecordId>> {
        self.save(|_| {
            all.iter().map(|data| Replica::plan_put(Document::from_data(data)?)).collect()
        })
        .await
    }

    /// Saves an edit of `seen`. What arrived since is merged, never overwritten.
    ///
    /// Returns the item that holds the edit: a new one, if the two did not fit one record.
    pub async fn update(&self, seen: &Item, data: &impl Serialize) -> Result<RecordId> {
        let (base, mut wanted) = (Document::from_item(seen), Document::from_data(data)?);
        wanted.trashed = base.trashed;
        wanted.settle_typed(&base, self.seconds());
        self.save(|replica| replica.plan_update(seen.id, base.clone(), wanted.clone())).await
    }

    /// Settles the conflict that `seen` shows in a field. Null clears the field. In a login, a note
    /// or a derived password, the values that are not chosen go to its `history`.
    pub async fn resolve(&self, seen: &Item, field: &str, value: &Value) -> Result<()> {
        let base = conflict_in(seen, field)?;
        let mut wanted = base.clone();
        wanted.choose(field, (!value.is_null()).then(|| Field::new(value)), self.seconds());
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
        self.local().await.replica().waiting_ids().collect()
    }

    /// Gives up the unsent edits of these items. Each goes back to what the server last had, and one
    /// that it never had is gone.
    pub async fn discard(&self, ids: &[RecordId]) -> Result<()> {
        self.refresh().await?;
        self.save(|replica| Ok(((), replica.plan_discard(ids)))).await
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

    /// Keeps half-typed work sealed on this device alone. `None` discards it.
    pub async fn save_draft(&self, name: &str, draft: Option<&str>) -> Result<()> {
        let change = || Change::Drafted(name.to_owned(), draft.map(str::to_owned));
        let mut local = self.local().await;
        local
            .edit(|local| {
                let is_new = local.replica().draft(name) != draft;
                Ok(((), Vec::from_iter(is_new.then(change)).into()))
            })
            .await
    }

    /// What [`save_draft`](Self::save_draft) kept.
    pub async fn draft(&self, name: &str) -> Option<String> {
        self.local().await.replica().draft(name).map(str::to_owned)
    }

    fn seconds(&self) -> u64 {
        self.0.client.platform.clock.now() / 1000
    }

    async fn save<T>(&self, plan: impl Fn(&Replica) -> Result<(T, Vec<Change>)>) -> Result<T> {
        let as_step = |(result, changes): (T, Vec<Change>)| (result, changes.into());
        let result = self.local().await.edit(|local| plan(local.replica()).map(as_step)).await?;
        self.0.bell.ring();
        Ok(result)
    }
}

fn conflict_in(item: &Item, field: &str) -> Result<Document> {
    if !item.conflicts.contains_key(field) {
        return Err(Error::InvalidItem("that field has no conflict to settle".to_owned()));
    }
    Ok(Document::from_item(item))
}

fn of_kind<'a>(
    replica: &'a Replica,
    kind: Option<&str>,
) -> impl Iterator<Item = (RecordId, &'a Text)> {
    replica
        .texts()
        .filter(move |(_, text)| !text.is_deleted() && (kind.is_none() || text.kind() == kind))
}

fn live(replica: &Replica, id: RecordId) -> Option<&Text> {
    replica.text(id).filter(|text| !text.is_deleted())
}

fn item(id: RecordId, text: &Text) -> Item {
    Document::of(text).into_item(id)
}
