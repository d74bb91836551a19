//! The commands about single items.

use serde_json::json;

use crate::harness::*;

#[test]
fn an_item_is_added_read_changed_and_removed() {
    let (_server, machine) = signed_up(&[]);
    let add = "add Mail --username ada --url https://mail.example.org --tag Work";
    machine.run(add).input(" first \n").says("Added \"Mail\"");
    machine.run("get mail.example.org").prints(" first ");
    machine.run("add Mail --generate").fails(2, "there is already");

    machine.run("edit Mail --secret-command").args([echo("second")]).succeeds();
    machine.run("edit Mail --field PIN --title Post --clear tags").input("1234").succeeds();
    let item = machine.run("get Post --json").json();
    assert_eq!(item["password"], "second");
    assert_eq!(item["history"][0]["password"], " first ");
    assert_eq!(item["fields"], json!([{ "name": "PIN", "value": "1234" }]));
    let listed = json!([{
        "id": item["id"], "kind": "login", "title": "Post", "username": "ada",
        "urls": ["https://mail.example.org"],
    }]);
    assert_eq!(machine.run("list --json").json(), listed);

    machine.run("rm Post").says("to the trash");
    machine.run("get Post").fails(5, "no item matches");
    machine.run("restore Post").succeeds();
    machine.run("get Post --field PIN").prints("1234");
    machine.run("rm Post --purge").says("for good");
    assert_eq!(machine.run("export --format json --output -").json()["items"], json!([]));
}

#[test]
fn an_edit_changes_what_get_reads_and_says_what_that_was() {
    let (_server, machine) = signed_up(&[]);
    let note = json!({ "notes": "Under the mat", "pin": "1111", "url": "https://cabin.example" });
    machine.run("add Cabin --note --json").input(note.to_string()).succeeds();
    machine.run("edit Cabin --generate").fails(2, "would replace a note's text");
    let edit = machine.run("edit Cabin --field pin --username ada").input("2222");
    edit.says("Changed \"Cabin\": pin, username.");
    let item = machine.run("get Cabin --json").json();
    assert_eq!([&item["notes"], &item["pin"]], ["Under the mat", "2222"]);
    assert_eq!(item["urls"], json!(["https://cabin.example"]));
}

#[test]
fn an_ambiguous_name_lists_its_matches_and_changes_nothing() {
    let (_server, machine) = signed_up(&[]);
    let rows = "name,username,password\nBank,ada,one\nBank,bob,two\nGarage door,,three\n";
    machine.run("import -").input(rows).succeeds();
    let before = machine.status()["fingerprint"].clone();

    let refusal = machine.run("rm Bank").exits(6).stderr;
    let bobs = refusal.lines().find(|line| line.ends_with("bob")).unwrap();
    assert_has(&refusal, "ada");
    machine.run("edit garage --generate").fails(5, "did you mean \"Garage door\"");
    machine.run("get").args([&bobs[..8]]).prints("two");
    machine.run("get garage").prints("three");
    assert_eq!(machine.status()["fingerprint"], before);
}

#[test]
fn totp_prints_the_current_code_of_a_valid_secret() {
    let (_server, machine) = signed_up(&[]);
    let secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
    machine.run("add Site --field totp").input("not base32!").exits(2);
    machine.run("add Site --json").input(json!({ "totp": secret }).to_string()).succeeds();

    let now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_secs().cast_signed();
    let (start, printed) = (now(), machine.run("totp Site").succeeds().stdout);
    let totp = rimfrost_vault::totp::Totp::parse(secret).unwrap();
    assert!((start..=now()).any(|time| totp.code(time).digits == printed.trim_end()));
}

#[test]
fn run_hands_over_the_named_secrets_and_passes_on_the_exit_status() {
    let (_server, machine) = signed_up(&[]);
    machine.run("add db --username ada").input("s3 $cret").succeeds();
    let script = r#"echo "$A|$B|${RIMFROST_PASSWORD_COMMAND-unset}|$(cat)"; exit 42"#;
    let run = machine.run("run --env A=db --env B=db#username -- sh -c").args([script]);
    assert_eq!(run.input("piped").exits(42).stdout, "s3 $cret|ada|unset|piped\n");
    machine.run("run --env A=missing -- echo ran").fails(5, "no item matches");
    machine.run("run --env A=db -- ./absent").fails(127, "cannot run ./absent");
    machine.run("run --env A -- echo ran").fails(2, "NAME=ITEM");
}

#[test]
fn edits_on_two_machines_are_both_kept_until_one_is_chosen() {
    let (server, laptop) = signed_up(&["--keep-copy"]);
    laptop.add("Mail", "original");
    let desktop = Machine::new();
    desktop.enter(&server, "edit Mail").input("from the desktop").succeeds();
    laptop.run("edit Mail --offline").input("from the laptop").says("1 edit for `sync`");

    for command in ["sync", "list", "run --env A=Mail -- true"] {
        laptop.run(command).says("different values in 1 item");
    }
    assert_eq!(laptop.titles("--conflicts"), ["Mail"]);
    let both = laptop.run("get Mail --all").succeeds();
    assert_has(&both.stderr, "two devices set password differently");
    assert_has(&both.stdout, "from the desktop");
    assert_has(&both.stdout, "from the laptop");
    laptop.run("edit Mail").input("settled").succeeds();
    let settled = desktop.enter(&server, "get Mail").succeeds();
    assert_eq!((&*settled.stdout, &*settled.stderr), ("settled\n", ""));
    let history = laptop.run("get Mail --field history").succeeds().stdout;
    assert!(history.contains("from the desktop") && history.contains("from the laptop"));
}

#[test]
fn some_commands_need_no_account() {
    let machine = Machine::new();
    assert_eq!(machine.run("generate --length 33").succeeds().stdout.trim_end().len(), 33);
    assert!(machine.run("generate --words 5").succeeds().stdout.split('-').count() >= 5);
    machine.run("generate --length 1").fails(2, "choose a length");
    for shell in ["bash", "zsh", "fish"] {
        assert_has(&machine.run("completions").args([shell]).succeeds().stdout, "keep-copy");
    }
    machine.run("man pages").succeeds();
    assert!(machine.path("work/pages/rimfrost-seed-import.1").exists());
    machine.run("list").fails(3, "no account is known");
    assert!(walk(&machine.path("home")).is_empty());
}

#[test]
fn a_name_means_its_own_word_or_site_and_no_other() {
    let (_server, machine) = signed_up(&[]);
    let rows =
        "name,url,password\nパス,,one\nRésumé,,two\nResume,,three\nBoat,ferry.example,four\n";
    machine.run("import -").input(rows).succeeds();
    machine.run("rm --purge バス").fails(5, "no item matches");
    let run = machine.run("run --env A=résumé --env B=resume --env C=ferry.example -- sh -c");
    run.args(["echo $A $B $C"]).prints("two three four");
}
