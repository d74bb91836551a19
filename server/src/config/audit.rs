//! The flags of the audit log.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::is_inside;
use crate::Failure;

#[derive(Args)]
pub(crate) struct AuditFlags {
    /// Write a tamper-evident log of sign-ins and account changes
    #[arg(long, env = "RIMFROST_AUDIT_LOG", value_name = "FILE", global = true)]
    pub audit_log: Option<PathBuf>,

    /// The audit log's key, outside the data folder; made if it is missing
    #[arg(long, env = "RIMFROST_AUDIT_KEY", value_name = "FILE", global = true)]
    pub audit_key: Option<PathBuf>,

    /// The file that names the audit log's last entry [default: beside the log]
    #[arg(long, env = "RIMFROST_AUDIT_ANCHOR", value_name = "FILE", global = true)]
    pub audit_anchor: Option<PathBuf>,

    /// The size at which the audit log rotates
    #[arg(
        long,
        env = "RIMFROST_AUDIT_ROTATE_BYTES",
        value_name = "BYTES",
        default_value_t = 10_000_000,
        global = true
    )]
    pub audit_rotate_bytes: u64,

    /// How long rotated audit logs are kept
    #[arg(
        long,
        env = "RIMFROST_AUDIT_KEEP_DAYS",
        value_name = "DAYS",
        default_value_t = 7,
        global = true
    )]
    pub audit_keep_days: u16,

    /// The most that rotated audit logs may hold together; past it, the oldest are removed
    #[arg(long, env = "RIMFROST_AUDIT_KEEP_BYTES", value_name = "BYTES", global = true)]
    #[arg(default_value_t = 1_000_000_000)]
    pub audit_keep_bytes: u64,
}

impl AuditFlags {
    /// The log's settings and the path of its key, if it is on.
    pub fn settings(&self) -> Result<Option<(rimfrost_audit::Settings, &Path)>, Failure> {
        let Some(path) = &self.audit_log else { return Ok(None) };
        let key = self.audit_key.as_deref().ok_or_else(|| {
            Failure::new("--audit-log needs --audit-key FILE, in a place outside the data folder")
        })?;
        let mut settings = rimfrost_audit::Settings::new(path);
        settings.rotate_bytes = self.audit_rotate_bytes;
        settings.keep = Duration::from_hours(24 * u64::from(self.audit_keep_days));
        settings.anchor = self.audit_anchor.clone().unwrap_or(settings.anchor);
        Ok(Some((settings, key)))
    }

    /// The log, for writing.
    pub fn open(&self, data_dir: &Path) -> Result<Option<rimfrost_audit::Log>, Failure> {
        let Some((settings, key)) = self.settings()? else { return Ok(None) };
        if is_inside(key, data_dir) {
            return Err(Failure::new(
                "keep --audit-key outside the data folder, or whoever gets the data can forge the log",
            ));
        }
        let log = rimfrost_audit::Log::new(settings, rimfrost_audit::Key::load_or_create(key)?);
        Ok(Some(log.keeping_at_most(self.audit_keep_bytes)))
    }
}
