//! What a roster allows next.

use std::sync::Arc;

use super::entry::Header;
use super::reader::Reader;
use super::roster::Epoch;
use super::signed::{self, UNFOUNDED};
use super::{
    Act, Asked, Entry, Fault, Invitation, Member, Person, PublicKeys, Request, Role, Roster, Step,
    Wish,
};
use crate::{AccountId, Ciphertext, EntryHash, limits};

impl Roster {
    /// Checks that a request is signed as it must be, and could be granted at `now`.
    pub fn check(&self, request: &Request, now: u64) -> Result<Asked, Fault> {
        require(!self.is_closed(), Fault::Closed)?;
        let asked = request.claim()?;
        let asker = || {
            let member = self.member(asked.account).ok_or(Fault::NotMember)?;
            require(member.keys_entry == asked.basis, Fault::OldRequest).map(|()| member)
        };
        match &asked.wish {
            Wish::Join { handle, keys } => {
                let invitation = self.invitation(asked.basis, now)?;
                request.verify(self.space, &[&invitation.key, &keys.signing])?;
                require(self.member(asked.account).is_none(), Fault::AlreadyMember)?;
                require(self.member_called(handle).is_none(), Fault::HandleTaken)?;
                require(self.members.len() < limits::SPACE_MEMBERS, Fault::TooManyMembers)?;
                self.require_room(2)?;
            }
            Wish::Leave => {
                request.verify(self.space, &[&asker()?.keys.signing])?;
                self.require_admin_besides(asked.account)?;
            }
            Wish::NewKeys(keys) => {
                let member = asker()?;
                request.verify(self.space, &[&member.keys.signing, &keys.signing])?;
                // Admins grant these unasked, so a hostile reader could otherwise fill the roster.
                let may = member.role == Role::Admin || member.key_changes < limits::KEY_CHANGES;
                require(may, Fault::TooManyKeyChanges)?;
                self.require_room(1)?;
            }
        }
        Ok(asked)
    }

    /// After a fault, `self` is half changed and must be dropped.
    pub(super) fn apply(&mut self, entry: &Entry) -> Result<(), Fault> {
        require(!self.is_closed(), Fault::Closed)?;
        let mut body = Reader::versioned(signed::split(entry.bytes(), 1)?.0)?;
        let (header, hash) = (Header::read(&mut body)?, entry.hash());
        require(header.previous == self.newest(), Fault::OtherRoster)?;

        let is_first = self.steps.is_empty();
        if is_first {
            let (handle, keys) = (body.handle()?, PublicKeys::read(&mut body)?);
            self.seat(Person { account: header.signer, handle, role: Role::Admin }, keys, hash);
        }
        let signer = self.member(header.signer).filter(|member| member.role == Role::Admin);
        let signer = signer.ok_or(Fault::NotAdmin)?;
        entry.verify(if is_first { UNFOUNDED } else { self.space }, &signer.keys.signing)?;
        let by = signer.person();

        let act = Act::from_byte(header.act)?;
        require(is_first == (act == Act::Found), Fault::Malformed)?;
        if is_first || act.starts_epoch() {
            let earlier_key = if is_first { None } else { Some(body.array()?) };
            self.epochs.push(Epoch { commitment: header.commitment, earlier_key });
        }
        let same_key = self.epochs.last().is_some_and(|it| it.commitment == header.commitment);
        require(same_key && header.epoch == self.epoch(), Fault::WrongKey)?;

        self.end_invitations(&|invitation| invitation.expires_at <= header.at);
        let whom = self.act(act, &mut body, &by, header.at, hash)?;
        body.end()?;
        let Header { at, epoch, .. } = header;
        self.steps.push(Arc::new(Step { entry: entry.clone(), hash, act, at, epoch, by, whom }));
        if act == Act::Close { Ok(()) } else { self.require_room(0) }
    }

