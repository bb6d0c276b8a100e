//! The contest is fair only if nobody gains speed by checking less, and valid inputs cannot show
//! that. So every contender also meets the corners of its language here.

use ll1_benches::harness::check_agreement;
use ll1_benches::inputs::{Input, Language};
use ll1_benches::statements::Dialect;
use ll1_benches::{json, statements, works};

#[test]
fn json_contenders_read_the_same_language() {
    let valid = [
        " [ ] ",
        "\t{\r\n}",
        "-0",
        "[0.5, -1E+2, 3e4, null, true, false]",
        r#"{"" : {"a":[[]]}, "é\u00e9\"\\\/\b\f\n\r\t": "😀"}"#,
        &json::generate::records(20_000, 2),
        &json::generate::points(20_000, 2),
    ];
    let invalid = [
        "",
        "[",
        "[1,]",
        "[,1]",
        "[1 2]",
        "[1}",
        "1 1",
        "01",
        "-",
        "+1",
        "1.",
        ".5",
        "1e",
        "nul",
        "{1:2}",
        "\u{c}1",
        "\"\n\"",
        "\"\u{1f}\"",
        r#""a"#,
        r#""\x""#,
        r#""\u12g4""#,
        r#"{"a"}"#,
        r#"{"a":1,}"#,
    ];
    check(Language::Json, &valid, &invalid);
}

#[test]
fn statement_contenders_read_the_same_language() {
    let valid = [
        "",
        "// no line break",
        "a || b && c == d < e + f * -g(h)(i) % j - k >= l != m && !n || o;",
        "a - b - c / d / e <= f > g; --a; !-(a)(); a = b == c; a--b;",
        "letter = iffy; if a {} elsewhere; returned; return; return(1);",
        "if a {} else if b { {} } else { fn f() {} fn g(a, b) {} }",
        "while a// why\n/b{let _c=\"// \\\"é\\é\";}",
        &statements::generate::program(50_000, 2),
    ];
    let invalid = [
        "a",
        ";",
        "{",
        "}",
        "let if = 1;",
        "let a;",
        "let a == 1;",
        "a = b = c;",
        "a + ;",
        "a | b;",
        "a < = b;",
        "f(a,);",
        "(a;",
        "1a;",
        "else {}",
        "if a b;",
        "if a {} else b;",
        "fn f(1) {}",
        "while;",
        "a + return;",
        "\"a\nb\";",
        "\"a;",
        "é;",
    ];
    check(Language::Statements(Dialect::Plain), &valid, &invalid);
}

#[test]
fn contenders_read_the_same_dialects() {
    let program = statements::generate::program_in(Dialect::Templates, 50_000, 2);
    let valid = ["``;", "{ `a } ${ `${b}` + 1 }\n`(c); }", &program];
    let invalid = ["`a;", "`${}`;", "`${a`;", "`$`;", "a }"];
    check(Language::Statements(Dialect::Templates), &valid, &invalid);

    let program = statements::generate::program_in(Dialect::Indented, 50_000, 2);
    let valid = ["", "if a:\n  f(b,\nc)\n\n // d\nelse:\n e", &program];
    let invalid = [
        "a;",
        "a\n b",
        "if a:\nb",
        "if a:\n  b\n c",
        "a +\nb",
        "{ a }",
    ];
    check(Language::Statements(Dialect::Indented), &valid, &invalid);

    let program = statements::generate::program_in(Dialect::Lines, 50_000, 2);
    let valid = [
        "a\n(b)\n-c // d\nreturn\ne +\n f(g\n- h)\n",
        "if a\n< b\n{\n}\nelse {}",
        &program,
    ];
    let invalid = ["a", "a;\n", "a b\n", "a\n= b\n", "a\n* b\n", "{ a }"];
    check(Language::Statements(Dialect::Lines), &valid, &invalid);

    let program = statements::generate::program_in(Dialect::Lambdas, 50_000, 2);
    let valid = [
        "() => (a) => (a) + f<A<B>, C>(d)(e);",
        "f(a < b, c > d); a < b > c; f<A>(b);",
        &program,
    ];
    let invalid = [
        "(a, b);",
        "(1) => a;",
        "() =>;",
        "f<>(a);",
        "f<A, B>;",
        "(a,) => a;",
    ];
    check(Language::Statements(Dialect::Lambdas), &valid, &invalid);
}

#[test]
fn baselines_report_where_they_stop() {
    assert_eq!(
        json::baseline::parse("[1, ?]"),
        Err(json::baseline::Error(4))
    );
    assert_eq!(
        json::baseline::recognise("[1 "),
        Err(json::baseline::Error(3))
    );
    assert_eq!(
        statements::baseline::parse("a = ;"),
        Err(statements::baseline::Error(4))
    );
}

#[test]
fn baselines_limit_nesting() {
    // Unoptimised frames are too large for a test thread's stack.
    let roomy = std::thread::Builder::new().stack_size(64 << 20);
    let parse_deep_texts = || {
        assert!(json::baseline::parse(&"[".repeat(1_000_000)).is_err());
        assert!(json::baseline::recognise(&"[".repeat(1_000_000)).is_err());
        for opener in ["(", "{", "-", "f(", "if a {} else "] {
            assert!(statements::baseline::parse(&opener.repeat(1_000_000)).is_err());
        }
    };
    roomy.spawn(parse_deep_texts).unwrap().join().unwrap();
}

fn check(language: Language, valid: &[&str], invalid: &[&str]) {
    for work in works::all().iter().filter(|work| work.language == language) {
        for text in valid {
            let input = Input::single(&format!("`{text:.80}`"), text.to_string());
            assert_eq!(
                check_agreement(&work.contenders, &input),
                Ok(()),
                "{}",
                work.name
            );
        }
        for contender in &work.contenders {
            for text in invalid {
                let outcome = (contender.outcome)(text);
                assert!(
                    outcome.is_err(),
                    "{}: {} accepts {text:?}",
                    work.name,
                    contender.name
                );
            }
        }
    }
}
