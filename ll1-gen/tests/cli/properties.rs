//! The workbench against the model, on random grammars.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::model::{LENGTH, MANY, Model, strings};
use crate::support::{Folder, Grammar, bnf, items};

fn grammars(count: u64) -> impl Iterator<Item = (Model, Grammar)> {
    (0..count)
        .map(Model::random)
        .map(|model| (bnf(model.bnf()), model))
        .map(|(file, model)| (model, file))
}

/// Each short string in a file of its own, so that one run takes them all.
struct Inputs {
    texts: Vec<String>,
    paths: Vec<String>,
    _folder: Folder,
}

impl Inputs {
    fn new() -> Self {
        let folder = Folder::new();
        let texts = strings(LENGTH - 2);
        Self {
            paths: texts
                .iter()
                .map(|text| folder.write(&format!("_{text}"), text))
                .collect(),
            texts,
            _folder: folder,
        }
    }

    fn results(&self, grammar: &Grammar, line: &str) -> impl Iterator<Item = (&String, Value)> {
        let args: Vec<_> = line
            .split(' ')
            .chain(["--format", "json"])
            .chain(self.paths.iter().map(String::as_str))
            .collect();
        let output = grammar.run_with(&args, "").stdout;
        let lines: Vec<Value> = output
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        assert_eq!(lines.len(), self.texts.len(), "{output}");
        self.texts.iter().zip(lines)
    }
}

#[test]
#[ignore = "takes long: run by .ci/corpora"]
fn every_rewrite_keeps_the_language() {
    let mut recursive = 0;
    let mut solved = 0;
    for (model, grammar) in grammars(400) {
        let sentences = model.sentences();
        let written = model.bnf();
        let order = model
            .0
            .iter()
            .rev()
            .map(|(rule, _)| &rule[..])
            .collect::<Vec<_>>()
            .join(",");
        let reversed = format!(" --only left-recursion --order {order}");
        recursive += usize::from(model.is_left_recursive());
        for options in [
            " --only useless",
            " --only left-recursion",
            &reversed,
            " --only left-factor",
            "",
        ] {
            let outcome = grammar.run(&format!("transform{options}"), "");
            let context = format!(
                "transform{options} of\n{written}gives\n{}{}",
                outcome.stdout, outcome.stderr
            );
            if outcome.stdout.is_empty() {
                assert!(
                    sentences.is_empty() && outcome.stderr.contains("error[unproductive]"),
                    "{context}"
                );
                continue;
            }
            let result = Model::read(&outcome.stdout);
            assert_eq!(result.sentences(), sentences, "{context}");
            assert!(
                !(options.contains("left-recursion") && result.is_left_recursive()),
                "{context}"
            );
            assert!(
                !(options.contains("left-factor") && result.has_common_prefix()),
                "{context}"
            );
            let is_done =
                !options.is_empty() || bnf(&outcome.stdout).json("sets", "")["ll1"] == true;
            assert_eq!(outcome.status, u8::from(!is_done), "{context}");
            solved += usize::from(options.is_empty() && is_done);
        }
    }
    assert!(
        recursive > 100 && solved > 100,
        "{recursive} were left-recursive and {solved} became LL(1)"
    );
}

#[test]
fn all_trees_are_found_once_each() {
    let inputs = Inputs::new();
    let mut ambiguous = 0;
    for (model, grammar) in grammars(200) {
        let counts = model.tree_counts();
        let has_twins = model.0.iter().collect::<BTreeSet<_>>().len() < model.0.len();
        for (text, json) in inputs.results(&grammar, "parse --all --limit 10") {
            let count = counts.get(text).copied().unwrap_or(0);
            let context = format!("{text:?} in\n{}", model.bnf());
            assert_eq!(
                json["count"].as_u64().map_or(MANY, |found| found.min(MANY)),
                count,
                "{context}"
            );
            let trees: BTreeSet<_> = items(&json["trees"]).iter().map(Value::to_string).collect();
            assert!(
                has_twins || count == MANY || trees.len() as u64 == count.min(10),
                "{context}"
            );
            items(&json["trees"])
                .iter()
                .for_each(|tree| assert_eq!(&spelled(&model, tree), text, "{context}"));
            ambiguous += usize::from(count > 1);
        }
    }
    assert!(ambiguous > 50, "{ambiguous}");
}

/// The text of a tree, each of whose nodes must be an alternative.
fn spelled(model: &Model, node: &Value) -> String {
    let Some(rule) = node["rule"].as_str() else {
        return node["text"].as_str().unwrap().into();
    };
    let name = |child: &Value| {
        child["rule"]
            .as_str()
            .or(child["token"].as_str())
            .unwrap()
            .to_owned()
    };
    assert!(
        model.0.contains(&(
            rule.into(),
            items(&node["children"]).iter().map(name).collect()
        )),
        "{node}"
    );
    items(&node["children"])
        .iter()
        .map(|child| spelled(model, child))
        .collect()
}

#[test]
fn traces_accept_the_sentences() {
    let inputs = Inputs::new();
    let mut predictive = 0;
    for (model, grammar) in grammars(150).filter(|(model, _)| !model.is_left_recursive()) {
        let sentences = model.sentences();
        let is_ll1 = grammar.json("sets", "")["ll1"] == true;
        for line in
            &["trace --backtrack", "trace", "trace --recover panic"][..if is_ll1 { 3 } else { 1 }]
        {
            for (text, json) in inputs.results(&grammar, line) {
                assert_eq!(
                    json["ok"],
                    sentences.contains(text),
                    "{line} of {text:?} in\n{}",
                    model.bnf()
                );
            }
        }
        predictive += usize::from(is_ll1);
    }
    assert!(predictive > 20, "{predictive}");
}

#[test]
fn the_one_tree_is_the_same_with_all() {
    let inputs = Inputs::new();
    let accepted = grammars(150).filter(|(_, grammar)| grammar.json("check", "")["ok"] == true);
    let compare = |(model, grammar): &(Model, Grammar)| {
        for ((text, one), (_, all)) in inputs
            .results(grammar, "parse")
            .zip(inputs.results(grammar, "parse --all"))
        {
            let context = format!("{text:?} in\n{}", model.bnf());
            assert_eq!(one["ok"], all["ok"], "{context}");
            assert!(
                one["ok"] == false || one["tree"] == all["trees"][0],
                "{context}"
            );
            assert_eq!(
                one["errors"][0]["span"][0], all["errors"][0]["span"][0],
                "{context}"
            );
        }
    };
    assert!(accepted.inspect(compare).count() > 50);
}

#[test]
#[ignore = "takes long: run by .ci/corpora"]
fn samples_are_sentences() {
    let mut checked = 0;
    for (model, grammar) in grammars(50) {
        let sentences = model.sentences();
        let outcome = grammar.run("sample --size 4", "");
        assert!(
            outcome.status == 0 || sentences.is_empty(),
            "{}{}",
            model.bnf(),
            outcome.stderr
        );
        for sample in outcome
            .stdout
            .lines()
            .map(|line| line.replace(' ', ""))
            .filter(|text| text.len() <= LENGTH)
        {
            assert!(
                sentences.contains(&sample),
                "{sample:?} in\n{}",
                model.bnf()
            );
            checked += 1;
        }
    }
    assert!(checked > 250, "{checked}");
}
