use proptest::prelude::*;
use rimfrost_vault::url::{self, Address};

fn link(text: &str) -> Option<String> {
    Some(Address::parse(text)?.link()?.to_owned())
}

#[test]
fn an_address_without_a_scheme_is_https() {
    let cases = [
        ("ferry.example", "ferry.example", "https://ferry.example/"),
        (" Ferry.example:8443/a?b ", "Ferry.example", "https://ferry.example:8443/a?b"),
        ("//ferry.example", "ferry.example", "https://ferry.example/"),
        ("a.example/?to=http://b.example", "a.example", "https://a.example/?to=http://b.example"),
        ("bücher.example", "bücher.example", "https://xn--bcher-kva.example/"),
        ("nas:5000", "nas", "https://nas:5000/"),
        ("localhost", "localhost", "https://localhost/"),
        ("192.168.0.1/admin", "192.168.0.1", "https://192.168.0.1/admin"),
        ("[::1]:8080", "[::1]", "https://[::1]:8080/"),
        ("http:/ferry.example", "ferry.example", "http://ferry.example/"),
    ];
    for (text, host, target) in cases {
        assert_eq!((url::host(text), link(text).as_deref()), (Some(host), Some(target)), "{text}");
    }
}

#[test]
fn what_is_no_address_has_no_host() {
    let texts = ["", "none", "n/a", "My Bank.", "1.5", "ola@ferry.example", "tel:112", "http://"];
    for text in texts.into_iter().chain(["mailto:ola@ferry.example", "a.exa\tmple", "file:///a.b"])
    {
        assert_eq!(url::host(text), None, "{text}");
    }
}

#[test]
fn only_http_and_https_become_links() {
    assert_eq!(link(" HTTPS://example.com/a ").as_deref(), Some("HTTPS://example.com/a"));
    assert_eq!(link("http://[::1]:80").as_deref(), Some("http://[::1]:80"));
    for text in
        ["javascript:alert(1)", "javascript://a/%0Aalert(1)", "data:text/html,http://a", "ftp://a"]
    {
        assert_eq!(link(text), None, "{text}");
    }
    assert_eq!(url::host(r"https://a.example\@b.example/"), Some("a.example"));
    assert_eq!(url::host("android://hash@com.example.app/"), Some("com.example.app"));
}

#[test]
#[allow(deprecated)]
fn the_released_link_is_never_relative() {
    assert_eq!(url::link(" HTTPS://example.com/a "), Some("HTTPS://example.com/a"));
    assert_eq!(["a.com", "//a.com", "ftp://a"].map(url::link), [None; 3]);
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn a_link_is_http_or_https_and_leads_to_the_host_that_is_shown(
        text in r"\s?(https?|javascript|\PC{0,3})[:/]{0,3}[a-c.@:\[\]/\\é?#1\n]{0,10}",
    ) {
        if let Some(link) = link(&text) {
            prop_assert!(link.starts_with("http://") || link.starts_with("https://"));
            let host_of = |text: &str| Address::parse(text).map(|address| address.host());
            let shown = url::host(&text).unwrap();
            prop_assert_eq!(host_of(&link), host_of(&format!("https://{shown}")));
        }
    }
}
