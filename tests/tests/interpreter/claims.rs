//! Each claim of a conflict's report against the grammar, and soft keywords against a rule that spells them out.

use ll1_tests::command::{self, Folder, elements, text};
use ll1_tests::model::{Features, Grammar, Item, Token};
use ll1_tests::oracle::{self, Bnf, END, Earley, Verdict};
use ll1_tests::seeds::{self, same};
use serde_json::json;

fn draw(seed: u64, operators: bool) -> Grammar {
    let actions = false;
    Grammar::draw(seed, Features { operators, actions })
}

#[test]
fn reports_say_what_is_true() {
    let counts = seeds::check_all(
        seeds::chosen(80),
        |seed| draw(seed, false),
        |grammar, seed| {
            let options = ["", "#![lookahead] ", "#![strict] "][seed as usize % 3];
            let source = format!("{options}{grammar}");
            check_examples(grammar, &source)?;
            let folder = Folder::create();
            let printed =
                ll1_gen::cli::run(&["check", &folder.write("g.ll1", &source)], &[]).stderr;
            check_labels(grammar, &printed).map_err(|fault| format!("{fault}\n{printed}"))
        },
    );
    assert!(counts.iter().sum::<usize>() >= counts.len() / 4);
}

/// Some sentence starts like each example, and an input that is shown with two trees has two.
fn check_examples(grammar: &Grammar, source: &str) -> Result<(), String> {
    let bnf = Bnf::new(grammar);
    let earley = Earley::new(&bnf);
    let report = command::check(source);
    for conflict in elements(&report["diagnostics"]) {
        let mut parser = earley.clone();
        let mut example = elements(&conflict["example"])
            .iter()
            .flat_map(|name| tokens_in(text(name)));
        let is_viable = example.all(|token| parser.take(token));
        let inputs: Vec<_> = elements(&conflict["trees"])
            .iter()
            .map(|tree| tokens_in(text(tree)))
            .collect();
        let is_at_end = elements(&conflict["example"]).last() == Some(&json!("$"));
        let is_ambiguous = |input: &Vec<_>| {
            *input == inputs[0] && matches!(earley.parse(input), Verdict::Ambiguous)
        };
        if !is_viable
            || is_at_end && !parser.expected().contains(&END)
            || !inputs.iter().all(is_ambiguous)
        {
            return Err(format!("this is false: {conflict}"));
        }
    }
    Ok(())
}

fn tokens_in(text: &str) -> Vec<Token> {
    let names = text.chars().filter(char::is_ascii_uppercase);
    names.map(|name| name.to_ascii_lowercase()).collect()
}

/// Each alternative has a line of its own, from the third on. Returns how many labels there are.
fn check_labels(grammar: &Grammar, printed: &str) -> Result<usize, String> {
    let alternatives: Vec<_> = grammar
        .rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .collect();
    let reports = printed
        .split("\n\n")
        .filter(|it| it.contains("[conflict]") || it.contains("[lookahead]"));
    let mut number = 0;
    let mut count = 0;
    for line in reports.flat_map(str::lines) {
        number = line
            .split('|')
            .next()
            .and_then(|it| it.trim().parse().ok())
            .unwrap_or(number);
        let Some((_, claim)) = line
            .split_once(" can take ")
            .or(line.split_once(" can be "))
        else {
            continue;
        };
        if !line.contains(" this ") {
            continue;
        }
        let items = alternatives[number - 3].items.iter().map(|(item, _)| item);
        let taken = tokens_in(claim.split("empty").next().unwrap_or_default());
        let can_take = |&token: &Token| {
            items
                .clone()
                .any(|item| can_hold(grammar, item, token, &mut Vec::new()))
        };
        let is_empty = items.clone().all(|item| can_be_empty(grammar, item, &[]));
        if !taken.iter().all(can_take) || claim.contains("empty") && !is_empty {
            return Err(format!("this is false of line {number}: {line}"));
        }
        count += 1;
    }
    Ok(count)
}

fn can_hold(grammar: &Grammar, item: &Item, token: Token, seen: &mut Vec<usize>) -> bool {
    match *item {
        Item::Token(own) => own == token,
        Item::Rule(rule) if !seen.contains(&rule) => {
            seen.push(rule);
            let mut items = grammar.rules[rule]
                .alternatives
                .iter()
                .flat_map(|it| &it.items);
            items.any(|(item, _)| can_hold(grammar, item, token, seen))
        }
        _ => false,
    }
}

fn can_be_empty(grammar: &Grammar, item: &Item, open: &[usize]) -> bool {
    let Item::Rule(rule) = *item else {
        return false;
    };
    let inside = [open, &[rule]].concat();
    let mut alternatives = grammar.rules[rule].alternatives.iter();
    !open.contains(&rule)
        && alternatives.any(|it| {
            it.items
                .iter()
                .all(|(item, _)| can_be_empty(grammar, item, &inside))
        })
}

/// With `B` soft, the language is that of the grammar in which each `A` may be either.
#[test]
fn soft_keywords_lose_no_input() {
    let accepted = seeds::check_all(
        seeds::chosen(80),
        |seed| draw(seed, seed % 2 == 0),
        |grammar, seed| {
            let [host, keyword, ..] = grammar.tokens()[..] else {
                return Ok(false);
            };
            let [name, soft] = [host, keyword].map(|it| it.to_ascii_uppercase());
            let options = if seed % 3 == 0 { "#![lookahead] " } else { "" };
            let source = format!("{options}{grammar}").replace(
                &format!("token {name} = \"{host}\""),
                &format!("#[soft({soft})] token {name} = r\"{host}\""),
            );
            if command::check(&source)["ok"] == false {
                return Ok(false);
            }
            let bnf = Bnf::new(grammar);
            let earley = Earley::new(&bnf);
            let mut inputs = oracle::inputs(&earley, &grammar.tokens(), seed);
            inputs.retain(|input| input.len() <= 10);
            let as_keywords = |input: &Vec<_>| {
                input
                    .iter()
                    .map(|&it| if it == host { keyword } else { it })
                    .collect()
            };
            inputs.extend(inputs.iter().map(as_keywords).collect::<Vec<_>>());
            let texts: Vec<_> = inputs.iter().map(|it| oracle::text_of(it)).collect();
            for (input, result) in inputs.iter().zip(command::parse(&source, &[], &texts)) {
                let is_sentence = has_reading(earley.clone(), input, [keyword, host]);
                same(
                    &format!("`ok` on {input:?} for\n{source}"),
                    &result["ok"],
                    &json!(is_sentence),
                )?;
            }
            Ok(true)
        },
    );
    assert!(accepted.iter().filter(|&&it| it).count() >= accepted.len() / 10);
}

fn has_reading(parser: Earley<'_>, input: &[Token], [keyword, host]: [Token; 2]) -> bool {
    let Some((&next, rest)) = input.split_first() else {
        return parser.expected().contains(&END);
    };
    let mut readings = [next].into_iter().chain((next == keyword).then_some(host));
    readings.any(|token| {
        let mut parser = parser.clone();
        parser.take(token) && has_reading(parser, rest, [keyword, host])
    })
}
