//! Words a conflict: both places, the tokens in doubt, and an input that reaches the choice.

use super::ambiguity::Ambiguity;
use super::{Choice, Conflict};
use crate::analysis::Sets;
use crate::base::diagnostic::{Code, ConflictFacts, Diagnostic, Span, list};
use crate::grammar::{
    Grammar, Node, Origin, Place, Production, RuleId, Setting, Step, Symbol, TokenId, TokenSet,
};
use crate::syntax::ast::Notation;

pub struct Wording<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    conflict: &'a Conflict,
    /// The tokens in doubt, in words.
    tokens: String,
}

/// An input as the names of its tokens. Of a long one, only the end.
pub fn sentence(grammar: &Grammar, tokens: &[TokenId]) -> String {
    const SHOWN: usize = 60;
    let cut = tokens.len().saturating_sub(SHOWN);
    let ellipsis = if cut > 0 { "… " } else { "" };
    format!("{ellipsis}{}", names(grammar, &tokens[cut..]).join(" "))
}

fn names(grammar: &Grammar, tokens: &[TokenId]) -> Vec<String> {
    let name = |&token: &TokenId| grammar.tokens[token].name.clone();
    tokens.iter().map(name).collect()
}

fn in_words(grammar: &Grammar, tokens: &TokenSet) -> String {
    let quoted = |token: TokenId| match (token, grammar.notation) {
        (TokenId::END, _) => "the end of the input".to_owned(),
        (_, Notation::Bnf) => format!("`{}`", grammar.tokens[token].name),
        (_, Notation::Ll1) => grammar.tokens[token].name.clone(),
    };
    list(named(grammar, tokens).into_iter().map(quoted), "or")
}

/// A shade goes without saying beside the token that it is a shade of.
fn named(grammar: &Grammar, tokens: &TokenSet) -> Vec<TokenId> {
    let is_implied = |token| grammar.plain(token) != token && tokens.contains(grammar.plain(token));
    tokens.iter().filter(|&token| !is_implied(token)).collect()
}

impl<'a> Wording<'a> {
    pub fn new(grammar: &'a Grammar, sets: &'a Sets, conflict: &'a Conflict) -> Self {
        Self {
            grammar,
            sets,
            conflict,
            tokens: in_words(grammar, &conflict.tokens),
        }
    }

    /// Without advice.
    pub fn error(&self, example: &[TokenId], ambiguity: Option<Ambiguity>) -> Diagnostic {
        let is_ambiguous = ambiguity.is_some();
        let mut error = self.diagnostic(example, ambiguity, "");
        if is_ambiguous {
            error.message = format!("the grammar is ambiguous: {}", error.message);
            return error;
        }
        match self.conflict.choice {
            Choice::Strict(_) => error,
            Choice::Alternatives(_) => {
                error.note("they stay alike for longer than factoring can follow them")
            }
            Choice::EndOrGoOn { .. } => error.note("factoring does not reach what tells which"),
        }
    }

    /// For a choice that reads ahead.
    #[cfg(feature = "workbench")]
    pub fn note(&self, example: &[TokenId], ambiguity: Option<Ambiguity>) -> Diagnostic {
        let name = &self.grammar.owner(self.conflict.forking_rule).name;
        let purpose = match self.conflict.choice {
            Choice::EndOrGoOn { .. } => "learn whether it ends",
            _ => "choose an alternative",
        };
        Diagnostic {
            severity: crate::base::diagnostic::Severity::Note,
            code: Code::Lookahead,
            message: format!("`{name}` reads ahead at {}, to {purpose}", self.tokens),
            ..self.diagnostic(example, ambiguity, ", and the first wins")
        }
    }

