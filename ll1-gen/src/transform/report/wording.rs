//! Words a conflict: both places, the tokens in doubt, an input that reaches the choice, and the fix.

use super::ambiguity::{self, Ambiguity};
use super::{Choice, Conflict};
use crate::analysis::{Sets, way_to};
use crate::base::diagnostic::{Code, ConflictFacts, Diagnostic, Diagnostics, Span, list};
use crate::grammar::{Grammar, Node, Origin, Place, Production, RuleId, Step, Symbol, TokenId};
use crate::syntax::ast::Notation;

struct Wording<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    conflict: &'a Conflict,
    /// The tokens in doubt, in words.
    tokens: String,
}

pub fn conflict(
    grammar: &Grammar,
    sets: &Sets,
    conflict: &Conflict,
    diagnostics: &mut Diagnostics,
) {
    let quoted = |token: TokenId| match (token, grammar.notation) {
        (TokenId::END, _) => "the end of the input".to_owned(),
        (_, Notation::Bnf) => format!("`{}`", grammar.tokens[token].name),
        (_, Notation::Ll1) => grammar.tokens[token].name.clone(),
    };
    let wording = Wording {
        grammar,
        sets,
        conflict,
        tokens: list(conflict.tokens.iter().map(quoted), "or"),
    };
    let mut example = way_to(grammar, sets, conflict.rule, wording.follower());
    example.extend(
        sets.shortest
            .sentence(grammar, conflict.before.iter().copied())
            .into_iter()
            .chain([conflict.token()]),
    );
    let is_strict = matches!(conflict.choice, Choice::Strict(_));
    let ambiguity = if is_strict {
        None
    } else {
        ambiguity::search(grammar, sets, &example)
    };

    let (node, mut error) = match &conflict.choice {
        Choice::Alternatives(productions) => {
            wording.alternatives(*productions, ambiguity.is_some())
        }
        Choice::Strict(productions) => wording.strict(*productions),
        Choice::EndOrGoOn {
            path,
            goes_on,
            follows,
        } => wording.end_or_go_on(path, goes_on, follows, ambiguity.is_some()),
    };
    let names = |tokens: &[TokenId]| {
        tokens
            .iter()
            .map(|&token| grammar.tokens[token].name.clone())
            .collect::<Vec<_>>()
    };
    let example = names(&example);
    let tokens = names(&conflict.tokens.iter().collect::<Vec<_>>());
    let (last, before) = example
        .split_last()
        .map_or(("", &[][..]), |(last, before)| (last, before));
    error.notes.insert(
        0,
        format!(
            "the choice comes up in: {}",
            [&sentence(before), "•", last].join(" ").trim_start()
        ),
    );
    if let Some(Ambiguity {
        input,
        trees: [first, second],
    }) = &ambiguity
    {
        let input = if input.is_empty() {
            "the empty input".to_owned()
        } else {
            sentence(&names(input))
        };
        error.message = format!("the grammar is ambiguous: {}", error.message);
        error.notes.push(match first == second {
            true => format!(
                "{input} has two readings, which differ in the alternatives that match:\n{first}"
            ),
            false => format!("{input} has two trees:\n{first}\n{second}"),
        });
    }
    let trees = ambiguity.map(|ambiguity| ambiguity.trees);
    error.conflict = Some(ConflictFacts {
        rule: node.name.clone(),
        tokens,
        example,
        trees,
    });
    diagnostics.push(error);
}

/// Of a long one, only the end.
fn sentence(names: &[String]) -> String {
    const SHOWN: usize = 60;
    let cut = names.len().saturating_sub(SHOWN);
    format!(
        "{}{}",
        if cut > 0 { "… " } else { "" },
        names[cut..].join(" ")
    )
}

impl<'a> Wording<'a> {
    /// The token in doubt, if one side of the choice has it only from what follows the rule.
    fn follower(&self) -> Option<TokenId> {
        let Conflict {
            rule,
            before,
            choice,
            ..
        } = self.conflict;
        let token = &self.conflict.token();
        let (Choice::Alternatives(sides) | Choice::Strict(sides)) = choice else {
            return None;
        };
        let rest = |side: usize| {
            self.grammar.rules[*rule].productions[side]
                .symbols()
                .skip(before.len())
        };
        sides
            .iter()
            .any(|&side| !self.sets.first_of(rest(side)).0.contains(*token))
            .then_some(*token)
    }

