//! Every word that the server mails. The only text of a user's in it is an email address.

use std::time::{Duration, UNIX_EPOCH};

use rimfrost_shared::wire::AccountEvent;

pub struct Letter {
    pub(super) subject: &'static str,
    pub(super) body: String,
}

/// What a mail to an account's owner is about.
#[derive(Clone, Copy)]
pub struct Topic {
    /// As it is stored in the queue. A notice of a change has the name of its event.
    pub name: &'static str,
    subject: &'static str,
    news: &'static str,
    advice: &'static str,
}

const CHANGE_PASSWORD: &str = "If this was not you, change your password now, and sign the other\n\
                               devices out in the settings.";
const RECOVER: &str = "If this was not you, use your recovery code to set a new password now,\n\
                       or ask the server's operator to disable the account.";
const TELL_OPERATOR: &str =
    "If this was not you, ask the server's operator to disable the account.";

impl Topic {
    pub const CONFIRM_EMAIL: Self = Self {
        name: "confirm_email",
        subject: "Confirm your address for Rimfrost",
        news: "To confirm that this address is yours, enter the code below.",
        advice: "If you did not ask for it, give the code to nobody.",
    };
    pub const CONFIRM_RECOVERY: Self = Self {
        name: "confirm_recovery",
        subject: "Confirm the recovery of your Rimfrost account",
        news: "Your recovery code was entered. To go on, enter the code below too.",
        advice: "If this was not you, someone has your recovery code. Give this code to\n\
                 nobody, and make a new recovery code in the settings.",
    };
    pub const NEW_DEVICE: Self = Self {
        name: "new_device",
        subject: "A new device signed in to your Rimfrost account",
        news: "A new device signed in with your password.",
        advice: CHANGE_PASSWORD,
    };
    pub const LOCKED: Self = Self {
        name: "locked",
        subject: "Too many wrong tries at your Rimfrost account",
        news: "After too many wrong tries, whoever made them is locked out for a time.",
        advice: "Your other devices that have signed in before still work. If this was not\n\
                 you, make sure that your password is strong and used nowhere else.",
    };
    pub const EMAIL_GIVEN_UP: Self = Self {
        name: "email_given_up",
        subject: "The email of your Rimfrost account was changed",
        news: "Your account no longer uses this address. It now has the one below.",
        advice: RECOVER,
    };

    /// Each is mailed whenever the event of its name happens.
    const CHANGES: [Self; 7] = [
        Self {
            name: "password_changed",
            subject: "Your Rimfrost password was changed",
            news: "Your password was changed, and your other devices were signed out.",
            advice: RECOVER,
        },
        Self {
            name: "recovery_code_changed",
            subject: "Your Rimfrost recovery code was changed",
            news: "Your recovery code was replaced. The old one no longer works.",
            advice: "If this was not you, change your password now, and make a new code.",
        },
        Self {
            name: "rotated",
            subject: "Your Rimfrost key and recovery code were changed",
            news: "Your key and your recovery code were replaced, and your other devices\n\
                   were signed out.",
            advice: TELL_OPERATOR,
        },
        Self {
            name: "recovered",
            subject: "Your Rimfrost password was changed with the recovery code",
            news: "Your recovery code was used to set a new password. Every device was\n\
                   signed out, and any second factor is off.",
            advice: TELL_OPERATOR,
        },
        Self {
            name: "totp_enabled",
            subject: "The second factor of your Rimfrost account is on",
            news: "Signing in now needs a code from an authenticator too.",
            advice: RECOVER,
        },
        Self {
            name: "totp_disabled",
            subject: "The second factor of your Rimfrost account is off",
            news: "Signing in no longer needs a code from an authenticator.",
            advice: CHANGE_PASSWORD,
        },
        Self {
            name: "email_changed",
            subject: "This is now the email of a Rimfrost account",
            news: "An account now signs in with this address.",
            advice: "If it is not yours, ignore this mail, or tell the server's operator.",
        },
    ];

    pub fn of_change(event: &str) -> Option<Self> {
        Self::CHANGES.into_iter().find(|topic| topic.name == event)
    }

    pub fn named(name: &str) -> Option<Self> {
        use Topic as T;
        let others =
            [T::CONFIRM_EMAIL, T::CONFIRM_RECOVERY, T::NEW_DEVICE, T::LOCKED, T::EMAIL_GIVEN_UP];
        others.into_iter().chain(Self::CHANGES).find(|topic| topic.name == name)
    }

    pub fn has_code(self) -> bool {
        [Self::CONFIRM_EMAIL.name, Self::CONFIRM_RECOVERY.name].contains(&self.name)
    }

    pub fn letter(
        self,
        site: &str,
        email: &str,
        event: &AccountEvent,
        code: Option<&str>,
    ) -> Letter {
        let Self { subject, news, advice, .. } = self;
        let code = code.map_or_else(String::new, |code| {
            format!("\n    {code}\n\nIt works for an hour from the time below.\n")
        });
        let at =
            humantime::format_rfc3339_seconds(UNIX_EPOCH + Duration::from_secs(event.at as u64));
        let time = at.to_string().replace('T', " ").replace('Z', " UTC");
        let from = format!("{} {}", event.device, event.address);
        let body = format!(
            "{news}\n{code}\nAccount: {email}\nServer:  {site}\nTime:    {time}\nFrom:    {}\n\n{advice}\n",
            from.trim_end()
        );
        Letter { subject, body }
    }
}

impl Letter {
    pub fn invitation(link: &str, days: u16) -> Self {
        let days = if days == 1 { "a day".to_owned() } else { format!("{days} days") };
        let body = format!(
            "You are invited to make an account on a Rimfrost server:\n\n{link}\n\n\
             The link works once, for {days}.\n"
        );
        Self { subject: "An invitation to Rimfrost", body }
    }

    pub fn test() -> Self {
        let body = "This is a test. Your Rimfrost server can send mail.\n".to_owned();
        Self { subject: "A test from Rimfrost", body }
    }
}
