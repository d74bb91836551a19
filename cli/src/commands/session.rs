//! `signup`, `login` and `recover`: the ways in that start a session.

use rimfrost_client::wire::{About, Signups, feature};
use rimfrost_client::{Account, Error, Link, Password, RecoveryCode, SignUp};

use super::keys::{cost, with_new_code};
use super::space::ask_to_join;
use crate::account::{Device, Unlocked, with_second_factor};
use crate::args::{self, Recover, Signup};
use crate::audit::Audit;
use crate::choose::Chooser;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result, bad_input};
use crate::machine::Settings;
use crate::secret::Wanted;
use crate::terminal::{self, Progress, count, escape};

pub async fn signup(context: &mut Context, args: &Signup) -> Result<()> {
    let space_server = args.invite.as_deref().and_then(Link::server_in);
    let (link, invite) = match (space_server, args.invite.as_deref()) {
        (Some(_), Some(link)) => (Some(link.parse::<Link>().map_err(Error::from)?), None),
        (_, invite) => (None, invite.map(read_invitation)),
    };
    let invited_to = space_server.or(invite.and_then(|(server, _)| server)).map(str::to_owned);
    context.options.server = context.options.server.take().or(invited_to);
    let door = Door::open(context, &args.device).await?;
    match (door.server.signups, invite) {
        (None, _) => return Err(Error::UpdateNeeded.into()),
        (Some(Signups::Closed), _) => {
            return Err(Exit::Failed.because("this server takes no new accounts"));
        }
        (Some(Signups::Invite), None)
            if link.is_some() && door.server.has(feature::LINK_SIGNUPS) => {}
        (Some(Signups::Invite), None) if link.is_some() => {
            return Err(bad_input(
                "a link to a space makes no account on this server: ask its operator for an \
                 invitation, sign up with that, and give this link to `rimfrost space join`",
            ));
        }
        (Some(Signups::Invite), None) => {
            return Err(bad_input("this server needs an invitation: give its link to --invite"));
        }
        _ => {}
    }

    let email = &door.device.login.email;
    let handle = args.handle.as_deref().or(email.split('@').next()).unwrap_or_default();
    let wanted = Wanted { prompt: "New password:", ..context.password() };
    let password = Password::new(&door.chooser(args.choice.allow_weak).choose(&wanted)?);
    let created = with_new_code(async |code| {
        let mut request = SignUp::new(email, handle, &password, code);
        request.cost = cost(&args.choice).unwrap_or(request.cost);
        request.invite = invite.map(|(_, token)| token);
        request.link = link.as_ref().filter(|_| door.server.signups == Some(Signups::Invite));
        let _progress = Progress::start("Deriving keys");
        Ok(door.device.client.sign_up(request).await?)
    });
    let account = created.await;
    drop(password);
    door.enter(context, account, link.as_ref()).await
}

/// The server that a link names, and its token. A bare token names none.
fn read_invitation(link: &str) -> (Option<&str>, &str) {
    match link.trim().split_once("#/signup?invite=") {
        Some((server, token)) => (Some(server), token),
        None => (None, link.trim()),
    }
}

pub async fn login(context: &Context, args: &args::Device) -> Result<()> {
    let door = Door::open(context, args).await?;
    let Device { client, login, .. } = &door.device;
    let password = Password::new(&context.password().ask()?);
    let sign_in = async |credentials: rimfrost_client::Credentials<'_>| {
        client.sign_in(&login.email, credentials).await
    };
    let account = with_second_factor(context, &password, sign_in).await;
    drop(password);
    door.enter(context, account, None).await
}

