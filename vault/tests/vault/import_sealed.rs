//! The files of `fixtures/sealed` were encrypted with Python's libraries, by each format's description.

use rimfrost_vault::import::Refusal;

use crate::{fixture, refusal, unseal};

const PASSWORD: &str = "rim på ruta";

#[test]
fn a_wrong_password_is_told_apart_from_damage() {
    let told = (Refusal::WrongPassword, Refusal::Damaged);
    let files = [
        ("bitwarden-pbkdf2.json", told),
        ("bitwarden-argon2.json", told),
        ("aegis.json", told),
        ("2fas.json", told),
        ("andotp.aes", (Refusal::WrongPasswordOrDamaged, Refusal::WrongPasswordOrDamaged)),
    ];
    for (name, (wrong, damaged)) in files {
        let mut file = fixture(&format!("sealed/{name}"));
        assert_eq!(unseal(&file, PASSWORD).unwrap().items[0]["username"], "åse", "{name}");
        assert_eq!(
            (refusal(&file), unseal(&file, "rim").err()),
            (Some(Refusal::NeedsPassword), Some(wrong)),
            "{name}"
        );
        let at = file.len() - 100;
        file[at] = if file[at] == b'A' { b'B' } else { b'A' };
        assert_eq!(unseal(&file, PASSWORD).err(), Some(damaged), "{name}");
    }
}

#[test]
fn an_absurd_cost_is_refused_untried() {
    let cases = [
        ("bitwarden-pbkdf2.json", "\"kdfIterations\": 5000", "\"kdfIterations\": 4000000000"),
        (
            "bitwarden-argon2.json",
            "\"kdfIterations\": 2",
            "\"kdfIterations\": 18446744073709551615",
        ),
        ("bitwarden-argon2.json", "\"kdfMemory\": 16", "\"kdfMemory\": 65536"),
        ("aegis.json", "\"n\": 1024", "\"n\": 1073741824"),
        ("aegis.json", "\"p\": 1", "\"p\": 1000000"),
    ];
    for (name, usual, absurd) in cases {
        let file =
            String::from_utf8(fixture(&format!("sealed/{name}"))).unwrap().replace(usual, absurd);
        assert_eq!(unseal(file, PASSWORD).err(), Some(Refusal::TooCostly), "{absurd}");
    }
}
