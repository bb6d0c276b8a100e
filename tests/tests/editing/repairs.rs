//! Advice, and the same as data.

use ll1_runtime::{Diagnostic, Edit, Repair};

mod policy {
    ll1_macro::grammar! {
        skip r"\s+";
        token SELECT = r"(?i)select";
        token NAME = r"[a-z]+";
        #[label("a string")]
        token STRING = r#""([^"\\\n\t]|\\["\\n]|\\u[0-9A-F]{4})*""#;
        pub file = statement*;
        statement = ("permit" | "forbid") "if" test ";" | "let" NAME "=" test ";"
            | "use" ("min" | "max") ";" | "from" NAME SELECT NAME ";";
        #[label("a test")]
        test = #[left(1)] test ("&&" | "||") test
            | #[nonassoc(2)] test ("!=" | "==" | "<" | "<=" | ">" | ">=") test
            | #[left(3)] test ("+" | "-") test
            | NAME ("(" test ** "," ")")? | STRING | "(" test ")";
    }
}

/// The advice on the only error, and the repaired text: after `!` if that is safe, else after `?`.
fn advised(text: &str) -> String {
    let tree = policy::tree_file(text);
    let [error] = tree.errors() else {
        panic!("{text}: {:?}", tree.errors())
    };
    let mended = error.repair().map(|repair| {
        let mended = repair.apply(text);
        assert!(policy::parse_file(&mended).is_ok(), "{mended}");
        format!(" {} {mended}", if repair.is_safe() { '!' } else { '?' })
    });
    format!(
        "{}{}",
        error.advice().unwrap_or("-"),
        mended.unwrap_or_default()
    )
}

#[track_caller]
fn assert_advised(cases: &[(&str, &str)]) {
    let found: Vec<_> = cases
        .iter()
        .map(|&(text, _)| (text, advised(text)))
        .collect();
    let found: Vec<_> = found.iter().map(|(text, it)| (*text, &it[..])).collect();
    assert_eq!(found, cases);
}

#[test]
fn the_look_alike_wins() {
    assert_advised(&[
        (
            "permit if a = b;",
            "replace `=` with `==` ! permit if a == b;",
        ),
        (
            "permit if a===b;",
            "replace `===` with `==` ! permit if a==b;",
        ),
        (
            "permit if a & b;",
            "replace `&` with `&&` ! permit if a && b;",
        ),
        (
            "permit if a or b;",
            "replace `or` with `||` ! permit if a || b;",
        ),
        (
            "permit if a <> b;",
            "replace `<>` with `!=` ! permit if a != b;",
        ),
        (
            "permit if a =< b;",
            "replace `=<` with `<=` ! permit if a <= b;",
        ),
        (
            "permit if a ≥ b;",
            "replace `≥` with `>=` ! permit if a >= b;",
        ),
        ("let x = a − b;", "replace `−` with `-` ! let x = a - b;"),
        (
            "let x = f(a，b);",
            "replace `，` with `,` ! let x = f(a,b);",
        ),
        (
            "let x = “a; b”;",
            "replace `“` and `”` with `\"` ! let x = \"a; b\";",
        ),
        ("let x = \"a”;", "replace `”` with `\"` ! let x = \"a\";"),
        (
            "permti if a;",
            "replace `permti` with `permit` ! permit if a;",
        ),
    ]);
}

#[test]
fn a_tie_names_its_class_and_has_no_repair() {
    assert_advised(&[
        ("permit if a ? b;", "replace `?` with an operator"),
        ("permit if a b + c;", "remove `b` ? permit if a  + c;"),
        ("permit if f(a ? b);", "replace `?` with an operator"),
        ("permit if a == ;", "insert a test"),
        ("deny if a;", "replace `deny` with a keyword"),
        ("use mix;", "replace `mix` with `min` or `max`"),
    ]);
}

#[test]
fn a_chain_needs_brackets() {
    assert_advised(&[
        (
            "permit if a < b < c;",
            "add brackets, since `<` cannot be chained",
        ),
        (
            "permit if a == f(b, c) + d == e;",
            "add brackets, since `==` cannot be chained",
        ),
        (
            "permit if a < b == c;",
            "add brackets, since `==` cannot follow `<`",
        ),
    ]);
}

#[test]
fn a_guess_is_not_safe() {
    assert_advised(&[
        (
            "let x = a\nlet y = b;",
            "insert `;` ! let x = a;\nlet y = b;",
        ),
        ("let x = (a + b;", "insert `)` ? let x = (a + b);"),
        ("let x = f(a b);", "insert `,` ? let x = f(a, b);"),
        ("let = a;", "insert NAME ? let x = a;"),
        ("from a b;", "insert SELECT ? from a select b;"),
    ]);
}

