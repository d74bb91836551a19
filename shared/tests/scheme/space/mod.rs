//! Spaces, through the public interface. Entries that only a forger would write are in the vectors.

mod digest;
mod heads;
mod keys;
mod limits;
mod parsers;
mod roster;

use rimfrost_shared::AccountId;
use rimfrost_shared::keys::{Amended, Amendment, DataKey, Link, MemberKeys, SpaceKeyring};
use rimfrost_shared::space::{Fault, Request, Role, Roster};

const NOW: u64 = 1_800_000_000;

struct Someone {
    dek: DataKey,
    keys: MemberKeys,
    id: AccountId,
}

impl Someone {
    fn new() -> Self {
        let dek = DataKey::first(AccountId::random());
        Self { keys: MemberKeys::fresh(&dek), id: dek.account(), dek }
    }
}

#[derive(Clone)]
struct Space {
    roster: Roster,
    keyring: SpaceKeyring,
}

impl Space {
    fn found() -> (Self, Someone) {
        let ada = Someone::new();
        let Amended { roster, keyring, .. } =
            Amendment::found(&ada.keys, "Ada", NOW).unwrap().finish().unwrap();
        (Self { roster, keyring }, ada)
    }

    fn draft(&self, by: &Someone) -> Amendment {
        Amendment::new(&self.roster, &self.keyring, &by.keys, NOW)
    }

    /// Takes the entries as another member would.
    fn land(&mut self, draft: Amendment) -> Amended {
        let amended = draft.finish().unwrap();
        self.roster = self.roster.extend(&amended.entries).unwrap();
        self.keyring = amended.keyring.clone();
        amended
    }

    fn amend<T>(
        &mut self,
        by: &Someone,
        change: impl FnOnce(&mut Amendment) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut draft = self.draft(by);
        let outcome = change(&mut draft)?;
        self.land(draft);
        Ok(outcome)
    }

    fn invite(&mut self, by: &Someone, role: Role) -> Link {
        self.amend(by, |draft| draft.invite(role)).unwrap()
    }

    fn knock(&self, link: &Link, handle: &str) -> (Someone, Request) {
        let guest = Someone::new();
        let request = link.ask_to_join(&self.roster, &guest.keys, handle, NOW).unwrap();
        (guest, request)
    }

    fn admit(&mut self, by: &Someone, handle: &str, role: Role) -> Someone {
        let link = self.invite(by, role);
        let (guest, request) = self.knock(&link, handle);
        self.amend(by, |draft| draft.grant(&request)).unwrap();
        guest
    }
}
