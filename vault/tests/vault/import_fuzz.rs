//! Every reader, on files that are spoilt at random. `RIMFROST_FUZZ_CASES` sets how many.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use rimfrost_vault::{Item, export};
use serde_json::{Value, json};

use crate::import_managers::{FILES, file};
use crate::{Read, fixture, open, read, zip};

fn cases() -> u32 {
    std::env::var("RIMFROST_FUZZ_CASES").map_or(600, |cases| cases.parse().expect("it is a number"))
}

fn samples() -> impl Strategy<Value = Vec<u8>> {
    let others = [
        "bitwarden-whole.json",
        "bitwarden.csv",
        "lastpass.csv",
        "keepassxc.csv",
        "rimfrost-1.csv",
    ];
    let mut samples: Vec<_> =
        FILES.iter().map(|(name, ..)| file(name)).chain(others.map(fixture)).collect();
    samples.push(zip(&[("index.json", &file("cxf.json")), ("documents/d", b"4A")]));
    select(samples)
}

/// Puts `new` in place of the value that `choices` lead to.
fn replace(value: &mut Value, choices: &[Index], new: Value) {
    let inner = match (value.take(), choices) {
        (Value::Array(mut values), [choice, rest @ ..]) if !values.is_empty() => {
            replace(choice.get_mut(&mut values), rest, new);
            values.into()
        }
        (Value::Object(mut fields), [choice, rest @ ..]) if !fields.is_empty() => {
            let at = choice.index(fields.len());
            replace(fields.values_mut().nth(at).expect("it is in range"), rest, new);
            fields.into()
        }
        _ => new,
    };
    *value = inner;
}

/// Whatever is read can be exported, and comes back the same.
fn check(bytes: &[u8]) -> Result<(), TestCaseError> {
    let Ok(Read { mut items, .. }) = open(bytes, |_| ()).map(Read::of) else { return Ok(()) };
    items.retain(export::is_portable);
    let is_filled = |value: &Value| ![json!(null), json!(""), json!([]), json!({})].contains(value);
    items.iter_mut().for_each(|found: &mut Item| found.retain(|_, value| is_filled(value)));
    for file in [export::bitwarden(&items), export::csv(&items), export::cxf(&items, 0)] {
        prop_assert_eq!(&read(&file).items, &items, "{}", file);
    }
    Ok(())
}

proptest! {
    #![proptest_config(crate::seeded(cases()))]

    #[test]
    fn spoilt_bytes_give_a_refusal_or_whole_items(
        mut bytes in samples(),
        edits in prop::collection::vec((any::<Index>(), 0..12_usize, r#"[ -~]{0,2}|[\\",:<>&%\nå\x00]{1,3}"#), 1..4),
    ) {
        for (at, length, new) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length * length / 16), new.bytes());
        }
        check(&bytes)?;
    }

    #[test]
    fn a_value_of_another_type_gives_a_refusal_or_whole_items(
        mut json in samples().prop_filter_map("not JSON", |bytes| serde_json::from_slice::<Value>(&bytes).ok()),
        path in prop::collection::vec(any::<Index>(), 2..12),
        new in select(vec![json!(null), json!(-1), json!(1e300), json!(i64::MIN), json!("å"), json!([[]]), json!([1]), json!({ "": {} }), json!(true)]),
    ) {
        replace(&mut json, &path, new);
        check(json.to_string().as_bytes())?;
    }
}
