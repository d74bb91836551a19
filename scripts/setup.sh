#!/bin/sh
# Installs what is missing to build, or with `test` also to test. It says what it installs.
set -eu
cd "$(dirname "$0")/.."
. scripts/tools.sh

missing=
# need COMMAND PACKAGE…
need() {
    has "$1" || { shift && missing="$missing $*"; }
}

install_missing() {
    [ -n "$missing" ] || return 0
    has apt-get || fail "install what Debian calls$missing, then run this again."
    as_root=
    if [ "$(id -u)" != 0 ]; then
        has sudo || fail "sudo is missing. As root, run: apt-get install$missing"
        as_root=sudo
    fi
    echo "Installing with apt:$missing"
    $as_root apt-get update -qq
    # shellcheck disable=SC2086 # it is a list
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing >/dev/null
    # Debian starts these as services, two of them on port 80. The tests run their own.
    for package in $missing; do
        case $package in
        caddy | nginx-light | pgbouncer | postgresql)
            [ ! -d /run/systemd/system ] || $as_root systemctl disable --now --quiet "${package%-light}"
            ;;
        esac
    done
    missing=
}

require cargo "Install Rust with rustup."

need cc gcc libc6-dev
need npm npm ca-certificates
if [ "${1:-}" = test ]; then
    need chromium chromium fonts-dejavu-core fonts-noto-color-emoji
    need firefox-esr firefox-esr
    need gokey gokey
    need age age
    need ssh-keygen openssh-client
    need keepassxc-cli keepassxc
    need script bsdutils
    need sqlite3 sqlite3
    need pgbouncer pgbouncer
    need nginx nginx-light
    need caddy caddy
    need openssl openssl
    need podman podman
    need catatonit catatonit
    need runc runc
    need slirp4netns slirp4netns
    need newuidmap uidmap
    need fuse-overlayfs fuse-overlayfs
    need gnome-keyring-daemon gnome-keyring
    need dbus-run-session dbus-daemon
    need dbus-send dbus-bin
    need mount mount
    need unshare util-linux
    need shellcheck shellcheck
    /usr/bin/python3 -c "import aiosmtpd" 2>/dev/null || missing="$missing python3-aiosmtpd"
    ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || need initdb postgresql
fi
install_missing

if ! has_recent_node; then
    echo "Installing Node.js 22 from npm into target/tools, since $(node --version) will not do"
    mkdir -p target/tools
    npm install --prefix target/tools --no-audit --no-fund --loglevel error node@22 npm@11
fi

wasm=wasm32-unknown-unknown
if [ ! -d "$(rustc --print target-libdir --target $wasm)" ] && ! has wasm-ld-22; then
    echo "Installing Rust's $wasm target"
    if ! rustup target add $wasm; then
        missing=" rustc-web cargo-web rust-web-src rust-web-clippy lld-22"
        install_missing
    fi
fi

if ! { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1; then
    echo "Installing clippy and rustfmt"
    rustup component add clippy rustfmt
fi
