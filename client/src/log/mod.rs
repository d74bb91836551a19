//! One log of an account: its items, and the loop that keeps it in step with the server. The own log
//! and a space are both this type.

mod fetch;
mod items;
mod moving;
mod sync;

use rimfrost_shared::SpaceId;
pub(crate) use sync::Position;

use crate::Account;
use crate::account::LocalGuard;
use crate::api::Api;
use crate::local::LogId;

/// The items of an account's [own log](Account::own_log), or of a [`Space`](crate::Space).
#[derive(Clone)]
pub struct Log {
    pub(crate) account: Account,
    pub(crate) id: LogId,
}

impl Log {
    /// The space that this is the log of. `None` for the account's own.
    pub fn space_id(&self) -> Option<SpaceId> {
        self.id.space()
    }

    pub(crate) fn api(&self) -> Api<'_> {
        self.account.api()
    }

    pub(crate) async fn local(&self) -> LocalGuard<'_> {
        self.account.local().await
    }

    /// Where it is pulled from and pushed to.
    pub(crate) fn route(&self) -> String {
        self.space_id().map_or("api/sync".to_owned(), |space| format!("api/spaces/{space}/sync"))
    }
}
