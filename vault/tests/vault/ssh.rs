use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use proptest::prelude::*;
use rimfrost_vault::ssh::{self, BadKey, Public};

fn keygen(arguments: &[&str], key: &Path) -> String {
    let output = Command::new("ssh-keygen").args(arguments).arg("-f").arg(key).output();
    let output = output.expect("this test needs ssh-keygen");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

fn words(line: &str, count: usize) -> Vec<&str> {
    line.split_whitespace().take(count).collect()
}

#[test]
fn ssh_keygen_reads_a_generated_key() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let key = ssh::generate("ada\nssh-rsa AAAA");
    assert_eq!(Public::of_key(&key).unwrap().public_key.lines().count(), 1);

    let key = ssh::generate("ada@cabin");
    fs::write(&file, &key).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
    assert_eq!(keygen(&["-y"], file.path()), Public::of_key(&key).unwrap().public_key);
    assert_ne!(key, ssh::generate("ada@cabin"));
}

#[test]
fn each_kind_of_pasted_key_gives_ssh_keygens_public_key_and_fingerprint() {
    let kinds: [&[&str]; 7] = [
        &["-t", "ed25519", "-N", ""],
        &["-t", "ed25519", "-N", "under a passphrase", "-a", "1"],
        &["-t", "rsa", "-b", "2048", "-N", ""],
        &["-t", "rsa", "-b", "2048", "-N", "", "-m", "PEM"],
        &["-t", "rsa", "-b", "2048", "-N", "", "-m", "PKCS8"],
        &["-t", "ecdsa", "-b", "521", "-N", "", "-m", "PEM"],
        &["-t", "ecdsa", "-N", "", "-m", "PKCS8"],
    ];
    for kind in kinds {
        let folder = tempfile::tempdir().unwrap();
        let [private, public] = ["key", "key.pub"].map(|name| folder.path().join(name));
        keygen(kind, &private);
        let [key, line] = [&private, &public].map(|path| fs::read_to_string(path).unwrap());
        for pasted in [key.clone(), key.replace('\n', "\r\n"), key.replace('\n', " ")] {
            let ours = Public::of_key(&pasted).unwrap();
            assert_eq!(words(&ours.public_key, 2), words(&line, 2), "{kind:?}");
            assert_eq!(ours.fingerprint, words(&keygen(&["-l"], &public), 2)[1]);
        }
        assert_eq!(Public::of_key(&line), Err(BadKey::Public));
        assert_eq!(Public::of_key(&key[..key.len() / 2]), Err(BadKey::Unreadable));
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn noise_in_a_keys_armor_is_no_key(
        label in "(OPENSSH |RSA |EC |)PRIVATE KEY",
        noise in prop::collection::vec(prop_oneof![any::<u8>(), 0..5_u8, Just(0x30)], 0..40),
    ) {
        let body = data_encoding::BASE64.encode(&[&[0x30, noise.len() as u8], &noise[..]].concat());
        let key = format!("-----BEGIN {label}-----\n{body}\n-----END {label}-----");
        prop_assert_eq!(Public::of_key(&key), Err(BadKey::Unreadable));
    }
}
