//! Generated parsers of random grammars against Earley's parser: values, spans and the order of
//! actions must be those of its tree, also when an action fails.
//!
//! `LL1_COMPILED=300` compiles more of them.

use ll1_runtime::Span;
use ll1_tests::log::{Log, Words};
use ll1_tests::model::{Features, Grammar};
use ll1_tests::observe::Fields;
use ll1_tests::oracle::{self, Bnf, Earley, Label, Tree, Verdict};
use ll1_tests::seeds::{self, same};

use crate::subject::Subject;

/// For a text, where its prefix ends, and the names of the tokens and the rules that can come after it.
type Prompt = fn(&str) -> (Option<usize>, Vec<&'static str>, Vec<&'static str>);

macro_rules! prompt {
    ($module:ident) => {
        |text| {
            let prefix = $module::ll1::prefix_r0(text, &mut Log::new(None));
            let next = $module::ll1::complete_r0(&format!("{text} "), usize::MAX);
            let tokens = next.tokens().iter().map(|token| token.name()).collect();
            let rules = next.rules().iter().map(|rule| rule.name()).collect();
            (prefix.ok().map(|(_, end)| end), tokens, rules)
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/random.rs"));

#[test]
fn actions_follow_the_written_tree() {
    let seed_of = |subject: &Subject| subject.name["seed_".len()..].parse().expect("a seed");
    let draw = |seed| Grammar::draw(seed, Features::ALL);
    let sentences = seeds::check_all(SUBJECTS.iter().map(seed_of), draw, |grammar, seed| {
        check(
            SUBJECTS
                .iter()
                .find(|subject| seed_of(subject) == seed)
                .expect("its subject"),
            grammar,
            seed,
        )
    });
    assert!(
        !sentences.is_empty() && sentences.iter().sum::<usize>() > 5 * sentences.len(),
        "{sentences:?}"
    );
}

#[test]
fn prefixes_and_completions_follow_the_written_grammar() {
    for (subject, prompts) in SUBJECTS.iter().zip(PROMPTS) {
        let seed = subject.name["seed_".len()..].parse().expect("a seed");
        let grammar = Grammar::draw(seed, Features::ALL);
        let bnf = Bnf::new(&grammar);
        let start = Earley::new(&bnf);
        for tokens in oracle::inputs(&start, &grammar.tokens(), seed) {
            let text = oracle::text_of(&tokens);
            let mut earley = start.clone();
            let taken = tokens.iter().take_while(|&&it| earley.take(it)).count();
            let expected = earley.expected();
            let can_end = expected.contains(&oracle::END);
            let end = can_end.then_some((2 * taken).saturating_sub(1));
            let rules = earley.predicted().into_iter();
            let rules: Vec<_> = rules.map(|rule| format!("r{rule}")).collect();
            for prompt in prompts {
                let found = prompt(&text);
                assert_eq!(found.0, end, "{text:?} in\n{grammar}");
                if taken == tokens.len() {
                    let letter = |name: &&str| match name.parse::<char>() {
                        Ok(capital) => capital.to_ascii_lowercase(),
                        Err(_) => oracle::END,
                    };
                    let mut letters: Vec<_> = found.1.iter().map(letter).collect();
                    letters.sort_unstable();
                    assert_eq!(letters, expected, "{text:?} in\n{grammar}");
                    assert_eq!(found.2, rules, "{text:?} in\n{grammar}");
                }
            }
        }
    }
}

/// Returns how many of the inputs were sentences.
fn check(subject: &Subject, grammar: &Grammar, seed: u64) -> Result<usize, String> {
    let bnf = Bnf::new(grammar);
    let earley = Earley::new(&bnf);
    let inputs = oracle::inputs(&earley, &grammar.tokens(), seed);
    let texts: Vec<_> = inputs
        .iter()
        .map(|tokens| oracle::text_of(tokens))
        .collect();
    let mut sentences = 0;
    for ((tokens, text), found) in inputs
        .iter()
        .zip(&texts)
        .zip(subject.run_all("r0", &texts)?)
    {
        let tree = match earley.parse(tokens) {
            Verdict::Accepted(tree) => Some(tree),
            Verdict::Ambiguous => oracle::first_tree(&bnf, tokens),
            Verdict::Rejected { .. } => {
                same(&format!("the value of {text:?}"), found.get("value"), None)?;
                None
            }
        };
        let Some(tree) = tree else { continue };
        sentences += 1;
        for fuse in [None, Some(0), Some(tokens.len() / 2)] {
            let found = subject.run_compiled("r0", text, fuse)?;
            for (name, wanted) in wanted(grammar, &tree, fuse) {
                same(
                    &format!("the {name} of {text:?} with the fuse {fuse:?}"),
                    found.get(name),
                    Some(&wanted),
                )?;
            }
        }
    }
    Ok(sentences)
}

fn wanted(grammar: &Grammar, tree: &Tree, fuse: Option<usize>) -> Fields {
    let mut walk = Walk {
        grammar,
        log: Log::new(fuse),
        first_failure: None,
    };
    let value = walk
        .value(tree)
        .map(|value| value.map_or("()".into(), |text| format!("{text:?}")));
    let entries = &walk.log.entries;
    let mut fields = match walk.first_failure {
        Some((span, count)) => Fields::from([
            ("span", format!("{:?}", span.range())),
            ("log", entries[..count].join(" ")),
        ]),
        None => Fields::from([
            ("value", value.clone().unwrap_or_default()),
            ("log", entries.join(" ")),
        ]),
    };
    if grammar.rules.iter().any(|rule| rule.recovers) {
        fields.insert(
            "recovered",
            value.map_or("None".into(), |value| format!("Some({value})")),
        );
        fields.insert("recovered log", entries.join(" "));
    }
    fields
}

/// Runs the actions of a tree, children first, as `recover_x` should.
struct Walk<'a> {
    grammar: &'a Grammar,
    log: Log,
    /// Its span, and how many entries the log had.
    first_failure: Option<(Span, usize)>,
}

impl Walk<'_> {
    /// `None` if an action failed and no rule recovered. A rule without actions has no text.
    fn value(&mut self, tree: &Tree) -> Option<Option<String>> {
        let (index, number) = match tree.symbol {
            Label::Token(token) => return Some(Some(token.to_string())),
            Label::Alternative { rule, number } => (rule, number),
        };
        let rule = &self.grammar.rules[index];
        let children: Vec<_> = tree
            .children
            .iter()
            .map(|child| Some(self.value(&child.tree)?.filter(|_| child.is_bound)))
            .collect();
        let value = children
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .and_then(|bound| match rule.has_actions {
                true => self.act(index, number, tree.span(), &bound).map(Some),
                false => Some(None),
            });
        value.or_else(|| {
            rule.recovers
                .then(|| Some(self.log.node(&format!("r{index}!"), Some(tree.span()), &[])))
        })
    }

    fn act(&mut self, rule: usize, number: usize, span: Span, bound: &dyn Words) -> Option<String> {
        let alternative = &self.grammar.rules[rule].alternatives[number];
        let name = format!("r{rule}.{number}");
        let shown = alternative.uses_span.then_some(span);
        if !alternative.may_fail {
            return Some(self.log.node(&name, shown, &[bound]));
        }
        let value = self.log.try_node(&name, shown, &[bound]).ok();
        if value.is_none() {
            self.first_failure
                .get_or_insert((span, self.log.entries.len()));
        }
        value
    }
}
