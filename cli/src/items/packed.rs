//! All items of a log as JSON, which takes a tenth of the memory that they do as values.

use rimfrost_client::Log;
use rimfrost_vault::Item;

pub struct Packed(Vec<Box<str>>);

impl Packed {
    pub async fn of(log: &Log) -> Self {
        let (mut ids, mut texts) = (Vec::new(), Vec::new());
        log.visit_json(None, |id, _| ids.push(id)).await;
        ids.sort_unstable();
        for id in ids {
            texts.extend(
                log.get(id)
                    .await
                    .map(|item| serde_json::Value::from(item.into_object()).to_string().into()),
            );
        }
        Self(texts)
    }

    /// The trash included.
    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.0.iter().map(|text| serde_json::from_str(text).expect("it was written from an item"))
    }
}
