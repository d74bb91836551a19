//! `add`, `edit`, `rm` and `restore`.

use rimfrost_shared::limits::ITEM_BYTES;
use rimfrost_vault::derived::{self, Recipe};
use rimfrost_vault::generate::PasswordOptions;
use rimfrost_vault::{Item, ItemKind, dates, doubts, item, seed, ssh};

use super::seeds;
use crate::account::{Change, Vault};
use crate::args::{Add, Edit, Fields, Named, Rm};
use crate::context::{Context, now};
use crate::failure::{Result, bad_input};
use crate::items::{Entry, Match, fields};
use crate::secret::{Secret, Wanted};
use crate::terminal::{self, escape};

pub async fn add(context: &Context, args: &Add) -> Result<()> {
    if args.name.trim().is_empty() {
        return Err(bad_input("the title is empty: give the item a name"));
    }
    if args.derived.is_some() && context.options.space.is_some() {
        return Err(bad_input("a seed is never shared, so use --generate in a space"));
    }
    let kind = match (args.note, &args.derived) {
        (true, _) => ItemKind::Note,
        (_, Some(_)) => ItemKind::Derived,
        _ => args.kind.as_deref().and_then(ItemKind::named).unwrap_or(ItemKind::Login),
    };
    let mut item = item::new(kind);
    item::set_text(&mut item, "title", &args.name);
    let secret = fields::main_secret(&item).filter(|_| kind != ItemKind::Derived);
    let input = Input::gather(&args.fields, secret)?;

    Vault::with(context, async |vault| {
        let name = escape::line(&args.name);
        let complete = || {
            if !args.allow_duplicate && vault.live().any(|entry| entry.name() == args.name) {
                let advice = "use `edit`, or add --allow-duplicate";
                return Err(bad_input(format!("there is already a \"{name}\": {advice}")));
            }
            if let Some(realm) = &args.derived {
                let seed = seeds::default_seed(vault)?;
                let length = args.fields.length.unwrap_or(derived::SUGGESTED_LENGTH);
                let recipe = Recipe { length, ..Recipe::new(seed::fingerprint(&seed.item), realm) };
                derived::set_recipe(&mut item, &recipe, now()).map_err(bad_input)?;
            }
            input.apply(&mut item).map(|_| item)
        };
        let mut item = vault.log_failure("add", &args.name, complete())?;
        point_out_doubts(&item, &Item::new());
        // An item that is copied with `--json` keeps its dates.
        if !item.contains_key("created_at") {
            dates::stamp_new(&mut item, now());
        }
        vault.save(Change::Add(vec![item])).await?;
        terminal::tell(format!("Added \"{name}\"."));
        Ok(())
    })
    .await
}

pub async fn edit(context: &Context, args: &Edit) -> Result<()> {
    let Fields { username, url, tag, length, secret_command, favorite, reprompt, .. } =
        &args.fields;
    let has_options = args.title.is_some()
        || username.is_some()
        || length.is_some()
        || favorite.or(*reprompt).is_some();
    let has_lists = [&args.clear, url, tag].iter().any(|list| !list.is_empty());
    let wants_secret = secret_command.is_some() || !(has_options || has_lists);
    let input = Input::gather(&args.fields, wants_secret.then_some(MAIN_SECRET))?;

    Vault::with(context, async |vault| {
        let seen = vault.find("update", &args.item.name, Match::Exact).await?;
        let mut item = seen.item.clone();
        let mut change = || {
            let mut settled = input.apply(&mut item)?;
            let cleared = args.clear.iter().map(|field| (field.as_str(), ""));
            for (field, value) in cleared.chain(args.title.as_deref().map(|t| ("title", t))) {
                fields::set(&mut item, field, value, now())?;
                settled.push(field.to_owned());
            }
            if seen.is(ItemKind::Seed) && item.get("secret") != seen.item.get("secret") {
                return Err(bad_input("a seed's secret cannot be changed: use `seed new`"));
            }
            Ok(settled)
        };
        let settled = vault.log_failure("update", seen.name(), change())?;
        let name = escape::line(item::name(&item));
        let changed = fields::differing(&seen.item, &item);
        point_out_doubts(&item, &seen.item);
        dates::stamp_edit(&mut item, &seen.item, now());
        vault.save(Change::Update { seen, item, settled }).await?;
        terminal::tell(match escape::line(&changed.join(", ")) {
            none if none.is_empty() => format!("\"{name}\" had those values already."),
            some => format!("Changed \"{name}\": {some}."),
        });
        if changed.iter().any(|field| field == "recipe") {
            terminal::warn("it has a new password now: change it at the site too");
        }
        Ok(())
    })
    .await
}

