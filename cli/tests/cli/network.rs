//! Certificates, proxies, and things in the server's place.

use std::fs;

use crate::harness::*;

/// Makes `NAME.pem` and `NAME.key`.
fn certificate(machine: &Machine, name: &str, words: &str) {
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    let all = format!("{new} -keyout {name}.key -out {name}.pem {words}");
    machine.program("openssl").args(all.split_whitespace()).succeeds();
}

fn serve(server: &Server, machine: &Machine, name: &str) -> String {
    let [certificate, key] = ["pem", "key"].map(|end| machine.path(&format!("work/{name}.{end}")));
    server.behind_tls(&certificate, &key)
}

/// It fails before any key is derived: with 2 if it got through to the server, and otherwise with 7.
fn knock(machine: &Machine, url: &str, flags: &str) -> Run {
    machine.run(flags).args(["login", "--server", url, "--email", EMAIL]).without_password()
}

#[test]
fn a_private_ca_is_remembered_and_its_loss_blocks_only_the_server() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    certificate(&machine, "ca", "-subj /CN=ca");
    certificate(&machine, "other", "-subj /CN=other");
    let leaf = "-subj /CN=leaf -CA ca.pem -CAkey ca.key \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    certificate(&machine, "leaf", leaf);
    let url = serve(&server, &machine, "leaf");
    for flags in ["", "--ca-file other.pem"] {
        knock(&machine, &url, flags).fails(7, "not from a trusted authority; --ca-file");
    }
    knock(&machine, &url, "--ca-file ca.key").fails(2, "no PEM certificate");
    let signup = machine.run("signup --keep-copy --ca-file ca.pem");
    signup.args(["--server", &url, "--email", EMAIL]).succeeds();
    machine.add("Mail", "hunter2");

    fs::remove_file(machine.path("work/ca.pem")).unwrap();
    machine.run("login").fails(2, "name another with --ca-file");
    machine.run("get Mail").prints("hunter2");
    machine.run("logout").says("erased the kept copy");
}

#[test]
fn a_self_signed_certificate_is_trusted_only_as_itself_for_its_host_and_its_dates() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let (accepted, other_host) = ((2, "no terminal"), (7, "is for another host"));
    for (name, words, (code, cause)) in [
        ("plain", "-subj /O=Home/CN=127.0.0.1", accepted),
        ("named", "-subj /CN=x -addext subjectAltName=IP:127.0.0.1", accepted),
        ("leaf", "-subj /CN=127.0.0.1 -addext basicConstraints=CA:FALSE", accepted),
        ("longer", "-subj /CN=127.0.0.10", other_host),
        ("overruled", "-subj /CN=127.0.0.1 -addext subjectAltName=DNS:x.invalid", other_host),
    ] {
        certificate(&machine, name, words);
        let url = serve(&server, &machine, name);
        knock(&machine, &url, &format!("--ca-file {name}.pem")).fails(code, cause);
    }

    certificate(&machine, "twin", "-subj /O=Home/CN=127.0.0.1");
    for flags in ["", "--ca-file plain.pem"] {
        knock(&machine, &serve(&server, &machine, "twin"), flags).fails(7, "is self-signed");
    }
    let expire = "x509 -in plain.pem -signkey plain.key -days -1 -out plain.pem";
    machine.program("openssl").args(expire.split(' ')).succeeds();
    let url = serve(&server, &machine, "plain");
    knock(&machine, &url, "--ca-file plain.pem").fails(7, "has expired");
}

#[test]
fn a_socks_proxy_in_all_proxy_is_used() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    certificate(&machine, "own", "-subj /CN=localhost");
    let proxy = server.socks_proxy_to(&serve(&server, &machine, "own"));
    for scheme in ["socks5", "socks5h"] {
        // Nothing listens on this port, so only the proxy leads to the server.
        let knock = knock(&machine, "https://localhost:1", "--ca-file own.pem");
        knock.env("ALL_PROXY", format!("{scheme}://{proxy}")).fails(2, "no terminal");
    }
}

#[test]
fn a_maintenance_page_is_an_outage() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    machine.add("Mail", "hunter2");
    server.fail(Fault::Maintenance);
    machine.run("get Mail").prints("hunter2");
    Machine::new().enter(&server, "list").fails(7, "cannot be reached");
    assert_eq!(machine.status()["verification_failed"], false);
}

#[test]
fn a_newer_rule_for_sign_ups_asks_for_an_update_and_stops_nothing_else() {
    let (server, machine) = signed_up(&[]);
    server.rewrite("/api/server", |about| about["signups"] = "waitlist".into());
    machine.run("list --json").prints("[]");
    Machine::new().enter(&server, "signup").fails(1, "Update");
}
