//! A real SMTP server on loopback: Debian's aiosmtpd. Python's own parser reads each mail.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tokio::sync::mpsc::{self, UnboundedReceiver};

pub struct Smtp {
    pub port: u16,
    child: Child,
    mails: UnboundedReceiver<Value>,
}

impl Smtp {
    /// The options are those of `tests/smtp.py`.
    pub fn start(options: &[&str]) -> Self {
        let mut python = Command::new("/usr/bin/python3");
        python.arg("../tests/smtp.py").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = python.spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port = lines.next().expect("apt-get install python3-aiosmtpd").parse().unwrap();
        let (inbox, mails) = mpsc::unbounded_channel();
        std::thread::spawn(move || {
            lines.try_for_each(|line| inbox.send(serde_json::from_str(&line).unwrap()))
        });
        Self { port, child, mails }
    }

    pub fn flags(&self) -> [String; 2] {
        [
            format!("--smtp-url=smtp://127.0.0.1:{}", self.port),
            "--mail-from=Rimfrost på Å <sync@example.org>".to_owned(),
        ]
    }

    /// `to` is the envelope's list; `headers` and `text` are decoded.
    pub async fn next(&mut self) -> Value {
        tokio::time::timeout(super::PATIENCE, self.mails.recv()).await.expect("no mail").unwrap()
    }

    /// The text of the next mail, which must go to one address and have these words in its subject.
    pub async fn expect(&mut self, to: &str, subject: &str) -> String {
        let mail = self.next().await;
        assert_eq!(mail["to"], serde_json::json!([to]), "{mail}");
        assert!(mail["headers"]["Subject"].as_str().unwrap().contains(subject), "{mail}");
        mail["text"].as_str().unwrap().to_owned()
    }
}

impl Drop for Smtp {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
