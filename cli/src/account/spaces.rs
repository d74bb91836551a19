//! Spaces as the command line names, syncs and describes them.

use data_encoding::HEXLOWER;
use rimfrost_client::{AccountId, Act, Error, Space, SpaceId, SpaceInfo, SpaceState, Step};
use rimfrost_vault::search;

use super::Unlocked;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::items::SHORT_ID;
use crate::terminal::{self, escape};

impl Unlocked {
    /// Syncs every log, and says what has happened in the spaces. The error is the first log's to fail.
    pub async fn sync_all(&self) -> Result<(), Error> {
        self.server.as_ref().map_err(Error::clone)?;
        let before = self.account.spaces().await;
        let outcome = self.exchange(self.account.sync_all()).await;
        let spaces = self.account.spaces().await;
        for ended in before.iter().filter(|old| spaces.iter().all(|info| info.id != old.id)) {
            terminal::tell(format!("{} is gone from this account.", quoted(ended)));
        }
        let failed = spaces.iter().any(|info| info.status.alarm.is_some());
        let _ = self.device.store.edit_note(self.account.id(), |note| {
            note.space_alarm = failed || (note.space_alarm && outcome.is_err());
        });
        for info in spaces.iter().filter(|info| !info.news.is_empty()) {
            for news in info.news.iter().filter_map(|step| describe(step, self.account.id())) {
                terminal::tell(format!("{}: {}", quoted(info), escape::line(&news)));
            }
            if let Some(space) = self.account.space(info.id).await {
                let _ = space.mark_shown().await;
            }
        }
        outcome
    }

    /// All spaces, after the own log has synced. What is wrong with one is in its status.
    pub async fn fresh_spaces(&self, context: &Context) -> Result<Vec<SpaceInfo>> {
        if self.server.is_ok()
            && !self.account.spaces().await.is_empty()
            && let Err(error @ (Error::Offline(_) | Error::SignedOut | Error::Locked)) =
                self.sync_all().await
        {
            self.do_without_server(context, error)?;
        }
        Ok(self.account.spaces().await)
    }

    pub async fn open(&self, space: &SpaceInfo) -> Result<Space> {
        let gone = || Exit::NotFound.because(format!("you are no longer in {}", quoted(space)));
        self.account.space(space.id).await.ok_or_else(gone)
    }
}

/// Any writer can rename a space, so a name counts only while no other space has one like it.
pub fn find<'a>(spaces: &'a [SpaceInfo], name: &str) -> Result<&'a SpaceInfo> {
    let has_id = |info: &&SpaceInfo| name.len() >= SHORT_ID && hex_id(info.id).starts_with(name);
    let mut found: Vec<_> = spaces.iter().filter(has_id).collect();
    if found.is_empty() {
        found.extend(spaces.iter().filter(|info| is_called(info, name)));
    }
    let typed = escape::line(name);
    match found[..] {
        [info] => Ok(info),
        [] if spaces.iter().any(|info| info.state == SpaceState::Waiting) => Err(Exit::NotFound
            .because(format!(
                "no space is called \"{typed}\" yet: an admin's device has still to let you in"
            ))),
        [] => Err(Exit::NotFound
            .because(format!("no space is called \"{typed}\": see `rimfrost space list`"))),
        _ => {
            let row = |info: &&SpaceInfo| [hex_id(info.id), info.name.clone(), handles(info)];
            let rows = terminal::table(&found.iter().map(row).collect::<Vec<_>>(), true);
            Err(Exit::Ambiguous
                .because(format!("\"{typed}\" is several spaces: name one by its id\n{rows}")))
        }
    }
}

pub fn is_called(info: &SpaceInfo, name: &str) -> bool {
    !info.name.is_empty() && search::fold(&info.name) == search::fold(name.trim())
}

/// Fails unless this device has all of the space's items, and the server has not contradicted them.
pub fn require_whole(info: &SpaceInfo) -> Result<()> {
    let failure = match (info.status.alarm, &info.status.problem) {
        (Some(alarm), _) => Error::ServerMisbehaved(alarm).into(),
        (_, Some(problem)) if !is_about_sending(problem) => problem.clone().into(),
        _ if info.status.complete => return Ok(()),
        _ if info.role.is_none() && info.name.is_empty() => Error::AwaitingAdmin.into(),
        _ => {
            Exit::Unreachable.because("this machine lacks its items: `rimfrost sync` fetches them")
        }
    };
    Err(blame(info, failure))
}

/// Says which space a failure is about.
pub fn blame(info: &SpaceInfo, Failure { exit, message }: Failure) -> Failure {
    exit.because(format!("{}: {message}", quoted(info)))
}

/// A guest does not know the name yet.
pub fn quoted(info: &SpaceInfo) -> String {
    match info.name.as_str() {
        "" => format!("space {}", short_id(info)),
        name => format!("\"{}\"", escape::line(name)),
    }
}

/// What to say before something is shared.
pub fn audience(info: &SpaceInfo) -> String {
    format!("Everyone in {} will see this: {}.", quoted(info), escape::line(&handles(info)))
}

/// How a hint names a space. Its name is another member's text, and hints get pasted into shells.
pub fn short_id(info: &SpaceInfo) -> String {
    hex_id(info.id)[..SHORT_ID].to_owned()
}

pub fn hex_id(space: SpaceId) -> String {
    HEXLOWER.encode(&space.0)
}

fn handles(info: &SpaceInfo) -> String {
    info.members.iter().map(|member| member.handle.as_str()).collect::<Vec<_>>().join(", ")
}

/// The pull was good.
fn is_about_sending(problem: &Error) -> bool {
    *problem == Error::AwaitingAdmin || super::session::is_full(problem)
}

fn describe(step: &Step, me: AccountId) -> Option<String> {
    let whom = step.whom.as_ref()?;
    let (admin, handle, role) = (&step.by.handle, &whom.handle, whom.role.name());
    Some(match step.act {
        Act::Admit => format!("{handle} joined as {role}."),
        Act::SetRole => format!("{admin} made {handle} {role}."),
        Act::Remove => format!("{admin} removed {handle}."),
        Act::Leave => format!("{handle} left."),
        Act::ReplaceKeys if whom.account == me => "your new keys are in use.".to_owned(),
        Act::ReplaceKeys => {
            format!("{handle} has new keys. If they did not rotate their key, remove them.")
        }
        _ => return None,
    })
}
