//! `ll1 check` and `ll1 parse` against Earley's parser on the grammar as written.

use ll1_tests::command::{self, elements, text};
use ll1_tests::model::{Features, Grammar, Token};
use ll1_tests::observe::interpreted;
use ll1_tests::oracle::{self, Bnf, END, Earley, Verdict};
use ll1_tests::seeds::{self, same};
use serde_json::{Value, json};

#[test]
fn plain_rules() {
    check_many(Features {
        operators: false,
        actions: false,
    });
}

#[test]
fn groups_and_repetitions() {
    check_many(Features {
        operators: true,
        actions: false,
    });
}

/// A repetition whose value is bound has reductions, and so is factored differently.
#[test]
#[ignore = "takes long: run by .ci/run"]
fn bound_values() {
    check_many(Features::ALL);
}

/// `greedy` gives up some sentences and chooses among trees, but it must make none up.
#[test]
#[ignore = "takes long: run by .ci/run"]
fn greedy_rules() {
    let draw = |seed| {
        Grammar::draw(
            seed,
            Features {
                operators: true,
                actions: false,
            },
        )
    };
    let settled = seeds::check_all(seeds::chosen(30), draw, |grammar, seed| {
        let names: Vec<_> = grammar
            .tokens()
            .iter()
            .map(|token| token.to_ascii_uppercase().to_string())
            .collect();
        let mark = format!("#[allow(unused_greedy)] #[greedy({})]", names.join(", "));
        let plain = grammar.to_string();
        let source = plain
            .replace("\nr", &format!("\n{mark} r"))
            .replace("\npub", &format!("\n{mark} pub"));
        if command::check(&source)["ok"] == false {
            return same(
                "`ok` without `greedy`",
                &command::check(&plain)["ok"],
                &json!(false),
            )
            .map(|()| false);
        }
        let bnf = Bnf::new(grammar);
        let earley = Earley::new(&bnf);
        let inputs = oracle::inputs(&earley, &grammar.tokens(), seed);
        let texts: Vec<_> = inputs
            .iter()
            .map(|tokens| oracle::text_of(tokens))
            .collect();
        for ((tokens, text), result) in
            inputs
                .iter()
                .zip(&texts)
                .zip(command::parse(&source, &[], &texts))
        {
            let verdict = earley.parse(tokens);
            if result["ok"] == true && !matches!(verdict, Verdict::Ambiguous) {
                check_input(text, &result, verdict)
                    .map_err(|fault| format!("on {text:?}, {fault}"))?;
            }
        }
        Ok(command::check(&plain)["ok"] == false)
    });
    assert!(settled.iter().filter(|&&is_needed| is_needed).count() >= settled.len() / 20);
}

/// With `#![lookahead]` only a cycle or hidden left recursion is a reason to refuse a grammar.
#[test]
fn rules_that_read_ahead() {
    let draw = |seed| {
        let features = Features {
            operators: seed % 3 > 0,
            actions: seed % 3 > 1,
        };
        Grammar::draw(seed, features)
    };
    let ambiguous = seeds::check_all(seeds::chosen(60), draw, |grammar, seed| {
        let source = format!("#![lookahead]\n{grammar}");
        let report = command::check(&source);
        let mut errors = errors_of(&report);
        match errors.find(|it| !matches!(text(&it["code"]), "cycle" | "left_recursion")) {
            Some(error) => Err(format!("it is refused: {error}")),
            None if report["ok"] == false => Ok(0),
            None => check_first_trees(grammar, &source, seed),
        }
    });
    assert!(ambiguous.iter().filter(|&&count| count > 0).count() >= ambiguous.len() / 20);
}

/// The first tree wins also through the rules that need no mark, and so have none.
#[test]
fn rules_that_call_one_that_reads_ahead() {
    let features = Features {
        operators: false,
        actions: false,
    };
    let draw = |seed| Grammar::draw(seed, features);
    let ambiguous = seeds::check_all(seeds::chosen(60), draw, |grammar, seed| {
        let source = grammar.to_string().replace("\nr", "\n#[lookahead] r");
        match command::check(&source)["ok"] == true {
            true => check_first_trees(grammar, &source, seed),
            false => Ok(0),
        }
    });
    assert!(ambiguous.iter().any(|&count| count > 0));
}

