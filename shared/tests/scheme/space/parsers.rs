use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use rimfrost_shared::keys::BadLink;
use rimfrost_shared::space::{Entry, Pass, SignedHead};
use rimfrost_shared::wire::Head;
use rimfrost_shared::{Ciphertext, Nonce};

use super::*;

/// A roster with every act, each entry with the roster before it, and a request of each kind.
struct Sample {
    entries: Vec<(Roster, Entry)>,
    requests: Vec<(Roster, Request)>,
    link: Link,
}

static SAMPLE: LazyLock<Sample> = LazyLock::new(|| {
    let (mut space, ada) = Space::found();
    let [bo, cy] = ["Bo", "Cy"].map(|handle| space.admit(&ada, handle, Role::Writer));
    let (link, spare) = (space.invite(&ada, Role::Admin), space.invite(&ada, Role::Admin));
    let requests = [
        space.knock(&link, "Dag").1,
        bo.keys.ask_for_keys(&space.roster, &MemberKeys::fresh(&bo.dek)).unwrap(),
        cy.keys.ask_to_leave(&space.roster).unwrap(),
    ];
    let (before, mut draft) = (space.roster.clone(), space.draft(&ada));
    draft.withdraw(spare.invitation()).unwrap();
    requests.iter().for_each(|request| draft.grant(request).unwrap());
    draft.set_role(bo.id, Role::Reader).unwrap();
    draft.remove(bo.id).unwrap();
    draft.rotate().unwrap();
    draft.close().unwrap();
    let roster = draft.roster();
    let pairs = roster.steps().windows(2);
    Sample {
        entries: pairs.map(|it| (roster.up_to(it[0].hash).unwrap(), it[1].entry.clone())).collect(),
        requests: requests.map(|request| (before.clone(), request)).into(),
        link,
    }
});

/// A flipped byte, a cut, or an inserted byte.
fn damage(bytes: &[u8], (how, place, byte): (u8, Index, u8)) -> Ciphertext {
    let (mut bytes, index) = (bytes.to_vec(), place.index(bytes.len()));
    match how % 3 {
        0 => bytes[index] ^= byte.max(1),
        1 => bytes.truncate(index),
        _ => bytes.insert(index, byte),
    }
    Ciphertext(bytes)
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_damaged_entry_is_refused(which: Index, how: (u8, Index, u8)) {
        let (before, entry) = which.get(&SAMPLE.entries);
        prop_assert!(before.extend(&[Entry(damage(entry.bytes(), how))]).is_err());
        let founding = Entry(damage(before.steps()[0].entry.bytes(), how));
        prop_assert!(Roster::replay(founding.founds(), &[founding]).is_err());
    }

    #[test]
    fn a_damaged_request_is_refused(which: Index, how: (u8, Index, u8)) {
        let (roster, request) = which.get(&SAMPLE.requests);
        prop_assert!(roster.check(&Request(damage(request.bytes(), how)), NOW).is_err());
    }

    #[test]
    fn noise_is_refused(noise in prop::collection::vec(any::<u8>(), 0..300), text in ".{0,200}") {
        let (roster, bytes) = (&SAMPLE.requests[0].0, Ciphertext([&[1], &noise[..]].concat()));
        prop_assert!(roster.extend(&[Entry(bytes.clone())]).is_err());
        prop_assert!(roster.check(&Request(bytes.clone()), NOW).is_err());
        let head = Head { seq: 1, epoch: 1, nonce: Nonce([0; 24]), ciphertext: bytes };
        prop_assert_eq!(SignedHead::claimed_by(&head).is_ok(), noise.len() == 176);
        prop_assert!(roster.verify_head(&head).is_err());
        prop_assert!(["space.", &text].concat().parse::<Pass>().is_err());
        prop_assert!(["#/join/", &text].concat().parse::<Link>().is_err());
    }

    #[test]
    fn a_link_is_read_however_it_is_pasted(
        before in "(Join us: |<|\"|\u{feff}| )?", after in "(>|\"|\\.|\r\n| Welcome!)?",
        cut in 40..140usize, wrap in "(\r\n|\n| )?",
    ) {
        let url = SAMPLE.link.to_url("https://example.org/vault/");
        let (start, end) = url.expose().split_at(cut);
        let text = [&before, start, &wrap, end, &after].concat();
        let read = text.parse::<Link>().unwrap().to_url(Link::server_in(&text).unwrap());
        prop_assert_eq!(read.expose(), url.expose());
        prop_assert_eq!(start.parse::<Link>().err(), Some(BadLink::Damaged));
    }
}

#[test]
fn a_links_secret_is_in_its_fragment_and_in_nothing_else() {
    let url = SAMPLE.link.to_url("https://example.org");
    let (sent, fragment) = url.expose().split_once('#').unwrap();
    assert_eq!(sent, "https://example.org/");
    let secret = &fragment[fragment.len() - 40..];
    assert!(!SAMPLE.link.pass(AccountId::random()).expose().contains(secret));
    assert!(format!("{:?}", SAMPLE.link).contains("Key(..)"));
}