    /// Does what an admin signed, and gives the member whom that concerns.
    fn act(
        &mut self,
        act: Act,
        body: &mut Reader,
        by: &Person,
        at: u64,
        hash: EntryHash,
    ) -> Result<Option<Person>, Fault> {
        match act {
            Act::Found => return Ok(Some(by.clone())),
            Act::Invite => {
                let (key, role) = (body.array()?, body.role()?);
                let expires_at = u64::from_be_bytes(body.array()?);
                let has_room = self.invitations.len() < limits::OPEN_INVITATIONS;
                require(has_room, Fault::TooManyInvitations)?;
                require(self.members.len() < limits::SPACE_MEMBERS, Fault::TooManyMembers)?;
                let by = by.clone();
                self.invitations.push(Invitation { id: hash, role, expires_at, by, key });
            }
            Act::Withdraw => {
                let id = self.invitation(EntryHash(body.array()?), at)?.id;
                self.end_invitations(&|invitation| invitation.id == id);
            }
            Act::SetRole => {
                return self.set_role(AccountId(body.array()?), body.role()?, by).map(Some);
            }
            Act::Remove => return self.unseat(AccountId(body.array()?), by).map(Some),
            Act::Admit | Act::Leave | Act::ReplaceKeys => {
                let request = Request(Ciphertext(body.rest().to_vec()));
                let Asked { account, basis, wish } = self.check(&request, at)?;
                return Ok(Some(match (act, wish) {
                    (Act::Admit, Wish::Join { handle, keys }) => {
                        let role = self.invitation(basis, at)?.role;
                        self.end_invitations(&|invitation| invitation.id == basis);
                        self.seat(Person { account, handle, role }, keys, hash)
                    }
                    (Act::Leave, Wish::Leave) => self.unseat(account, by)?,
                    (Act::ReplaceKeys, Wish::NewKeys(keys)) => self.rekey(account, keys, hash)?,
                    _ => return Err(Fault::Malformed),
                }));
            }
            Act::Rotate => {}
            Act::Close => self.end_invitations(&|_| true),
        }
        Ok(None)
    }

    fn seat(&mut self, person: Person, keys: PublicKeys, keys_entry: EntryHash) -> Person {
        let Person { account, handle, role } = person.clone();
        self.members.push(Member { account, handle, role, keys, keys_entry, key_changes: 0 });
        person
    }

    fn unseat(&mut self, account: AccountId, by: &Person) -> Result<Person, Fault> {
        let index = self.index_of(account)?;
        self.require_admin_besides(account)?;
        // The signer draws the next key, which whoever goes must not know.
        require(account != by.account, Fault::OwnSeat)?;
        // Anyone may have seen a link, and could come back by it under another account.
        self.end_invitations(&|_| true);
        Ok(self.members.remove(index).person())
    }

    fn set_role(&mut self, account: AccountId, role: Role, by: &Person) -> Result<Person, Fault> {
        let index = self.index_of(account)?;
        if self.members[index].role == Role::Admin && role != Role::Admin {
            self.require_admin_besides(account)?;
            // A reader could not sign the head that must carry this entry.
            require(account != by.account || role == Role::Writer, Fault::OwnSeat)?;
            self.end_invitations(&|_| true);
        }
        self.members[index].role = role;
        Ok(self.members[index].person())
    }

    fn rekey(
        &mut self,
        account: AccountId,
        keys: PublicKeys,
        keys_entry: EntryHash,
    ) -> Result<Person, Fault> {
        let index = self.index_of(account)?;
        if self.members[index].role == Role::Admin {
            self.end_invitations(&|_| true);
        }
        let member = &mut self.members[index];
        (member.keys, member.keys_entry) = (keys, keys_entry);
        member.key_changes += 1;
        Ok(member.person())
    }

    fn end_invitations(&mut self, ends: &dyn Fn(&Invitation) -> bool) {
        let ended = self.invitations.extract_if(.., |invitation| ends(invitation));
        self.ended.extend(ended.map(|invitation| (invitation.id, self.steps.len())));
    }

    fn index_of(&self, account: AccountId) -> Result<usize, Fault> {
        self.members.iter().position(|member| member.account == account).ok_or(Fault::NotMember)
    }

    fn require_admin_besides(&self, account: AccountId) -> Result<(), Fault> {
        let is_one = |member: &Member| member.role == Role::Admin && member.account != account;
        require(self.members.iter().any(is_one), Fault::LastAdmin)
    }

    /// Each member holds one entry in reserve: for their removal or, for the last, to close.
    fn require_room(&self, more: usize) -> Result<(), Fault> {
        let needed = self.steps.len() + self.members.len() + more;
        require(needed <= limits::ROSTER_ENTRIES, Fault::RosterFull)
    }
}

pub(crate) fn require(holds: bool, otherwise: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(otherwise) }
}