/// Each report's advice, applied, makes that report go away, and loses no input.
#[test]
#[ignore = "takes long: run by .ci/run"]
fn advice_is_followed() {
    let features = Features {
        operators: true,
        actions: false,
    };
    let draw = |seed| Grammar::draw(seed, features);
    let rounds = seeds::check_all(seeds::chosen(30), draw, |grammar, seed| {
        let mut source = grammar.to_string();
        let mut followed = Vec::new();
        loop {
            let report = command::check(&source);
            let Some(error) = errors_of(&report).next() else {
                return check_language(grammar, &source, seed).map(|()| followed.len());
            };
            let Some((attribute, rule)) = advised_attribute(text(&error["help"])) else {
                return Ok(0);
            };
            if followed.contains(&(attribute.clone(), rule.clone())) {
                return Err(format!("{attribute} on {rule} does not help: {error}"));
            }
            let item = if rule == "r0" { "pub r0" } else { &rule };
            source = source.replace(&format!("\n{item} ="), &format!("\n{attribute}\n{item} ="));
            followed.push((attribute, rule));
        }
    });
    assert!(rounds.iter().filter(|&&count| count > 0).count() >= rounds.len() / 10);
}

pub fn errors_of(report: &Value) -> impl Iterator<Item = &Value> {
    let all = elements(&report["diagnostics"]).iter();
    all.filter(|it| it["severity"] == "error")
}

/// The attribute that some help names, and the rule to put it on.
fn advised_attribute(help: &str) -> Option<(String, String)> {
    let quoted = || help.split('`').skip(1).step_by(2).map(String::from);
    let is_attribute = |it: &String| it == "#[lookahead]" || it.starts_with("#[greedy");
    Some((
        quoted().find(is_attribute)?,
        quoted().find(|it| it.starts_with('r'))?,
    ))
}

/// Each input with Earley's verdict on it, and with what `ll1 parse` makes of it.
fn parse_all(
    grammar: &Grammar,
    earley: &Earley<'_>,
    source: &str,
    seed: u64,
) -> Vec<(Vec<Token>, Verdict, Value)> {
    let inputs = oracle::inputs(earley, &grammar.tokens(), seed);
    let texts: Vec<_> = inputs.iter().map(|it| oracle::text_of(it)).collect();
    let results = command::parse(source, &[], &texts);
    let with_verdict = |(tokens, result): (Vec<_>, _)| {
        let verdict = earley.parse(&tokens);
        (tokens, verdict, result)
    };
    inputs.into_iter().zip(results).map(with_verdict).collect()
}

fn check_language(grammar: &Grammar, source: &str, seed: u64) -> Result<(), String> {
    let bnf = Bnf::new(grammar);
    for (tokens, verdict, result) in parse_all(grammar, &Earley::new(&bnf), source, seed) {
        let is_sentence = !matches!(verdict, Verdict::Rejected { .. });
        let what = format!("`ok` on {tokens:?} for\n{source}");
        same(&what, &result["ok"], &json!(is_sentence))?;
    }
    Ok(())
}

/// Returns how many ambiguous inputs had their tree checked.
fn check_first_trees(grammar: &Grammar, source: &str, seed: u64) -> Result<usize, String> {
    let bnf = Bnf::new(grammar);
    let earley = Earley::new(&bnf);
    let mut ambiguous = 0;
    for (tokens, mut verdict, result) in parse_all(grammar, &earley, source, seed) {
        let text = oracle::text_of(&tokens);
        if let Verdict::Ambiguous = verdict {
            let Some(tree) = oracle::first_tree(&bnf, &tokens) else {
                same(&format!("`ok` on {text:?}"), &result["ok"], &json!(true))?;
                continue;
            };
            verdict = Verdict::Accepted(tree);
            ambiguous += 1;
        }
        check_input(&text, &result, verdict)
            .and_then(|()| check_mended(&result["tree"], &earley))
            .map_err(|fault| format!("on {text:?}, {fault}"))?;
    }
    Ok(ambiguous)
}

#[derive(PartialEq)]
enum Fate {
    AsWritten,
    Rewritten,
    Refused,
}

fn check_many(features: Features) {
    let fates = seeds::check_all(
        seeds::chosen(50),
        |seed| Grammar::draw(seed, features),
        check_one,
    );
    let [as_written, rewritten, refused] = [Fate::AsWritten, Fate::Rewritten, Fate::Refused]
        .map(|fate| fates.iter().filter(|&it| *it == fate).count());
    println!("{as_written} LL(1), {rewritten} rewritten, {refused} refused");
    assert!(
        as_written.min(rewritten).min(refused) >= fates.len() / 50,
        "too few of one kind to test it"
    );
}

