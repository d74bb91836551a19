use std::sync::{Arc, Mutex, MutexGuard};

use futures_util::{StreamExt, TryStreamExt, stream};
use rimfrost_client::platform::{Request, Response, Transport, Unreachable, async_trait};
use serde_json::Value;

/// The way to a server, with faults on request.
pub struct Wire {
    server: Box<dyn Transport>,
    state: Mutex<State>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    LoseRequest,
    LoseAnswer,
    /// The connection goes down, and stays down.
    UnplugBeforeSending,
    UnplugAfterSending,
}

type Rewrite = Arc<dyn Fn(&mut Value) + Send + Sync>;

#[derive(Default)]
struct State {
    unplugged: bool,
    /// The route, the posts to let through first, and what then happens.
    fault: Option<(String, usize, Fault)>,
    rewrite: Option<(String, Rewrite)>,
    sent: Vec<Request>,
}

impl Wire {
    pub fn new(server: Box<dyn Transport>) -> Self {
        Self { server, state: Mutex::default() }
    }

    pub fn unplug(&self) {
        self.state().unplugged = true;
    }

    /// Ends every fault and lie.
    pub fn mend(&self) {
        let state = &mut *self.state();
        (state.unplugged, state.fault, state.rewrite) = (false, None, None);
    }

    pub fn fail_next(&self, route: &str, fault: Fault) {
        self.fail_after(0, route, fault);
    }

    pub fn fail_after(&self, posts: usize, route: &str, fault: Fault) {
        self.state().fault = Some((route.to_owned(), posts, fault));
    }

    /// Alters the answers from one route, as a lying server would.
    pub fn rewrite(&self, route: &str, lie: impl Fn(&mut Value) + Send + Sync + 'static) {
        self.state().rewrite = Some((route.to_owned(), Arc::new(lie)));
    }

    pub fn sent(&self) -> Vec<Request> {
        self.state().sent.clone()
    }

    /// The bodies that were posted to a route.
    pub fn posted(&self, route: &str) -> Vec<Value> {
        let bodies = self.sent().into_iter().filter(|request| request.path == route);
        bodies.filter_map(|request| serde_json::from_slice(&request.body?).ok()).collect()
    }

    /// A request of the test's own, in the device's session and past every fault.
    pub async fn call(&self, path: &str, body: Option<Value>) -> (u16, Value) {
        let is_bearer = |(name, _): &(&str, String)| name.eq_ignore_ascii_case("authorization");
        let last = self.sent().into_iter().rfind(|it| it.headers.iter().any(is_bearer)).unwrap();
        let mut headers: Vec<_> = last.headers.into_iter().filter(is_bearer).collect();
        headers.push(("content-type", "application/json".to_owned()));
        let method = if body.is_some() { "POST" } else { "GET" };
        let body = body.map(|body| body.to_string().into_bytes());
        let request = Request { method, path: path.to_owned(), headers, body };
        let Response { status, body, .. } = self.server.send(request).await.unwrap();
        (status, serde_json::from_slice(&body.try_concat().await.unwrap()).unwrap_or_default())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    fn plan(&self, request: &Request) -> (Option<Fault>, Option<Rewrite>) {
        let state = &mut *self.state();
        if state.unplugged {
            return (Some(Fault::LoseRequest), None);
        }
        state.sent.push(request.clone());
        let route = request.path.split('?').next().unwrap();
        let is_due = |(faulty, posts, _): &mut (String, usize, Fault)| {
            request.method == "POST"
                && *faulty == route
                && posts.checked_sub(1).map(|left| *posts = left).is_none()
        };
        let fault = state.fault.take_if(is_due).map(|(.., fault)| fault);
        state.unplugged =
            matches!(fault, Some(Fault::UnplugBeforeSending | Fault::UnplugAfterSending));
        (fault, state.rewrite.clone().filter(|(lying, _)| *lying == route).map(|(_, lie)| lie))
    }
}

#[async_trait]
impl Transport for Wire {
    async fn send(&self, request: Request) -> Result<Response, Unreachable> {
        let lost = Unreachable("the test cut the wire".to_owned());
        let (fault, rewrite) = self.plan(&request);
        if let Some(Fault::LoseRequest | Fault::UnplugBeforeSending) = fault {
            return Err(lost);
        }
        let response = self.server.send(request).await?;
        match (fault, rewrite) {
            (Some(_), _) => Err(lost),
            (None, Some(lie)) if response.status != 204 => {
                let mut answer =
                    serde_json::from_slice(&response.body.try_concat().await?).unwrap();
                lie(&mut answer);
                Ok(json_response(response.status, &answer))
            }
            (None, _) => Ok(response),
        }
    }
}

pub fn json_response(status: u16, body: &Value) -> Response {
    let body = if status == 204 { Vec::new() } else { body.to_string().into_bytes() };
    Response { status, retry_after: None, body: stream::iter([Ok(body)]).boxed() }
}
