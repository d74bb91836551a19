//! The parts of migrations that SQL cannot do.
//!
//! They run after every script, so they write the newest schema with the ordinary code.

use super::row::Row;
use super::sql::sql;
use super::tables::{BoardPlace, Listed, TAG_KEY};
use super::{Error, Result, Tx};

/// Fills in the checksums, and moves the board's text into slots.
pub(super) async fn logs_and_slots(tx: &mut Tx) -> Result<()> {
    for log in tx.logs().await? {
        tx.stamp(log).await?;
    }
    tx.set_if_absent(TAG_KEY, &rimfrost_shared::random::<32>()).await?;

    let query = "SELECT at, id, account, record_id, fields FROM old_listings
                 WHERE id > $1 ORDER BY id LIMIT 1000";
    let mut after = 0;
    loop {
        let listings = sql!(query, after).all(tx, old_listing).await?;
        let Some(last) = listings.last() else { break };
        after = last.place.id;
        tx.replace_listings(&[], &listings).await?;
    }
    tx.script("DROP TABLE old_listings").await?;

    for log in sql!("SELECT id FROM accounts WHERE disabled = 1").all(tx, Row::take).await? {
        tx.demand_sweep(log).await?;
    }
    Ok(())
}

fn old_listing(row: &mut Row) -> Result<Listed> {
    Ok(Listed {
        place: BoardPlace { at: row.take()?, id: row.take()? },
        account: row.take()?,
        record_id: row.take()?,
        fields: serde_json::from_str(&row.take::<String>()?).map_err(|_| Error::Damaged)?,
    })
}