fn check_one(grammar: &Grammar, seed: u64) -> Result<Fate, String> {
    let source = grammar.to_string();
    let bnf = Bnf::new(grammar);
    let report = command::check(&source);
    let earley = Earley::new(&bnf);
    let is_ll1 = bnf.is_ll1();
    same("`ll1` in the report", &report["ll1"], &json!(is_ll1))?;
    if report["ok"] == false {
        let mut errors = errors_of(&report).peekable();
        if is_ll1 || errors.peek().is_none() {
            return Err(format!("it is refused without cause: {report}"));
        }
        errors.try_for_each(|error| {
            check_refusal(error, grammar, &earley).map_err(|it| format!("{it}: {error}"))
        })?;
        return Ok(Fate::Refused);
    }

    for (tokens, verdict, result) in parse_all(grammar, &earley, &source, seed) {
        let text = oracle::text_of(&tokens);
        check_input(&text, &result, verdict)
            .and_then(|()| check_mended(&result["tree"], &earley))
            .map_err(|fault| format!("on {text:?}, {fault}"))?;
    }
    Ok(if is_ll1 {
        Fate::AsWritten
    } else {
        Fate::Rewritten
    })
}

fn check_refusal(
    error: &Value,
    grammar: &Grammar,
    earley: &Earley<'_>,
) -> Result<(), &'static str> {
    match text(&error["code"]) {
        "conflict" => {}
        "cycle" | "left_recursion" => return Ok(()),
        _ => return Err("this is no reason to refuse it"),
    }
    let example = tokens_of(&error["example"]);
    let mut parser = earley.clone();
    if !(0..grammar.rules.len()).any(|rule| error["rule"] == format!("r{rule}")) {
        Err("the rule is not a written one")
    } else if !example
        .last()
        .is_some_and(|last| tokens_of(&error["tokens"]).contains(last))
    {
        Err("the example does not end with a token in doubt")
    } else if !example.iter().all(|&token| {
        if token == END {
            parser.expected().contains(&END)
        } else {
            parser.take(token)
        }
    }) {
        Err("no sentence starts like the example")
    } else {
        Ok(())
    }
}

pub fn check_input(text: &str, result: &Value, verdict: Verdict) -> Result<(), String> {
    same("the leaves", leaves(&result["tree"]), text.replace(' ', ""))?;
    match verdict {
        Verdict::Ambiguous => Err("the input has two trees, but the grammar is accepted".into()),
        Verdict::Accepted(tree) => {
            same(
                "the errors",
                (&result["ok"], elements(&result["errors"])),
                (&json!(true), &[]),
            )?;
            same(
                "the tree",
                &interpreted(result)["outline"],
                &tree.outline(0),
            )
        }
        Verdict::Rejected { at, expected } => {
            let error = &result["errors"][0];
            let start = text.len().min(2 * at);
            let mut found = tokens_of(&error["expected"]);
            found.sort_unstable();
            same("`ok`", &result["ok"], &json!(false))?;
            same(
                "the first error's span",
                &error["span"],
                &json!([start, text.len().min(start + 1)]),
            )?;
            same("the expected tokens", found, expected)
        }
    }
}

/// Whatever recovery did, the tree is that of the sentence it made.
pub fn check_mended(tree: &Value, earley: &Earley<'_>) -> Result<(), String> {
    let shape = mended_shape(tree);
    let tokens: Vec<_> = shape
        .chars()
        .filter(char::is_ascii_uppercase)
        .map(|name| name.to_ascii_lowercase())
        .collect();
    match earley.parse(&tokens) {
        Verdict::Accepted(wanted) => same("the mended tree", shape, wanted.shape()),
        Verdict::Ambiguous => Ok(()),
        verdict => Err(format!("recovery made {shape}, which is {verdict:?}")),
    }
}

pub fn mended_shape(node: &Value) -> String {
    match node["rule"].as_str() {
        Some(rule) => format!(
            "{rule}({})",
            elements(&node["children"])
                .iter()
                .map(mended_shape)
                .collect::<String>()
        ),
        None if node["skipped"] == true => String::new(),
        None => text(&node["token"]).to_owned(),
    }
}

pub fn tokens_of(names: &Value) -> Vec<Token> {
    elements(names)
        .iter()
        .flat_map(|name| text(name).chars())
        .map(|name| name.to_ascii_lowercase())
        .collect()
}

fn leaves(node: &Value) -> String {
    node["text"].as_str().map_or_else(
        || elements(&node["children"]).iter().map(leaves).collect(),
        str::to_owned,
    )
}
