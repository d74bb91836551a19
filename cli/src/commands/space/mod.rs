//! The `space` commands.

mod aftermath;
mod invitations;
mod members;

use rimfrost_client::{Error, Space, SpaceInfo, SpaceState};
use serde_json::json;

pub use self::invitations::ask_to_join;
use crate::account::{Unlocked, spaces};
use crate::args::{self, Final, NamedSpace};
use crate::context::Context;
use crate::failure::{Failure, Result, bad_input};
use crate::terminal::{self, count, escape};

/// The space that a command names, as the sync before it left it.
struct Chosen<'a> {
    unlocked: &'a Unlocked,
    space: Space,
    info: SpaceInfo,
    /// As it is shown in a sentence.
    name: String,
}

pub async fn space(context: &Context, command: &args::Space) -> Result<()> {
    use args::Space::*;
    match command {
        Create { name } => with_account(context, async |it| create(it, name).await).await,
        List { json } => {
            with_account(context, async |it| list(&it.fresh_spaces(context).await?, *json)).await
        }
        Join { link_command } => invitations::join(context, link_command.as_deref()).await,
        Rename { space, new_name } => {
            on(context, space, async |it| it.rename(new_name).await).await
        }
        Invite { space, role, qr } => {
            on(context, space, async |it| it.invite(*role, *qr).await).await
        }
        Invitations(space) => on(context, space, async |it| it.invitations()).await,
        Withdraw { space, invitation } => {
            on(context, space, async |it| it.withdraw(invitation.as_deref()).await).await
        }
        Members { space, json } => on(context, space, async |it| it.members(*json)).await,
        Role { space, handle, role } => {
            on(context, space, async |it| it.set_role(handle, *role).await).await
        }
        Remove { space, handle } => on(context, space, async |it| it.remove(handle).await).await,
        Exposed { space, dismiss } => {
            on(context, space, async |it| it.exposed(*dismiss).await).await
        }
        Leave(space) => on(context, space, async |it| it.leave().await).await,
        Close(Final { space, yes }) => on(context, space, async |it| it.close(*yes).await).await,
        Forget(Final { space, yes }) => on(context, space, async |it| it.forget(*yes).await).await,
        Copy { space, new_name } => on(context, space, async |it| it.copy(new_name).await).await,
        SetAside { space, keep, dismiss } => {
            on(context, space, async |it| it.set_aside(*keep, *dismiss).await).await
        }
    }
}

async fn with_account(
    context: &Context,
    work: impl AsyncFnOnce(&Unlocked) -> Result<()>,
) -> Result<()> {
    let fresh_work = async |unlocked: &Unlocked| {
        unlocked.refresh(context).await?;
        work(unlocked).await
    };
    Unlocked::new(context, None).await?.0.run(context, fresh_work).await
}

async fn on(
    context: &Context,
    named: &NamedSpace,
    work: impl AsyncFnOnce(&Chosen<'_>) -> Result<()>,
) -> Result<()> {
    with_account(context, async |unlocked| {
        let info = spaces::find(&unlocked.fresh_spaces(context).await?, &named.name)?.clone();
        let (space, name) = (unlocked.open(&info).await?, spaces::quoted(&info));
        work(&Chosen { unlocked, space, info, name }).await
    })
    .await
}

async fn create(unlocked: &Unlocked, name: &str) -> Result<()> {
    let quoted = format!("\"{}\"", escape::line(name.trim()));
    if unlocked.account.spaces().await.iter().any(|info| spaces::is_called(info, name)) {
        return Err(bad_input(format!(
            "you are in a space called {quoted} already: choose another name"
        )));
    }
    let created = unlocked.exchange(unlocked.account.create_space(name)).await;
    unlocked.audit.outcome("space_create", &[name], created.map_err(Failure::from))?;
    terminal::tell(format!("Created {quoted}. `rimfrost space invite` lets others in."));
    Ok(())
}

fn list(all: &[SpaceInfo], as_json: bool) -> Result<()> {
    let mut all: Vec<_> = all.iter().collect();
    all.sort_by_key(|info| &info.name);
    let role = |info: &SpaceInfo| info.role.map(|role| role.name());
    if as_json {
        let one = |info: &SpaceInfo| {
            json!({
                "id": spaces::hex_id(info.id), "name": info.name, "role": role(info),
                "state": info.state, "members": info.members.len(),
                "fingerprint": info.status.fingerprint,
                "verification_failed": info.status.alarm.is_some(),
            })
        };
        return terminal::print_json(&all.into_iter().map(one).collect());
    }
    let row = |info: &SpaceInfo| {
        let (role, members) = (role(info).unwrap_or("guest"), count(info.members.len(), "member"));
        let fingerprint = info.status.fingerprint.clone();
        [
            spaces::short_id(info),
            info.name.clone(),
            role.into(),
            members,
            fingerprint,
            state(info).into(),
        ]
    };
    terminal::print_table(&all.into_iter().map(row).collect::<Vec<_>>())
}

fn state(info: &SpaceInfo) -> &'static str {
    match info.state {
        SpaceState::Forked => "FORKED, so it can only be copied",
        _ if info.status.alarm.is_some() => "FAILED verification: `rimfrost sync` says why",
        SpaceState::Waiting | SpaceState::AwaitingAdmin => "waiting for an admin's device",
        SpaceState::Unsynced => "not fetched yet",
        SpaceState::Leaving => "leaving: waiting for an admin's device, or `space forget`",
        _ if info.status.problem.is_some() => "edits are stuck: `rimfrost sync` says why",
        _ => "",
    }
}

impl Chosen<'_> {
    /// Runs a call that changes the space, and logs it as `event`.
    async fn change<T>(
        &self,
        event: &str,
        call: impl Future<Output = Result<T, Error>>,
    ) -> Result<T> {
        let outcome = self.unlocked.exchange(call).await;
        // What this device did itself is no news to it.
        let _ = self.space.mark_shown().await;
        let outcome = outcome.map_err(|error| spaces::blame(&self.info, error.into()));
        self.unlocked.audit.outcome(event, &[&self.info.name], outcome)
    }

    async fn rename(&self, name: &str) -> Result<()> {
        let rename = async {
            self.space.rename(name).await?;
            self.space.sync().await
        };
        self.change("space_rename", rename).await?;
        terminal::tell(format!("{} is now \"{}\".", self.name, escape::line(name.trim())));
        Ok(())
    }

    async fn leave(&self) -> Result<()> {
        self.change("space_leave", self.space.leave()).await?;
        terminal::tell(format!(
            "You have left {}. The next admin's device to sync takes you off its members. \
             If it has no admin, `rimfrost space forget` drops your copy.",
            self.name
        ));
        Ok(())
    }

    async fn close(&self, yes: bool) -> Result<()> {
        let items = count(self.space.list(None).await.len(), "item");
        terminal::agree(&format!("Delete {} and its {items}, for all members?", self.name), yes)?;
        self.change("space_close", self.space.close()).await?;
        terminal::tell(format!("Closed {}, and deleted its {items}.", self.name));
        Ok(())
    }
}
