//! What a space's checks cost beside an account's own: `cargo bench -p rimfrost-shared --features keys --bench spaces`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rimfrost_shared::keys::{Amendment, DataKey, Keyring, MemberKeys};
use rimfrost_shared::space::{Fault, Role, Roster, SpaceDigest};
use rimfrost_shared::wire::Record;
use rimfrost_shared::{AccountId, RecordId, limits};

fn main() -> Result<(), Fault> {
    let own = Keyring::first(DataKey::first(AccountId::random()));
    let seal = |_| own.seal_record(RecordId::random(), 1, Vec::new());
    let records: Vec<Record> = (0..100_000).map(seal).collect();
    let (few, empty) = (&records[..10_000], SpaceDigest::default());

    let (xor, tree) = (fastest(|| own.digest(few)), fastest(|| empty.with(few)));
    compare("The digest of 10,000 records, in a space and in an account", tree, xor);
    let [small, large] = [few, &records].map(|all| {
        let digest = empty.with(all);
        fastest(|| few[..1000].iter().map(|record| digest.with([record]).root()[0]).max()) / 1000
    });
    compare("One edit's digest, at 100,000 records and at 10,000", large, small);

    let someone = || MemberKeys::fresh(&DataKey::first(AccountId::random()));
    let mut draft = Amendment::found(&someone(), "founder", 0)?;
    for number in 1..limits::SPACE_MEMBERS {
        let link = draft.invite(Role::Writer)?;
        draft.grant(&link.ask_to_join(draft.roster(), &someone(), &number.to_string(), 0)?)?;
    }
    let full = draft.finish()?;
    let removal = fastest(|| {
        let mut draft = Amendment::new(&full.roster, &full.keyring, &full.signer, 0);
        draft.remove(full.roster.members()[1].account).and_then(|()| draft.finish())
    });
    println!("Removing one of 200 members: {removal:.1?}");
    let replay = fastest(|| Roster::replay(full.roster.space(), &full.entries));
    println!("Replaying their roster: {replay:.1?}");
    Ok(())
}

fn fastest<T>(work: impl Fn() -> T) -> Duration {
    let once = |_| {
        let started = Instant::now();
        black_box(work());
        started.elapsed()
    };
    (0..25).map(once).min().unwrap_or_default()
}

fn compare(what: &str, first: Duration, second: Duration) {
    println!("{what}: {first:.1?} and {second:.1?}, {:.2}×", first.div_duration_f64(second));
}
