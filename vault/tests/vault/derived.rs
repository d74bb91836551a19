use std::{fs, path::Path, process::Command};

use proptest::prelude::*;
use rimfrost_vault::derived::{self, DeriveError, Recipe};
use rimfrost_vault::seed::{Backup, Gokey, Seed};
use rimfrost_vault::{ItemKind, item};

fn gokey(passphrase: &str, arguments: &[&str]) -> String {
    let output = Command::new("gokey").args(["-p", passphrase]).args(arguments).output();
    let output = output.expect("these tests need Debian's gokey");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim_end_matches('\n').into()
}

/// A seed made by one program, in a file for both.
fn shared_seed(by_gokey: bool, passphrase: &str, path: &Path) -> Seed {
    if by_gokey {
        gokey(passphrase, &["-t", "seed", "-o", &path.to_string_lossy()]);
        return Seed::from_gokey(&fs::read(path).expect("a file"), passphrase, Gokey::V0_1)
            .expect("it opens");
    }
    let seed = Seed::create(passphrase, Gokey::V0_1).expect("a passphrase");
    let Backup::Gokey { file, .. } = seed.backup() else { panic!("a new seed is a gokey file") };
    fs::write(path, file).expect("a writable folder");
    seed
}

proptest! {
    #![proptest_config(crate::seeded(30))]

    #[test]
    fn three_hundred_passwords_equal_gokeys(
        by_gokey: bool,
        passphrase in r" ?\PC{1,30} ?",
        sites in prop::collection::vec(
            (
                r"[a-z]{1,12}\.com| ?\PC{1,30} ?",
                prop_oneof![Just(1), 2..500u32],
                prop_oneof![8..=12usize, 13..=200usize],
            ),
            10,
        ),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("seed");
        let seed = shared_seed(by_gokey, &passphrase, &path);
        for (realm, version, length) in sites {
            let argument = if version == 1 { realm.clone() } else { format!("{realm}:{version}") };
            let flags = ["-s", path.to_str().unwrap(), "-r", &argument, "-l", &length.to_string()];
            let recipe = Recipe { seed: seed.fingerprint(), realm, version, length };
            prop_assert_eq!(&*recipe.password(&seed).unwrap(), &gokey(&passphrase, &flags));
        }
    }
}

#[test]
fn the_default_length_is_gokeys() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("seed");
    let seed = shared_seed(true, "frost", &path);
    let ours = Recipe::new(&seed.fingerprint(), "example.com").password(&seed).unwrap();
    assert_eq!(*ours, gokey("frost", &["-s", path.to_str().unwrap(), "-r", "example.com"]));
}

#[test]
fn regenerating_keeps_earlier_versions_and_never_repeats_one() {
    let seed = Seed::from_raw(&[7; 256]).unwrap();
    let seeds = [seed.to_item("", [], 0).unwrap()];
    let first = Recipe::new(&seed.fingerprint(), "example.com");
    let mut site = item::new(ItemKind::Derived);
    derived::set_recipe(&mut site, &first, 0).unwrap();
    let before = derived::password(&site, &seeds).unwrap();

    derived::regenerate(&mut site, 1).unwrap();
    assert_ne!(derived::password(&site, &seeds).unwrap(), before);
    let earlier = item::history(&site).remove(0);
    assert_eq!(earlier.recipe.unwrap().password_among(&seeds).unwrap(), before);
    assert!(earlier.password.is_none() && !site.contains_key("password"));

    derived::set_recipe(&mut site, &first, 2).unwrap();
    derived::regenerate(&mut site, 3).unwrap();
    assert_eq!(Recipe::of(&site).unwrap().gokey_realm(), "example.com:3");
}

#[test]
fn a_bad_recipe_is_refused() {
    let seed = Seed::from_raw(&[7; 256]).unwrap();
    let good = || Recipe::new(&seed.fingerprint(), "example.com");
    let cases = [
        (Recipe { length: 7, ..good() }, DeriveError::Length),
        (Recipe { length: usize::MAX, ..good() }, DeriveError::Length),
        (Recipe { version: 0, ..good() }, DeriveError::Version),
        (Recipe { realm: String::new(), ..good() }, DeriveError::Realm),
        (Recipe { seed: "another".into(), ..good() }, DeriveError::MissingSeed),
    ];
    for (recipe, error) in cases {
        assert_eq!(recipe.password(&seed), Err(error));
    }
}

#[test]
fn a_pasted_url_suggests_its_host() {
    for url in ["https://me@Example.com:8443/in?x=1", " example.com/login"] {
        assert_eq!(derived::suggest_realm(url).as_deref(), Some("example.com"));
    }
    for realm in ["example.com", "My Bank", "home/router"] {
        assert_eq!(derived::suggest_realm(realm), None);
    }
}
