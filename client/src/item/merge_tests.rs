use proptest::prelude::*;
use rimfrost_shared::RecordId;
use serde_json::{Value, json};

use super::{Document, Text, reconcile};

fn document(json: &str) -> Document {
    Document::of(&Text::parse(json.into()).unwrap())
}

fn without_versions(text: &str) -> Value {
    let mut value: Value = serde_json::from_str(text).unwrap();
    value.as_object_mut().unwrap().remove("versions");
    value
}

/// What the record holds afterwards, and what was spilled.
fn outcome(base: &Value, mine: &Value, theirs: &Value) -> (Value, Option<Value>) {
    let [b, m, t] = [base, mine, theirs].map(|side| document(&side.to_string()));
    let outcome = reconcile(RecordId([0; 16]), &b, &m, &t);
    let read = |text: Text| without_versions(text.json());
    (outcome.merged.map_or(theirs.clone(), read), outcome.spilled.map(read))
}

fn merged(base: Value, mine: Value, theirs: Value) -> Value {
    let (merged, spilled) = outcome(&base, &mine, &theirs);
    assert_eq!(spilled, None);
    merged
}

#[test]
fn edits_to_different_fields_both_survive() {
    let result = merged(
        json!({"a": 1, "b": 1, "c": 1}),
        json!({"a": 2, "b": 1}),
        json!({"a": 1, "b": 2, "c": 1, "d": 2}),
    );
    assert_eq!(result, json!({"a": 2, "b": 2, "d": 2}));
}

#[test]
fn both_values_of_one_field_are_kept() {
    assert_eq!(
        merged(json!({"a": 0}), json!({"a": 1}), json!({"a": 2})),
        json!({"a": 2, "conflicts": {"a": [1]}})
    );
    assert_eq!(
        merged(json!({"a": 0}), json!({"a": 1}), json!({})),
        json!({"a": 1, "conflicts": {"a": [null]}})
    );
}

#[test]
fn an_empty_field_is_an_absent_one() {
    assert_eq!(
        merged(json!({}), json!({"a": "", "b": 1}), json!({"a": "x"})),
        json!({"a": "x", "b": 1})
    );
}

#[test]
fn the_dates_and_passkeys_of_a_vaults_item_never_conflict() {
    let side = |kind, date, passkeys: &[u8]| json!({"kind": kind, "updated_at": date, "passkeys": passkeys});
    let result = |kind| merged(side(kind, 1, &[1]), side(kind, 3, &[1, 2]), side(kind, 2, &[3]));
    assert_eq!(result("login"), side("login", 3, &[3, 2]));
    assert_eq!(result("another app's")["conflicts"], json!({"updated_at": [3]}));
}

#[test]
fn tags_merge_as_sets() {
    let tags = |tags: &[&str]| json!({ "tags": tags });
    let result =
        merged(tags(&["a", "b", "c"]), tags(&["b", "c", "ÅS", "m"]), tags(&["a", "c", "ås", "t"]));
    assert_eq!(result, tags(&["c", "ås", "t", "m"]));
}

fn with_fields(members: &[(&str, u8)]) -> Value {
    let member = |(name, value): &(&str, u8)| json!({"name": name, "value": value});
    json!({"fields": members.iter().map(member).collect::<Vec<_>>()})
}

#[test]
fn two_values_of_one_custom_field_are_two_lists_that_agree_on_the_rest() {
    let mut expected = with_fields(&[("pin", 2), ("t", 0), ("m", 0)]);
    let mine = with_fields(&[("pin", 1), ("t", 0), ("m", 0)])["fields"].take();
    expected["conflicts"] = json!({"fields": [mine]});
    let sides = [&[("pin", 0)][..], &[("pin", 1), ("m", 0)], &[("pin", 2), ("t", 0)]];
    let [base, mine, theirs] = sides.map(with_fields);
    assert_eq!(merged(base, mine, theirs), expected);
}

#[test]
fn lists_of_another_shape_are_kept_whole() {
    for (name, odd) in [("fields", json!([{"label": "a"}])), ("urls", json!("a.example"))] {
        let list = json!([{"name": "b"}]);
        assert_eq!(
            merged(json!({}), json!({name: odd}), json!({name: list})),
            json!({name: list, "conflicts": {name: [odd]}})
        );
    }
}

