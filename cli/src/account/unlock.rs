//! From the password to an account with a session.

use rimfrost_client::wire::About;
use rimfrost_client::{Account, Credentials, Error, Password};

use super::Device;
use crate::audit::Audit;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::secret::Wanted;
use crate::terminal::{self, Progress};

const NEW_EMAIL: &str =
    "If the account's email was changed on another device, run `rimfrost login --email NEW`.";

/// An account that has just been opened, and has not synced yet.
pub struct Unlocked {
    pub device: Device,
    pub audit: Audit,
    pub account: Account,
    /// What the server said of itself, or why the kept copy is on its own.
    pub server: Result<About, Error>,
}

impl Unlocked {
    /// Also returns the password that the server has, which most callers drop at once.
    pub async fn new(context: &Context, on_server: Option<&str>) -> Result<(Self, Password)> {
        let mut device = Device::new(context, false).await?;
        let server = device.greet().await;
        if let (Err(error), false) = (&server, device.keeps_copy) {
            return Err(match context.options.offline {
                true => Exit::Unreachable
                    .because("there is no kept copy: `login --keep-copy` makes one"),
                false => device.stuck(error.clone()),
            });
        }
        let audit = device.audit(context);
        let mut password = Password::new(&context.password().ask()?);
        let opened =
            with_second_factor(context, &password, async |credentials| match device.known {
                Some(account) => device.client.unlock(account, credentials).await,
                None => device.client.sign_in(&device.login.email, credentials).await,
            });
        let opened = opened.await.map_err(|failure| device.explain_refusal(failure));
        let opened = opened.and_then(|account| device.refuse_another(account));
        let account = audit.outcome("unlock", &[&device.login.email], opened)?;
        let recognised = device.recognise(&account).await;
        recognised.inspect_err(|_| audit.record("lock", &device.login.email))?;
        if let Err(error) = device.store.drop_earlier(account.id()) {
            terminal::warn(error);
        }
        if server.is_ok() && account.info().await.is_err_and(|error| error == Error::SignedOut) {
            let sign_in =
                async |credentials: Credentials<'_>| account.sign_in_again(credentials).await;
            let renewed = with_servers_password(context, &mut password, on_server, sign_in).await;
            renewed.inspect_err(|_| audit.record("lock", &device.login.email))?;
        }
        Ok((Self { device, audit, account, server }, password))
    }
}

impl Device {
    /// The server answers an email that it no longer knows just as it does a wrong password.
    fn explain_refusal(&self, failure: Failure) -> Failure {
        if self.known.is_some() || failure.message != Error::WrongPassword.to_string() {
            return failure;
        }
        failure.exit.because(format!("{}\n{NEW_EMAIL}", failure.message))
    }

    /// Otherwise a server could get past the bookmark with an earlier account of the same email.
    fn refuse_another(&self, account: Account) -> Result<Account> {
        if self.expected.is_none_or(|expected| expected == account.id()) {
            return Ok(account);
        }
        Err(Exit::Unverified.because(
            "this email now leads to another account than it did on this machine. \
             If you deleted yours and made it anew, `rimfrost login` accepts that.",
        ))
    }
}

/// Makes a call that proves the password to the server. After a change elsewhere or a restore, that
/// is not the one that unlocked: then `command` or the person gives it, and it replaces `password`.
pub async fn with_servers_password(
    context: &Context,
    password: &mut Password,
    command: Option<&str>,
    call: impl AsyncFn(Credentials<'_>) -> Result<(), Error>,
) -> Result<()> {
    let refused = std::cell::Cell::new(false);
    let prove = async |password: &Password| {
        with_second_factor(context, password, async |credentials| {
            let outcome = call(credentials).await;
            refused.set(outcome == Err(Error::WrongPassword));
            outcome
        })
        .await
    };
    let (name, option) = ("the server's password", "--server-password-command");
    let other = Wanted::line(name, "The password that the server has:", option, command);
    if command.is_none() {
        let outcome = prove(password).await;
        if !refused.get() {
            return outcome;
        }
        let news = format!(
            "the server does not take the email and password that this machine knows.\n\
             {NEW_EMAIL}\n\
             If not, the server has another password now, after a change elsewhere or a restore"
        );
        if other.terminal().is_err() || context.options.password_command.is_some() {
            let advice =
                "use that one, give it to `sync --server-password-command`, or use --offline";
            return Err(Exit::Denied.because(format!("{news}: {advice}")));
        }
        terminal::warn(news);
    }
    *password = Password::new(&other.ask()?);
    prove(password).await
}

/// Makes a call that derives keys, and again with a two-factor code if the server wants one.
pub async fn with_second_factor<T>(
    context: &Context,
    password: &Password,
    call: impl AsyncFn(Credentials<'_>) -> Result<T, Error>,
) -> Result<T> {
    let attempt = async |totp: Option<&str>| {
        let _progress = Progress::start("Deriving keys");
        call(Credentials { password, totp }).await
    };
    match attempt(None).await {
        Err(Error::TotpRequired) => {
            let command = context.options.totp_command.as_deref();
            let prompt = "Two-factor code or backup code:";
            let code =
                Wanted::line("the two-factor code", prompt, "--totp-command", command).ask()?;
            Ok(attempt(Some(code.trim())).await?)
        }
        outcome => Ok(outcome?),
    }
}
