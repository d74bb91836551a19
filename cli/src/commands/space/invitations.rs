//! Making links, and following one.

use data_encoding::HEXLOWER;
use qrcode::QrCode;
use qrcode::render::unicode::Dense1x2;
use rimfrost_client::{Error, Invitation, Link, Role};

use super::{Chosen, with_account};
use crate::account::{Unlocked, spaces};
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::items::SHORT_ID;
use crate::secret::Wanted;
use crate::terminal::{self, count, escape};

impl Chosen<'_> {
    pub(super) async fn invite(&self, role: Role, as_qr: bool) -> Result<()> {
        let link = self.change("space_invite", self.space.invite(role)).await?;
        let url = link.to_url(&self.unlocked.device.login.server);
        if let Some(code) = as_qr.then(|| QrCode::new(url.expose()).ok()).flatten() {
            // Blocks are drawn in the text's colour, which is mostly the light one.
            let mut picture = code.render();
            terminal::tell(picture.dark_color(Dense1x2::Light).light_color(Dense1x2::Dark).build());
        }
        terminal::print(url.expose())?;
        terminal::hint(format!(
            "Whoever uses it first, within 7 days, joins {} as {} at an admin's next sync.",
            self.name,
            role.name()
        ));
        Ok(())
    }

    pub(super) fn invitations(&self) -> Result<()> {
        spaces::require_whole(&self.info)?;
        let row = |it: &Invitation| {
            let expiry = terminal::timestamp(it.expires_at).unwrap_or_default();
            [hex_id(it)[..SHORT_ID].into(), it.role.name().into(), it.by.handle.clone(), expiry]
        };
        terminal::print_table(&self.info.invitations.iter().map(row).collect::<Vec<_>>())
    }

    pub(super) async fn withdraw(&self, id: Option<&str>) -> Result<()> {
        let is_meant = |it: &&Invitation| id.is_none_or(|id| hex_id(it).starts_with(id));
        let meant: Vec<_> = self.info.invitations.iter().filter(is_meant).collect();
        if meant.is_empty() {
            return Err(Exit::NotFound.because(
                "no such link is open: `rimfrost space members` shows whether it has been used",
            ));
        }
        for invitation in &meant {
            self.change("space_withdraw", self.space.withdraw(invitation.id)).await?;
        }
        terminal::tell(format!("Withdrew {}.", count(meant.len(), "link")));
        Ok(())
    }
}

pub(super) async fn join(context: &Context, command: Option<&str>) -> Result<()> {
    let text = Wanted::line("the link", "Link:", "--link-command", command).supplied_or_asked()?;
    let link: Link = text.parse().map_err(Error::from)?;
    with_account(context, async |unlocked| {
        let server = &unlocked.device.login.server;
        ask_to_join(unlocked, &link).await.map_err(|mut failure| {
            if let Some(named) = Link::server_in(&text).filter(|named| named != server) {
                let named = escape::line(named);
                failure.message += &format!("\nThe link is for {named}, and you are on {server}.");
            }
            failure
        })
    })
    .await
}

pub async fn ask_to_join(unlocked: &Unlocked, link: &Link) -> Result<()> {
    let asked = unlocked.exchange(unlocked.account.join(link)).await.map_err(Failure::from);
    let id = spaces::hex_id(link.space());
    unlocked.audit.outcome("space_join", &[&id], asked)?;
    terminal::tell(format!(
        "Asked to join space {}. Waiting for an admin's device to sync and let you in.",
        &id[..SHORT_ID]
    ));
    Ok(())
}

fn hex_id(invitation: &Invitation) -> String {
    HEXLOWER.encode(&invitation.id.0)
}
