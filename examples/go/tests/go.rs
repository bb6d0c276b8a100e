use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use common::testing::{
    Mutator, NESTING, files_under, nest, on_small_stack, output_of, read, verdicts,
};
use common::typist::edit_at_random;
use go::{parse_source_file, tree_source_file};

fn in_function(statements: &str) -> String {
    format!("package p\nfunc f() {{\n{statements}\n}}\n")
}

#[test]
fn line_breaks_end_statements_as_in_go() {
    for valid in [
        "a +\nb",
        "f(a,\nb,\n)",
        "a.\nb()",
        "return\nx",
        "a /*\n*/ b",
        "a // why\nb",
        "if x := f()\nx {\n}",
        "for i := 0\ni < n\ni++ {}",
        "done:\nreturn",
        "var (a = 1\nb = 2)",
    ] {
        assert!(parse_source_file(&in_function(valid)).is_ok(), "{valid}");
    }
    for invalid in [
        "f(a\n)",
        "a\n.b()",
        "if a\n{}",
        "if a {}\nelse {}",
        "x := []int{1\n}",
        "a b",
        "a /* */ b",
    ] {
        assert!(
            parse_source_file(&in_function(invalid)).is_err(),
            "{invalid}"
        );
    }
}

#[test]
fn a_brace_after_a_header_starts_its_block() {
    for valid in [
        "if a == b {}",
        "if a == (T{}) {}",
        "for _, x := range []int{1} {}",
        "switch f(T{}) {}",
        "switch x := y.(type) { case int, []T: }",
        "if func() bool { return T{} == a }() {}",
    ] {
        assert!(parse_source_file(&in_function(valid)).is_ok(), "{valid}");
    }
    assert!(parse_source_file(&in_function("if a == T{1} {}")).is_err());
}

#[test]
fn generics() {
    let text = "package p
        type Set[T comparable, U ~int | ~string] struct { items [N]T; List[T]; other.Pair[T, U] }
        type Row [N * 2]int
        func (s *Set[T, _]) Map(f func(a, b T) (U, error), rest ...T) <-chan U { return g[T, U](s) }";
    parse_source_file(text).unwrap();
}

#[test]
fn a_name_is_one_leaf() {
    let tree = tree_source_file("package p\nvar a = b + c(1)");
    let printed = r#"(variable "a" "=" (expression "b" "+" (call "c" "(" "1" ")")))"#;
    assert!(tree.to_string().contains(printed), "{tree}");
}

#[test]
fn nesting_is_deep() {
    on_small_stack(|| {
        for (open, close) in [("(", ")"), ("f(", ")"), ("{", "}"), ("T{", "}")] {
            parse_source_file(&in_function(&nest(NESTING, open, "a", close))).unwrap();
        }
    });
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let function = "func f(a, b int) T {\n\tif x := g(`c`); x > a { /* d\n*/ b++\n\t}\n\treturn T{a: b} // e\n}\n";
    let text = &format!("package p\n{}", function.repeat(15));
    let document = go::ll1::document_source_file(text);
    let reused = edit_at_random(document, tree_source_file, 1, 60).unwrap();
    assert!(reused > 60 * text.len() / 3, "{reused}");
}

/// The texts of Go's own library and commands, but for those that are there to be wrong.
fn library() -> Vec<String> {
    let root = output_of(Command::new("go").args(["env", "GOROOT"]));
    let files = files_under(&Path::new(root.trim()).join("src"), ".go");
    let files = files
        .iter()
        .filter(|path| path.iter().all(|part| part != "testdata"));
    files.map(|path| read(path)).collect()
}

#[test]
#[ignore = "needs Go: run by .ci/corpora"]
fn corpus_of_the_standard_library() {
    let texts = library();
    for text in &texts {
        let tree = tree_source_file(text);
        if let Some(error) = tree.errors().first() {
            panic!("{}", error.render("a file", text));
        }
        let spelled: String = tree.root().leaves().map(|leaf| leaf.text()).collect();
        assert!(spelled == *text && parse_source_file(text).is_ok());
    }
    println!("go: all {} accepted", texts.len());
    assert!(texts.len() > 1000);
}

#[test]
#[ignore = "needs Go: run by .ci/corpora"]
fn corpus_with_line_breaks_moved() {
    let mut mutator = Mutator::new("");
    let mut variants = Vec::new();
    for text in library().iter().filter(|text| text.len() < 6000) {
        let tree = tree_source_file(text);
        let tokens = tree.root().leaves().filter(|leaf| !leaf.is_trivia());
        let tokens: Vec<_> = tokens.map(|leaf| leaf.span()).collect();
        variants.extend(mutator.with_moved_breaks(text, &tokens, 10));
    }
    let verdicts = verdicts(
        Command::new("go").args(["run", "tests/verdicts.go", "--"]),
        &variants,
    );
    let mut counts = BTreeMap::new();
    for (text, verdict) in variants.iter().zip(&verdicts) {
        let parsed = parse_source_file(text);
        let outcome = match (&parsed, &verdict[..]) {
            (Ok(()), "valid") => "valid",
            (Ok(()), _) if LATER.contains(&&verdict[..]) => "left to a later pass",
            (Ok(()), _) | (Err(_), "valid") => panic!("{verdict}, but {parsed:?}:\n{text}"),
            (Err(_), "lenient") => "taken only by go/parser",
            (Err(_), _) => "invalid",
        };
        *counts.entry(outcome).or_insert(0) += 1;
    }
    println!("go: variants: {counts:?}");
    assert!(counts["valid"] > 1000 && counts["invalid"] > 1000);
}

/// What go/parser finds wrong, though the syntax of the specification or of this grammar allows it.
const LATER: [&str; 4] = [
    "expected expression",
    "missing constant value",
    "function must be invoked in defer statement",
    "function must be invoked in go statement",
];
