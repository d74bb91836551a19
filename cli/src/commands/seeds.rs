//! `seed` and `derive`.

use std::path::Path;

use rimfrost_vault::derived::Recipe;
use rimfrost_vault::seed::{self, Backup, Gokey, Seed};
use rimfrost_vault::{ItemKind, item};

use super::destination::Destination;
use crate::account::{Change, Vault};
use crate::args::{self, Derive, NewSeed};
use crate::context::{Context, now};
use crate::failure::{Exit, Result, bad_input};
use crate::items::{self, Entry, Match};
use crate::machine::files;
use crate::secret::Wanted;
use crate::terminal::{self, escape};

/// Enough to tell the person the size of a file that is not a seed.
const READ_BYTES: usize = 1 << 20;

pub async fn seed(context: &Context, command: &args::Seed) -> Result<()> {
    match command {
        args::Seed::New { seed: args, allow_weak } => {
            Vault::with(context, async |vault| {
                let wanted = passphrase(args.seed_password_command.as_deref());
                let passphrase = vault.chooser(*allow_weak).choose(&wanted)?;
                let seed = Seed::create(&passphrase, args.gokey.unwrap_or(Gokey::NEW_SEEDS));
                store(vault, &seed.map_err(bad_input)?, args, false).await?;
                terminal::tell("Back it up with `rimfrost seed export --output FILE`.");
                Ok(())
            })
            .await
        }
        args::Seed::Import { file, raw, seed: args } => {
            let (command, gokey) = (args.seed_password_command.as_deref(), args.gokey);
            let seed = read(file, *raw, command, gokey.unwrap_or(Gokey::V0_1))?;
            Vault::with(context, async |vault| store(vault, &seed, args, true).await).await
        }
        args::Seed::Export { name, output, force } => {
            let destination = Destination::check(output, *force)?;
            Vault::with(context, async |vault| export(vault, name.as_deref(), &destination).await)
                .await
        }
    }
}

fn passphrase(command: Option<&str>) -> Wanted<'_> {
    Wanted::line("the seed's passphrase", "Seed passphrase:", "--seed-password-command", command)
}

fn read(file: &Path, raw: bool, command: Option<&str>, gokey: Gokey) -> Result<Seed> {
    let bytes =
        files::read_limited(file, READ_BYTES).map_err(Exit::BadInput.cannot("read", file))?;
    // This checks the size before any passphrase is asked for.
    let unencrypted = Seed::from_raw(&bytes).map_err(bad_input)?;
    if raw {
        return Ok(unencrypted);
    }
    Seed::from_gokey(&bytes, &passphrase(command).supplied_or_asked()?, gokey)
        .map_err(|error| Exit::Denied.because(error))
}

async fn store(vault: &Vault<'_>, seed: &Seed, args: &NewSeed, has_backup: bool) -> Result<()> {
    let title = args.name.as_deref().unwrap_or_default();
    let mut item = seed.to_item(title, vault.items(), now()).map_err(bad_input)?;
    if args.default {
        seed::make_default(&mut item, vault.items());
    }
    if has_backup {
        seed::mark_exported(&mut item);
    }
    let name = escape::line(item::name(&item));
    vault.save(Change::Add(vec![item])).await?;
    terminal::tell(format!("Added the seed \"{name}\", with fingerprint {}.", seed.fingerprint()));
    describe_file(seed);
    Ok(())
}

/// A file does not say which gokey it follows, so the person has to know.
fn describe_file(seed: &Seed) {
    const ADVICE: &str = "keep it as secret as the passwords";
    match seed.gokey() {
        Some(Gokey::V0_2) => terminal::tell(
            "It follows gokey 0.2 and later, so its file is of no use without its passphrase.",
        ),
        Some(Gokey::V0_1) => terminal::warn(format!(
            "gokey 0.1 does not protect this seed's file with its passphrase: {ADVICE}. \
             `derive --seed-file` reads it with --gokey 0.1"
        )),
        None => terminal::warn(format!("this seed's file has no passphrase: {ADVICE}")),
    }
}

