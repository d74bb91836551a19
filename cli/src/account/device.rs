//! This machine as a device of one account, before any password.

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use rimfrost_client::platform::{
    Http, MemoryStore, Platform, Request, Response, Store, SystemClock, ThreadKdf, Transport,
    Unreachable, async_trait,
};
use rimfrost_client::wire::About;
use rimfrost_client::{Account, AccountId, Client, Error, Retention};
use rimfrost_shared::text::normalize_email;

use crate::audit::Audit;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::machine::Login;
use crate::store::{Bookmarks, FileStore};
use crate::terminal::{self, escape};

/// How long to wait for the server when there is something else to do without it.
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Device {
    pub login: Login,
    pub client: Client,
    pub store: FileStore,
    pub bookmarks: Bookmarks,
    /// The account that this login last led to, even if nothing else of it is left.
    pub expected: Option<AccountId>,
    /// The account, if this machine holds anything of it.
    pub known: Option<AccountId>,
    pub keeps_copy: bool,
    pub keeps_session: bool,
    platform: Platform,
    /// Why the CA file cannot be used. That stops only what needs the server.
    ca_problem: Option<String>,
}

/// The one spelling of a server's address. Plain HTTP is refused here, except to loopback.
pub fn normalize_server(url: &str) -> Result<String> {
    Ok(Http::normalize(url)?.trim_end_matches('/').to_owned())
}

impl Device {
    pub async fn new(context: &Context, keep_copy: bool) -> Result<Self> {
        let login = context.login()?;
        let store = FileStore::new(&context.places, &login.server, keep_copy);
        let (transport, ca_problem): (Arc<dyn Transport>, _) = if context.options.offline {
            (Arc::new(Unplugged("--offline was given".into())), None)
        } else {
            match connect(&login) {
                Ok(http) => (Arc::new(http), None),
                Err(problem) if login.ca_file.is_none() => (Arc::new(Unplugged(problem)), None),
                Err(problem) => (Arc::new(Unplugged(problem.clone())), Some(problem)),
            }
        };
        let platform = Platform {
            transport,
            store: Arc::new(store.clone()),
            kdf: Arc::new(ThreadKdf),
            clock: Arc::new(SystemClock),
        };
        let client = Client::new(platform.clone());
        let bookmarks = Bookmarks::new(&context.places);
        let expected = bookmarks.account(&login);
        // A profile's email is the server's word, so it counts only where there is no bookmark.
        let known = match expected {
            Some(account) => store.read(account, u64::MAX).await?.map(|_| account),
            None => {
                let mut profiles = client.profiles().await?.into_iter();
                profiles.find(|p| normalize_email(&p.email) == login.email).map(|p| p.account_id)
            }
        };
        let keeps_copy = keep_copy || known.is_some_and(|id| store.kept_copy(id).is_some());
        let retention = if keeps_copy { Retention::Everything } else { Retention::HeadOnly };
        let (client, keeps_session) =
            (client.retaining(retention), context.places.runtime.is_some());
        Ok(Self {
            login,
            client,
            store,
            bookmarks,
            expected,
            known,
            keeps_copy,
            keeps_session,
            platform,
            ca_problem,
        })
    }

    /// Takes up what this machine knows of the account that has just opened, whatever the email
    /// and address that it knew it by.
    pub async fn recognise(&mut self, account: &Account) -> Result<()> {
        self.keeps_copy |= self.store.kept_copy(account.id()).is_some();
        if let Some(checkpoint) = self.bookmarks.checkpoint(account.id())? {
            account.remember(&checkpoint).await?;
        }
        self.bookmarks.assign(&self.login, account.id()).unwrap_or_else(terminal::warn);
        Ok(())
    }

    /// Asked first, so that no one types a password for a server that is not there.
    pub async fn greet(&self) -> Result<About, Error> {
        if let Some(problem) = &self.ca_problem {
            return Err(Unreachable(problem.clone()).into());
        } else if !self.keeps_copy {
            return self.client.about().await;
        }
        let silent = |_| Unreachable("it did not answer in time".into());
        tokio::time::timeout(PATIENCE, self.client.about()).await.map_err(silent)?
    }

    /// A failed greeting, for a command that cannot do without the server.
    pub fn stuck(&self, error: Error) -> Failure {
        self.ca_problem.as_ref().map_or_else(|| error.into(), |why| Exit::BadInput.because(why))
    }

    pub fn describe_storage(&self) -> &'static str {
        match (self.keeps_copy, self.keeps_session) {
            (true, _) => "A sealed copy is kept on this machine, until `rimfrost logout`.",
            (_, true) => "No secret stays on this machine past a reboot.",
            _ => "XDG_RUNTIME_DIR is not set, so each command signs in anew.",
        }
    }

    pub fn audit(&self, context: &Context) -> Audit {
        Audit::open(context, &self.login)
    }

    pub async fn session(&self, account: AccountId) -> Option<Vec<u8>> {
        self.store.session(account).await.ok()?
    }

    /// Ends a session on the server, and says whether that is sure. The local copy stays.
    pub async fn end_session(&self, account: AccountId, session: Vec<u8>) -> bool {
        let store = MemoryStore::default();
        let client =
            Client::new(Platform { store: Arc::new(store.clone()), ..self.platform.clone() });
        store.set_session(account, session).await.is_ok()
            && tokio::time::timeout(PATIENCE, client.sign_out(account)).await == Ok(Ok(true))
    }
}

/// A CA file that is lost never gives way to the system's authorities.
fn connect(login: &Login) -> Result<Http, String> {
    let Some(path) = &login.ca_file else {
        return Http::new(&login.server, None).map_err(|error| error.to_string());
    };
    let unusable = |why: String| {
        let path = escape::path(path);
        format!("cannot use the CA file {path}, so name another with --ca-file: {why}")
    };
    let pem = fs::read(path).map_err(|error| unusable(error.to_string()))?;
    Http::new(&login.server, Some(&pem)).map_err(|error| unusable(error.to_string()))
}

struct Unplugged(String);

#[async_trait]
impl Transport for Unplugged {
    async fn send(&self, _: Request) -> Result<Response, Unreachable> {
        Err(Unreachable(self.0.clone()))
    }
}
