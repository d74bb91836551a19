use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::Output;

#[derive(Subcommand)]
pub enum File {
    /// Upload a file, and add it to an item
    Add(AddFile),
    /// List an item's files
    List {
        /// The item's title, site or id, or words that only it matches
        item: String,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Download one of an item's files, and verify it
    Get {
        #[command(flatten)]
        file: NamedFile,
        #[command(flatten)]
        to: Output,
    },
    /// Take a file off an item
    Rm {
        #[command(flatten)]
        file: NamedFile,
        /// Do not ask first at a terminal
        #[arg(long, short)]
        yes: bool,
    },
}

#[derive(Args)]
pub struct AddFile {
    /// The item's title, site or id
    pub item: String,
    /// The file to upload
    pub path: PathBuf,
    /// What to call it [default: the path's last part]
    #[arg(long)]
    pub name: Option<String>,
    /// Replace the item's file of that name
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct NamedFile {
    /// The item's title, site or id
    pub item: String,
    /// The file's name, or the id that `file list` shows
    pub name: String,
}