    fn alternatives(&self, productions: [usize; 2], is_ambiguous: bool) -> (&'a Node, Diagnostic) {
        let (node, error) = self.between(productions);
        if is_ambiguous {
            return (
                node,
                error.help("change one of them, so that no input matches both"),
            );
        }
        let note = "they cannot be factored: they stay alike for too long, with different rules ending on the way";
        let rule = self.conflict.rule;
        let repeats = |&index: &usize| {
            self.grammar.rules[rule].productions[index]
                .symbols()
                .next_back()
                == Some(Symbol::Rule(rule))
        };
        let help = match productions.iter().any(repeats) {
            true => "write the list as a repetition, or with left recursion",
            false => {
                "let both use the same rule for what they share, and tell them apart after it or in an action"
            }
        };
        (node, error.note(note).help(help))
    }

    fn strict(&self, productions: [usize; 2]) -> (&'a Node, Diagnostic) {
        let (node, error) = self.between(productions);
        let rule = self.conflict.rule;
        let token = self.conflict.token();
        let all = &self.grammar.rules[rule].productions;
        let is_recursive = |&index: &usize| all[index].symbols().next() == Some(Symbol::Rule(rule));
        let help = match productions.map(|index| self.starts_with(&all[index].steps, token)) {
            _ if productions.iter().any(is_recursive) => {
                "it is left-recursive: write it as a repetition, or leave `strict` out".into()
            }
            [true, true] => "factor out what they share, or leave `strict` out".into(),
            [false, false] => "make at most one of them able to be empty".into(),
            _ => format!(
                "{}; else rewrite it, or leave `strict` out",
                self.greedy_advice(node)
            ),
        };
        (
            node,
            error
                .note("`strict` allows no rewriting: the grammar must be LL(1) as written")
                .help(help),
        )
    }

    fn between(&self, productions: [usize; 2]) -> (&'a Node, Diagnostic) {
        let rule = &self.grammar.rules[self.conflict.rule];
        let token = self.conflict.token();
        let tokens = &self.tokens;
        let [first, second] = productions.map(|index| self.written(&rule.productions[index]));
        let label = |production: &Production, too: &str| {
            let rest = production.symbols().skip(self.conflict.before.len());
            match self.sets.first_of(rest).0.contains(token) {
                true => format!("this{too} can take {tokens}"),
                false => format!("this{too} can be empty, with {tokens} after it"),
            }
        };
        let node = self
            .grammar
            .nodes
            .iter()
            .find(|node| node.extent.contains(first.span));
        let node = node.unwrap_or(self.grammar.owner(self.conflict.rule));
        let message = format!(
            "`{}` cannot choose between two alternatives at {tokens}",
            node.name
        );
        (
            node,
            Diagnostic::error(Code::Conflict, first.span, message)
                .here(label(first, ""))
                .also(second.span, label(second, " too")),
        )
    }

