//! The calls on spaces, and their values in the shapes of `js/api.ts`.

use rimfrost_client::{
    AccountId, Act, Error, Exposure, Fault, Invitation, Link, Person, Role, Space, SpaceInfo, Step,
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::account::Account;
use crate::json::{self, Result};

const ROLES: [(Role, &str); 3] =
    [(Role::Reader, "reader"), (Role::Writer, "writer"), (Role::Admin, "admin")];

/// The ways in. Those that lead to a space return its id.
#[wasm_bindgen]
impl Account {
    #[wasm_bindgen(js_name = createSpace)]
    pub async fn create_space(&self, name: String) -> Result<String> {
        Ok(self.account.create_space(&name).await?.id().to_string())
    }

    pub async fn invitation(&self, link: String) -> Result<String> {
        let link: Link = link.parse()?;
        let mut offer = invitation(&self.account.invitation(&link).await?);
        offer["space"] = json!(link.space());
        Ok(offer.to_string())
    }

    pub async fn join(&self, link: String) -> Result<String> {
        Ok(self.account.join(&link.parse()?).await?.id().to_string())
    }
}

/// Within a space.
#[wasm_bindgen]
impl Account {
    pub async fn rename(&self, space: String, name: String) -> Result {
        Ok(self.space(&space).await?.rename(&name).await?)
    }

    pub async fn invite(&self, space: String, role: String, server: String) -> Result<String> {
        Ok(self
            .space(&space)
            .await?
            .invite(role_named(&role)?)
            .await?
            .to_url(&server)
            .expose()
            .to_owned())
    }

    pub async fn withdraw(&self, space: String, invitation: String) -> Result {
        Ok(self.space(&space).await?.withdraw(json::id(&invitation)?).await?)
    }

    #[wasm_bindgen(js_name = setRole)]
    pub async fn set_role(&self, space: String, account: String, role: String) -> Result {
        Ok(self.space(&space).await?.set_role(json::id(&account)?, role_named(&role)?).await?)
    }

    pub async fn remove(&self, space: String, account: String) -> Result {
        Ok(self.space(&space).await?.remove(json::id(&account)?).await?)
    }

    pub async fn leave(&self, space: String) -> Result {
        Ok(self.space(&space).await?.leave().await?)
    }

    pub async fn close(&self, space: String) -> Result {
        Ok(self.space(&space).await?.close().await?)
    }

    pub async fn forget(&self, space: String) -> Result {
        Ok(self.space(&space).await?.forget().await?)
    }

    pub async fn copy(&self, space: String, name: String) -> Result<String> {
        Ok(self.space(&space).await?.copy(&name).await?.id().to_string())
    }

    #[wasm_bindgen(js_name = repairSpace)]
    pub async fn repair_space(&self, space: String) -> Result {
        Ok(self.space(&space).await?.repair().await?)
    }

    #[wasm_bindgen(js_name = setAside)]
    pub async fn set_aside(&self, space: String) -> Result<String> {
        let items = self.space(&space).await?.set_aside().await;
        Ok(json::text(&Vec::from_iter(items.iter().map(|item| (item.id, &item.data)))))
    }

    #[wasm_bindgen(js_name = dismissSetAside)]
    pub async fn dismiss_set_aside(&self, space: String) -> Result {
        Ok(self.space(&space).await?.dismiss_set_aside().await?)
    }

    pub async fn exposures(&self, space: String) -> Result<String> {
        Ok(Value::from_iter(self.space(&space).await?.exposures().await.iter().map(exposure))
            .to_string())
    }

    #[wasm_bindgen(js_name = dismissExposure)]
    pub async fn dismiss_exposure(&self, space: String, entry: String) -> Result {
        Ok(self.space(&space).await?.dismiss_exposure(json::id(&entry)?).await?)
    }

    #[wasm_bindgen(js_name = markShown)]
    pub async fn mark_shown(&self, space: String) -> Result {
        Ok(self.space(&space).await?.mark_shown().await?)
    }
}

impl Account {
    async fn space(&self, id: &str) -> Result<Space> {
        Ok(self.account.space(json::id(id)?).await.ok_or(Fault::NotMember)?)
    }
}

pub fn info(space: &SpaceInfo) -> Value {
    let members = space.members.iter().map(|it| member(it.account, &it.handle, it.role));
    let mut object = json!({
        "id": space.id,
        "name": space.name,
        "state": space.state,
        "members": Value::from_iter(members),
        "invitations": Value::from_iter(space.invitations.iter().map(invitation)),
        "news": Value::from_iter(space.news.iter().map(|it| step(it))),
        "setAside": space.set_aside,
        "status": json::status(&space.status),
    });
    if let Some(role) = space.role {
        object["role"] = name_of(role).into();
    }
    object
}

fn member(account: AccountId, handle: &str, role: Role) -> Value {
    json!({ "accountId": account, "handle": handle, "role": name_of(role) })
}

fn person(person: &Person) -> Value {
    member(person.account, &person.handle, person.role)
}

fn invitation(it: &Invitation) -> Value {
    json!({ "id": it.id, "role": name_of(it.role), "expiresAt": it.expires_at, "by": person(&it.by) })
}

fn exposure(it: &Exposure) -> Value {
    json!({ "id": it.entry, "person": person(&it.person), "at": it.at, "unchanged": it.unchanged, "changed": it.changed })
}

fn step(step: &Step) -> Value {
    let act = match step.act {
        Act::Found => "found",
        Act::Invite => "invite",
        Act::Withdraw => "withdraw",
        Act::Admit => "admit",
        Act::SetRole => "set_role",
        Act::Remove => "remove",
        Act::Leave => "leave",
        Act::ReplaceKeys => "replace_keys",
        Act::Rotate => "rotate",
        Act::Close => "close",
        _ => "other",
    };
    let mut object = json!({ "id": step.hash, "act": act, "at": step.at, "by": person(&step.by) });
    if let Some(whom) = &step.whom {
        object["whom"] = person(whom);
    }
    object
}

fn name_of(role: Role) -> &'static str {
    ROLES.iter().find(|(it, _)| *it == role).map_or("reader", |(_, name)| name)
}

fn role_named(name: &str) -> Result<Role> {
    let advice = || Error::InvalidInput("A role is reader, writer or admin.".to_owned());
    Ok(ROLES.iter().find(|(_, it)| *it == name).ok_or_else(advice)?.0)
}
