//! The files of `files/`, and broken copies of them, with the crate hcl-edit as the judge. `HCL_FILES` may name a
//! folder with others.

mod outline;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use common::testing::{Mutator, NESTING, files, nest, on_small_stack, read};
use common::typist::edit_at_random;
use hcl::descent::ll1::Token;
use hcl::{descent, table};
use outline::{Outline, Outlined};

const MUTANTS_A_FILE: usize = 300;

/// Tokens that a mutation may bring in, beside those of the file itself.
const SPARE_TOKENS: &str = "\n \" ( ) [ ] { } ${ %{ ~} = : :: ? => . ... , * - ! && == < for in if else endif endfor \
    null x 1 .0 \"s\" <<EOT # /*";

fn corpus() -> Vec<PathBuf> {
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files");
    let folder = std::env::var_os("HCL_FILES").map_or(own, PathBuf::from);
    files(&folder, "", ".tf")
}

/// The line of an error, and its message.
type Refusal = (usize, String);

/// What both back ends make of a text.
fn ours(text: &str) -> Result<Outline, Refusal> {
    let body = descent::parse_ConfigFile(text).map_err(|error| (error.line(), error.to_string()));
    let other = table::parse_ConfigFile(text).map_err(|error| (error.line(), error.to_string()));
    assert!(body == other, "the back ends differ on:\n{text}");
    body.map(|body| body.outline())
}

fn theirs(text: &str) -> Result<Outline, Refusal> {
    let body = hcl_edit::parser::parse_body(text);
    body.map(|body| body.outline())
        .map_err(|error| (error.location().line(), error.message().into()))
}

/// How the two agree on a text, or else how hcl-edit departs from the specification there.
fn verdict(text: &str) -> Option<&'static str> {
    // hcl-edit would take the indentation off a heredoc that opens with `<<-`.
    let text = &text.replace("<<-", "<<");
    match (ours(text), theirs(text)) {
        (Ok(ours), Ok(theirs)) => (ours == theirs).then_some("both accept"),
        (Err(_), Err(_)) => Some("both reject"),
        (Err((_, message)), _)
            if [r#"found "\n""#, r#"found "\r""#]
                .iter()
                .any(|end| message.ends_with(end)) =>
        {
            Some("hcl-edit takes a line break between quotes")
        }
        (_, Err((_, message))) if message.contains("redefined object key") => {
            Some("hcl-edit refuses a repeated key in an object")
        }
        (Err((line, _)), Ok(outline)) => joined(text, line)
            .any(|text| ours(&text).as_ref() == Ok(&outline))
            .then_some("hcl-edit ignores a line break outside brackets"),
        (Ok(_), Err(_)) if has_key_with_a_sign(text) => {
            Some("hcl-edit ignores a line break outside brackets")
        }
        (Ok(outline), Err(_)) => (theirs(&without_trivia(text)) == Ok(outline))
            .then_some("hcl-edit refuses a line break inside brackets"),
    }
}

/// Whether `-` or `!` follows a line break that we do not skip. hcl-edit takes that for an infix operator.
fn has_key_with_a_sign(text: &str) -> bool {
    let tree = descent::tree_ConfigFile(text);
    let leaves = tree.root().leaves().filter(|leaf| !leaf.is_trivia());
    let texts: Vec<_> = leaves.map(|leaf| leaf.text()).collect();
    texts
        .windows(2)
        .any(|pair| matches!(pair, ["\n" | "\r\n", "-" | "!"]))
}

/// The text with this line joined to the one before, and to the one after.
fn joined(text: &str, line: usize) -> impl Iterator<Item = String> {
    let breaks = text
        .match_indices('\n')
        .skip(line.saturating_sub(2))
        .take(2);
    breaks.map(|(at, _)| format!("{} {}", text[..at].trim_end(), text[at..].trim_start()))
}

/// The text with a blank for each comment and each line break that we skip.
fn without_trivia(text: &str) -> String {
    let tree = descent::tree_ConfigFile(text);
    let leaves = tree.root().leaves();
    leaves
        .map(|leaf| if leaf.is_trivia() { " " } else { leaf.text() })
        .collect()
}

