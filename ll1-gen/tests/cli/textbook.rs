//! Exercises from books, with their published answers.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::*;

/// Sets are arrays in any order.
fn sorted(sets: &Value) -> Value {
    let set = |array: &Value| {
        let mut words = words(array);
        words.sort_unstable();
        json!(words)
    };
    let by_rule = |field: &str| -> Value {
        sets[field]
            .as_object()
            .unwrap()
            .iter()
            .map(|(rule, tokens)| (rule.clone(), set(tokens)))
            .collect()
    };
    let select: Value = items(&sets["select"])
        .iter()
        .map(|it| json!([it["rule"], it["symbols"], set(&it["tokens"])]))
        .collect();
    json!([
        sets["ll1"],
        set(&sets["nullable"]),
        by_rule("first"),
        by_rule("follow"),
        select
    ])
}

/// The same rules as books print them.
fn respellings(text: &str) -> Vec<String> {
    let rules: Vec<_> = text
        .lines()
        .filter_map(|line| line.split_once(" -> "))
        .collect();
    let plain: String = rules
        .iter()
        .map(|(rule, body)| format!("{rule} -> {body}\n"))
        .collect();
    let lines = rules.iter().flat_map(|(rule, body)| {
        body.split(" | ")
            .map(move |one| format!("{rule} -> {one}\n"))
    });
    let mut all = vec![
        plain.replace("->", "::=").replace('ε', "epsilon"),
        plain.replace("->", "→").replace('\'', "′").replace('ε', ""),
        plain.replace(" | ", "\n  | ").replace('ε', "ϵ"),
        lines.collect(),
    ];
    let is_long = |word: &str| word != "->" && word.trim_end_matches('\'').chars().count() > 1;
    if !rules.iter().any(|(rule, _)| is_long(rule)) {
        let protect = |word: &str| {
            if is_long(word) {
                format!("\"{word}\"")
            } else {
                word.into()
            }
        };
        let tight: String = plain
            .lines()
            .map(|line| line.split(' ').map(protect).collect::<String>() + "\n")
            .collect();
        all.extend([
            tight.replace("->", "→").replace('\'', "’"),
            tight.replace("->", " -> ").replace('|', " | "),
            tight,
        ]);
    }
    all
}

fn assert_sets(text: &str, answer: &Value) {
    for text in respellings(text).into_iter().chain([text.into()]) {
        assert_eq!(
            sorted(&bnf(&text).json("sets", "")),
            sorted(answer),
            "{text}"
        );
    }
}

#[test]
#[ignore = "needs the shared folder"]
fn sets_of_the_shared_grammars() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/textbook");
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let grammars: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|it| it == "bnf"))
        .collect();
    assert!(grammars.len() > 30);
    for path in grammars {
        let answer =
            serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap();
        assert_sets(&std::fs::read_to_string(path).unwrap(), &answer);
    }
}

#[test]
fn sets_of_expressions() {
    let select = |rule, symbols: &[&str], tokens: &[&str]| json!({"rule": rule, "symbols": symbols, "tokens": tokens});
    let answer = json!({
        "ll1": true,
        "nullable": ["E'", "T'"],
        "first": {"E": ["(", "id"], "E'": ["+"], "T": ["(", "id"], "T'": ["*"], "F": ["(", "id"]},
        "follow": {"E": ["$", ")"], "E'": ["$", ")"], "T": ["$", ")", "+"], "T'": ["$", ")", "+"], "F": ["$", ")", "*", "+"]},
        "select": [
            select("E", &["T", "E'"], &["(", "id"]),
            select("E'", &["+", "T", "E'"], &["+"]),
            select("E'", &[], &["$", ")"]),
            select("T", &["F", "T'"], &["(", "id"]),
            select("T'", &["*", "F", "T'"], &["*"]),
            select("T'", &[], &["$", ")", "+"]),
            select("F", &["(", "E", ")"], &["("]),
            select("F", &["id"], &["id"]),
        ],
    });
    assert_sets(EXPR, &answer);
}

