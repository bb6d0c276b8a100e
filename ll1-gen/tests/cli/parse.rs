use serde_json::{Value, json};

use crate::support::*;

#[test]
fn trees_follow_the_rules_as_written() {
    let grammar = ll1(CALC);
    let tree = "(sum (sum (product (atom \"1\"))) \"+\" (product (atom \"2\")))\n";
    assert_eq!(grammar.output("parse", " 1 + 2\n"), tree);
    assert_eq!(grammar.output("parse --text 1+2", ""), tree);
    assert_eq!(grammar.output("parse --rule atom", "7"), "(atom \"7\")\n");
    assert_eq!(grammar.output("parse --quiet", "7"), "");
}

#[test]
fn spans_run_from_the_first_token_to_the_last() {
    let token = json!({"token": "id", "text": "id", "span": [2, 4]});
    let node = |rule, span, children| json!({"rule": rule, "span": span, "children": children});
    let empty = |rule| node(rule, [4, 4], json!([]));
    let tree = node(
        "E",
        [2, 4],
        json!([
            node(
                "T",
                [2, 4],
                json!([node("F", [2, 4], json!([token])), empty("T'")])
            ),
            empty("E'")
        ]),
    );
    assert_eq!(
        bnf(EXPR).json("parse", "  id \n"),
        json!({"file": "<stdin>", "ok": true, "tree": tree, "errors": []})
    );
}

#[test]
fn every_error_is_reported_beside_the_tree() {
    let grammar = ll1(CALC);
    let input = "(1 + ) * 2 + 3 + 4 + 5 + 6\n+ 7 8";
    let json = grammar.json("parse", input);
    assert_eq!(column(&json["errors"], "span"), json!([[5, 6], [31, 32]]));
    assert_eq!(
        (
            column(&json["errors"], "line"),
            column(&json["errors"], "column")
        ),
        (json!([1, 2]), json!([6, 5]))
    );
    assert_eq!(json["errors"][0]["expected"], json!(["\"(\"", "NUMBER"]));
    assert_eq!(json["tree"]["rule"], "sum");

    let outcome = grammar.run("parse", input);
    assert_fails(&outcome, 1, "<stdin>:1:6");
    assert_fails(&outcome, 1, "<stdin>:2:5");
    assert!(outcome.stdout.starts_with("(sum "));
}

#[test]
fn errors_past_the_first_hundred_get_a_line_each() {
    let grammar = ll1(CALC);
    let input = "1 + 2 + 3 + + 4 + 5 +\n".repeat(150) + "6";
    let stderr = grammar.run("parse", input).stderr;
    assert_eq!(
        (
            stderr.matches("error: ").count(),
            stderr.matches("<stdin>:").count()
        ),
        (100, 150)
    );
}

#[test]
fn several_files_give_a_line_each_and_the_worst_status() {
    let grammar = ll1(CALC);
    let good = grammar.folder.write("a", "1");
    let bad = grammar.folder.write("b", "+");
    let missing = grammar.folder.path("c");
    assert_eq!(grammar.run_with(&["parse", &bad, &good], "").status, 1);
    let outcome = grammar.run_with(
        &["parse", "--format", "json", &missing, &good, &bad, "-"],
        "2",
    );
    let lines: Value = outcome
        .stdout
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .collect();
    assert_eq!(
        column(&lines, "file"),
        json!([missing, good, bad, "<stdin>"])
    );
    assert_eq!(column(&lines, "ok"), json!([false, true, false, true]));
    assert_fails(&outcome, 2, "cannot read");
}

#[test]
fn derivations_are_leftmost() {
    assert_eq!(
        bnf(EXPR).output("parse --format derivation", "id"),
        "E\n=> T E'\n=> F T' E'\n=> id T' E'\n=> id E'\n=> id\n"
    );
    assert_eq!(
        bnf("S -> ε").output("parse --format derivation", ""),
        "S\n=> ε\n"
    );
    let long = ["id"; 100].join(" + ");
    assert!(
        bnf(EXPR)
            .output("parse --format derivation", &long)
            .ends_with(&format!("=> {long}\n"))
    );
}