/// Copies of a file with one token deleted, inserted or replaced.
fn mutants(text: &str, mutator: &mut Mutator) -> Vec<String> {
    let tree = descent::tree_ConfigFile(text);
    let tokens: Vec<_> = tree
        .root()
        .leaves()
        .filter(|leaf| !leaf.is_trivia())
        // hcl-edit closes a heredoc at any line that starts with its delimiter, whatever follows.
        .filter(|leaf| leaf.previous_leaf().and_then(|it| it.token()) != Some(Token::CloseHeredoc))
        .map(|leaf| leaf.span())
        .collect();
    mutator.mutants(text, &tokens, MUTANTS_A_FILE)
}

#[test]
fn files_have_the_structure_that_hcl_edit_finds() {
    let mut counts = BTreeMap::<_, usize>::new();
    for path in corpus() {
        let text = read(&path);
        for text in [&text, &text.replace("\r\n", "\n").replace('\n', "\r\n")] {
            ours(text).unwrap_or_else(|(_, error)| panic!("{}:{error}", path.display()));
            assert!(
                verdict(text).is_some(),
                "{}: {:?}",
                path.display(),
                theirs(text)
            );
        }
        *counts.entry(verdict(&text)).or_default() += 1;
    }
    println!("hcl: of the files, {counts:?}");
}

#[test]
fn mutants_get_the_verdict_of_hcl_edit() {
    let mut mutator = Mutator::new(SPARE_TOKENS);
    let mut counts = BTreeMap::<_, usize>::new();
    for path in corpus().iter().filter(|path| theirs(&read(path)).is_ok()) {
        for mutant in mutants(&read(path), &mut mutator) {
            let verdict = verdict(&mutant).unwrap_or_else(|| {
                let errors = [ours(&mutant).err(), theirs(&mutant).err()];
                panic!("{mutant}\nfrom {}: {errors:?}", path.display())
            });
            *counts.entry(verdict).or_default() += 1;
        }
    }
    let agreed = counts["both accept"] + counts["both reject"];
    assert!(
        agreed * 100 > counts.values().sum::<usize>() * 98,
        "{counts:?}"
    );
    println!("hcl: of the mutants, {counts:?}");
}

#[test]
fn an_attribute_that_is_defined_twice_is_blamed() {
    let (_, error) = ours("a = 1\nb {\n  c = 2\n  d = 3\n  c = 4\n}\n").unwrap_err();
    assert_eq!(error, "5:3: the attribute `c` is defined twice");
}

#[test]
fn a_collection_that_starts_with_for_is_a_for_expression() {
    for value in ["[for, b]", "[ # c\n for ]", "{for = 1}"] {
        assert!(ours(&format!("a = {value}")).is_err(), "{value}");
    }
    for value in [
        "[(for), b]",
        "[b, for]",
        "[fore]",
        "b[for]",
        "{b = 2, for = 1}",
    ] {
        assert!(ours(&format!("a = {value}")).is_ok(), "{value}");
    }
}

#[test]
fn a_lost_closer_is_one_error_and_the_next_is_found() {
    for broken in ["f(1, 2", "\"text", "\"${x\"", "[1, 2", "\"%{ if x }y\""] {
        let text = format!("one {{\n  a = {broken}\n  b = 2\n}}\n\ntwo {{\n  c = = 3\n}}\n");
        let tree = descent::tree_ConfigFile(&text);
        let lines: Vec<_> = tree.errors().iter().map(|error| error.line()).collect();
        assert!(matches!(lines[..], [2 | 3, 7]), "{broken}: {lines:?}");
    }
}

#[test]
fn brackets_and_templates_nest() {
    on_small_stack(|| {
        for (open, close) in [("[", "]"), ("{ a = ", " }"), ("f(", ")")] {
            let text = format!("a = {}", nest(NESTING / 2, open, "1", close));
            assert!(descent::tree_ConfigFile(&text).errors().is_empty());
            assert!(descent::parse_ConfigFile(&text).is_ok());
        }
        let text = format!("a = {}", "\"${".repeat(100_000));
        let error = descent::parse_ConfigFile(&text).unwrap_err();
        assert_eq!(error.kind(), &descent::ll1::ErrorKind::TooDeep);
    });
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let text = include_str!("files/corners.tf");
    let document = descent::ll1::document_ConfigFile(text);
    let reused = edit_at_random(document, descent::tree_ConfigFile, 1, 30).unwrap();
    assert!(reused > 3 * text.len(), "{reused}");
}
