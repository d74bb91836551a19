//! A network that loses, delays and partitions, and a clock that stands still.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use rimfrost_client::platform::{Clock, Request, Response, Transport, Unreachable, async_trait};

use crate::support::{Model, Reply, json_response, pause};

pub struct Network {
    pub rng: Rng,
    /// Out of 100: how often a request is lost, and again an answer.
    pub loss: u8,
    pub server: Model,
    /// Requests that their senders gave up on, and that may yet arrive.
    pub stragglers: Vec<Request>,
}

impl Network {
    pub fn deliver(&mut self, request: &Request) -> Response {
        match self.server.answer(request) {
            Reply::Json(status, answer) => json_response(status, &answer),
            other => panic!("no device here listens for events: {other:?}"),
        }
    }

    fn carry(&mut self, request: Request) -> Option<Response> {
        if self.rng.u8(..100) < self.loss {
            self.stragglers.extend(request.body.is_some().then_some(request));
            return None;
        }
        Some(self.deliver(&request)).filter(|_| self.rng.u8(..100) >= self.loss)
    }
}

pub struct Cable {
    pub network: Arc<Mutex<Network>>,
    pub cut: AtomicBool,
}

#[async_trait]
impl Transport for Cable {
    async fn send(&self, request: Request) -> Result<Response, Unreachable> {
        // Anything may happen before the request arrives, and before its answer does.
        pause().await;
        let answer =
            if self.cut.load(SeqCst) { None } else { self.network.lock().unwrap().carry(request) };
        pause().await;
        answer.ok_or_else(|| Unreachable("lost".to_owned()))
    }
}

pub struct StoppedClock;

#[async_trait]
impl Clock for StoppedClock {
    fn now(&self) -> u64 {
        1
    }

    async fn sleep(&self, _: Duration) {
        std::future::pending().await
    }
}
