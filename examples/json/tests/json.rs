use std::borrow::Cow;
use std::fs;

use common::testing::{NESTING, data, files, nest, on_small_stack, read};
use common::typist::edit_at_random;
use json::{LoneSurrogate, Value, descent, table};
use ll1_runtime::ErrorKind;

/// The result on which both back ends agree.
fn parse(text: &str) -> Result<Value<'_>, String> {
    let result = descent::parse_value(text).map_err(|error| error.to_string());
    assert_eq!(
        result,
        table::parse_value(text).map_err(|error| error.to_string())
    );
    result
}

fn to_serde(value: Value<'_>) -> serde_json::Value {
    match value {
        Value::Null => serde_json::Value::Null,
        Value::Bool(truth) => truth.into(),
        Value::Integer(integer) => integer.into(),
        Value::Float(float) => float.into(),
        Value::String(text) => text.into(),
        Value::Array(items) => items.into_iter().map(to_serde).collect(),
        Value::Object(members) => members
            .into_iter()
            .map(|(key, value)| (key, to_serde(value)))
            .collect(),
    }
}

fn equals_serde(text: &str) -> bool {
    parse(text).map(to_serde) == Ok(serde_json::from_str(text).unwrap())
}

#[test]
fn values_equal_those_of_serde_json() {
    assert!(equals_serde(
        r#" {"a": [null, true, false, {}], "b": [], "c": [0, -0, -12, 1.5, 2E+3, 1e-7]} "#
    ));
    assert!(equals_serde(
        r#"["", "é", "\"\\\/\b\f\n\r\t", "a\u00e9b\ud83e\udd80\\u0041"]"#
    ));
}

#[test]
fn a_string_without_escapes_is_borrowed() {
    assert!(matches!(
        parse(r#""plain""#),
        Ok(Value::String(Cow::Borrowed("plain")))
    ));
}

#[test]
fn a_syntax_error_says_what_was_expected() {
    assert_eq!(
        parse("[1,\n ]").unwrap_err(),
        r#"2:2: expected a value, found "]""#
    );
    assert_eq!(
        parse("[1").unwrap_err(),
        r#"1:3: expected "," or "]", found end of input"#
    );
}

#[test]
fn a_failed_action_has_the_span_of_its_text() {
    let error = descent::parse_value(r#"[1, "\ud83e!"]"#).unwrap_err();
    assert_eq!(
        (error.kind(), error.span().range()),
        (&ErrorKind::Action(LoneSurrogate(0xD83E)), 4..13)
    );
}

#[test]
fn nesting_is_deep_but_bounded() {
    on_small_stack(|| {
        parse(&nest(NESTING, r#"[{"a":"#, "0", "}]")).unwrap();
        assert_eq!(
            descent::parse_value(&"[".repeat(1_000_000))
                .unwrap_err()
                .kind(),
            &ErrorKind::TooDeep
        );
    });
}

#[test]
#[ignore = "needs JSONTestSuite: run by .ci/corpora"]
fn corpus_conformance() {
    let [valid, invalid, either] =
        ["y_", "n_", "i_"].map(|prefix| files(&data("json/conformance"), prefix, ".json"));
    for path in &valid {
        assert!(equals_serde(&read(path)), "{}", path.display());
    }
    // Bytes that are not UTF-8 never reach a parser. The two back ends may give up at different depths.
    let accepts = |path| {
        String::from_utf8(fs::read(path).unwrap()).is_ok_and(|text| {
            let result = descent::parse_value(&text);
            let is_valid = table::parse_value(&text).is_ok();
            let is_too_deep = result
                .as_ref()
                .is_err_and(|error| matches!(error.kind(), ll1_runtime::ErrorKind::TooDeep));
            assert!(is_too_deep || result.is_ok() == is_valid);
            is_valid
        })
    };
    for path in &invalid {
        assert!(!accepts(path), "{}", path.display());
    }
    let taken = either.iter().filter(|path| accepts(path)).count();
    println!(
        "json: {} accepted, {} rejected, {taken} of {} optional",
        valid.len(),
        invalid.len(),
        either.len()
    );
}

#[test]
#[ignore = "needs the files of json-benchmark: run by .ci/corpora"]
fn corpus_large_files() {
    let paths = files(&data("json/large"), "", ".json");
    for path in &paths {
        assert!(equals_serde(&read(path)), "{}", path.display());
    }
    println!("json: {} large files equal to serde_json", paths.len());
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let text = &format!("[{}0]", r#"{"a": [1.5, null, "é\n"], "b": {}},"#.repeat(30));
    let document = descent::ll1::document_value(text);
    let reused = edit_at_random(document, descent::tree_value, 1, 30).unwrap();
    assert!(reused > 3 * text.len(), "{reused}");
}
