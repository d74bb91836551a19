//! Refusing the settings that sqlx would pass over, and so connect with less care than was asked.

use std::env;

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

const KEYS: [&str; 12] = [
    "application_name",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "user",
];

/// No error quotes the URL: even a key may be the rest of a password with a `?` in it.
pub(super) fn read(url: &str) -> sqlx::Result<PgConnectOptions> {
    let refuse = |why: &str| Err(sqlx::Error::Configuration(why.into()));
    let url = parse(url).map_err(sqlx::Error::config)?;
    if !url.query_pairs().all(|(key, _)| KEYS.contains(&&*key)) {
        return refuse(&format!("it has a parameter other than {}", KEYS.join(", ")));
    }
    if env::var("PGSSLMODE").is_ok_and(|mode| mode.parse::<PgSslMode>().is_err()) {
        return refuse("PGSSLMODE names no mode; set it to verify-full, or unset it");
    }
    // No float is stored, and PgBouncer refuses a connection that names their digits.
    let options = PgConnectOptions::from_url(&url)?.extra_float_digits(None);
    let options = options.disable_statement_logging();
    let names_ca = env::var_os("PGSSLROOTCERT").is_some()
        || url.query_pairs().any(|(key, _)| key == "sslrootcert");
    match options.get_ssl_mode() {
        PgSslMode::VerifyFull | PgSslMode::Disable => Ok(options),
        // sqlx trusts the public CAs beside the named one.
        PgSslMode::VerifyCa => {
            refuse("verify-ca would accept any public certificate; use sslmode=verify-full")
        }
        _ if names_ca => refuse("sslrootcert is checked only with sslmode=verify-full; add that"),
        _ => Ok(options),
    }
}

/// libpq takes a user or a port with no host. A URL cannot have those, so they become parameters.
fn parse(text: &str) -> Result<Url, url::ParseError> {
    let (scheme, rest) = text.split_once("://").ok_or(url::ParseError::RelativeUrlWithoutBase)?;
    let (authority, tail) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let (login, address) = authority.rsplit_once('@').unwrap_or(("", authority));
    let ("", port) = address.split_once(':').unwrap_or((address, "")) else {
        return Url::parse(text);
    };
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let mut url = Url::parse(&format!("{scheme}://{tail}"))?;
    let given = [("user", user), ("password", password), ("port", port)];
    let given = given.into_iter().filter(|(_, value)| !value.is_empty());
    // They are percent-encoded already, but for these two, which only a query gives a meaning.
    let moved = given
        .map(|(key, value)| format!("{key}={}", value.replace('&', "%26").replace('+', "%2B")));
    let query: Vec<_> = moved.chain(url.query().map(str::to_owned)).collect();
    url.set_query(Some(&query.join("&")));
    Ok(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_user_and_a_port_need_no_host() {
        let options = read("postgres://a%40b+c@:6432/db?host=/run/pg").unwrap();
        assert_eq!((options.get_username(), options.get_port()), ("a@b+c", 6432));
        assert_eq!(options.get_database(), Some("db"));
        assert_eq!(options.get_socket().unwrap().to_str(), Some("/run/pg"));
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_password_with_no_host_stays_whole(password in "[a-z0-9&+=:@!$,;]{1,20}") {
            let url = parse(&format!("postgres://u:{password}@/db?host=/x")).unwrap();
            let pairs: Vec<_> = url.query_pairs().map(|(_, value)| value.into_owned()).collect();
            assert_eq!(pairs, ["u", &password, "/x"]);
        }
    }
}
