//! Arguments of the commands about spaces.

use clap::{ArgGroup, Args, Subcommand};
use rimfrost_client::Role;

#[derive(Subcommand)]
pub enum Space {
    /// Make a space, with you as its admin
    Create {
        /// What to call it
        name: String,
    },
    /// List your spaces, with their fingerprints
    List {
        /// Print one JSON array
        #[arg(long)]
        json: bool,
    },
    /// Give a space another name, for all members
    Rename {
        #[command(flatten)]
        space: NamedSpace,
        /// What to call it
        new_name: String,
    },
    /// Print a link that lets one person join within 7 days
    Invite {
        #[command(flatten)]
        space: NamedSpace,
        /// What they may do: reader, writer or admin
        #[arg(long, value_parser = role)]
        role: Role,
        /// Also draw the link as a QR code, on stderr
        #[arg(long)]
        qr: bool,
    },
    /// List the links that can still be used
    Invitations(NamedSpace),
    /// Make a link worthless
    Withdraw {
        #[command(flatten)]
        space: NamedSpace,
        /// Its id, from `space invitations` [default: every open link]
        invitation: Option<String>,
    },
    /// Ask to join, with a link from stdin or a prompt
    Join {
        /// A shell command that prints the link
        #[arg(long, value_name = "CMD")]
        link_command: Option<String>,
    },
    /// List the members and their roles
    Members {
        #[command(flatten)]
        space: NamedSpace,
        /// Print one JSON array
        #[arg(long)]
        json: bool,
    },
    /// Change what a member may do
    Role {
        #[command(flatten)]
        space: NamedSpace,
        /// The member's handle
        handle: String,
        /// reader, writer or admin
        #[arg(value_parser = role)]
        role: Role,
    },
    /// Remove a member, replace the key, and list the passwords that they knew
    Remove {
        #[command(flatten)]
        space: NamedSpace,
        /// The member's handle
        handle: String,
    },
    /// List the passwords that former members knew, and which of them are changed
    Exposed {
        #[command(flatten)]
        space: NamedSpace,
        /// Remove the list, for all members
        #[arg(long)]
        dismiss: bool,
    },
    /// Leave a space
    Leave(NamedSpace),
    /// Delete a space and its items, for all members
    Close(Final),
    /// Make a new space with the items of one that has forked or has no admin left
    Copy {
        #[command(flatten)]
        space: NamedSpace,
        /// What to call the new one
        new_name: String,
    },
    /// Drop a space that cannot be left from all your devices, without telling its members
    Forget(Final),
    /// List the items that a repair found and could not keep in a space
    SetAside {
        #[command(flatten)]
        space: NamedSpace,
        /// Make private items of them
        #[arg(long, conflicts_with = "dismiss")]
        keep: bool,
        /// Give them up
        #[arg(long)]
        dismiss: bool,
    },
}

#[derive(Args)]
pub struct NamedSpace {
    /// The space's name or id
    pub name: String,
}

/// What cannot be undone.
#[derive(Args)]
pub struct Final {
    #[command(flatten)]
    pub space: NamedSpace,
    /// Do not ask at a terminal
    #[arg(long, short)]
    pub yes: bool,
}

#[derive(Args)]
#[command(group = ArgGroup::new("destination").args(["to", "private"]).required(true))]
pub struct Mv {
    /// The title, site or id of each item; --space says where they are now
    #[arg(value_name = "NAME", required = true)]
    pub names: Vec<String>,
    /// The space to move them to
    #[arg(long, value_name = "SPACE")]
    pub to: Option<String>,
    /// Move them out of their space, to your own items
    #[arg(long)]
    pub private: bool,
    /// Share their earlier passwords and conflicts too
    #[arg(long, conflicts_with = "private")]
    pub with_history: bool,
    /// Do not ask at a terminal
    #[arg(long, short)]
    pub yes: bool,
}

fn role(text: &str) -> Result<Role, &'static str> {
    let roles = [Role::Reader, Role::Writer, Role::Admin];
    let named = roles.into_iter().find(|role| role.name().eq_ignore_ascii_case(text));
    named.ok_or("a role is reader, writer or admin")
}
