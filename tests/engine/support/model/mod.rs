//! A server that needs no Argon2, socket or real time, and that lies on request.

mod log;
mod routes;

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use futures_util::{StreamExt, stream};
use rimfrost_client::platform::{Clock, Request, Response, Transport, Unreachable, async_trait};
use rimfrost_client::wire::Code;
pub use routes::{Model, body};
use serde_json::{Value, json};

use super::{Host, ShiftedClock, json_response};

/// An engine that asks one lie more often than this, or waits longer for one answer, hangs.
const MOST_REQUESTS: usize = 300;
const LONGEST_WAIT: Duration = Duration::from_secs(600);

/// What becomes of a request.
#[derive(Clone, Debug)]
pub enum Reply {
    Json(u16, Value),
    Text(u16, String),
    Lost,
    /// The connection stays open, and nothing comes.
    Silence,
    /// This many spaces every 20 seconds, for ever.
    Trickle(usize),
}

impl Reply {
    pub fn refusal(code: Code) -> Self {
        Self::Json(code.status(), json!({ "code": code, "status": code.status() }))
    }

    /// Alters a successful answer.
    pub fn with(mut self, change: impl FnOnce(&mut Value)) -> Self {
        if let Self::Json(200, answer) = &mut self {
            change(answer);
        }
        self
    }
}

type Lie = Box<dyn FnMut(&Request, &mut Model) -> Reply + Send>;

/// A [`Model`] that devices can reach. Its clones are the same server.
#[derive(Clone)]
pub struct ModelServer {
    state: Arc<Mutex<State>>,
    /// Its devices share it.
    pub clock: Arc<ShiftedClock>,
}

struct State {
    model: Model,
    /// With the number of requests that it has answered.
    lie: Option<(Lie, usize)>,
}

impl ModelServer {
    pub fn of(model: Model) -> Self {
        let state = Arc::new(Mutex::new(State { model, lie: None }));
        Self { state, clock: Arc::new(ShiftedClock::simulated()) }
    }

    pub fn snapshot(&self) -> Model {
        self.state().model.clone()
    }

    pub fn restore(&self, snapshot: &Model) {
        self.state().model = snapshot.clone();
    }

    /// Has `lie` answer every request from now on.
    pub fn lie(&self, lie: impl FnMut(&Request, &mut Model) -> Reply + Send + 'static) {
        self.state().lie = Some((Box::new(lie), 0));
    }

    /// Has `lie` answer one route, such as `GET api/sync`.
    pub fn lie_at(
        &self,
        lying: &'static str,
        mut lie: impl FnMut(&Request, &mut Model) -> Reply + Send + 'static,
    ) {
        self.lie(
            move |request, model| {
                if route(request) == lying { lie(request, model) } else { model.answer(request) }
            },
        );
    }

    /// Alters the answers of one route.
    pub fn rewrite(&self, lying: &'static str, change: impl Fn(&mut Value) + Send + 'static) {
        self.lie_at(lying, move |request, model| model.answer(request).with(&change));
    }

    pub fn mend(&self) {
        self.state().lie = None;
    }

    fn reply(&self, request: &Request) -> Reply {
        let State { model, lie } = &mut *self.state();
        let Some((lie, asked)) = lie else { return model.answer(request) };
        *asked += 1;
        assert!(*asked <= MOST_REQUESTS, "the engine never stops asking: {}", route(request));
        lie(request, model)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl Host for ModelServer {
    fn connect(&self) -> (Box<dyn Transport>, Arc<ShiftedClock>) {
        (Box::new(self.clone()), self.clock.clone())
    }
}

#[async_trait]
impl Transport for ModelServer {
    async fn send(&self, request: Request) -> Result<Response, Unreachable> {
        let (status, body) = match self.reply(&request) {
            Reply::Json(status, answer) => return Ok(json_response(status, &answer)),
            Reply::Text(status, text) => (status, stream::iter([Ok(text.into_bytes())]).boxed()),
            Reply::Lost => return Err(Unreachable("the server hung up".to_owned())),
            Reply::Silence => {
                self.clock.sleep(LONGEST_WAIT).await;
                panic!("the engine never stops waiting: {}", route(&request));
            }
            Reply::Trickle(bytes) => {
                let (clock, pause) = (self.clock.clone(), Duration::from_secs(20));
                let drop_by_drop = stream::iter(1..).then(move |drops: u32| {
                    assert!(pause * drops <= LONGEST_WAIT, "the engine never stops reading");
                    let clock = clock.clone();
                    async move {
                        clock.sleep(pause).await;
                        Ok(vec![b' '; bytes])
                    }
                });
                (200, drop_by_drop.boxed())
            }
        };
        Ok(Response { status, retry_after: None, body })
    }
}

/// The method and the path, without its query.
pub fn route(request: &Request) -> String {
    format!("{} {}", request.method, request.path.split('?').next().unwrap())
}
