//! Which database, and which files, a command works on.

use std::path::PathBuf;

use clap::Args;

use super::FilesFlags;
use super::secret_file::Contents;
use crate::Failure;
use crate::store::shelf::Shelf;
use crate::store::{Store, folder};

#[derive(Args)]
pub(crate) struct Storage {
    /// The folder of the SQLite database
    #[arg(
        long,
        env = "RIMFROST_DATA_DIR",
        value_name = "DIR",
        default_value = "data",
        global = true
    )]
    pub data_dir: PathBuf,

    /// Keep everything in this PostgreSQL database instead; give any password in PGPASSWORD
    #[arg(
        long,
        env = "RIMFROST_DATABASE_URL",
        value_name = "URL",
        hide_env_values = true,
        global = true
    )]
    database_url: Option<String>,

    /// Read --database-url from this file
    #[arg(long, env = "RIMFROST_DATABASE_URL_FILE", value_name = "FILE", global = true)]
    #[arg(value_parser = Contents, conflicts_with = "database_url", hide_env_values = true)]
    database_url_file: Option<String>,

    #[command(flatten)]
    files: FilesFlags,
}

impl Storage {
    pub fn sqlite(data_dir: PathBuf) -> Self {
        Self { data_dir, database_url: None, database_url_file: None, files: FilesFlags::default() }
    }

    pub fn shelf(&self) -> Result<Shelf, Failure> {
        self.files.site(&self.data_dir).map(Shelf::new)
    }

    /// PostgreSQL's URL, if that is where the data is.
    pub fn url(&self) -> Option<&str> {
        self.database_url.as_deref().or(self.database_url_file.as_deref())
    }

    /// Opens a database that exists.
    pub async fn open(&self) -> Result<Store, Failure> {
        match self.url() {
            Some(url) => connect(url).await,
            None => {
                let file = folder::existing_database(&self.data_dir)?;
                let cannot =
                    |error| Failure::new(format!("cannot open {}: {error}", file.display()));
                Store::sqlite(&file).await.map_err(cannot)
            }
        }
    }
}

/// No message quotes the URL, which may hold a password.
pub(crate) async fn connect(url: &str) -> Result<Store, Failure> {
    if !["postgres://", "postgresql://"].iter().any(|scheme| url.starts_with(scheme)) {
        return Err(Failure::new(
            "a database URL starts with postgres://; for SQLite, use --data-dir",
        ));
    }
    let cannot =
        |error| Failure::new(format!("cannot connect to PostgreSQL; check the URL: {error}"));
    Store::postgres(url).await.map_err(cannot)
}