    /// `verdict` is said of two trees.
    fn diagnostic(
        &self,
        example: &[TokenId],
        ambiguity: Option<Ambiguity>,
        verdict: &str,
    ) -> Diagnostic {
        let grammar = self.grammar;
        let (node, mut error) = match &self.conflict.choice {
            Choice::Alternatives(sides) | Choice::Strict(sides) => self.between(*sides),
            Choice::EndOrGoOn {
                path,
                goes_on,
                follows,
            } => self.end_or_go_on(path, goes_on, follows),
        };
        let (before, last) = example.split_at(example.len() - 1);
        let [before, last] = [before, last].map(|tokens| sentence(grammar, tokens));
        let place = format!("{before} • {last}");
        let flags = match self.setting(ambiguity.as_ref()).spell(&grammar.flags) {
            none if none.is_empty() => none,
            setting => format!(", where `{setting}` holds"),
        };
        error = error.note(format!(
            "the choice comes up in: {}{flags}",
            place.trim_start()
        ));
        if let Some(Ambiguity {
            input,
            trees,
            excerpts,
            ..
        }) = &ambiguity
        {
            let input = match input.is_empty() {
                true => "the empty input".to_owned(),
                false => sentence(grammar, input),
            };
            let [first, second] = excerpts.as_ref().unwrap_or(trees);
            let cut = if excerpts.is_some() {
                "; they part here"
            } else {
                ""
            };
            error = error.note(match first == second {
                true => format!(
                    "{input} has two readings, which differ in the alternatives that match{verdict}:\n{first}"
                ),
                false => format!("{input} has two trees{verdict}{cut}:\n{first}\n{second}"),
            });
        }
        error.conflict = Some(ConflictFacts {
            rule: node.name.clone(),
            tokens: names(grammar, &named(grammar, &self.conflict.tokens)),
            example: names(grammar, example),
            items: ambiguity.as_ref().map(|it| it.items.clone()),
            trees: ambiguity.map(|ambiguity| ambiguity.trees),
        });
        error
    }

    /// The flags under which the choice comes up, as far as they are known.
    fn setting(&self, ambiguity: Option<&Ambiguity>) -> Setting {
        let rule = &self.grammar.rules[self.conflict.rule];
        let of_sides: Vec<_> = match &self.conflict.choice {
            Choice::Alternatives(sides) | Choice::Strict(sides) => sides
                .iter()
                .flat_map(|&side| rule.productions[side].settings())
                .collect(),
            Choice::EndOrGoOn { .. } => Vec::new(),
        };
        of_sides
            .into_iter()
            .chain(ambiguity.map(|it| it.setting))
            .fold(rule.setting, Setting::then)
    }

    fn between(&self, productions: [usize; 2]) -> (&'a Node, Diagnostic) {
        let rule = &self.grammar.rules[self.conflict.rule];
        let tokens = &self.tokens;
        let [first, second] = productions.map(|index| self.written(&rule.productions[index]));
        // The loop that left recursion becomes is no part of the alternative that calls it.
        let is_written = |symbol: &Symbol| !matches!(*symbol, Symbol::Rule(rule) if self.grammar.rules[rule].origin == Origin::Tail);
        let has_read = !self.conflict.before.is_empty() || rule.origin == Origin::Tail;
        let end = if has_read { "end" } else { "be empty" };
        let label = |production: &Production, too: &str| {
            let rest = production.symbols().skip(self.conflict.before.len());
            let (first, is_nullable) = self.sets.first_of(rest.filter(is_written));
            let taken = self
                .grammar
                .with_soft_keywords(&first)
                .intersection(&self.conflict.tokens);
            let others = self.conflict.tokens.difference(&taken);
            let [taken_words, other_words] = [&taken, &others].map(|it| in_words(self.grammar, it));
            match (taken.is_empty(), is_nullable && !others.is_empty()) {
                (true, _) => format!("this{too} can {end}, with {other_words} after it"),
                (false, false) => format!("this{too} can take {taken_words}"),
                (false, true) => format!(
                    "this{too} can take {taken_words}, or {end} with {other_words} after it"
                ),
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
    ) -> (&'a Node, Diagnostic) {
        let grammar = self.grammar;
        let tokens = &self.tokens;
        let source = path[path.len() - 1];
        let node = grammar.owner(source);
        let taker = self.place(goes_on).unwrap_or(node.span);
        let follower = self.place(&follows[1..]).unwrap_or(node.span);
        let is_within_rule = !path.iter().any(|&rule| grammar.rules[rule].is_named());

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
        (node, error)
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
            .find(|inner| self.starts_with(&inner.steps, self.conflict.token))
            .unwrap_or(production)
    }

    /// The written token or rule name by which these steps take the token in doubt.
    fn place(&self, steps: &[Step]) -> Option<Span> {
        let token = self.conflict.token;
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