pub async fn recover(context: &Context, args: &Recover) -> Result<()> {
    let door = Door::open(context, &args.device).await?;
    let Device { client, login, .. } = &door.device;
    let (option, command) = ("--recovery-code-command", args.recovery_code_command.as_deref());
    let typed = Wanted::line("the recovery code", "Recovery code:", option, command);
    let code: RecoveryCode = typed.supplied_or_asked()?.parse().map_err(bad_input)?;
    let wanted = args.new.wanted();
    let password = Password::new(&door.chooser(args.new.choice.allow_weak).choose(&wanted)?);

    let attempt = async |mailed: Option<&str>| {
        let _progress = Progress::start("Deriving keys");
        client.recover_with(&login.email, &code, mailed, &password, cost(&args.new.choice)).await
    };
    let mut recovered = attempt(None).await;
    if matches!(recovered, Err(Error::MailedCodeRequired)) {
        terminal::tell(
            "This server also asks for a code, and has mailed you one. It works for an hour.",
        );
        recovered = attempt(Some(&args.mailed.wanted().ask()?)).await;
    }
    drop((password, code));
    let account =
        door.audit.outcome("password_change", &[&login.email], recovered.map_err(Failure::from))?;
    terminal::tell(
        "The new password is set, and the recovery code still works. \
         Other devices are signed out, and any second factor is off.",
    );
    door.enter(context, Ok(account), None).await
}

/// A server that has answered, and a device that is about to get a new session on it.
struct Door {
    device: Device,
    audit: Audit,
    server: About,
    earlier_session: Option<Vec<u8>>,
}

impl Door {
    async fn open(context: &Context, args: &args::Device) -> Result<Self> {
        if args.keep_copy && !context.places.can_write(&context.places.data) {
            let advice = "set HOME or XDG_DATA_HOME to one that you can write in";
            return Err(Exit::Storage.because(format!("a kept copy needs a folder: {advice}")));
        }
        let device = Device::new(context, args.keep_copy).await?;
        let server = device.greet().await.map_err(|error| device.stuck(error))?;
        let earlier_session = match device.known {
            Some(account) => device.session(account).await,
            None => None,
        };
        Ok(Self { audit: device.audit(context), device, server, earlier_session })
    }

    fn chooser(&self, allow_weak: bool) -> Chooser<'_> {
        Chooser::new(Some(&self.server), &self.device.login.email, allow_weak)
    }

    async fn enter(
        self,
        context: &Context,
        account: Result<Account>,
        link: Option<&Link>,
    ) -> Result<()> {
        let Self { mut device, audit, server, earlier_session } = self;
        let account = audit.outcome("unlock", &[&device.login.email], account)?;
        if let (Some(known), Some(session)) = (device.known, earlier_session) {
            device.end_session(known, session).await;
        }
        if device.expected.is_some_and(|expected| expected != account.id()) {
            terminal::warn("this email led to another account before, on this machine");
        }
        let recognised = device.recognise(&account).await;
        let settle_in = async |unlocked: &Unlocked| {
            let Unlocked { device, account, .. } = unlocked;
            recognised?;
            remember(context, device)?;
            device.store.settle(account.id(), device.keeps_copy)?;
            device.store.drop_earlier(account.id())?;
            let waited = account.status().await.waiting;
            unlocked.sync_what_fits().await?;
            unlocked.fresh_spaces(context).await?;
            if let sent @ 1.. = waited.saturating_sub(account.status().await.waiting) {
                terminal::tell(format!("Sent {} that waited here.", count(sent, "edit")));
            }
            for (folder, waiting) in device.store.stranded(account.id()) {
                terminal::warn(format!(
                    "another copy holds {}, in {}. Sign in to its account to send that; if it is \
                     this one, at an earlier address, run `rimfrost logout` and sign in again",
                    count(waiting, "unsent edit"),
                    escape::path(&folder)
                ));
            }
            let (email, server) = (escape::line(&device.login.email), &device.login.server);
            terminal::tell(format!(
                "Signed in to {server} as {email}. {}",
                device.describe_storage()
            ));
            let Some(link) = link else { return Ok(()) };
            ask_to_join(unlocked, link).await.map_err(|failure| {
                Exit::Incomplete.because(format!("the account is made. {}", failure.message))
            })
        };
        Unlocked { device, audit, account, server: Ok(server) }.run(context, settle_in).await
    }
}

/// Makes this the login that commands use, if there is a home folder to note that in.
fn remember(context: &Context, device: &Device) -> Result<()> {
    let places = &context.places;
    if !places.config.exists() && !places.can_write(&places.config) {
        terminal::warn(
            "there is no home folder to write in, so name the server and email each time",
        );
        return Ok(());
    }
    Settings::change(places, |settings| settings.login = Some(device.login.clone()))
}
