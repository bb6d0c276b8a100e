use std::path::Path;

use common::testing::{NESTING, files, nest, on_small_stack, read};
use formatter::parser::ll1::Token;
use formatter::parser::tree_program;

const EVERYTHING: &str = "let a=-(1+2)*f( );a=b;g(a,1);fn f(){}fn g(x,y){while x<y{return x;}}
    if a{}else if b{print 1;}else{print 2;}";

fn format(text: &str) -> String {
    let tree = tree_program(text);
    formatter::format(&tree).unwrap_or_else(|| panic!("{text}\n{:?}", tree.errors()))
}

/// The tokens and the comments, in order.
fn words(text: &str) -> Vec<String> {
    let tree = tree_program(text);
    let leaves = tree.root().leaves();
    let words = leaves.filter(|leaf| !leaf.is_trivia() || leaf.token() == Some(Token::Comment));
    words.map(|leaf| leaf.text().trim_end().into()).collect()
}

fn check(text: &str) {
    let once = format(text);
    assert_eq!(words(&once), words(text), "{text}");
    assert_eq!(format(&once), once, "{text}");
}

#[test]
fn comments_stay_where_they_are() {
    let text = "\n\n// first\n\n\nfn f(a,// why\nb){// opens\nreturn a\n// own\n+b;\n\n// last\n\n}if a{\n\n}// end";
    let wanted = "\
// first

fn f(a, // why
    b) { // opens
    return a
        // own
        + b;

    // last
}
if a {} // end
";
    assert_eq!(format(text), wanted);
    assert_eq!(format(" \n"), "");
}

#[test]
fn it_is_idempotent_and_keeps_the_tokens() {
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tiny/programs");
    for path in files(&programs, "", ".tiny") {
        check(&read(&path));
    }
}

#[test]
fn that_holds_with_comments_between_any_two_tokens() {
    let tokens = words(EVERYTHING);
    let gaps = ["\n\n\n", "// a {\n", "\n\n// a \r\n\n", "//\n//\n"];
    for gap in gaps {
        check(&tokens.join(gap));
        for at in 0..=tokens.len() {
            let (before, after) = tokens.split_at(at);
            check(&format!("{} {gap}{}", before.join(" "), after.join(" ")));
        }
    }
}

#[test]
fn broken_input_is_refused() {
    assert_eq!(formatter::format(&tree_program("let = 1;")), None);
}

#[test]
fn long_and_deep_input_fits_a_small_stack() {
    on_small_stack(|| {
        check(&format!("print 1{};", "+1".repeat(20_000)));
        check(&format!("print {};", nest(NESTING, "f(", "1", ")")));
    });
}
