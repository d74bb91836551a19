//! A device and its person, who edits, signs in again when asked, and repairs after an alarm.

use std::sync::Arc;

use fastrand::Rng;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use rimfrost_client::{Account, Client, Error, Item, RecoveryCode, Result};
use serde_json::{Map, Value, json};

use super::ledger::{Ledger, label, values_in, values_of};
use super::network::Cable;
use crate::support::{Disk, password, run};

const VISIBILITIES: [&str; 3] = ["private", "semi", "public"];

pub struct Device {
    pub client: Client,
    pub cable: Arc<Cable>,
    pub disk: Arc<Disk>,
    pub account: Account,
    /// A sync or a rotation that is under way.
    pub task: Option<BoxFuture<'static, Result<()>>>,
    /// An item in the editor, as it was when the editor opened.
    pub editing: Option<Item>,
}

/// `may_repair` is false until the server has been restored, so that a false alarm fails the run.
pub async fn sync(account: Account, may_repair: bool) -> Result<()> {
    let password = password();
    let mut outcome = account.sync().await;
    if outcome == Err(Error::SignedOut) {
        account.sign_in_again((&password).into()).await?;
        outcome = account.sync().await;
    }
    match outcome {
        Err(Error::ServerMisbehaved(alarm)) if may_repair => {
            let code = RecoveryCode::random();
            account.repair(alarm.needs_rotation.then_some(((&password).into(), &code))).await
        }
        other => other,
    }
}

impl Device {
    pub fn start_sync(&mut self, may_repair: bool) {
        self.task.get_or_insert_with(|| sync(self.account.clone(), may_repair).boxed());
    }

    pub fn start_rotation(&mut self) {
        let account = self.account.clone();
        let rotation =
            async move { account.rotate((&password()).into(), &RecoveryCode::random()).await };
        self.task.get_or_insert(rotation.boxed());
    }

    /// Takes the task one step on, and returns its outcome if that was the last.
    pub fn step(&mut self) -> Option<Result<()>> {
        let outcome = self.task.as_mut()?.now_or_never()?;
        self.task = None;
        Some(outcome)
    }

    /// All that was not stored is gone.
    pub fn crash(&mut self) {
        self.task = None;
        self.account = run(self.client.unlock(self.account.id(), (&password()).into())).unwrap();
    }

    pub fn open_editor(&mut self, rng: &mut Rng) {
        self.editing = self.any_item(rng);
    }

    /// One edit of any sort. The ledger hears of it only if the engine calls it saved.
    pub fn edit(&mut self, rng: &mut Rng, serial: u64, ledger: &mut Ledger) -> Result<()> {
        let (account, value) = (&self.account, format!("v{serial}"));
        let Some(seen) = self.any_item(rng).filter(|_| rng.u8(..8) > 0) else {
            let visibility = rng.choice(VISIBILITIES);
            let data = json!({ "kind": "activity", "label": serial, "title": value, "visibility": visibility });
            run(account.put(&data))?;
            ledger.edited(&Default::default(), &values_in(&data));
            ledger.shown(data.as_object().unwrap());
            return Ok(());
        };
        let conflict = seen.conflicts.iter().next().filter(|_| rng.bool());
        match (rng.u8(..12), conflict) {
            (0, _) if seen.trashed => {
                run(account.restore(seen.id)).map(|()| ledger.shown(&seen.data))
            }
            (0, _) => run(account.trash(seen.id)),
            (1, _) => run(account.delete(seen.id))
                .map(|()| ledger.edited(&values_of(&seen), &Default::default())),
            (_, Some((field, others))) => {
                let chosen = rng
                    .choice(others)
                    .filter(|_| rng.bool())
                    .or(seen.data.get(field))
                    .unwrap_or(&Value::Null);
                run(account.resolve(&seen, field, chosen))?;
                let mut data = seen.data.clone();
                let before =
                    values_in(&json!([others, data.insert(field.clone(), chosen.clone())]));
                ledger.edited(&before, &values_in(chosen));
                ledger.shown(&data);
                Ok(())
            }
            _ => {
                let seen = self.editing.take().unwrap_or(seen);
                let data = changed(seen.data.clone(), rng, value);
                run(account.update(&seen, &data))?;
                ledger.edited(&values_in(&json!(seen.data)), &values_in(&json!(data)));
                ledger.shown(&data);
                Ok(())
            }
        }
    }

    fn any_item(&self, rng: &mut Rng) -> Option<Item> {
        // A tab hears of the other's writes before its person can act on what it shows.
        run(self.account.refresh()).ok()?;
        let mut items = run(self.account.list(None));
        items.sort_by_key(label);
        rng.choice(items)
    }
}

fn changed(mut data: Map<String, Value>, rng: &mut Rng, value: String) -> Map<String, Value> {
    let mut tags = data.get("tags").and_then(Value::as_array).cloned().unwrap_or_default();
    match rng.u8(..8) {
        0 => data.insert("visibility".to_owned(), json!(rng.choice(VISIBILITIES))),
        1 => data.remove("notes"),
        2 => {
            tags.push(value.into());
            data.insert("tags".to_owned(), tags.into())
        }
        3 => data.insert("tags".to_owned(), tags.into_iter().skip(1).collect()),
        4 | 5 => data.insert("notes".to_owned(), value.into()),
        _ => data.insert("title".to_owned(), value.into()),
    };
    data
}
