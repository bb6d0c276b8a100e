use common::testing::{NESTING, nest, on_small_stack};
use common::typist::edit_at_random;
use tiny::ast::{Expr, Stmt};
use tiny::eval::{self, Fault};
use tiny::parser::ll1::{ErrorKind, Rule};
use tiny::parser::{parse_program, recover_program, tree_program};

/// What a script prints, or its fault and the text at which it arose.
fn run(text: &str) -> Result<Vec<i64>, (Fault, &str)> {
    let mut printed = Vec::new();
    let outcome = eval::run(&parse_program(text).unwrap(), |value| printed.push(value));
    outcome
        .map(|()| printed)
        .map_err(|fault| (fault.value, &text[fault.span.range()]))
}

#[test]
fn the_sample_programs_run() {
    assert_eq!(
        run(include_str!("../programs/gcd.tiny")).unwrap(),
        [6, 6, 18]
    );
    assert_eq!(
        run(include_str!("../programs/primes.tiny")).unwrap(),
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]
    );
    assert_eq!(
        run(include_str!("../programs/collatz.tiny")).unwrap(),
        [27, 111]
    );
}

#[test]
fn operators_have_their_usual_precedence() {
    assert_eq!(
        run("print 10 - 4 - 3; print -2 + 3 * 4; print 1 + 1 == 2;").unwrap(),
        [3, 10, 1]
    );
    assert!(parse_program("print 1 < 2 < 3;").is_err());
}

#[test]
fn a_fault_has_a_place() {
    assert_eq!(
        run("let a = 1; fn f() { return a; } f();"),
        Err((Fault::UnknownVariable, "a"))
    );
    assert_eq!(run("b = 1;"), Err((Fault::UnknownVariable, "b")));
    assert_eq!(run("g();"), Err((Fault::UnknownFunction, "g")));
    assert_eq!(
        run("fn f(a) {} f(1, 2);"),
        Err((Fault::ArgumentCount { expected: 1 }, "f"))
    );
    assert_eq!(run("1 + 2 % 0;"), Err((Fault::DivisionByZero, "%")));
    assert_eq!(run("9223372036854775807 + 1;"), Err((Fault::Overflow, "+")));
    assert_eq!(run("fn f() { f(); } f();"), Err((Fault::TooDeep, "f")));
}

#[test]
fn the_first_error_says_what_was_expected() {
    let error = parse_program("print 1 + ;").unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"1:11: expected an expression, found ";""#
    );
}

#[test]
fn the_neighbours_of_a_broken_statement_keep_their_values() {
    let (program, errors) = recover_program("print 1; let = 2; print 3;");
    assert!(matches!(
        program.unwrap()[..],
        [Stmt::Print(_), Stmt::Broken(_), Stmt::Print(_)]
    ));
    assert_eq!(errors.len(), 1);
}

#[test]
fn a_missing_semicolon_breaks_nothing() {
    let (program, errors) = recover_program("print 1 print 2;");
    assert_eq!(
        program.unwrap(),
        [Stmt::Print(Expr::Number(1)), Stmt::Print(Expr::Number(2))]
    );
    assert_eq!(errors[0].advice(), Some("insert `;`"));
}

#[test]
fn a_failed_action_breaks_the_innermost_statement() {
    let (program, errors) = recover_program("while 1 { print 99999999999999999999; print 2; }");
    let Some([Stmt::While(_, body)]) = program.as_deref() else {
        panic!("{program:?}")
    };
    assert_eq!(
        body[..],
        [Stmt::Broken((10..37).into()), Stmt::Print(Expr::Number(2))]
    );
    assert!(matches!(&errors[..], [error] if matches!(error.kind(), ErrorKind::Action(_))));
}

#[test]
fn the_tree_loses_nothing() {
    let text = "let a = (1 + 2; // unclosed\nprint a;";
    let tree = tree_program(text);
    let statements = tree
        .root()
        .children()
        .filter(|node| node.rule() == Some(Rule::Stmt));
    assert_eq!(
        statements.map(|node| node.text()).collect::<Vec<_>>(),
        ["let a = (1 + 2;", "print a;"]
    );
    assert_eq!(
        tree.root()
            .leaves()
            .map(|leaf| leaf.text())
            .collect::<String>(),
        text
    );
}

#[test]
fn nesting_is_deep_but_bounded() {
    on_small_stack(|| {
        let statement = format!("print {};", nest(NESTING, "-(", "0", ")"));
        assert_eq!(run(&statement).unwrap(), [0]);
        assert_eq!(run(&nest(NESTING, "if 1 {", "print 1;", "}")).unwrap(), [1]);
        assert_eq!(
            parse_program(&"(".repeat(1_000_000)).unwrap_err().kind(),
            &ErrorKind::TooDeep
        );
    });
}

#[test]
fn long_chains_overflow_no_stack() {
    on_small_stack(|| {
        assert_eq!(
            run(&format!("print 0{};", "+1".repeat(100_000))).unwrap(),
            [100_000]
        );
        assert_eq!(
            run(&format!(
                "{}{{ print 1; }}",
                "if 0 {} else ".repeat(100_000)
            ))
            .unwrap(),
            [1]
        );
        let negations = format!("{}1;", "-".repeat(100_000));
        assert!(
            parse_program(&negations)
                .err()
                .is_none_or(|error| error.kind() == &ErrorKind::TooDeep)
        );
    });
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let text = include_str!("../programs/primes.tiny");
    let document = tiny::parser::ll1::document_program(text);
    let reused = edit_at_random(document, tree_program, 1, 30).unwrap();
    assert!(reused > 3 * text.len(), "{reused}");
}
