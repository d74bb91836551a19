//! A space: one more log, with members. `docs/spaces-protocol.md` has the bytes.

mod admin;
mod duties;
mod entrance;
mod exposure;
mod membership;
mod plan;
mod repair;

use std::ops::Deref;
use std::sync::Arc;

pub use exposure::Exposure;
use rimfrost_shared::space::{Fault, Invitation, Member, Role, Step};
use rimfrost_shared::{RecordId, SpaceId};
use serde::Serialize;

use crate::item::{Document, kinds};
use crate::local::{Local, LogId};
use crate::replica::{Change, Replica};
use crate::{Account, AlarmKind, Error, Log, Result, Status};

/// The record that holds a space's name.
const NAME: RecordId = RecordId([0; 16]);
const NAME_CHARS: usize = 100;

/// A log that several accounts share. It has all the calls of a [`Log`].
#[derive(Clone)]
pub struct Space {
    id: SpaceId,
    log: Log,
}

/// A space, as this device last verified it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SpaceInfo {
    /// The same for all members.
    pub id: SpaceId,
    /// Any writer can change it, and two spaces can have the same. Empty until a guest is let in.
    pub name: String,
    /// What can be done in it.
    pub state: SpaceState,
    /// This account's. `None` until the roster has come.
    pub role: Option<Role>,
    /// In the order in which they came.
    pub members: Vec<Member>,
    /// The links that can still be used.
    pub invitations: Vec<Invitation>,
    /// What has happened to the roster since [`Space::mark_shown`], oldest first.
    pub news: Vec<Arc<Step>>,
    /// How many texts [`Space::set_aside`] has.
    pub set_aside: usize,
    /// How its sync is going, with the fingerprint to compare with another member's.
    pub status: Status,
}

/// What can be done in a space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpaceState {
    /// This account has asked to join, and an admin's device has yet to let it in.
    Waiting,
    /// This device has yet to fetch it.
    Unsynced,
    /// All that the role allows.
    Open,
    /// Edits are kept here until an admin's device has taken this account's new keys.
    AwaitingAdmin,
    /// This account has asked to leave. It can be read until an admin's device has synced.
    Leaving,
    /// Its roster has forked. It can be read, and [copied](Space::copy).
    Forked,
}

impl Account {
    /// The spaces that this account is in, or has asked to join, in the order of their ids.
    pub async fn spaces(&self) -> Vec<SpaceInfo> {
        let local = self.local().await;
        let info = |id| Space::new(self, id).info_in(&local);
        local.spaces_to_tend().into_iter().filter_map(info).collect()
    }

    /// One of [`spaces`](Self::spaces).
    pub async fn space(&self, id: SpaceId) -> Option<Space> {
        self.local().await.is_in(id).then(|| Space::new(self, id))
    }
}

impl Space {
    pub(crate) fn new(account: &Account, id: SpaceId) -> Self {
        Self { id, log: Log { account: account.clone(), id: LogId::Space(id) } }
    }

    /// The same for all members.
    pub fn id(&self) -> SpaceId {
        self.id
    }

    /// `None` once this account is no longer in it.
    pub async fn info(&self) -> Option<SpaceInfo> {
        self.info_in(&*self.local().await)
    }

    /// Gives it another name, for all members.
    pub async fn rename(&self, name: &str) -> Result<()> {
        let name = name_record(name)?;
        self.save(|replica| Ok(((), vec![replica.plan_overwrite(NAME, name.clone())?]))).await
    }

    /// The person has seen the [`news`](SpaceInfo::news).
    pub async fn mark_shown(&self) -> Result<()> {
        self.note(|replica| {
            let has_news = replica.shared().is_some_and(|it| it.shown != replica.entries());
            Vec::from_iter(has_news.then(|| Change::Shown(replica.entries())))
        })
        .await
    }

    /// Stores what only this device needs to know of the space.
    async fn note(&self, plan: impl Fn(&Replica) -> Vec<Change>) -> Result<()> {
        let log = self.log.id;
        self.local()
            .await
            .edit(|local| Ok(((), log.address(plan(local.replica(log))).into())))
            .await
    }

    fn info_in(&self, local: &Local) -> Option<SpaceInfo> {
        let state = self.state_in(local, self.id)?;
        let replica = local.replica(self.log.id);
        let roster = replica.shared().map(|shared| &shared.roster);
        let invitations = roster.into_iter().flat_map(|it| it.invitations(self.account.seconds()));
        let news = replica.shared().and_then(|it| it.roster.steps().get(it.shown..));
        Some(SpaceInfo {
            id: self.id,
            name: name_in(replica)
                .or_else(|| Some(local.membership(self.id)?.title))
                .unwrap_or_default(),
            state,
            role: local.role(self.id),
            members: roster.map(|roster| roster.members().to_vec()).unwrap_or_default(),
            invitations: invitations.cloned().collect(),
            news: news.unwrap_or_default().to_vec(),
            set_aside: replica.drafts().count(),
            status: self.status_in(local),
        })
    }
}

impl Deref for Space {
    type Target = Log;

    fn deref(&self) -> &Log {
        &self.log
    }
}

impl Log {
    /// Refuses an edit that could never be sent.
    pub(crate) fn check_writable(&self, local: &Local) -> Result<()> {
        let Some(space) = self.space_id() else { return Ok(()) };
        match (self.state_in(local, space), local.role(space)) {
            (None | Some(SpaceState::Leaving), _) => Err(Fault::NotMember.into()),
            (Some(SpaceState::Forked), _) => Err(Error::ReadOnly),
            (Some(SpaceState::Waiting), _) => Err(Error::AwaitingAdmin),
            (_, None) => Err(Error::InvalidInput(
                "This device has yet to fetch that space. Sync first.".to_owned(),
            )),
            (_, Some(Role::Reader)) => Err(Fault::NotWriter.into()),
            _ => Ok(()),
        }
    }

    fn state_in(&self, local: &Local, space: SpaceId) -> Option<SpaceState> {
        let (membership, replica) = (local.membership(space), local.replica(self.id));
        if membership.as_ref().map_or(replica.shared().is_none(), |it| it.forgotten) {
            return None;
        }
        let membership = membership.unwrap_or_default();
        let alarm = self.account.reporter().of(self.id).1.alarm;
        Some(match replica.shared() {
            _ if membership.leaving => SpaceState::Leaving,
            None if membership.request.is_some() => SpaceState::Waiting,
            None => SpaceState::Unsynced,
            _ if alarm.is_some_and(|it| it.kind == AlarmKind::RosterForked) => SpaceState::Forked,
            _ if local.has_old_keys(space) || replica.needs_epoch() => SpaceState::AwaitingAdmin,
            _ => SpaceState::Open,
        })
    }
}

fn name_record(name: &str) -> Result<Document> {
    let name = name.trim();
    if name.is_empty() || name != tidy(name) {
        let rule = format!("A space's name is one line of 1 to {NAME_CHARS} characters.");
        return Err(Error::InvalidInput(rule));
    }
    let mut record = Document::default();
    record.set("kind", &kinds::SPACE_NAME);
    record.set("title", &name);
    Ok(record)
}

fn name_in(replica: &Replica) -> Option<String> {
    let record = replica.text(NAME).filter(|text| text.kind() == Some(kinds::SPACE_NAME))?;
    Document::of(record).read("title").map(|name: String| tidy(&name))
}

/// Another member may have written anything.
fn tidy(name: &str) -> String {
    name.chars().filter(|c| !c.is_control()).take(NAME_CHARS).collect()
}
