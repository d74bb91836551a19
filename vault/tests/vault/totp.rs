use data_encoding::BASE32;
use proptest::prelude::*;
use rimfrost_vault::totp::{BadTotp, Totp};

const SECRET: &str = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";

#[test]
fn codes_match_rfc_6238() {
    let vectors = [
        (59, ["94287082", "46119246", "90693936"]),
        (1_111_111_109, ["07081804", "68084774", "25091201"]),
        (1_111_111_111, ["14050471", "67062674", "99943326"]),
        (1_234_567_890, ["89005924", "91819424", "93441116"]),
        (2_000_000_000, ["69279037", "90698825", "38618901"]),
        (20_000_000_000, ["65353130", "77737706", "47863826"]),
    ];
    for (time, codes) in vectors {
        for ((hash, bytes), code) in
            [("SHA1", 20), ("sha256", 32), ("SHA-512", 64)].iter().zip(codes)
        {
            let secret = BASE32.encode(&b"1234567890".repeat(7)[..*bytes]).replace('=', "%3D");
            let uri = format!("otpauth://totp/A:b?secret={secret}&algorithm={hash}&digits=8");
            assert_eq!(Totp::parse(&uri).unwrap().code(time).digits, code);
        }
    }
}

#[test]
fn a_secret_is_read_as_people_copy_it() {
    let spellings = [
        SECRET.into(),
        " gezd gnbv gy3t qojq-gezd gnbv gy3t qojq\n".into(),
        format!("{SECRET}Q"),
        format!("OTPAUTH://TOTP/What?%20now?issuer=A&amp;Secret={SECRET}&digits="),
    ];
    for text in spellings {
        assert_eq!(Totp::parse(&text).unwrap().code(59).digits, "287082", "{text}");
    }
}

#[test]
fn a_question_mark_in_a_label_or_a_parameter_changes_no_code() {
    let links = [
        format!("x?digits=8&issuer=Who?&secret={SECRET}"),
        format!("x?secret={SECRET}&digits=8&issuer=Who?"),
        format!("x?secret={SECRET}&image=https://a.example/?digits=6&digits=8"),
        format!("x?digits=8&secret={SECRET}&image=https://a.example/?secret=AAAAAAAA"),
        format!("Who?Me?digits=8&issuer=Who?&secret={SECRET}"),
        format!("a?b=c?secret={SECRET}&digits=8"),
    ];
    for link in links {
        let totp = Totp::parse(&format!("otpauth://totp/{link}")).unwrap();
        assert_eq!(totp.code(59).digits, "94287082", "{link}");
    }
}

#[test]
fn the_countdown_follows_the_period() {
    let totp = Totp::parse(&format!("otpauth://totp/?secret={SECRET}&period=60")).unwrap();
    assert_eq!([60, 61, 119].map(|now| totp.code(now).remaining), [60, 59, 1]);
    assert_eq!(totp.code(119).digits, "287082");
}

#[test]
fn what_would_give_wrong_codes_is_refused() {
    let with = |parameter| format!("otpauth://totp/x?secret={SECRET}&{parameter}");
    let cases = [
        ("".into(), BadTotp::Secret),
        ("GEZD1890".into(), BadTotp::Secret),
        ("otpauth://totp/x".into(), BadTotp::Secret),
        (format!("otpauth://hotp/x?secret={SECRET}"), BadTotp::NotTimeBased),
        (format!("motp://{SECRET}"), BadTotp::NotTimeBased),
        (with("encoder=yandex"), BadTotp::NotTimeBased),
        (with("algorithm=MD5"), BadTotp::Algorithm),
        (with("digits=11"), BadTotp::Digits),
        (with("period=0"), BadTotp::Period),
    ];
    for (text, error) in cases {
        assert_eq!(Totp::parse(&text).err(), Some(error), "{text}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn whatever_parses_gives_a_code(
        text in r"(otpauth://totp/\PC{0,4}\?secret=)?[A-Z2-7 =é]{0,20}(&(digits|period)=-?[0-9]{1,2}){0,2}",
        now: i64,
    ) {
        if let Ok(code) = Totp::parse(&text).map(|totp| totp.code(now)) {
            prop_assert!((6..=10).contains(&code.digits.len()));
            prop_assert!((1..=code.period).contains(&code.remaining));
        }
    }
}

/// The codes are those of the Python package `steam` for this secret.
#[test]
fn steams_codes_are_five_symbols_however_the_link_says_so() {
    let secret = "ON2XAZLSMR2XAZLSONSWG4TFOQ";
    let links = [
        format!("steam://{secret}"),
        format!("otpauth://steam/Steam:ada?secret={secret}&digits=5"),
        format!("otpauth://totp/Steam:ada?secret={secret}&digits=5&encoder=steam"),
    ];
    for link in links {
        let totp = Totp::parse(&link).unwrap();
        assert_eq!([3_000_029, 3_000_030].map(|now| totp.code(now).digits), ["94R9D", "YRGQJ"]);
    }
}