pub async fn rm(context: &Context, args: &Rm) -> Result<()> {
    Vault::with(context, async |vault| {
        let is_candidate = |entry: &&Entry| args.purge || !entry.is_trashed();
        let entry = vault.find_among("delete", &args.item.name, Match::Exact, is_candidate).await?;
        let name = escape::line(entry.name());
        if entry.is(ItemKind::Seed) && (args.purge || seed::in_use(&entry.item, vault.items())) {
            let rule = "seeds are never deleted for good, nor trashed while a site uses them";
            return vault.audited("delete", entry.name(), Err(bad_input(rule)));
        }
        if args.purge {
            vault.save(Change::Delete(entry)).await?;
            terminal::tell(format!("Deleted \"{name}\" for good."));
        } else {
            vault.save(Change::Trash(entry)).await?;
            terminal::tell(format!(
                "Moved \"{name}\" to the trash. `rimfrost restore` undoes that."
            ));
        }
        Ok(())
    })
    .await
}

pub async fn restore(context: &Context, args: &Named) -> Result<()> {
    Vault::with(context, async |vault| {
        let is_trashed = |entry: &&Entry| entry.is_trashed();
        let entry = vault.find_among("update", &args.name, Match::Exact, is_trashed).await?;
        let name = escape::line(entry.name());
        vault.save(Change::Restore(entry)).await?;
        terminal::tell(format!("Restored \"{name}\"."));
        Ok(())
    })
    .await
}

fn point_out_doubts(item: &Item, before: &Item) {
    for doubt in doubts::of(item).iter().filter(|d| item.get(d.field) != before.get(d.field)) {
        terminal::warn(format!("{}: {}", doubt.field, doubt.message));
    }
}

/// Stands for a note's text or a login's password, until the item is known.
const MAIN_SECRET: &str = "";

/// The values for an item. Stdin is read before unlocking, so that no password command can take it.
struct Input<'a> {
    args: &'a Fields,
    /// The field that is read or generated.
    field: Option<&'a str>,
    supplied: Option<Secret>,
}

impl<'a> Input<'a> {
    fn gather(args: &'a Fields, usual: Option<&'a str>) -> Result<Self> {
        let field = args.field.as_deref().or(usual).or(args.generate.then_some(MAIN_SECRET));
        let mut input = Self { args, field, supplied: None };
        if args.json || (field.is_some() && !args.generate) {
            input.supplied = input.wanted("").supplied()?;
        }
        Ok(input)
    }

    fn wanted<'b>(&'b self, prompt: &'b str) -> Wanted<'b> {
        let command = self.args.secret_command.as_deref();
        Wanted {
            max_bytes: ITEM_BYTES,
            ..Wanted::line("the value", prompt, "--secret-command", command)
        }
    }