#[test]
fn text_stays_text_in_every_format() {
    let grammar = ll1(r#"token ANY = r"(?s).+"; pub all = ANY;"#);
    let input = "\"];\\\n\u{1b}[0m&lt;é";
    assert_eq!(
        grammar.json("parse", input)["tree"]["children"][0]["text"],
        input
    );
    assert_eq!(
        grammar.output("parse", input),
        format!("(all {})\n", json!(input))
    );
    let dot = grammar.output("parse --format dot", input);
    assert!(
        dot.contains(r#"n1 [label="ANY \"\\\"];\\\\\\n\\u001b[0m&amp;lt;é\"", shape=box];"#),
        "{dot}"
    );
    assert_eq!(
        grammar.output("parse --format tree", input),
        format!("all\n└─ ANY {}\n", json!(input))
    );
}

#[test]
fn extern_tokens_are_typed_as_words() {
    let grammar =
        ll1(r#"extern Tok { "+" = Tok::Plus; INT: i64 = Tok::Int(value); } pub sum = INT ++ "+";"#);
    assert_eq!(
        grammar.output("parse", "INT + INT"),
        "(sum \"INT\" \"+\" \"INT\")\n"
    );
    assert_fails(&grammar.run("parse", "INT +\n1"), 1, "<stdin>:2:1");
}

#[test]
fn all_counts_more_trees_than_it_prints() {
    let sum = |terms| vec!["int"; terms].join("+");
    let grammar = bnf(EXPR_AMBIGUOUS);
    let json = grammar.json("parse --all --limit 3", sum(21));
    assert_eq!(
        (&json["count"], items(&json["trees"]).len()),
        (&json!(6_564_120_420_u64), 3)
    );
    assert_eq!(
        grammar.output("parse --all --quiet", sum(80)),
        "more than 10^38 trees\n"
    );
    assert_fails(
        &grammar.run("parse --all", sum(1000)),
        1,
        "reached its limit",
    );
    assert_eq!(
        grammar.json("parse --all", "int int")["errors"][0]["expected"],
        json!(["*", "+", "$"])
    );

    let json = bnf("S -> A | x\nA -> S | y").json("parse --all", "x");
    assert_eq!(
        (
            &json["count"],
            &json["infinite"],
            items(&json["trees"]).len()
        ),
        (&Value::Null, &json!(true), 1)
    );
}

#[test]
fn deep_trees_need_little_stack_and_linear_space() {
    const TERMS: usize = 10_000;
    let run = || {
        let input = vec!["id"; TERMS].join("+");
        for grammar in [bnf(EXPR), bnf(EXPR_LEFT_RECURSIVE)] {
            for format in ["sexp", "json", "tree", "dot", "derivation"] {
                let output = grammar.output(&format!("parse --format {format}"), &input);
                assert!(
                    output.matches("id").count() >= TERMS && output.len() < 2000 * TERMS,
                    "{format}"
                );
            }
            assert_eq!(
                grammar.output("parse --all", &input),
                format!("1 tree\n{}", grammar.output("parse", &input))
            );
        }
        assert_fails(&bnf(EXPR).run("trace", &input), 1, "limit of 10000 steps");
        assert!(
            bnf(EXPR).json("trace", &input)["errors"][0]["message"]
                .to_string()
                .contains("too long for JSON")
        );
        assert_fails(&bnf(EXPR).run("parse", "(".repeat(100_000)), 1, "nested");
    };
    std::thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(run)
        .unwrap()
        .join()
        .unwrap();
}

const SETTINGS: &str = r#"skip r"\s+"; token NAME = r"[a-z]+";
    pub file = setting*; pub setting = NAME "=" NAME ";";"#;

#[test]
fn each_record_gets_a_tree_or_an_error() {
    let grammar = ll1(SETTINGS);
    let input = b"a = b;\nc = = d;\ne = \xff; f = g;";
    let outcome = grammar.run("parse --each --rule setting", input);
    assert_eq!(
        outcome.stdout,
        "(setting \"a\" \"=\" \"b\" \";\")\n(setting \"f\" \"=\" \"g\" \";\")\n"
    );
    assert_fails(&outcome, 1, "2 | c = = d;");
    assert_fails(&outcome, 1, "not UTF-8");
    let quiet = grammar.run("parse --each --rule setting --quiet", input);
    assert_eq!((&quiet.stdout[..], quiet.stderr), ("", outcome.stderr));

    let json = grammar
        .run("parse --each --rule setting --format json", input)
        .stdout;
    let lines: Vec<Value> = json.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(lines[2]["errors"][0]["line"], 3);
    assert_eq!(lines[3]["tree"]["span"], json!([23, 29]));
}

#[test]
fn a_rule_that_can_be_empty_is_no_record() {
    assert_fails(
        &ll1(SETTINGS).run("parse --each", "a = b;"),
        2,
        "`file` can be empty",
    );
}
