//! Folders that are links, or that are not there.

use std::fs;
use std::os::unix::fs::symlink;

use crate::harness::*;

#[test]
fn links_are_written_through_and_only_our_own_files_are_erased_behind_them() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let [disk, settings, data] =
        ["work/disk", "home/.config/rimfrost/settings.json", "home/.local/share/rimfrost"]
            .map(|name| machine.path(name));
    for folder in [&disk, settings.parent().unwrap(), data.parent().unwrap()] {
        fs::create_dir_all(folder).unwrap();
    }
    let (dotfile, bystander) =
        (machine.write("dotfile", "{}"), machine.write("disk/notes", "mine"));
    symlink(&dotfile, &settings).unwrap();
    symlink(&disk, &data).unwrap();
    let names_the_account = || fs::read_to_string(&dotfile).unwrap().contains(EMAIL);

    machine.enter(&server, "signup --keep-copy").succeeds();
    assert!(settings.is_symlink() && names_the_account());
    let (copy, moved) = (machine.status()["kept_copy"].clone(), machine.path("work/moved"));
    fs::rename(copy.as_str().unwrap(), &moved).unwrap();
    symlink(&moved, copy.as_str().unwrap()).unwrap();
    machine.run("logout").says("erased the kept copy");
    assert!(settings.is_symlink() && !names_the_account() && files(&moved).is_empty());

    machine.enter(&server, "login --keep-copy").succeeds();
    machine.run("clear").succeeds();
    assert_eq!(files(&machine.path("work")), [bystander]);

    fs::remove_dir_all(disk).unwrap();
    machine.run("clear").fails(9, "a folder that is not there");
}

#[test]
fn a_script_needs_no_home_folder() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let homeless = |words| machine.enter(&server, words).env("HOME", "/dev/null");
    homeless("signup --keep-copy").fails(9, "set HOME");
    homeless("signup").says("no home folder");
    homeless("add Mail").input("hunter2").succeeds();
    let get = homeless("get Mail").without("XDG_RUNTIME_DIR").succeeds();
    assert_eq!((&*get.stdout, &*get.stderr), ("hunter2\n", ""));
    homeless("logout").succeeds();
    homeless("clear").succeeds();
}