async fn export(vault: &Vault<'_>, name: Option<&str>, destination: &Destination) -> Result<()> {
    let seen = name.map_or_else(|| default_seed(vault), |name| named_seed(vault, name))?;
    let written = Seed::from_item(&seen.item).map_err(bad_input).and_then(|seed| {
        describe_file(&seed);
        let (Backup::Gokey { file, .. } | Backup::Raw(file)) = seed.backup();
        destination.write(file)
    });
    vault.audited("get", seen.name(), written)?;
    terminal::tell(format!("Wrote the seed \"{}\" to {destination}.", escape::line(seen.name())));
    if seed::needs_backup(&seen.item) {
        let mut item = seen.item.clone();
        seed::mark_exported(&mut item);
        vault.save(Change::Update { seen, item, settled: Vec::new() }).await?;
    }
    Ok(())
}

/// The file and its passphrase are enough: this touches neither an account nor any local state.
pub fn derive_from_file(file: &Path, args: &Derive) -> Result<()> {
    let command = args.seed_password_command.as_deref();
    let seed = read(file, args.raw, command, args.gokey.unwrap_or(Gokey::NEW_SEEDS))?;
    let recipe = with_options(Recipe::new(&seed.fingerprint(), &args.realm), args);
    let password = recipe.password(&seed).map_err(bad_input)?;
    if args.gokey.is_none() && !args.raw {
        // The file opens either way, and gives other passwords.
        terminal::tell(format!(
            "Read as a seed of gokey 0.2, with fingerprint {}. If yours has another, add --gokey 0.1.",
            seed.fingerprint()
        ));
    }
    terminal::print(&password)
}

fn with_options(usual: Recipe, args: &Derive) -> Recipe {
    let version = args.version.unwrap_or(usual.version);
    Recipe { version, length: args.length.unwrap_or(usual.length), ..usual }
}

pub async fn derive(context: &Context, args: &Derive) -> Result<()> {
    Vault::with(context, async |vault| {
        let password = recipe(vault, args)
            .and_then(|recipe| recipe.password_among(vault.items()).map_err(bad_input));
        terminal::print(&vault.audited("get", &args.realm, password)?)
    })
    .await
}

/// What the options leave open comes from the site stored for this realm, so both show one password.
fn recipe(vault: &Vault, args: &Derive) -> Result<Recipe> {
    let named = args.seed.as_deref().map(|name| named_seed(vault, name)).transpose()?;
    let overridden = |usual: Recipe| {
        let seed = named.as_ref().map_or(usual.seed, |seed| seed::fingerprint(&seed.item).into());
        with_options(Recipe { seed, ..usual }, args)
    };
    let stored = vault.live().filter_map(|site| Recipe::of(&site.item).ok());
    let mut stored = stored.filter(|recipe| recipe.realm == args.realm).map(overridden);
    match stored.next() {
        Some(first) if stored.all(|other| other == first) => Ok(first),
        Some(_) => Err(Exit::Ambiguous.because(
            "several sites have this realm: use `get`, or give --version, --length and --seed",
        )),
        None => {
            let seed = default_seed(vault)?;
            Ok(overridden(Recipe::new(seed::fingerprint(&seed.item), &args.realm)))
        }
    }
}

pub fn default_seed(vault: &Vault) -> Result<Entry> {
    let found = seed::default_seed(vault.items()).and_then(|at| vault.entries().nth(at));
    found.cloned().ok_or_else(|| {
        Exit::NotFound.because("there is no seed yet: run `rimfrost seed new` or `seed import`")
    })
}

fn named_seed(vault: &Vault, name: &str) -> Result<Entry> {
    items::find(vault.live().filter(|entry| entry.is(ItemKind::Seed)), name, Match::Exact).cloned()
}
