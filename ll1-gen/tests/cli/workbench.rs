//! The workbench on `.ll1` grammars.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::*;

const OPERATORS: &str = r#"skip " ";
token N = r"[0-9]";
pub e = #[nonassoc(1)] e "<" e | #[left(2)] e "+" e | #[prec(3)] "-" e | N;
"#;

const BLOCKS: &str = r##"skip " "; skip "#" .. "#";
layout NEWLINE INDENT DEDENT except "(" .. ")";
#[soft("on")] token NAME = r"[a-z]+";
token LONG = r"\[(=*)\[" .. "]$1]";
#[push(text)] token OPEN = "`";
#[mode(text)] token TEXT = r"[^`{]+";
#[mode(text)] #[push(main)] token HOLE = "{";
#[pop] token FILLED = "}";
#[mode(text)] #[pop] token CLOSE = "`";
pub file = line+;
line = "if" value ":" NEWLINE INDENT line+ DEDENT | "do" value NEWLINE;
value = NAME | LONG | "(" value ** "," ")" | OPEN (TEXT | HOLE value FILLED)* CLOSE;
"##;

#[test]
fn tokens_and_parts_are_spelled_as_in_the_grammar() {
    let sets = ll1(r#"token N = "1"; pub list = "[" (N ",")* "]";"#).json("sets", "");
    assert_eq!(
        sets["first"],
        json!({"list": ["\"[\""], "(N \",\")*": ["N"], "(N \",\")": ["N"]})
    );
    assert_eq!(sets["follow"]["list"], json!(["$"]));
}

#[test]
fn markdown_keeps_its_columns_and_its_text() {
    let grammar = bnf("S -> \"|\" S | <b> | * | `");
    for command in ["sets", "sets --steps", "table", "trace"] {
        let output = grammar.output(&format!("{command} --format markdown"), "| <b>");
        assert!(
            output.contains("&lt;b>") && !output.contains("<b>"),
            "{output}"
        );
        for table in output.split("\n\n").filter(|block| block.starts_with('|')) {
            let bars: BTreeSet<_> = table
                .lines()
                .map(|row| row.replace("\\|", "").matches('|').count())
                .collect();
            assert_eq!(bars.len(), 1, "{table}");
        }
    }
}

#[test]
fn transform_goes_further_than_the_textbook() {
    let grammar = bnf("S -> A | B\nA -> x a\nB -> x b");
    let rewritten = bnf(grammar.output("transform", ""));
    assert_eq!(rewritten.json("check", "")["ll1"], true);
    assert_eq!(
        ["x a", "x b", "x"].map(|text| rewritten.run("parse", text).status),
        [0, 0, 1]
    );

    let outcome = ll1(OPERATORS).run("transform", "");
    assert_fails(&outcome, 0, "cannot show precedence");
    assert_eq!(
        bnf(outcome.stdout).json("parse --all", "N + - N < N")["ok"],
        true
    );
}

#[test]
fn transform_spells_out_repetitions() {
    let grammar = ll1(r#"pub list = "[" ("x" "=") ** "," "]" | ("y" | "z");"#);
    let rules = "list -> [ list' ] | y | z\nlist' -> list'' list''' | ε\nlist'' -> x =\nlist''' -> , list'' list''' | ε\n";
    assert_eq!(grammar.output("transform", ""), rules);
}

#[test]
fn transformed_rules_read_back() {
    let grammar =
        ll1(r##"pub a = "|" "a" "eps" "->" "x y" "\"" "\\" "#" "<a>" "a'" b<"ε">; b<T> = T;"##);
    let rewritten = bnf(grammar.output("transform", ""));
    let tree = rewritten.json("parse", r#"| a eps -> x y " \ # <a> a' ε"#)["tree"].clone();
    let texts = json!([
        "|", "a", "eps", "->", "x y", "\"", "\\", "#", "<a>", "a'", null
    ]);
    assert_eq!(column(&tree["children"], "text"), texts);
}

#[test]
fn samples_parse_and_depend_on_the_seed_alone() {
    let keywords =
        r#"skip r"\s+"; token NAME = r"[fi]{1,2}"; pub s = ("if" NAME | "<" | "<=" | "=")+;"#;
    let unspaced = r#"token A = r"a+"; token B = r"b+"; pub s = (A | B)+;"#;
    for text in [CALC, OPERATORS, BLOCKS, keywords, unspaced] {
        let grammar = ll1(text);
        let sample = |seed| {
            grammar.output(
                &format!("sample --count 30 --seed {seed} --format json"),
                "",
            )
        };
        assert!(sample(1) == sample(1) && sample(1) != sample(2));
        let lines: Value = sample(1)
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
            .collect();
        let texts = column(&lines, "text");
        assert!(
            items(&texts).len() == 30 && BTreeSet::from_iter(words(&texts)).len() > 10,
            "{texts}"
        );
        words(&texts)
            .into_iter()
            .for_each(|text| _ = grammar.output("parse", text));
    }
}

#[test]
fn samples_show_every_alternative_and_none_is_blank() {
    let keywords: Vec<_> = (0..150).map(|n| format!("\"k{n}\" value")).collect();
    let grammar = ll1(format!(
        r#"skip " "; token NEWLINE = "\n"; token NAME = r"[a-z]+";
        pub file = (item | NEWLINE)*;
        item = {} | "deep" ("a" ("b" ("c" ("bottom" | "other"))?)?)?;
        value = #[nonassoc(1)] value "<" value | "[" NAME ** "," "]" | NAME;"#,
        keywords.join(" | ")
    ));
    let output = grammar.output("sample --format json", "");
    let lines: Vec<Value> = output
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(
        lines
            .iter()
            .all(|line| !line["text"].as_str().unwrap().trim().is_empty())
    );
    let shown: BTreeSet<_> = lines
        .iter()
        .flat_map(|line| words(&line["tokens"]))
        .collect();
    // Each alternative has a token of its own: the keywords, ten more literals, and two named tokens.
    assert_eq!(shown.len(), 150 + 10 + 2, "{shown:?}");
    assert!(lines.len() < 30, "{output}");
}

#[test]
fn sample_says_when_there_is_no_sentence() {
    assert_fails(
        &bnf("S -> a S").run("sample", ""),
        1,
        "no input matches `S`",
    );
    assert_fails(
        &ll1(r#"token A = r"a+"; pub s = A A;"#).run("sample", ""),
        1,
        "found no text",
    );
}

#[test]
fn all_commands_agree_about_a_soft_keyword() {
    let grammar =
        ll1(r#"skip " "; #[soft("on")] token NAME = r"[a-z]+"; pub s = NAME ";" | "on" NAME;"#);
    let check = grammar.json("check", "");
    assert_eq!(check["ll1"], false);
    assert_eq!(
        check["rewrites"],
        json!([{"rule": "s", "kind": "lookahead"}])
    );
    let cell = &grammar.json("table", "")["table"]["s"]["\"on\""];
    assert_eq!(items(cell).len(), 2);
    for input in ["on ;", "on on"] {
        for command in ["parse", "trace"] {
            assert_eq!(grammar.json(command, input)["ok"], true);
            assert_eq!(
                grammar.json(&format!("{command} --strict"), input)["ok"],
                false
            );
        }
    }
}

#[test]
fn a_contextual_token_is_one_only_where_the_rules_can_take_it() {
    let grammar = ll1(r#"#[contextual] token ">>"; pub s = t ">>" t; t = "x" ("<" t ">")?;"#);
    for command in ["parse", "parse --all", "trace"] {
        assert_eq!(grammar.json(command, "x<x<x>>>>x")["ok"], true, "{command}");
        assert_eq!(grammar.json(command, "x>x>>x")["ok"], false, "{command}");
    }
}

#[test]
fn the_rules_of_the_generator_keep_the_end_of_the_input() {
    let grammar = ll1(r#"pub a = e (";" | EOF); e = #[left(1)] e "+" e | "x";"#);
    let rules = grammar.run_with(&["transform"], "").stdout;
    assert!(rules.contains("; | EOF"), "{rules}");
}
