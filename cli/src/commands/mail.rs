//! `confirm-email`

use crate::account::Unlocked;
use crate::args::MailedCode;
use crate::context::Context;
use crate::failure::{Exit, Result};
use crate::secret::Wanted;
use crate::terminal::{self, escape};

pub async fn confirm_email(context: &Context, args: &MailedCode) -> Result<()> {
    let (unlocked, _) = Unlocked::new(context, None).await?;
    let confirm = async |unlocked: &Unlocked| {
        let account = &unlocked.account;
        unlocked.sync_what_fits().await?;
        let state = account.mail_state().await?;
        if !state.available {
            return Err(
                Exit::Failed.because("this server sends no mail; its operator can set that up")
            );
        }
        let email = account.profile().await.email;
        let email = escape::line(&email);
        if !state.confirmed {
            account.begin_email_confirmation().await?;
            terminal::tell(format!("A code is on its way to {email}. It works for an hour."));
            account.confirm_email(&args.wanted().supplied_or_asked()?).await?;
        }
        let effect =
            if state.guards_recovery { " A recovery needs a code sent there too." } else { "" };
        terminal::tell(format!("{email} is confirmed.{effect}"));
        Ok(())
    };
    unlocked.run(context, confirm).await
}

impl MailedCode {
    pub fn wanted(&self) -> Wanted<'_> {
        let command = self.mailed_code_command.as_deref();
        Wanted::line("the mailed code", "Code from the mail:", "--mailed-code-command", command)
    }
}
