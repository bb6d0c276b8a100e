//! Tests, flags and the smaller forms against Earley's parser, which has each in the most naive way.

use ll1_tests::command::{self, elements, text};
use ll1_tests::model::{Features, Forms, Grammar, Random, Token};
use ll1_tests::oracle::{self, Bnf, END, Earley, Future, Verdict};
use ll1_tests::seeds::{self, same};
use serde_json::{Value, json};

use crate::random_grammars::{check_input, check_mended, errors_of, tokens_of};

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

#[test]
fn tests_on_tokens() {
    check_many(Forms {
        tests: true,
        ..Forms::default()
    });
}

#[test]
fn flags_of_the_caller() {
    check_many(Forms {
        flags: true,
        public_flags: true,
        ..Forms::default()
    });
}

#[test]
fn tests_on_skipped_text() {
    check_many(Forms {
        tests: true,
        breaks: true,
        ..Forms::default()
    });
}

#[test]
fn tests_beside_flags_of_the_caller() {
    check_many(Forms {
        tests: true,
        flags: true,
        public_flags: true,
        ..Forms::default()
    });
}

#[test]
fn a_test_may_leave_a_way_on_under_either_of_two_flags() {
    let source = r#"pub flag f; pub flag g; pub flag h; token A = "a"; token E = "e";
        pub s = A !"b" ("b" | #[when(f)] "c" | #[when(g)] "d") | E | #[when(h)] E "b";"#;
    for (flag, wanted) in [("f", "ae"), ("g", "ae"), ("h", "e")] {
        let result = &command::parse(source, &["--flag", flag], &[""])[0];
        assert_eq!(
            String::from_iter(tokens_of(&result["errors"][0]["expected"])),
            wanted
        );
    }
}

/// The tree is that of the plain grammar, with each node that has one child replaced by that.
#[test]
fn single_children() {
    fn shape(node: &Value, spares: bool) -> String {
        let Some(rule) = node["rule"].as_str() else {
            return text(&node["token"]).into();
        };
        let children = elements(&node["children"]).iter();
        match &children.map(|it| shape(it, spares)).collect::<Vec<_>>()[..] {
            [only] if spares && rule != "r0" => only.clone(),
            children => format!("{rule}({})", children.join(" ")),
        }
    }
    check_plain(|grammar, inputs| {
        let texts: Vec<_> = inputs.iter().map(|it| oracle::text_of(it)).collect();
        let plain = grammar.to_string();
        let marked = plain.replace("\nr", "\n#[inline(single)] r");
        let [plain, marked] = [plain, marked].map(|source| command::parse(&source, &[], &texts));
        let mut pairs = plain
            .iter()
            .zip(&marked)
            .filter(|(plain, _)| plain["ok"] == true);
        pairs.try_for_each(|(plain, marked)| {
            same(
                "the tree",
                shape(&marked["tree"], false),
                shape(&plain["tree"], true),
            )
        })
    });
}

/// An input is right if the grammar without the alternative takes it, and has only mistakes if that with it does.
#[test]
fn mistakes() {
    check_plain(|grammar, inputs| {
        let mut without = grammar.clone();
        let mut rules = without.rules.iter_mut();
        let Some(rule) = rules.find(|rule| rule.alternatives.len() > 1) else {
            return Ok(());
        };
        rule.alternatives.remove(1);
        let [all, right] = [grammar, &without].map(Bnf::new);
        let source = grammar
            .to_string()
            .replacen("\n    |", "\n    | #[mistake(\"foreseen\")]", 1);
        let texts: Vec<_> = inputs.iter().map(|it| oracle::text_of(it)).collect();
        for ((input, text), result) in
            inputs
                .iter()
                .zip(&texts)
                .zip(command::parse(&source, &[], &texts))
        {
            let errors = elements(&result["errors"]);
            let is_foreseen =
                !errors.is_empty() && errors.iter().all(|it| it["message"] == "foreseen");
            match [&all, &right].map(|bnf| Earley::new(bnf).parse(input)) {
                [_, verdict @ Verdict::Accepted(_)] => check_input(text, &result, verdict),
                [Verdict::Rejected { at: 0, .. }, verdict]
                    if errors[0]["message"] != "foreseen" =>
                {
                    check_input(text, &result, verdict)
                }
                [Verdict::Accepted(_), Verdict::Rejected { .. }] => {
                    same("whether all errors are foreseen", is_foreseen, true)
                }
                [Verdict::Rejected { .. }, _] => same(
                    "whether it is right, or foreseen",
                    errors.is_empty() || is_foreseen,
                    false,
                ),
                verdicts => Err(format!("it has errors, but is {verdicts:?}")),
            }
            .map_err(|fault| format!("on {text:?}, {fault}"))?;
        }
        Ok(())
    });
}

/// Two tokens have one text, and the token before it says which it is.
#[test]
fn tokens_after_others() {
    check_plain(|grammar, inputs| {
        let tokens = grammar.tokens();
        let [one, other, ..] = tokens[..] else {
            return Ok(());
        };
        let before: Vec<_> = tokens.iter().copied().step_by(2).chain([other]).collect();
        let names: Vec<_> = before
            .iter()
            .map(|it| it.to_ascii_uppercase().to_string())
            .collect();
        let name = one.to_ascii_uppercase();
        let gated = format!(
            "#[after({})] token {name} = r\"[{other}]\";",
            names.join(", ")
        );
        let source = grammar
            .to_string()
            .replace(&format!("token {name} = \"{one}\";"), &gated);
        let texts: Vec<_> = inputs
            .iter()
            .map(|it| oracle::text_of(it).replace(one, &other.to_string()))
            .collect();
        let bnf = Bnf::new(grammar);
        for ((input, text), result) in
            inputs
                .iter()
                .zip(&texts)
                .zip(command::parse(&source, &[], &texts))
        {
            let mut read: Vec<Token> = Vec::new();
            for &token in input {
                read.push(match read.last() {
                    _ if token != one && token != other => token,
                    Some(last) if before.contains(last) => one,
                    _ => other,
                });
            }
            let wanted = match Earley::new(&bnf).parse(&read) {
                Verdict::Rejected { at, .. } => json!(text.len().min(2 * at)),
                _ => Value::Null,
            };
            same("the first error", &result["errors"][0]["span"][0], &wanted)
                .map_err(|fault| format!("on {text:?}, {fault}"))?;
        }
        Ok(())
    });
}

/// Each rule and token replaces a wrong one, and each alternative but the first is added afterwards.
#[test]
fn amendments() {
    check_plain(|grammar, inputs| {
        let plain = grammar.to_string();
        let (head, rules) = plain
            .split_once("Log;\n")
            .expect("the param comes before the rules");
        let mut source = head
            .replace("skip \" \";", "skip \" \"; WRONG")
            .replace(" token", " #[override] token");
        let names = grammar
            .tokens()
            .into_iter()
            .map(|it| it.to_ascii_uppercase());
        let wrong: String = names.map(|it| format!("token {it} = \"{it}\";")).collect();
        source = source.replace("WRONG", &wrong) + "Log;\n";
        let mut additions = String::new();
        for (index, rule) in rules.split_terminator(";\n").enumerate() {
            let mut alternatives = rule.split("\n    |");
            let first = alternatives.next().unwrap_or_default();
            source += &format!("r{index} = \" \"; r{index} |= r0;\n#[override] {first};\n");
            additions.extend(alternatives.map(|it| format!("r{index} |= {it};\n")));
        }
        let texts: Vec<_> = inputs.iter().map(|it| oracle::text_of(it)).collect();
        let results = command::parse(&(source + &additions), &[], &texts);
        let bnf = Bnf::new(grammar);
        for ((input, text), result) in inputs.iter().zip(&texts).zip(results) {
            check_input(text, &result, Earley::new(&bnf).parse(input))
                .map_err(|fault| format!("on {text:?}, {fault}"))?;
        }
        Ok(())
    });
}

/// Gives `check` grammars that have none of these forms and no conflict, each with its inputs.
fn check_plain(check: impl Fn(&Grammar, &[Vec<Token>]) -> Result<(), String> + Sync) {
    let accepted = seeds::check_all(
        seeds::chosen(30),
        |seed| Grammar::draw(seed, Features::ALL),
        |grammar, seed| {
            let is_accepted = command::check(&grammar.to_string())["ok"] == true;
            if is_accepted {
                let bnf = Bnf::new(grammar);
                check(
                    grammar,
                    &oracle::inputs(&Earley::new(&bnf), &grammar.tokens(), seed),
                )?;
            }
            Ok(is_accepted)
        },
    );
    assert!(accepted.contains(&true));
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
    let accepted = seeds::check_all(seeds::chosen(30), draw, |grammar, seed| {
        let reads_ahead = seed % 2 == 1;
        let source = format!(
            "{}{grammar}",
            if reads_ahead { "#![lookahead]\n" } else { "" }
        );
        let report = command::check(&source);
        for error in errors_of(&report) {
            match text(&error["code"]) {
                "cycle" | "left_recursion" | "unproductive" | "limit" => {}
                "conflict" if !reads_ahead => {}
                "attribute" if text(&error["message"]).contains("cannot contain itself") => {}
                _ => return Err(format!("it is refused: {error}")),
            }
        }
        if report["ok"] == true {
            for change in 0..if forms.public_flags { 4 } else { 1 } {
                check_inputs(grammar, &source, seed, Forms::DEFAULT_SETTING ^ change)?;
            }
        }
        Ok(report["ok"] == true)
    });
    assert!(accepted.iter().filter(|&&it| it).count() >= accepted.len() / 5);
}

fn check_inputs(grammar: &Grammar, source: &str, seed: u64, setting: usize) -> Result<(), String> {
    let bnf = Bnf::starting_in(grammar, setting);
    let options = grammar.forms.options(setting);
    let earley = Earley::new(&bnf);
    let inputs = oracle::inputs(&earley, &grammar.tokens(), seed);
    let mut random = Random(seed);
    let with_breaks = |tokens: Vec<Token>| Future {
        breaks: (1..=tokens.len())
            .filter(|_| grammar.forms.breaks && random.percent(30))
            .collect(),
        tokens,
        is_whole: true,
    };
    let inputs: Vec<_> = inputs.into_iter().map(with_breaks).collect();
    let texts: Vec<_> = inputs.iter().map(Future::text).collect();
    for ((input, text), result) in inputs
        .iter()
        .zip(&texts)
        .zip(command::parse(source, &options, &texts))
    {
        let checked = match Earley::before(&bnf, input.clone()).parse(&input.tokens) {
            Verdict::Ambiguous if seed % 2 == 1 => same("`ok`", &result["ok"], &json!(true)),
            Verdict::Rejected { .. } if grammar.forms.tests => check_error(&bnf, input, &result),
            verdict => check_input(&text.replace('\n', " "), &result, verdict),
        };
        // To finish a broken input, recovery assumes what it must: any gap, or the default of a flag.
        let assumes = grammar.forms.breaks || !options.is_empty() || earley.expected().is_empty();
        checked
            .and_then(|()| {
                if assumes {
                    Ok(())
                } else {
                    check_mended(&result["tree"], &earley)
                }
            })
            .map_err(|fault| format!("on {text:?}, {fault}"))?;
    }
    Ok(())
}

/// With tests, Earley's parser may take tokens that lead nowhere. So a search for sentences says where the
/// error is, and what is expected there.
fn check_error(bnf: &Bnf, input: &Future, result: &Value) -> Result<(), String> {
    same("`ok`", &result["ok"], &json!(false))?;
    let error = &result["errors"][0];
    let at = error["span"][0]
        .as_u64()
        .map_or(0, |start| start.div_ceil(2) as usize);
    let expected = tokens_of(&error["expected"]);
    let found = input.tokens.get(at).copied().unwrap_or(END);
    for token in ('a'..='h').chain([END]) {
        let start = Future {
            tokens: input.tokens[..at]
                .iter()
                .copied()
                .chain((token != END).then_some(token))
                .collect(),
            breaks: input
                .breaks
                .iter()
                .copied()
                .filter(|&index| index <= at)
                .collect(),
            is_whole: token == END,
        };
        let is_expected = expected.contains(&token) && token != found;
        if oracle::starts_a_sentence(bnf, &start) == Some(!is_expected) {
            return Err(format!("it is wrong about {token:?}: {error}"));
        }
    }
    Ok(())
}
