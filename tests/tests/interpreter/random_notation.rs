//! Tests, flags and the smaller forms against Earley's parser, which has each in the most naive way.

use ll1_tests::command::{self, text};
use ll1_tests::model::{Features, Forms, Grammar};
use ll1_tests::oracle::{self, Bnf, Earley, Verdict};
use ll1_tests::seeds::{self, same};
use serde_json::json;

use crate::random_grammars::{check_input, check_mended, errors_of};

#[test]
fn small_forms() {
    check_many(Forms {
        small: true,
        ..Forms::default()
    });
}

#[test]
fn flags() {
    check_many(Forms {
        flags: true,
        ..Forms::default()
    });
}

/// Every other grammar may read ahead, and then has no conflict.
fn check_many(forms: Forms) {
    let draw = |seed| {
        let features = Features {
            operators: seed % 3 > 0,
            actions: seed % 3 > 1,
        };
        Grammar::draw(seed, features).sprinkled(seed, forms)
    };
    let accepted = seeds::check_all(seeds::chosen(60), draw, |grammar, seed| {
        let reads_ahead = seed % 2 == 1;
        let source = format!(
            "{}{grammar}",
            if reads_ahead { "#![lookahead]\n" } else { "" }
        );
        let report = command::check(&source);
        for error in errors_of(&report) {
            match text(&error["code"]) {
                "cycle" | "left_recursion" | "unproductive" => {}
                "conflict" if !reads_ahead => {}
                "attribute" if text(&error["message"]).contains("cannot contain itself") => {}
                _ => return Err(format!("it is refused: {error}")),
            }
        }
        if report["ok"] == true {
            check_inputs(grammar, &source, seed)?;
        }
        Ok(report["ok"] == true)
    });
    assert!(accepted.iter().filter(|&&it| it).count() >= accepted.len() / 5);
}

fn check_inputs(grammar: &Grammar, source: &str, seed: u64) -> Result<(), String> {
    let bnf = Bnf::new(grammar);
    let earley = Earley::new(&bnf);
    let inputs = oracle::inputs(&earley, &grammar.tokens(), seed);
    let texts: Vec<_> = inputs.iter().map(|it| oracle::text_of(it)).collect();
    for ((tokens, text), result) in
        inputs
            .iter()
            .zip(&texts)
            .zip(command::parse(source, &[], &texts))
    {
        let checked = match earley.parse(tokens) {
            Verdict::Ambiguous if seed % 2 == 1 => same("`ok`", &result["ok"], &json!(true)),
            verdict => check_input(text, &result, verdict),
        };
        checked
            .and_then(|()| check_mended(&result["tree"], &earley))
            .map_err(|fault| format!("on {text:?}, {fault}"))?;
    }
    Ok(())
}
