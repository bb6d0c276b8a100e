use common::testing::{NESTING, data, files, nest, on_small_stack, read};
use common::typist::edit_at_random;
use graphql::descent::ll1::{Error, Rule};
use graphql::{descent, table};
use ll1_runtime::{ErrorKind, LineIndex, Position};

/// The result on which both back ends agree.
fn parse(text: &str) -> Result<(), Error> {
    let result = descent::parse_document(text);
    assert_eq!(
        result.as_ref().map_err(Error::to_string).err(),
        table::parse_document(text).err().map(|e| e.to_string())
    );
    result
}

/// The text of each node of a rule.
fn texts(document: &str, rule: Rule) -> Vec<&str> {
    parse(document).unwrap();
    let tree = descent::tree_document(document);
    tree.root()
        .descendants()
        .filter(|node| node.rule() == Some(rule))
        .map(|node| node.text())
        .collect()
}

#[test]
fn keywords_serve_as_names() {
    let document = "type type implements implements { enum(input: on = query): FIELD } query query { fragment }";
    let names = [
        "type",
        "implements",
        "enum",
        "input",
        "on",
        "FIELD",
        "query",
        "fragment",
    ];
    assert_eq!(texts(document, Rule::Name), names);
}

#[test]
fn some_kinds_of_name_exclude_some_words() {
    assert_eq!(
        texts("{ ...on on { a } ...true }", Rule::FragmentSpread),
        ["...true"]
    );
    assert_eq!(parse("fragment on on T { a }").unwrap_err().column(), 10);
    assert_eq!(parse("enum E { on true }").unwrap_err().column(), 13);
}

#[test]
fn a_constant_holds_no_variable() {
    parse("query ($a: [T!]! = [{b: 1}]) { f(c: [{d: $a}]) }").unwrap();
    assert_eq!(
        parse("query ($a: T = [{b: $c}]) { f }")
            .unwrap_err()
            .column(),
        21
    );
}

#[test]
fn a_brace_after_a_type_opens_its_fields() {
    assert_eq!(
        texts("type T { a: B } { a }", Rule::Definition),
        ["type T { a: B }", "{ a }"]
    );
    assert_eq!(
        texts("scalar T { a }", Rule::Definition),
        ["scalar T", "{ a }"]
    );
    assert!(parse("type T { a }").is_err());
}

#[test]
fn numbers_and_strings() {
    let in_list = |values| parse(&format!("{{ f(a: [{values}]) }}"));
    for valid in [
        "0 -1 1.5 1e3 -0.0E-1",
        r#""" "\u00e9\u{1F980}\n""#,
        r#""""a "" \ \""" b""""#,
        r#""""""""#,
    ] {
        assert!(in_list(valid).is_ok(), "{valid}");
    }
    for invalid in [
        "01",
        "1.",
        "1a",
        "1.5.2",
        "0x1",
        r#""\q""#,
        r#""""a""#,
        r#""""a\""""#,
    ] {
        assert!(in_list(invalid).is_err(), "{invalid}");
    }
}

#[test]
fn nesting_is_deep_but_bounded() {
    on_small_stack(|| {
        parse(&nest(NESTING, "{ a ", "", "}")).unwrap();
        parse(&format!("{{ f(a: {}) }}", nest(NESTING, "{a: ", "1", "}"))).unwrap();
        parse(&format!(
            "query ($a: {} = {}) {{ f }}",
            nest(NESTING, "[", "T", "]!"),
            nest(NESTING, "[", "", "]")
        ))
        .unwrap();
        assert_eq!(
            descent::parse_document(&"{a".repeat(1_000_000))
                .unwrap_err()
                .kind(),
            &ErrorKind::TooDeep
        );
    });
}

#[test]
#[ignore = "needs the GraphQL test files: run by .ci/corpora"]
fn corpus_of_valid_documents() {
    let paths = files(&data("graphql/ok"), "", ".graphql");
    for path in &paths {
        parse(&read(path)).unwrap_or_else(|error| panic!("{}:{error}", path.display()));
    }
    println!("graphql: {} accepted", paths.len());
}

/// graphql-js points at the character that spoils a token, and we at the token. All else is equal.
#[test]
#[ignore = "needs the GraphQL test files: run by .ci/corpora"]
fn corpus_errors_are_where_graphql_js_finds_them() {
    let paths = files(&data("graphql/err"), "", ".graphql");
    let listing = read(&data("graphql/first_errors.tsv"));
    let rows: Vec<Vec<_>> = listing
        .lines()
        .map(|row| row.split('\t').collect())
        .collect();
    let mut within_token = 0;
    for path in &paths {
        let row = rows
            .iter()
            .find(|row| path.ends_with(row[0]))
            .expect("each file has a row");
        let (line, column) = row[1].split_once(':').unwrap();
        let theirs = Position {
            line: line.parse().unwrap(),
            column: column.parse().unwrap(),
        };

        let text = read(path);
        let error = parse(&text).expect_err(row[0]);
        let (start, end) = LineIndex::new(&text).positions(error.span());
        if start != theirs {
            let is_lexical = matches!(
                error.kind(),
                ErrorKind::InvalidToken | ErrorKind::Unterminated
            );
            assert!(
                is_lexical && (start..=end).contains(&theirs),
                "{row:?}, but we say {error}"
            );
            within_token += 1;
        }
    }
    let all = paths.len();
    let same = paths.len() - within_token;
    println!(
        "graphql: {all} rejected, {same} at the same place and {within_token} at the start of the same bad token"
    );
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let text = &"query Q($a: Int = 1) {\n  b(c: \"d\") { ...E } # f\n}\n\"\"\"g\"\"\"\ntype T { h: [I!] }\n".repeat(15);
    let document = descent::ll1::document_document(text);
    let reused = edit_at_random(document, descent::tree_document, 1, 30).unwrap();
    assert!(reused > 3 * text.len(), "{reused}");
}
