//! One function for each command.

mod audit;
mod bundle;
mod convert;
mod destination;
mod discard;
mod export;
mod file;
mod import;
mod keys;
mod list;
mod local;
mod mail;
mod manual;
mod migrate;
mod mv;
mod read;
mod run;
mod seeds;
mod session;
mod space;
mod status;
mod sync;
mod write;

use crate::args::{Cli, Command};
use crate::context::Context;
use crate::failure::{Result, bad_input};

pub async fn dispatch(Cli { command, options }: Cli) -> Result<()> {
    if options.space.is_some() && !command.is_on_items() {
        return Err(bad_input("--space is for the commands on items, so leave it out here"));
    }
    let context = || Context::new(options.clone());
    match &command {
        Command::Signup(args) => session::signup(&mut context()?, args).await,
        Command::Login(args) => session::login(&context()?, args).await,
        Command::Recover(args) => session::recover(&context()?, args).await,
        Command::ConfirmEmail(args) => mail::confirm_email(&context()?, args).await,
        Command::Logout(args) => local::logout(&context()?, args).await,
        Command::Status(args) => status::status(&context()?, args).await,
        Command::Clear(args) => local::clear(&Context::forgiving(options.clone())?, args).await,
        Command::Passwd(args) => keys::passwd(&context()?, args).await,
        Command::Rotate => keys::rotate(&context()?).await,
        Command::Sync(args) => sync::sync(&context()?, args).await,
        Command::Discard(args) => discard::discard(&context()?, args).await,
        Command::List(args) => list::list(&context()?, args).await,
        Command::Get(args) => read::get(&context()?, args).await,
        Command::Totp(args) => read::totp(&context()?, args).await,
        Command::Generate(args) => read::generate(args),
        Command::Add(args) => write::add(&context()?, args).await,
        Command::Edit(args) => write::edit(&context()?, args).await,
        Command::Rm(args) => write::rm(&context()?, args).await,
        Command::Restore(args) => write::restore(&context()?, args).await,
        Command::Mv(args) => mv::mv(&context()?, args).await,
        Command::File(command) => file::file(&context()?, command).await,
        Command::Space(command) => space::space(&context()?, command).await,
        Command::Convert(args) => convert::convert(&context()?, args).await,
        Command::Import(args) => import::import(&context()?, args).await,
        Command::Export(args) => export::export(&context()?, args).await,
        Command::Seed(command) => seeds::seed(&context()?, command).await,
        Command::Derive(args) => match &args.seed_file {
            Some(file) => seeds::derive_from_file(file, args),
            None => seeds::derive(&context()?, args).await,
        },
        Command::Run(args) => run::run(&context()?, args).await,
        Command::Migrate(args) => migrate::migrate(&context()?, args).await,
        Command::Audit(command) => audit::audit(&mut context()?, command),
        Command::Completions { shell } => manual::completions(*shell),
        Command::Man { dir } => manual::man(dir),
    }
}
