//! Arguments of the commands about the account and this machine.

use clap::{Args, Subcommand};

#[derive(Args)]
pub struct Device {
    /// Keep a sealed copy on this machine, for use offline and for repairs
    #[arg(long)]
    pub keep_copy: bool,
}

#[derive(Args)]
pub struct Choice {
    /// Use the password even if it is rated weak
    #[arg(long)]
    pub allow_weak: bool,
    /// Derive keys in 64 MiB with 12 passes, for old phones, not in 256 MiB with 3
    #[arg(long)]
    pub low_memory: bool,
}

#[derive(Args)]
pub struct Signup {
    /// The name that others see on your public activities [default: the email before its @]
    #[arg(long)]
    pub handle: Option<String>,
    /// An invitation to the server or to a space, which also names the server
    #[arg(long, value_name = "LINK")]
    pub invite: Option<String>,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub device: Device,
}

#[derive(Args)]
pub struct NewPassword {
    /// A shell command that prints the new password
    #[arg(long, value_name = "CMD")]
    pub new_password_command: Option<String>,
    #[command(flatten)]
    pub choice: Choice,
}

#[derive(Args)]
pub struct MailedCode {
    /// A shell command that prints the code that the server mails
    #[arg(long, value_name = "CMD")]
    pub mailed_code_command: Option<String>,
}

#[derive(Args)]
pub struct Recover {
    /// A shell command that prints the recovery code [default: stdin, or a prompt]
    #[arg(long, value_name = "CMD")]
    pub recovery_code_command: Option<String>,
    #[command(flatten)]
    pub mailed: MailedCode,
    #[command(flatten)]
    pub new: NewPassword,
    #[command(flatten)]
    pub device: Device,
}

#[derive(Args)]
pub struct Status {
    /// Unlock and sync first; with a password command, that is done anyway
    #[arg(long)]
    pub sync: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Synchronise {
    /// After the server was restored from a backup: mend it from the kept copy, or else accept it
    #[arg(long)]
    pub repair: bool,
    /// A shell command that prints the password that a restored server is back on
    #[arg(long, value_name = "CMD")]
    pub server_password_command: Option<String>,
}

#[derive(Args)]
pub struct Erase {
    /// Go ahead even if edits that the server does not have would be lost
    #[arg(long, short)]
    pub force: bool,
}

#[derive(Subcommand)]
pub enum Audit {
    /// Record from now on, at --audit-log if that is given
    On {
        /// Start a new file at this size [default: 10000000]
        #[arg(long, value_name = "BYTES")]
        rotate_bytes: Option<u64>,
        /// Keep entries for this long [default: 7]
        #[arg(long, value_name = "DAYS")]
        keep_days: Option<u32>,
    },
    /// Stop recording; what was recorded stays
    Off,
    /// Check the log against the key in the keychain; no password is needed
    Verify,
}