#[test]
fn an_edit_beats_the_trash_and_a_deletion() {
    for gone in [json!({"a": 0, "trashed": true}), json!({"deleted": true})] {
        assert_eq!(merged(json!({"a": 0}), gone.clone(), json!({"a": 1})), json!({"a": 1}));
        assert_eq!(merged(json!({"a": 0}), json!({"a": 1}), gone), json!({"a": 1}));
    }
    let deleted = json!({"deleted": true});
    assert_eq!(merged(json!({"a": 0}), json!({"a": 0, "trashed": true}), deleted.clone()), deleted);
}

#[test]
fn text_typed_in_private_is_not_published_by_another_device() {
    let activity = |title: &str, visibility: &str| json!({"kind": "activity", "title": title, "visibility": visibility});
    let mut expected = activity("secret", "private");
    expected["conflicts"] = json!({"visibility": ["public"]});
    assert_eq!(
        merged(activity("a", "private"), activity("secret", "private"), activity("a", "public")),
        expected
    );
}

#[test]
fn unknown_fields_keep_their_spelling() {
    let side = |a, b| {
        document(&format!(
            r#"{{"a":{a},"b":{b},"n":123456789012345678901234567890,"o":{{"z":1.50, "a":0}}}}"#
        ))
    };
    let text = reconcile(RecordId([0; 16]), &side(0, 0), &side(1, 0), &side(0, 1)).merged.unwrap();
    assert!(
        text.json().starts_with(
            r#"{"a":1,"b":1,"n":123456789012345678901234567890,"o":{"z":1.50, "a":0}"#
        )
    );
}

#[test]
fn what_does_not_fit_spills_into_a_private_record() {
    let side = |letter: &str, visibility: &str| json!({"kind": "activity", "visibility": visibility, "notes": letter.repeat(200_000)});
    let (kept, spilled) = outcome(&side("", "public"), &side("m", "semi"), &side("t", "public"));
    assert_eq!(kept, side("t", "semi"));
    let mut expected = side("m", "private");
    expected["spilled_from"] = json!(RecordId([0; 16]));
    assert_eq!(spilled, Some(expected));
}

#[test]
fn a_conflict_too_deep_to_nest_spills() {
    let deep = |leaf| (0..31).fold(json!(leaf), |inner, _| json!([inner]));
    let (kept, spilled) = outcome(&json!({}), &json!({"a": deep(1)}), &json!({"a": deep(2)}));
    assert_eq!((&kept["a"], &spilled.unwrap()["a"]), (&deep(2), &deep(1)));
}

fn any_activity() -> impl Strategy<Value = Value> {
    let fields = prop::collection::btree_map("[abc]", 0..3, 0..4);
    let tags = prop::collection::btree_set("[xyz]", 0..3);
    (fields, tags, "private|semi|public", any::<bool>()).prop_map(
        |(fields, tags, visibility, trashed)| {
            let mut activity = json!(fields);
            (activity["kind"], activity["tags"], activity["visibility"]) =
                (json!("activity"), json!(tags), json!(visibility));
            if trashed {
                activity["trashed"] = true.into();
            }
            activity
        },
    )
}

fn values(item: &Value, name: &str) -> Vec<String> {
    let others = item["conflicts"][name].as_array().into_iter().flatten();
    let mut all: Vec<_> = others.chain([&item[name]]).map(Value::to_string).collect();
    all.sort();
    all
}

/// Custom fields from few names and values, so that the sides meet.
fn any_fields(names_differ: bool) -> impl Strategy<Value = Value> {
    let member = (prop::sample::select(&["a", "b", "c"][..]), 0..3_u8);
    prop::collection::vec(member, 0..5).prop_map(move |mut members| {
        let mut seen = std::collections::HashSet::new();
        members.retain(|(name, _)| seen.insert(*name) || !names_differ);
        with_fields(&members)
    })
}

fn members(list: &Value) -> Vec<Value> {
    list.as_array().cloned().unwrap_or_default()
}