    fn end_or_go_on(
        &self,
        path: &[RuleId],
        goes_on: &[Step],
        follows: &[Step],
        is_ambiguous: bool,
    ) -> (&'a Node, Diagnostic) {
        let grammar = self.grammar;
        let tokens = &self.tokens;
        let source = path[path.len() - 1];
        let node = grammar.owner(source);
        let taker = self.place(goes_on).unwrap_or(node.span);
        let follower = self.place(&follows[1..]).unwrap_or(node.span);
        let is_within_rule = !path.iter().any(|&rule| grammar.rules[rule].is_named());
        let is_own_loop = |symbol| matches!(symbol, Symbol::Rule(rule) if grammar.rules[rule].origin == Origin::Tail && grammar.owner(rule).cycle == node.cycle);
        let next = follows[1..]
            .iter()
            .filter_map(Step::symbol)
            .find(|&symbol| {
                self.sets
                    .first_of([symbol])
                    .0
                    .contains(self.conflict.token())
            });
        let is_operator = is_own_loop(Symbol::Rule(source)) && next.is_some_and(is_own_loop);
        let (after, can_be_empty) = self
            .sets
            .first_of(follows[1..].iter().filter_map(Step::symbol));
        let is_needed = !can_be_empty && after.difference(&self.conflict.tokens).is_empty();

        let what = if is_within_rule {
            format!("a part of `{}`", node.name)
        } else {
            format!("`{}`", node.name)
        };
        let message = format!("{what} can either end before {tokens} or go on with it");
        let mut error = Diagnostic::error(Code::Conflict, taker, message)
            .here(format!("{what} can go on with it here"));
        error = match follows[0] {
            Step::Read(_, Place(call)) if follower == taker => {
                error.also(call, "but this can end, and leave it to the outer one")
            }
            _ => error.also(follower, format!("but it can also come after {what}, here")),
        };
        let help = match grammar.notation {
            Notation::Ll1 if is_operator => {
                "say how tightly each operator binds: `#[left(1)]`, `#[right(1)]` or \
                `#[nonassoc(1)]` on an infix alternative, `#[prec(1)]` on a prefix or postfix one"
                    .to_owned()
            }
            Notation::Bnf if is_operator => {
                "give each level of precedence a rule of its own, as in `E -> E + T | T`".into()
            }
            // `greedy` would never leave the token to what needs it.
            _ if is_own_loop(Symbol::Rule(source)) && is_needed => {
                format!(
                    "give what comes before {tokens} here a rule of its own, which does not go on with it"
                )
            }
            _ if is_within_rule => {
                "rewrite the alternative, so that only one of the two places can take it".into()
            }
            _ if is_ambiguous => self.greedy_advice(node),
            _ => {
                error = error.note(
                    "only input that may be far ahead tells which, and factoring does not reach it",
                );
                format!(
                    "{}, which gives up the inputs that need the other choice; else rewrite it",
                    self.greedy_advice(node)
                )
            }
        };
        (node, error.help(help))
    }

    fn greedy_advice(&self, node: &Node) -> String {
        let names = self
            .conflict
            .tokens
            .iter()
            .map(|token| &self.grammar.tokens[token].name[..]);
        let fix = match self.grammar.notation {
            Notation::Ll1 => format!(
                "mark it `#[greedy({})]`",
                names.collect::<Vec<_>>().join(", ")
            ),
            Notation::Bnf => format!(
                "pass `--greedy {}`",
                names.collect::<Vec<_>>().join(" --greedy ")
            ),
        };
        format!("if the innermost `{}` should take it, {fix}", node.name)
    }

    fn starts_with(&self, steps: &[Step], token: TokenId) -> bool {
        self.sets
            .first_of(steps.iter().filter_map(Step::symbol))
            .0
            .contains(token)
    }

    /// The written alternative behind a production that precedence made.
    fn written(&self, production: &'a Production) -> &'a Production {
        let operand = production
            .rules()
            .next()
            .map(|rule| &self.grammar.rules[rule])
            .filter(|rule| rule.origin == Origin::Operand);
        let mut inner = operand.into_iter().flat_map(|rule| &rule.productions);
        inner
            .find(|inner| self.starts_with(&inner.steps, self.conflict.token()))
            .unwrap_or(production)
    }

    /// The written token or rule name by which these steps take the token in doubt.
    fn place(&self, steps: &[Step]) -> Option<Span> {
        let token = self.conflict.token();
        let takes = |steps: &[Step]| {
            steps
                .iter()
                .copied()
                .find(|step| self.starts_with(&[*step], token))
        };
        let mut step = takes(steps)?;
        loop {
            match step {
                Step::Read(Symbol::Rule(rule), _) if !self.grammar.rules[rule].is_named() => {
                    let mut productions = self.grammar.rules[rule].productions.iter();
                    step = takes(
                        &productions
                            .find(|production| self.starts_with(&production.steps, token))?
                            .steps,
                    )?;
                }
                Step::Read(_, Place(span)) => return Some(span),
                _ => return None,
            }
        }
    }
}
