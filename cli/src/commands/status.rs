//! `status`.

use serde_json::json;

use crate::account::{Device, Unlocked};
use crate::args::Status;
use crate::context::Context;
use crate::failure::Result;
use crate::store::Note;
use crate::{audit, terminal};

/// It never prompts unless asked to, so without a password it shows what the last command saw.
pub async fn status(context: &Context, args: &Status) -> Result<()> {
    let can_sync = context.options.password_command.is_some() && !context.options.offline;
    let mut synced = Ok(());
    let mut fresh = None;
    if args.sync || can_sync {
        let look = async |unlocked: &Unlocked| {
            unlocked.sync_all().await?;
            let mut note = Note::default();
            note.update(&unlocked.account.status().await, true);
            fresh = Some(note);
            Ok(())
        };
        let unlocked = Unlocked::new(context, None).await.map(|(unlocked, _)| unlocked);
        synced = async { unlocked?.run(context, look).await }.await;
    }
    let device = Device::new(context, false).await?;
    let note = fresh.or_else(|| device.store.note(device.known?)).unwrap_or_default();
    show(context, &device, &note, args.json).await.and(synced)
}

async fn show(context: &Context, device: &Device, note: &Note, as_json: bool) -> Result<()> {
    let login = &device.login;
    let (session, copy) = match device.known {
        Some(id) => (device.session(id).await.is_some(), device.store.kept_copy(id)),
        None => (false, None),
    };
    let copy = copy.map(|path| path.display().to_string());
    let log = audit::is_on(context).then(|| audit::path(context, login).display().to_string());
    let has_failed = note.alarm || note.space_alarm;
    let verified_at = note.verified_at.and_then(terminal::timestamp);
    let fingerprint = Some(note.fingerprint.clone()).filter(|text| !text.is_empty());
    if as_json {
        return terminal::print_json(&json!({
            "server": login.server, "email": login.email, "session": session, "kept_copy": copy,
            "fingerprint": fingerprint, "commits": note.commits, "verified_at": verified_at,
            "verification_failed": has_failed, "waiting": note.waiting, "audit_log": log,
        }));
    }
    let or = |value: Option<String>, otherwise: &str| value.unwrap_or(otherwise.into());
    let verified = match has_failed {
        true => "FAILED: `rimfrost sync` says why".to_owned(),
        false => or(verified_at, "not yet"),
    };
    let rows = [
        ("server", login.server.clone()),
        ("email", login.email.clone()),
        ("session", if session { "until reboot" } else { "none: each command signs in" }.into()),
        ("kept copy", or(copy, "none")),
        ("fingerprint", or(fingerprint, "unknown: add --sync")),
        ("verified", verified),
        ("unsent edits", note.waiting.to_string()),
        ("audit log", or(log, "off")),
    ];
    terminal::print_table(&rows.map(|(name, value)| [name.into(), value]))
}
