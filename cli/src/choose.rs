//! Choosing a password or passphrase, under the same policy as in the web app.

use std::thread;

use rimfrost_client::wire::About;
use rimfrost_vault::policy::{self, Assessment, Level, Policy};

use crate::failure::{Result, bad_input};
use crate::secret::{Secret, Wanted};
use crate::terminal::{self, Terminal};

const BAR_CELLS: usize = 10;

pub struct Chooser<'a> {
    policy: Policy,
    email: &'a str,
    allow_weak: bool,
}

impl<'a> Chooser<'a> {
    pub fn new(server: Option<&About>, email: &'a str, allow_weak: bool) -> Self {
        let require_classes = server.is_some_and(|server| server.require_password_classes);
        Self { policy: Policy { require_classes }, email, allow_weak }
    }

    pub fn choose(&self, wanted: &Wanted<'_>) -> Result<Secret> {
        let Some(chosen) = wanted.run_command()? else {
            return self.converse(&wanted.terminal()?, wanted.prompt);
        };
        let assessment = self.policy.assess(&chosen, self.email);
        let name = wanted.name;
        if let Some(refusal) = assessment.refusal {
            Err(bad_input(format!("{name} is not allowed. {refusal}")))
        } else if self.is_too_weak(&assessment) {
            let advice: String = assessment.advice.iter().map(|tip| format!("{tip} ")).collect();
            Err(bad_input(format!("{name} is weak. {advice}To use it anyway, add --allow-weak.")))
        } else {
            Ok(chosen)
        }
    }

    fn converse(&self, terminal: &Terminal, prompt: &str) -> Result<Secret> {
        let mut rejections = 0;
        loop {
            let chosen = terminal.metered(prompt, &|typed| self.meter(typed))?;
            let assessment = self.policy.assess(&chosen, self.email);
            if chosen.is_empty() {
                terminal.show(&format!("A suggestion: {}", *self.policy.suggest()));
            } else if let Some(refusal) = assessment.refusal {
                terminal::tell(refusal);
                rejections += 1;
                let pause = policy::pause_after(rejections);
                if !pause.is_zero() {
                    terminal::tell(format!("You can try again in {} seconds.", pause.as_secs()));
                    thread::sleep(pause);
                }
            } else if !self.is_too_weak(&assessment)
                || terminal.confirm("It is weak. Use it anyway?")?
            {
                if *terminal.masked("Type it again:")? == *chosen {
                    return Ok(chosen);
                }
                terminal::tell("The two differ. Start again.");
            }
        }
    }

    fn meter(&self, typed: &str) -> Vec<String> {
        if typed.is_empty() {
            return vec!["Press Enter for a suggestion.".into()];
        }
        let Assessment { level, score, bits, refusal, advice, .. } =
            self.policy.assess(typed, self.email);
        let bar = "#".repeat(score as usize * BAR_CELLS / 100);
        let rating =
            format!("[{bar:-<BAR_CELLS$}] {}, {score}/100, about {bits} bits", level.as_str());
        [rating]
            .into_iter()
            .chain(refusal)
            .chain(advice.into_iter().take(2).map(Into::into))
            .collect()
    }

    fn is_too_weak(&self, assessment: &Assessment) -> bool {
        assessment.level == Level::Weak && !self.allow_weak
    }
}