#[test]
fn the_line_that_lacks_its_end_is_shown() {
    let text = "let x = a\n\n\n\nlet y = b;";
    let rendered = policy::tree_file(text).errors()[0].render("a", text);
    let line = "1 | let x = a\n  |          - the mistake seems to be here";
    assert!(
        rendered.contains(line) && rendered.contains("--> a:5:1"),
        "{rendered}"
    );
}

#[test]
fn an_error_in_a_string_is_at_the_part_that_is_wrong() {
    for (string, part) in [
        (r#""ab\qc""#, r"\q"),
        (r#""\\\q""#, r"\q"),
        (r#""a\u12G4""#, r"\u12G"),
        (r#""a\u12""#, r"\u12"),
        ("\"a\\n\tb\"", "\t"),
        (r#""é\é""#, r"\é"),
    ] {
        let text = format!("let x = {string};");
        let error = policy::parse_file(&text).unwrap_err();
        assert_eq!(&text[error.span()], part);
        assert_eq!(policy::tree_file(&text).errors()[0].span(), error.span());
    }
}

#[test]
fn the_labels_are_those_of_the_message() {
    let labels = |text| {
        policy::parse_file(text)
            .unwrap_err()
            .expected_labels()
            .join("|")
    };
    assert_eq!(labels("let x = f(;"), r#"a test|")""#);
    assert_eq!(labels("let x = \"a"), "");
}

#[test]
fn a_diagnostic_shows_near_and_far_labels() {
    let text = format!("let a = b;{}let a = c; let d = a;", "\n".repeat(5000));
    let at = text.rfind("a = c").unwrap();
    let warning = Diagnostic::warning(at..at + 1, "`a` is defined twice")
        .with_code("twice")
        .with_label(at..at + 1, "again")
        .with_label(4..5, "first")
        .with_label(at + 15..at + 16, "used")
        .with_repair(Repair::new([Edit::new(at..at + 1, "e")], false));
    let lines = [
        "warning[twice]: `a` is defined twice",
        "    --> a:5001:5",
        "     |",
        "5001 | let a = c; let d = a;",
        "     |     ^ again        - used",
        "     |",
        "    ::: a:1:5",
        "     |",
        "   1 | let a = b;",
        "     |     - first",
    ];
    assert_eq!(warning.render("a", &text), lines.join("\n"));
    assert!(warning.repair().unwrap().apply(&text).contains("let e = c"));

    let report = miette::Report::new(warning).with_source_code(text);
    let mut told = String::new();
    let handler = miette::NarratableReportHandler::new();
    handler.render_report(&mut told, report.as_ref()).unwrap();
    for part in [
        "severity: warning",
        "line 1, column 5: first",
        "again",
        "twice",
    ] {
        assert!(told.contains(part), "{told}");
    }
}

#[test]
fn a_token_with_a_fallback_spoils_nothing() {
    mod functions {
        ll1_macro::grammar! {
            param lost: &mut Vec<usize>;
            skip " ";
            #[recover({ lost.push(span.start); "?" })]
            token NAME = r"[a-z]+";
            token NUMBER = r"[0-9]+";
            pub file: Vec<String> = function*;
            #[recover("broken".into())]
            function: String = "fn" name:NAME "(" all:parameter ++ "," ")" _:NAME "=" _:NUMBER ";" {
                format!("{name}({})", all.join(" "))
            };
            parameter: &'input str = NAME;
        }
    }
    for (text, value, places) in [
        ("fn f(a) t = 1;", "f(a)", &[][..]),
        ("fn (a) t = 1;", "?(a)", &[2]),
        ("fn f(a,) t = 1;", "f(a ?)", &[7]),
        ("fn 5(a) t = 1;", "?(a)", &[3]),
        ("fn f(a) = 1;", "f(a)", &[]),
        ("fn f(a) t = ;", "broken", &[]),
    ] {
        let mut lost = Vec::new();
        let (values, errors) = functions::recover_file(text, &mut lost);
        assert_eq!(
            (values.unwrap(), &lost[..]),
            (vec![value.into()], places),
            "{text}"
        );
        assert_eq!(
            errors.is_empty(),
            functions::parse_file(text, &mut lost).is_ok()
        );
    }
}

#[derive(Clone, Copy)]
pub enum Tok {
    Int(i64),
    Comma,
}

#[test]
fn a_fallback_of_a_token_is_enough_to_recover() {
    mod pairs {
        ll1_macro::grammar! {
            #![backend(table)]
            use super::Tok;
            extern Tok {
                #[recover(-1)] INT: i64 = Tok::Int(value);
                "," = Tok::Comma;
            }
            pub pair: (i64, i64) = a:INT "," b:INT { (a, b) };
        }
    }
    let tokens = [(Tok::Int(7), 0..1), (Tok::Comma, 1..2)];
    let (value, errors) =
        pairs::recover_pair(tokens.map(|(token, span)| (Ok::<_, ()>(token), span)));
    assert_eq!((value, errors.len()), (Some((7, -1)), 1));
}