/// The custom fields in view, and then those of a conflict.
fn all_fields(item: &Value) -> Vec<Value> {
    [members(&item["fields"]), members(&item["conflicts"]["fields"][0])].concat()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, ..crate::seeded() })]

    #[test]
    fn no_change_is_lost_whichever_side_merges(base in any_activity(), one in any_activity(), other in any_activity()) {
        let here = merged(base.clone(), one.clone(), other.clone());
        let there = merged(base.clone(), other.clone(), one.clone());
        for name in ["a", "b", "c"] {
            prop_assert_eq!(values(&here, name), values(&there, name));
            for side in [&one, &other].into_iter().filter(|side| side[name] != base[name]) {
                prop_assert!(values(&here, name).contains(&side[name].to_string()));
            }
        }
        for tag in ["x", "y", "z"] {
            let has = |item: &Value| item["tags"].as_array().unwrap().iter().filter(|own| *own == tag).count();
            let expected = if has(&base) == 1 { has(&one) & has(&other) } else { has(&one) | has(&other) };
            prop_assert_eq!(has(&here), expected);
        }
    }

    #[test]
    fn a_conflict_never_makes_an_activity_more_visible(base in any_activity(), mine in any_activity(), theirs in any_activity()) {
        prop_assume!(mine != base && theirs != base);
        let rank = |item: &Value| match item["visibility"].as_str() {
            _ if item["trashed"] == true => 0,
            Some("public") => 2,
            Some("semi") => 1,
            _ => 0,
        };
        prop_assert!(rank(&merged(base, mine.clone(), theirs.clone())) <= rank(&mine).min(rank(&theirs)));
    }

    #[test]
    fn urls_and_history_keep_what_either_added_and_neither_removed(
        name in "urls|history",
        sides in prop::array::uniform3(prop::sample::subsequence(vec![1, 2, 3, 4], 0..=4).prop_shuffle()),
    ) {
        let [base, mine, theirs] = sides.clone().map(|side| json!({&name: side}));
        let result = merged(base, mine, theirs);
        prop_assert_eq!(result.get("conflicts"), None);
        for member in 1..=4 {
            let [base, mine, theirs] = sides.each_ref().map(|side| side.contains(&member));
            let stays = if base { mine && theirs } else { mine || theirs };
            let copies = members(&result[&name]).iter().filter(|own| **own == member).count();
            prop_assert_eq!(copies, usize::from(stays));
        }
    }

    #[test]
    fn each_custom_field_merges_like_a_field_of_its_own(sides in prop::array::uniform3(any_fields(true))) {
        let value_in = |list: &Value, name| {
            members(list).into_iter().find(|it| it["name"] == name).map(|it| it["value"].clone())
        };
        let [base, mine, theirs] = sides.clone();
        let result = merged(base, mine, theirs);
        let mut clashed = false;
        for name in ["a", "b", "c"] {
            let [base, mine, theirs] = sides.each_ref().map(|side| value_in(&side["fields"], name));
            let (in_view, beside) = match (mine, theirs) {
                (mine, theirs) if mine == base => (theirs.clone(), theirs),
                (mine, theirs) if theirs == base => (mine.clone(), mine),
                (None, edited) | (edited, None) => (edited.clone(), edited),
                (mine, theirs) => (theirs, mine),
            };
            clashed |= in_view != beside;
            prop_assert_eq!(value_in(&result["fields"], name), in_view);
            if let Some(conflicts) = result.get("conflicts") {
                prop_assert_eq!(value_in(&conflicts["fields"][0], name), beside);
            }
        }
        prop_assert_eq!(result.get("conflicts").is_some(), clashed);
    }

    #[test]
    fn no_custom_field_is_lost_or_made_up_where_names_repeat(sides in prop::array::uniform3(any_fields(false))) {
        let [base, one, other] = sides.each_ref().map(all_fields);
        for [mine, theirs] in [[1, 2], [2, 1]] {
            let result = all_fields(&merged(sides[0].clone(), sides[mine].clone(), sides[theirs].clone()));
            for member in one.iter().chain(&other) {
                let must_stay = !base.contains(member) || (one.contains(member) && other.contains(member));
                prop_assert!(!must_stay || result.contains(member), "{member} is lost");
            }
            prop_assert!(result.iter().all(|member| one.contains(member) || other.contains(member)));
        }
    }
}