#[test]
fn passes_end_at_the_sets() {
    let json = bnf(EXPR).json("sets --steps", "");
    let first = json!([{"E'": ["+", "ε"], "T'": ["*", "ε"], "F": ["(", "id"]}, {"T": ["(", "id"]}, {"E": ["(", "id"]}, {}]);
    assert_eq!(json["steps"]["first"], first);
    let last: Value = items(&json["steps"]["follow"])
        .iter()
        .flat_map(|pass| pass.as_object().unwrap().clone())
        .collect();
    assert_eq!(last, json["follow"]);
}

#[test]
fn tables_with_synch_cells_and_conflicts() {
    let json = bnf(EXPR).json("table --recover panic", "");
    assert_eq!(
        json["table"]["E'"],
        json!({"+": [["+", "T", "E'"]], ")": [[]], "$": [[]]})
    );
    assert_eq!(
        json["synch"],
        json!({"E": [")", "$"], "E'": [], "T": [")", "+", "$"], "T'": [], "F": [")", "*", "+", "$"]})
    );

    let grammar = bnf(DANGLING_ELSE);
    assert_eq!(
        grammar.json("table", "")["table"]["L"]["else"],
        json!([["else", "S"], []])
    );
    assert_eq!(
        grammar.json("table --greedy else", "")["table"]["L"]["else"],
        json!([["else", "S"]])
    );
    assert!(grammar.output("table", "").contains("! L -> else S"));
}

#[test]
fn left_recursion_is_removed_as_in_the_book() {
    assert_eq!(bnf(EXPR_LEFT_RECURSIVE).output("transform", ""), EXPR);
    let three = bnf("S -> Q c | c\nQ -> R b | b\nR -> S a | a");
    let answer = "S -> a b c S' | b c S' | c S'\nS' -> a b c S' | ε\n";
    assert_eq!(
        three.output("transform --only left-recursion --order R,Q,S", ""),
        answer
    );
    let answer = "S -> A a | b\nA -> b d A' | A'\nA' -> c A' | a d A' | ε\n";
    assert_eq!(
        bnf("S -> A a | b\nA -> A c | S d | ε").output("transform --only left-recursion", ""),
        answer
    );
    assert_fails(
        &three.run("transform --order R,X", ""),
        2,
        "`X` in `--order`",
    );
}

#[test]
fn factoring_and_useless_rules() {
    let grammar = bnf("S -> if e then S else S | if e then S | x");
    let answer = "S -> if e then S S' | x\nS' -> else S | ε\n";
    assert_eq!(grammar.output("transform --only left-factor", ""), answer);
    assert_eq!(grammar.output("transform --greedy else", ""), answer);
    let outcome = grammar.run("transform", "");
    assert_eq!(outcome.stdout, answer);
    assert_fails(&outcome, 1, "ambiguous");

    let useless = bnf("S -> A B | a\nA -> B C | b\nB -> a B | C\nC -> a C | B");
    assert_eq!(useless.output("transform --only useless", ""), "S -> a\n");
}

/// Each step that does `action`, as its rule or else the next token.
fn subjects<'a>(trace: &'a Value, action: &str) -> Vec<&'a str> {
    let steps = items(&trace["steps"])
        .iter()
        .filter(|step| step["action"] == action);
    steps
        .map(|step| step["rule"].as_str().or(step["input"][0].as_str()).unwrap())
        .collect()
}

#[test]
fn predictive_trace() {
    let trace = bnf(EXPR).json("trace", "id+id*id");
    assert_eq!(
        subjects(&trace, "expand").join(" "),
        "E T F T' E' T F T' F T' E'"
    );
    assert_eq!(trace["steps"][1]["stack"], json!(["$", "E'", "T"]));
    assert_eq!(
        trace["steps"][1]["input"],
        json!(["id", "+", "id", "*", "id", "$"])
    );

    let trace = bnf(EXPR).json("trace", "id + *");
    assert_eq!(
        (
            subjects(&trace, "error"),
            words(&trace["errors"][0]["expected"])
        ),
        (vec!["*"], vec!["(", "id"])
    );
}

