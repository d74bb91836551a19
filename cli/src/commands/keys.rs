//! `passwd` and `rotate`.

use rimfrost_client::{Cost, Credentials, Password, RecoveryCode};

use crate::account::{Unlocked, with_second_factor};
use crate::args::{Choice, NewPassword};
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::secret::Wanted;
use crate::terminal::{self, Terminal};

const KEEP_CODE: &str = "Keep this recovery code safe. Nothing else replaces a lost password:";

pub async fn passwd(context: &Context, args: &NewPassword) -> Result<()> {
    let (unlocked, password) = Unlocked::new(context, None).await?;
    let change = async |unlocked: &Unlocked| {
        let Unlocked { account, audit, device, .. } = unlocked;
        unlocked.sync_what_fits().await?;
        let new = Password::new(&unlocked.chooser(args.choice.allow_weak).choose(&args.wanted())?);
        device.store.keep_earlier(account.id())?;
        let call = async |old: Credentials<'_>| {
            account.change_password(old, &new, cost(&args.choice)).await
        };
        let changed = with_second_factor(context, &password, call).await;
        audit.outcome("password_change", &[&device.login.email], changed)?;
        terminal::tell(
            "The password is changed, and other devices are signed out. \
             The recovery code still works.",
        );
        Ok(())
    };
    unlocked.run(context, change).await
}

pub async fn rotate(context: &Context) -> Result<()> {
    let (unlocked, password) = Unlocked::new(context, None).await?;
    let rotate = async move |unlocked: &Unlocked| {
        let Unlocked { account, audit, device, .. } = unlocked;
        unlocked.sync_what_fits().await?;
        device.store.keep_earlier(account.id())?;
        let rotated = with_new_code(async |code| {
            let call = async |credentials: Credentials<'_>| account.rotate(credentials, code).await;
            with_second_factor(context, &password, call).await
        });
        audit.outcome("rotate", &[&device.login.email], rotated.await)?;
        drop(password);
        terminal::tell(
            "The key is replaced, and other devices are signed out. \
             The earlier recovery code no longer works.",
        );
        unlocked.sync_what_fits().await.map_err(|error| {
            Exit::Incomplete.because(format!("`rimfrost sync` will finish re-sealing. {error}"))
        })?;
        // Member keys follow from the data key, so each space gets new ones too.
        unlocked.fresh_spaces(context).await.map(drop)
    };
    unlocked.run(context, rotate).await
}

/// Puts a new recovery code to use, and prints it.
///
/// A person saves it before anything is sent. A script gets it afterwards, unless it is sure not to
/// be in force, so that the output of a refused command is never taken for a code.
pub async fn with_new_code<T>(apply: impl AsyncFnOnce(&RecoveryCode) -> Result<T>) -> Result<T> {
    let code = RecoveryCode::random();
    let print = |heading: &str| {
        terminal::tell(heading);
        terminal::print_whole(format!("{}\n", *code.to_text()).as_bytes())
    };
    let Some(terminal) = Terminal::find().filter(|_| terminal::is_watched()) else {
        let outcome = apply(&code).await;
        let heading = match outcome.as_ref().map_err(|failure| failure.exit) {
            Ok(_) => KEEP_CODE,
            Err(Exit::Unreachable | Exit::Storage | Exit::Unverified | Exit::Incomplete) => {
                "This recovery code may be in force. Keep it beside any earlier one:"
            }
            Err(_) => return outcome,
        };
        let lost = |Failure { exit, message }| {
            exit.because(format!("{message}. `rimfrost rotate` makes a new recovery code."))
        };
        return print(heading).map_err(lost).and(outcome);
    };
    print(KEEP_CODE)?;
    if !terminal.confirm("Have you saved it?")? {
        return Err(Exit::Cancelled.because("cancelled, so that code is not in use"));
    }
    apply(&code).await
}

pub fn cost(choice: &Choice) -> Option<Cost> {
    choice.low_memory.then_some(Cost::LOW_MEMORY)
}

impl NewPassword {
    pub fn wanted(&self) -> Wanted<'_> {
        let command = self.new_password_command.as_deref();
        Wanted::line("the new password", "New password:", "--new-password-command", command)
    }
}
