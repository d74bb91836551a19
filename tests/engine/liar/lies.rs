//! A server that keeps the true account, and says what it likes about it.

use std::collections::BTreeMap;

use fastrand::Rng;
use rimfrost_client::Cost;
use rimfrost_client::platform::Request;
use rimfrost_client::wire::Code;
use serde_json::{Value, json};

use crate::support::{Model, Reply, route};

const REFUSALS: [Code; 9] = [
    Code::Stale,
    Code::NoSession,
    Code::WrongProof,
    Code::AccountFull,
    Code::TooLarge,
    Code::Throttled,
    Code::Internal,
    Code::Unavailable,
    Code::Unknown,
];

pub struct Liar {
    rng: Rng,
    /// Out of 100: how often a route starts to lie.
    rate: u8,
    /// The seeds of the lies that routes keep up until the call ends.
    habits: BTreeMap<String, u64>,
    /// The account as it would be, had a dropped request been carried out. It shows no head: a
    /// server that does has forked, which is the simulation's subject.
    echo: Option<Model>,
    /// The true account at each `seq`.
    pub history: Vec<Model>,
    answers: BTreeMap<String, Vec<Reply>>,
    /// What each field has ever held, in any answer.
    values: BTreeMap<String, Vec<Value>>,
    delayed: Vec<Request>,
    /// What was asked and answered in this call.
    pub transcript: Vec<String>,
}

impl Liar {
    pub fn new(rng: Rng) -> Self {
        let (habits, echo, history, answers, values, delayed, transcript) = Default::default();
        Self { rng, rate: 0, habits, echo, history, answers, values, delayed, transcript }
    }

    pub fn begin_call(&mut self, rate: u8) {
        (self.rate, self.echo) = (rate, None);
        self.habits.clear();
        self.transcript.clear();
    }

    pub fn answer(&mut self, request: &Request, model: &mut Model) -> Reply {
        if self.rate > 0 && self.rng.u8(..20) == 0 {
            self.delayed.pop().map(|late| self.truth(&late, model));
        }
        let route = route(request);
        let new = (self.rng.u8(..100) < self.rate).then(|| self.rng.u64(..));
        let Some(seed) = self.habits.get(&route).copied().or(new) else {
            self.transcript.push(route.clone());
            return match &mut self.echo {
                Some(echo) if !route.contains("api/sync") => echo.pretend(request),
                _ => self.truth(request, model),
            };
        };
        if self.rng.bool() {
            self.habits.insert(route.clone(), seed);
        }
        let (name, reply) = self.lie(&mut Rng::with_seed(seed), request, model);
        self.transcript.push(format!("{route}: {name}"));
        reply
    }

    fn lie(
        &mut self,
        rng: &mut Rng,
        request: &Request,
        model: &mut Model,
    ) -> (&'static str, Reply) {
        let refusal = Reply::refusal(rng.choice(REFUSALS).unwrap());
        let failures =
            [Reply::Lost, Reply::Silence, Reply::Trickle(1), Reply::Text(200, "<p>".into())];
        let failure = if rng.bool() { refusal } else { rng.choice(failures).unwrap() };
        match rng.u8(..16) {
            0 | 1 => {
                self.delayed.push(request.clone());
                ("put off", failure)
            }
            2 | 3 => {
                self.truth(request, model);
                ("done, and denied", failure)
            }
            4 => {
                self.truth(request, model);
                ("done twice", self.truth(request, model))
            }
            5 | 6 => {
                let earlier = self.answers.get(&route(request)).and_then(|all| rng.choice(all));
                ("an earlier answer", earlier.cloned().unwrap_or(failure))
            }
            7 | 8 if !self.history.is_empty() => {
                let mut backup = rng.choice(&self.history).unwrap().clone();
                if !model.is_empty() {
                    backup.sessions.clone_from(&model.sessions);
                }
                ("from a backup", backup.answer(request))
            }
            9..13 if request.method != "GET" => {
                ("only acknowledged", self.echo.insert(model.clone()).answer(request))
            }
            9 if route(request) == "GET api/sync" => {
                let again = |pull: &mut Value| pull["cursor"] = "again".into();
                ("endless", self.truth(request, model).with(again))
            }
            10..13 => ("aimed", self.truth(request, model).with(|answer| aim(rng, answer))),
            _ => ("altered", self.truth(request, model).with(|answer| self.alter(rng, answer))),
        }
    }

    fn truth(&mut self, request: &Request, model: &mut Model) -> Reply {
        let reply = model.answer(request);
        if !model.is_empty() && model.log.head.seq == self.history.len() as u64 {
            self.history.push(model.clone());
        }
        self.answers.entry(route(request)).or_default().push(reply.clone());
        reply.with(|answer| self.note_values("", answer))
    }

    fn note_values(&mut self, name: &str, value: &Value) {
        match value {
            Value::Object(fields) => {
                fields.iter().for_each(|(name, it)| self.note_values(name, it))
            }
            Value::Array(list) => {
                list.iter().for_each(|it| self.note_values(&format!("{name}[]"), it))
            }
            _ => {}
        }
        self.values.entry(name.to_owned()).or_default().push(value.clone());
    }

    /// Walks down to any one field or member, and changes it.
    fn alter(&self, rng: &mut Rng, answer: &mut Value) {
        let (mut name, mut value) = (String::new(), answer);
        while name.is_empty() || rng.bool() {
            let width = value.as_object().map(|it| it.len()).or(value.as_array().map(Vec::len));
            let Some(index) = rng.choice(0..width.unwrap_or(0)) else { break };
            (name, value) = match value {
                Value::Object(fields) => {
                    fields.iter_mut().nth(index).map(|(name, it)| (name.clone(), it)).unwrap()
                }
                list => (format!("{name}[]"), &mut list[index]),
            };
        }
        let earlier = self.values.get(&name).and_then(|all| rng.choice(all));
        match (rng.u8(..8), value) {
            (0, value) => {
                *value = rng.choice([json!(null), json!(""), json!([]), json!(-1)]).unwrap()
            }
            (1..6, cost) if name == "kdf" => *cost = json!(Cost::LOW_MEMORY),
            (1..4, value) => *value = earlier.cloned().unwrap_or_default(),
            (choice, Value::Array(list)) => match choice {
                4 => list.reverse(),
                5 => list.extend(list.first().cloned()),
                _ => list.truncate(rng.usize(..list.len().max(1))),
            },
            (_, Value::Object(fields)) => {
                let dropped = rng.choice(fields.keys()).cloned().unwrap_or_default();
                fields.remove(&dropped);
            }
            (4, Value::String(text)) => *text = text.to_uppercase(),
            (_, Value::String(text)) => *text = text.replacen(|c| c != 'A', "A", 1),
            (_, Value::Bool(flag)) => *flag ^= true,
            (_, value) => {
                let number = value.as_u64().unwrap_or_default();
                let others = [0, number / 2, number.saturating_sub(1), number + 1, u64::MAX];
                *value = json!(rng.choice(others));
            }
        }
    }
}

/// The changes that pay best, and that chance would seldom find: a low cost, and a record less.
fn aim(rng: &mut Rng, answer: &mut Value) {
    if let Some(cost) = answer.get_mut("kdf") {
        *cost = json!(Cost::LOW_MEMORY);
    }
    if let Some(Value::Array(records)) = answer.get_mut("records")
        && let Some(index) = rng.choice(0..records.len())
    {
        records.remove(index);
    }
}
