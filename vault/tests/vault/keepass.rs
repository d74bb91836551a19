//! KeePass databases, against Debian's `keepassxc-cli` in both directions.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rimfrost_vault::import::Refusal;
use rimfrost_vault::{export, item};
use tempfile::TempDir;

use crate::import_managers::file;
use crate::{Read, fixture, open, read, refusal, unseal};

const PASSWORD: &str = "rim på ruta";

struct KeePassXc(TempDir);

impl KeePassXc {
    fn with(name: &str, content: &[u8]) -> Self {
        let folder = tempfile::tempdir().expect("there is room");
        fs::write(folder.path().join(name), content).expect("there is room");
        Self(folder)
    }

    fn run(&self, words: &str) -> String {
        let mut child = Command::new("keepassxc-cli")
            .args(words.split(' '))
            .current_dir(&self.0)
            .envs(["HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"].map(|name| (name, self.0.path())))
            .env("LC_ALL", "C.UTF-8")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("this test needs keepassxc-cli");
        // It may have ended without asking.
        let _ = child
            .stdin
            .take()
            .expect("it is piped")
            .write_all(format!("{PASSWORD}\n").repeat(2).as_bytes());
        let output = child.wait_with_output().expect("it ends");
        assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into()
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).expect("it was written")
    }
}

/// The fixtures are that XML in each version, cipher and derivation, as `keepassxc-cli` saved it.
#[test]
fn a_database_reads_as_its_xml_does() {
    let xml = read(file("keepass.xml"));
    let essence = |import: &Read| {
        let keys = ["title", "username", "password", "urls", "totp", "tags", "trashed", "history"];
        (
            Vec::from_iter(
                import.items.iter().map(|entry| keys.map(|key| entry.get(key).cloned())),
            ),
            import.files.clone(),
        )
    };
    for name in ["3-aes", "3-twofish", "4-aes", "4-argon2d", "4-argon2id"] {
        let database = fixture(&format!("sealed/{name}.kdbx"));
        assert_eq!(essence(&unseal(&database, PASSWORD).unwrap()), essence(&xml), "{name}");
        assert_eq!(refusal(&database), Some(Refusal::NeedsPasswordOrKeyFile));
        assert_eq!(unseal(&database, "rim").err(), Some(Refusal::WrongPasswordOrKeyFile));
        for length in [10, 100, database.len() - 50] {
            assert_eq!(
                unseal(&database[..length], PASSWORD).err(),
                Some(Refusal::Damaged),
                "{name}"
            );
        }
    }
}

#[test]
fn no_altered_byte_of_a_database_changes_an_item() {
    for name in ["3-aes", "4-aes"] {
        let database = fixture(&format!("sealed/{name}.kdbx"));
        let items = unseal(&database, PASSWORD).unwrap().items;
        // The middle bytes of the number of rounds are left alone: each would take minutes.
        for at in
            (0..database.len()).filter(|at| (*at < 250 || at % 16 == 0) && !(113..115).contains(at))
        {
            let mut altered = database.clone();
            altered[at] ^= 1;
            assert!(
                unseal(&altered, PASSWORD).ok().is_none_or(|import| import.items == items),
                "{name}, byte {at}"
            );
        }
    }
}

#[test]
fn an_absurd_number_of_rounds_is_refused_untried() {
    let mut database = fixture("sealed/3-aes.kdbx");
    database[117] = 1;
    assert_eq!(unseal(database, PASSWORD).err(), Some(Refusal::TooCostly));
}

#[test]
fn every_kind_of_key_file_opens_what_keepassxc_locked_with_it() {
    let xml = |version, data| {
        format!(
            "<KeyFile><Meta><Version>{version}</Version></Meta><Key><Data>{data}</Data></Key></KeyFile>"
        )
    };
    let key_files = [
        "k".repeat(32),
        "0a".repeat(32),
        "anything else".into(),
        xml("1.00", "A".repeat(43) + "="),
    ];
    for (at, key_file) in key_files.iter().enumerate() {
        let (keepassxc, has_password) =
            (KeePassXc::with("a.kdbx", &fixture("sealed/4-argon2d.kdbx")), at % 2 == 0);
        fs::write(keepassxc.0.path().join("key"), key_file).unwrap();
        keepassxc.run(&format!(
            "db-edit a.kdbx --set-key-file key{}",
            if has_password { "" } else { " --unset-password" }
        ));
        let opened = open(keepassxc.read("a.kdbx"), |settings| {
            settings.password = has_password.then(|| PASSWORD.to_owned().into());
            settings.key_file = Some(key_file.clone().into_bytes().into());
        });
        assert_eq!(opened.map(|reading| reading.items.len()), Ok(2), "{key_file}");
    }
}

#[test]
fn keepassxc_reads_back_all_that_is_written_and_its_edits_win() {
    let mut items = read(fixture("bitwarden-whole.json")).items;
    let awkward = prop::collection::vec(crate::export::awkward_item(), 100);
    items.extend(awkward.new_tree(&mut TestRunner::deterministic()).unwrap().current());
    let keepassxc = KeePassXc::with("a.kdbx", &export::keepass(&items, PASSWORD).unwrap());

    let shown = keepassxc.run("show a.kdbx work/Ferry -s -a UserName -a Password -a PIN -a KPEX_PASSKEY_RELYING_PARTY --totp");
    let lines: Vec<_> = shown.lines().collect();
    assert_eq!(
        (&lines[..4], lines[4].len()),
        (&["åse", "Tundra-41", "0012", "ferry.example"][..], 5)
    );

    // It writes the whole database anew.
    keepassxc.run("edit a.kdbx work/Ferry --username ola");
    let mut again = unseal(keepassxc.read("a.kdbx"), PASSWORD).unwrap().items;
    let ferry = again.iter().find(|entry| item::name(entry) == "Ferry").unwrap();
    items[0].extend([
        ("username".into(), "ola".into()),
        ("updated_at".into(), ferry["updated_at"].clone()),
    ]);
    for list in [&mut items, &mut again] {
        list.sort_by_cached_key(|entry| serde_json::json!(entry).to_string());
    }
    items.iter().zip(&again).for_each(|(ours, theirs)| assert_eq!(ours, theirs));
    assert_eq!(items.len(), again.len());
}
