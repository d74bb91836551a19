//! One account's server as a plain value, so that a backup is a clone.

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};

use rimfrost_client::AccountId;
use rimfrost_client::platform::Request;
use rimfrost_client::wire::*;
use rimfrost_shared::{CommitId, Cost, Verifier};
use serde_json::{Value, json};

use super::log::Log;
use super::{Reply, route};

/// Empty until someone signs up. After that it stands for its account.
#[derive(Clone, Default)]
pub struct Model(Option<Member>);

#[derive(Clone)]
pub struct Member {
    id: AccountId,
    pub email: String,
    pub password: PasswordEnvelope,
    pub recovery: RecoveryEnvelope,
    pub sessions: BTreeSet<String>,
    pub log: Log,
}

impl Model {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// What an honest server does.
    pub fn answer(&mut self, request: &Request) -> Reply {
        match self.carry_out(request) {
            Ok(Value::Null) => Reply::Json(204, Value::Null),
            Ok(Value::String(events)) => Reply::Text(200, events),
            Ok(answer) => Reply::Json(200, answer),
            Err(code) => Reply::refusal(code),
        }
    }

    /// Answers as if the request had been carried out.
    pub fn pretend(&self, request: &Request) -> Reply {
        self.clone().answer(request)
    }

    fn carry_out(&mut self, request: &Request) -> Result<Value, Code> {
        let route = route(request);
        if !route.starts_with("POST api/auth/") && route != "GET api/server" {
            return self.for_member(&route, request);
        }
        let email = request.body.as_ref().map(|_| body::<Value>(request)["email"].take());
        let named = self.0.as_mut().filter(|member| email == Some(json!(member.email)));
        match (route.as_str(), named) {
            ("GET api/server", _) => Ok(json!(About::new(Signups::Open, false, &[]))),
            ("POST api/auth/signup", _) => self.sign_up(body(request)),
            ("POST api/auth/challenge", member) => Ok(json!(
                member.map_or(Challenge::fresh(Cost::DEFAULT), |it| it.password.challenge())
            )),
            ("POST api/auth/recovery-challenge", member) => Ok(json!(
                member
                    .map_or(RecoveryChallenge::fresh(Cost::DEFAULT), |it| it.recovery_challenge())
            )),
            ("POST api/auth/login", member) => member.ok_or(Code::WrongProof)?.login(body(request)),
            ("POST api/auth/recovery-unlock", member) => {
                member.ok_or(Code::WrongProof)?.unlock(body(request))
            }
            ("POST api/auth/recovery-complete", member) => {
                member.ok_or(Code::WrongProof)?.recover(body(request))
            }
            _ => self.for_member(&route, request),
        }
    }

    fn sign_up(&mut self, new: SignUp) -> Result<Value, Code> {
        if !self.is_empty() {
            return Err(Code::EmailTaken);
        }
        let SignUp { account_id: id, email, password, recovery, head, .. } = new;
        let (sessions, log) = (BTreeSet::new(), Log::new(head));
        let member = self.0.insert(Member { id, email, password, recovery, sessions, log });
        Ok(json!({ "token": member.new_session() }))
    }

    fn for_member(&mut self, route: &str, request: &Request) -> Result<Value, Code> {
        let bearer = request.headers.iter().find_map(|(_, value)| value.strip_prefix("Bearer "));
        let is_known = |(member, token): &(&mut Member, &str)| member.sessions.contains(*token);
        let (member, session) =
            self.0.as_mut().zip(bearer).filter(is_known).ok_or(Code::NoSession)?;
        let (log, query) = (&mut member.log, request.path.split_once('?').unwrap_or_default().1);
        Ok(match route {
            "GET api/sync" => log.pull(query),
            "POST api/sync" => log.push(body(request))?,
            "GET api/sync/events" => format!("data: {}\n\n", json!({ "seq": log.head.seq })).into(),
            "GET api/activities" => {
                let listed = |fields: &SharedFields| {
                    let (id, fields) = (fields.title.clone(), fields.clone());
                    Activity { id, record_id: None, owner: None, fields }
                };
                json!(Activities {
                    activities: log.board.values().map(listed).collect(),
                    cursor: None
                })
            }
            "GET api/files" => json!({ "kept": [], "released": [] }),
            "GET api/tags" => json!({ "tags": [{ "name": "ski", "count": 1 }] }),
            "GET api/account" => json!(member.info()),
            "GET api/account/events" => {
                json!({ "events": [{ "at": 1, "kind": "sign_up", "device": "", "address": "" }] })
            }
            "GET api/account/sessions" => {
                let listed = |id: &String| {
                    let (id, device, current) = (id.clone(), String::new(), id == session);
                    SessionInfo { id, device, created_at: 1, last_used_at: 1, current }
                };
                json!(Sessions { sessions: member.sessions.iter().map(listed).collect() })
            }
            // The second factor is all the server's affair, so the model only answers in kind.
            "POST api/account/totp/begin" => json!({ "secret": "ME", "uri": "otpauth://totp/a" }),
            "POST api/account/totp/confirm" => json!({ "backup_codes": ["1"] }),
            "POST api/account/totp/disable" => Value::Null,
            "POST api/account/delete" => {
                member.check(&body(request))?;
                self.0 = None;
                Value::Null
            }
            _ => member.change(route, session, request).map(|()| Value::Null)?,
        })
    }
}