    /// Returns the names of the fields that it set.
    fn apply(&self, item: &mut Item) -> Result<Vec<String>> {
        let Fields { username, url, tag, .. } = self.args;
        let lists = [("urls", url), ("tags", tag)].into_iter().filter(|(_, list)| !list.is_empty());
        let mut values: Vec<_> =
            lists.map(|(field, list)| (field, list.join("\n").into())).collect();
        values.extend(username.clone().map(|username| ("username", Secret::new(username))));

        let is_derived = ItemKind::of(item) == Some(ItemKind::Derived);
        let field = self.field.map(|field| match field {
            MAIN_SECRET => fields::main_secret(item)
                .ok_or_else(|| bad_input("this item has no password: name a field with --field")),
            named => Ok(named),
        });
        if self.args.length.is_some() && !self.args.generate && !is_derived {
            return Err(bad_input("--length is for --generate, or for a derived password"));
        }
        if self.args.generate
            && self.args.field.is_none()
            && ItemKind::of(item) == Some(ItemKind::Note)
        {
            return Err(bad_input("--generate would replace a note's text: name a --field for it"));
        }
        if self.args.generate && matches!(field, Some(Ok("number"))) {
            return Err(bad_input(
                "--generate would replace a card's number: name a --field for it",
            ));
        }
        let mut set = Vec::new();
        if self.args.json {
            fields::set_all(item, &self.value("JSON")?, now())?;
        } else if is_derived && self.args.field.is_none() && self.rederive(item)? {
            set.push("recipe".to_owned());
        } else if let Some(field) = field.transpose()? {
            let is_key = field == "private_key" && ItemKind::of(item) == Some(ItemKind::SshKey);
            if is_key && self.args.generate && item.contains_key(field) {
                return Err(bad_input("this would replace a key for good: `add` a new one"));
            }
            let new_key = (is_key && self.args.generate).then(|| ssh::generate(item::name(item)));
            values.push((field, new_key.map_or_else(|| self.value(field), Ok)?));
        }
        for (field, value) in values {
            fields::set(item, field, &value, now())?;
            set.push(field.to_owned());
        }
        self.mark(item)?;
        Ok(set)
    }

    fn mark(&self, item: &mut Item) -> Result<()> {
        let Fields { favorite, reprompt, plain, hidden, field, .. } = self.args;
        favorite.inspect(|&favorite| item::set_favorite(item, favorite));
        reprompt.inspect(|&reprompt| item::set_reprompt(item, reprompt));
        if let Some(name) = field.as_deref().filter(|_| *plain || *hidden) {
            if !item::custom_fields(item).any(|custom| custom.name == name) {
                return Err(bad_input(
                    "--plain and --hidden are for custom fields: leave them out",
                ));
            }
            item::set_hidden(item, name, *hidden);
        }
        Ok(())
    }

    /// Applies `--generate` and `--length` to a derived site, and says whether either was given.
    fn rederive(&self, site: &mut Item) -> Result<bool> {
        let mut next = site.clone();
        if self.args.generate {
            derived::regenerate(&mut next, now()).map_err(bad_input)?;
        }
        let recipe = Recipe::of(&next).map_err(bad_input)?;
        let length = self.args.length.unwrap_or(recipe.length);
        derived::set_recipe(site, &Recipe { length, ..recipe }, now()).map_err(bad_input)?;
        Ok(self.args.generate || self.args.length.is_some())
    }

    fn value(&self, field: &str) -> Result<Secret> {
        if self.args.generate {
            let usual = PasswordOptions::default();
            let length = self.args.length.unwrap_or(usual.length);
            return fields::generate(
                self.args.no_look_alikes,
                &PasswordOptions { length, ..usual },
            )
            .map_err(bad_input);
        }
        if let Some(supplied) = &self.supplied {
            return Ok(supplied.clone());
        }
        let prompt = format!("The item's {field}:");
        let terminal = self.wanted(&prompt).terminal()?;
        let typed = match fields::stored_name(field) {
            "notes" | "private_key" => terminal.masked_lines(&prompt)?,
            _ => terminal.masked_whole(&prompt)?,
        };
        let again =
            (field == "password").then(|| terminal.masked_whole("Type it again:")).transpose()?;
        if typed.is_empty() {
            Err(bad_input("nothing was typed, so nothing was changed"))
        } else if again.is_some_and(|again| again != typed) {
            Err(bad_input("the two differ, so nothing was changed"))
        } else {
            Ok(typed)
        }
    }
}
