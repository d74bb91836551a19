//! An honest log verifies through rotation, expiry, crashes and concurrent writers.

use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::process::{Command, Stdio};

use super::*;

#[test]
fn the_first_format_is_written_and_read_unchanged() {
    let log = Fixture::with_entries(2);
    assert_eq!(log.text(), include_str!("v1.log"));
    assert_eq!(fs::read_to_string(&log.settings.anchor).unwrap(), include_str!("v1.anchor"));
    assert_eq!(
        log.verified().to_string(),
        "The audit log is intact: 2 entries from 2027-01-01T12:00:00.000Z to 2027-01-01T12:00:00.000Z."
    );
}

#[test]
fn files_rotate_before_their_limit_and_are_private() {
    let log = Fixture::rotating_at(1_000, 20);
    assert_eq!(log.verified().entries, 20);
    assert!(log.files().len() > 5);
    for file in log.files() {
        let metadata = fs::metadata(file).unwrap();
        assert!(metadata.len() <= 1_000);
        assert_eq!(metadata.permissions().mode() & 0o777, 0o600);
    }
}

#[test]
fn rotation_keeps_the_owner() {
    let log = Fixture::with_entries(1);
    let owner = || fs::metadata(&log.settings.path).unwrap().uid();
    // Only root can give a file away, and only root can write to another's log.
    let other = if owner() == 0 { 65_534 } else { owner() };
    chown(&log.settings.path, Some(other), None).unwrap();
    log.record(NOON + DAY);
    assert_eq!((log.files().len(), owner()), (2 + 1, other));
}

#[test]
fn seven_days_are_kept() {
    let log = Fixture::with_entries(1);
    (1..=20).for_each(|day| log.record(NOON + day * DAY));
    let verified = log.verified();
    assert_eq!((verified.expired, verified.entries), (13, 8));
    assert_eq!(log.files().len(), 8 + 1);
}

#[test]
fn a_file_that_a_crash_kept_from_expiring_does_no_harm() {
    let log = Fixture::with_entries(1);
    log.record(NOON + DAY);
    let oldest = log.files().remove(0);
    let content = fs::read(&oldest).unwrap();
    log.record(NOON + 8 * DAY);
    fs::write(&oldest, content).unwrap();
    assert_eq!(log.verified().entries, 2);
    log.record(NOON + 8 * DAY);
    assert!(!oldest.exists());
}

#[test]
fn a_crash_at_any_byte_of_a_line_verifies_before_and_after_the_next_entry() {
    let log = Fixture::with_entries(2);
    let (before, anchor) = (log.text().len(), fs::read(&log.settings.anchor).unwrap());
    log.record(NOON);
    let whole = log.text();
    for length in before..=whole.len() {
        fs::write(&log.settings.path, &whole[..length]).unwrap();
        fs::write(&log.settings.anchor, &anchor).unwrap();
        let survivors = if length >= whole.len() - 1 { 3 } else { 2 };
        assert_eq!(log.verified().entries, survivors);
        log.record(NOON);
        let verified = log.verified();
        assert_eq!((verified.entries, verified.unfinished_line), (survivors + 1, false));
    }
}

#[test]
fn a_crash_in_the_middle_of_a_rotation_verifies() {
    let log = Fixture::with_entries(3);
    let path = &log.settings.path;
    fs::rename(path, path.with_added_extension("000000000003")).unwrap();
    assert_eq!(log.verified().entries, 3);
    log.record(NOON);
    assert_eq!(log.verified().entries, 4);
}

/// Runs again as each of its own children.
#[test]
fn several_processes_write_one_chain() {
    let mut log = Fixture::rotating_at(2_000, 0);
    if let Some(path) = std::env::var_os("AUDIT_TEST_LOG") {
        log.settings = Settings { rotate_bytes: 2_000, ..Settings::new(path) };
        return (0..25).for_each(|_| log.record(NOON));
    }
    let spawn = |_| {
        Command::new(std::env::current_exe().unwrap())
            .arg("several_processes_write_one_chain")
            .env("AUDIT_TEST_LOG", &log.settings.path)
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut child in [(); 4].map(spawn) {
        log.verified();
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(log.verified().entries, 100);
}

#[test]
fn a_log_that_cannot_be_written_says_where_and_recovers() {
    let log = Fixture::with_entries(0);
    let (running, path) = (log.log(), &log.settings.path);
    fs::remove_file(path).unwrap();
    fs::create_dir(path).unwrap();
    assert!(running.record(NOON, &EVENT).unwrap_err().to_string().contains("audit.log"));
    fs::remove_dir(path).unwrap();
    running.record(NOON, &EVENT).unwrap();
    assert_eq!(log.verified().entries, 1);
}

#[test]
fn a_key_file_is_made_once_and_a_short_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (key, settings) = (folder.path().join("key"), Settings::new(folder.path().join("log")));
    Log::new(settings.clone(), Key::load_or_create(&key).unwrap()).record(NOON, &EVENT).unwrap();
    assert_eq!(Log::new(settings, Key::load_or_create(&key).unwrap()).verify().unwrap().entries, 1);
    assert_eq!(fs::metadata(&key).unwrap().permissions().mode() & 0o777, 0o600);
    fs::write(&key, "short\n").unwrap();
    assert!(matches!(Key::load_or_create(&key), Err(Error::ShortKey(_))));
}

#[test]
fn a_file_that_is_no_log_is_left_alone() {
    let mut log = Fixture::with_entries(0);
    log.settings = Settings::new(log.folder.path().join("diary"));
    fs::write(&log.settings.path, "Dear diary").unwrap();
    assert!(matches!(log.log().record(NOON, &EVENT), Err(Error::NotALog(_))));
    assert_eq!(log.text(), "Dear diary");
}

#[test]
fn a_flood_of_entries_stays_within_the_bound_and_verifies() {
    let fixture = Fixture::rotating_at(2_000, 1);
    let log = fixture.log().keeping_at_most(10_000);
    log.record_all(NOON, &vec![EVENT; 300]).unwrap();
    let held: u64 = fixture.files().iter().map(|file| fs::metadata(file).unwrap().len()).sum();
    assert!((8_000..=12_512).contains(&held), "{held}");
    let verified = fixture.verified();
    assert_eq!(verified.entries + verified.expired, 301);

    fs::write(fixture.settings.path.with_added_extension("000000009999"), [0; 20_000]).unwrap();
    let files = fixture.files();
    log.record_all(NOON, &[]).unwrap();
    assert_eq!(fixture.files(), files, "a planted file made others expire");
}