impl Member {
    pub fn recovery_challenge(&self) -> RecoveryChallenge {
        RecoveryChallenge { rec_salt: self.recovery.rec_salt, kdf: self.recovery.kdf }
    }

    fn change(&mut self, route: &str, session: &str, request: &Request) -> Result<(), Code> {
        let revoked = route.strip_prefix("DELETE api/account/sessions/");
        if let Some(ended) = revoked.or((route == "POST api/auth/logout").then_some(session)) {
            self.sessions.remove(ended);
            return Ok(());
        }
        self.check(&body(request))?;
        match route {
            "POST api/account/email" => self.email = body::<ChangeEmail>(request).email,
            "POST api/auth/recovery-code" => {
                let ChangeRecoveryCode { epoch, recovery, .. } = body(request);
                self.check_epoch(epoch)?;
                self.recovery = recovery;
            }
            "POST api/auth/password" => {
                let ChangePassword { epoch, password, .. } = body(request);
                self.check_epoch(epoch)?;
                self.password = password;
                self.sessions.retain(|token| token == session);
            }
            "POST api/auth/rotate" => {
                let Rotate { commit_id, head, parent, password, recovery, .. } = body(request);
                self.log.advance(commit_id, head, parent, 1)?;
                (self.password, self.recovery) = (password, recovery);
                self.sessions.retain(|token| token == session);
            }
            other => panic!("no such route: {other}"),
        }
        Ok(())
    }

    fn login(&mut self, login: Login) -> Result<Value, Code> {
        self.check(&login.proof)?;
        Ok(json!({
            "account_id": self.id,
            "epoch": self.log.head.epoch,
            "wrapped_dek_pw": self.password.wrapped_dek_pw,
            "dek_pw_nonce": self.password.dek_pw_nonce,
            "token": self.new_session(),
            "handle": "kari",
            "failed_attempts": 0,
        }))
    }

    fn unlock(&self, proof: RecoveryUnlock) -> Result<Value, Code> {
        same(&proof.rec_verifier, &self.recovery.rec_verifier)?;
        Ok(json!(RecoveryUnlocked {
            account_id: self.id,
            epoch: self.log.head.epoch,
            wrapped_dek_rec: self.recovery.wrapped_dek_rec,
            dek_rec_nonce: self.recovery.dek_rec_nonce,
        }))
    }

    fn recover(&mut self, recovery: RecoveryComplete) -> Result<Value, Code> {
        same(&recovery.rec_verifier, &self.recovery.rec_verifier)?;
        self.check_epoch(recovery.epoch)?;
        self.password = recovery.password;
        self.sessions.clear();
        Ok(json!({ "token": self.new_session() }))
    }

    fn info(&self) -> AccountInfo {
        AccountInfo {
            account_id: self.id,
            email: self.email.clone(),
            handle: "kari".to_owned(),
            epoch: self.log.head.epoch,
            challenge: self.password.challenge(),
            rec_salt: self.recovery.rec_salt,
            totp: false,
            backup_codes_left: 0,
            usage: Usage { bytes: 0, max_bytes: 0, records: 0, max_records: 0 },
        }
    }

    fn check(&self, proof: &Proof) -> Result<(), Code> {
        same(&proof.auth_verifier, &self.password.auth_verifier)
    }

    fn check_epoch(&self, epoch: u32) -> Result<(), Code> {
        if epoch == self.log.head.epoch { Ok(()) } else { Err(Code::Stale) }
    }

    fn new_session(&mut self) -> String {
        let token = CommitId::random().to_string();
        self.sessions.insert(token.clone());
        token
    }
}

impl Deref for Model {
    type Target = Member;

    fn deref(&self) -> &Member {
        self.0.as_ref().expect("someone has signed up")
    }
}

impl DerefMut for Model {
    fn deref_mut(&mut self) -> &mut Member {
        self.0.as_mut().expect("someone has signed up")
    }
}

fn same(sent: &Verifier, held: &Verifier) -> Result<(), Code> {
    if sent.0 == held.0 { Ok(()) } else { Err(Code::WrongProof) }
}

pub fn body<T: serde::de::DeserializeOwned>(request: &Request) -> T {
    serde_json::from_slice(request.body.as_ref().unwrap()).unwrap()
}