#[test]
fn panic_mode_trace() {
    let trace = bnf(EXPR).json("trace --recover panic", "+ id * + id");
    assert_eq!(
        (subjects(&trace, "skip"), subjects(&trace, "pop")),
        (vec!["+"], vec!["F"])
    );
    assert_eq!(subjects(&trace, "match"), ["id", "*", "+", "id"]);
    assert_eq!(trace["ok"], false);
    let trace = bnf(EXPR).json("trace --recover panic", "( id");
    assert_eq!(subjects(&trace, "pop"), ["$"]);
}

#[test]
fn dangling_else_trace() {
    let grammar = bnf(DANGLING_ELSE);
    let input = "if(0)if(1)other else other";
    let trace = grammar.json("trace --greedy else", input);
    assert_eq!(
        (items(&trace["steps"]).len(), &trace["steps"][21]["action"]),
        (22, &json!("accept"))
    );
    assert_fails(&grammar.run("trace", input), 1, "M[L, else]");
}

#[test]
fn backtracking_trace() {
    let trace = bnf("S -> a C b\nC -> c d | c").json("trace --backtrack", "a c b");
    let actions = column(&trace["steps"], "action");
    assert_eq!(
        words(&actions).join(" "),
        "expand match expand match backtrack expand match match accept"
    );
    assert_fails(
        &bnf("S -> A x | y\nA -> S z").run("trace --backtrack", "y"),
        1,
        "left recursion: S -> A -> S",
    );
    let exponential = bnf("S -> a S b | a S c | ε");
    assert_fails(
        &exponential.run("trace --backtrack --limit 500", "a".repeat(40)),
        1,
        "limit of 500 steps",
    );
}

#[test]
fn all_trees() {
    let json = bnf(EXPR_AMBIGUOUS).json("parse --all", "int*int+(int*int)+int");
    assert_eq!(
        (&json["count"], items(&json["trees"]).len()),
        (&json!(5), 5)
    );
    let five = bnf("S -> A 1 | 1 B\nA -> 1 0 | C | ε\nB -> C 1 | ε\nC -> 0 | 1");
    let counts = ["1", "01", "11", "101", "111"]
        .map(|text| five.json("parse --all", text)["count"].as_u64().unwrap());
    assert_eq!(counts, [2, 1, 1, 2, 1]);
}

#[test]
fn what_students_write_for_nothing_and_for_a_comment_is_no_terminal() {
    let sets = |text: &str| bnf(text).json("sets", "");
    let clean = sets("S -> a S | ε");
    let endings = [
        "λ",
        "ɛ",
        "∈",
        "''",
        "\"\"",
        "ε # a comment",
        "ε  # more",
        "λ // the end, or | not",
    ];
    for text in endings
        .map(|it| format!("S -> a S | {it}"))
        .into_iter()
        .chain(["S→aS|λ # compact form", "S → a S ∣ ε", "S→aS｜ε"].map(String::from))
    {
        assert_eq!(sets(&text)["select"], clean["select"], "{text}");
    }
    for (text, first, note) in [
        ("S -> # | λ x . S", json!(["#", "λ"]), None),
        ("S -> # S # | #if id", json!(["#", "#if"]), None),
        ("S -> \"λ\" | \"#\" no comment", json!(["#", "λ"]), None),
        (
            "S -> λ | λ S",
            json!(["λ"]),
            Some("`λ` is read as a terminal"),
        ),
        (
            "S -> a # num",
            json!(["a"]),
            Some("this `#` starts a comment"),
        ),
    ] {
        let sets = sets(text);
        assert_eq!(sets["first"]["S"], first, "{text}");
        assert_eq!(sets["diagnostics"][0]["message"].as_str(), note, "{text}");
    }
}
