//! FIRST and FOLLOW where tests rule tokens out. A rule that can be empty then *passes* only some tokens
//! on to what follows it:
//!
//! ```text
//! end = ";" | &"}";       FIRST(end) = ";"       it passes "}"
//! end stmt* "}"           FIRST = ";" "}"        no statement starts without a ";" before it
//! ```

use super::Sets;
use crate::base::graph::Components;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, RuleId, Step, Symbol, TestId, TokenId, TokenSet};

/// What [`Sets`] has only for a grammar with tests.
pub struct Filters {
    /// Every token that can come next, and `END`.
    pub all: TokenSet,
    /// What each token reads.
    shades: IdVec<TokenId, TokenSet>,
    tests: IdVec<TestId, TokenSet>,
    passes: IdVec<RuleId, TokenSet>,
}

impl Filters {
    pub fn new(grammar: &Grammar) -> Self {
        let mut shades = grammar.tokens.map(|_| TokenSet::default());
        for token in grammar.tokens.ids() {
            shades[grammar.plain(token)].insert(token);
        }
        Self {
            all: grammar
                .any()
                .chain(grammar.eof())
                .chain([TokenId::END])
                .collect(),
            shades,
            tests: grammar.tests.map(|test| test.next.clone()),
            passes: grammar.rules.map(|_| TokenSet::default()),
        }
    }

    pub fn shades(&self, token: TokenId) -> &TokenSet {
        &self.shades[token]
    }
}

impl Sets {
    /// FIRST of some steps, and the tokens before which they can be empty. Without tests that is none or
    /// all, for which `END` stands.
    pub fn start_of(&self, steps: impl IntoIterator<Item = Step>) -> (TokenSet, TokenSet) {
        let Some(filters) = &self.filters else {
            let (first, is_nullable) =
                self.first_of(steps.into_iter().filter_map(|step| step.symbol()));
            return (
                first,
                is_nullable.then_some(TokenId::END).into_iter().collect(),
            );
        };
        let mut first = TokenSet::default();
        let mut passed = filters.all.clone();
        for step in steps {
            match step {
                Step::Test(test) => passed = passed.intersection(&filters.tests[test]),
                Step::Read(Symbol::Token(token), _) => {
                    first.add(&passed.intersection(&filters.shades[token]));
                    passed = TokenSet::default();
                }
                Step::Read(Symbol::Rule(rule), _) => {
                    first.add(&passed.intersection(&self.first[rule]));
                    passed = passed.intersection(&filters.passes[rule]);
                }
                _ => {}
            }
            if passed.is_empty() {
                break;
            }
        }
        (first, passed)
    }

    /// Whether some steps can be empty before any token.
    pub fn is_always_nullable(&self, steps: &[Step]) -> bool {
        self.start_of(steps.iter().copied()).1 == self.start_of([]).1
    }

    /// The tokens that can come at some steps, if these can come after them.
    pub fn before(&self, steps: &[Step], after: &TokenSet) -> TokenSet {
        let (mut first, passed) = self.start_of(steps.iter().copied());
        match self.filters {
            Some(_) => first.add(&passed.intersection(after)),
            None => !passed.is_empty() && first.add(after),
        };
        first
    }

    /// Each step of a production from the last to the first, with the tokens that can come after it.
    pub fn backwards(
        &self,
        steps: &[Step],
        follow: &TokenSet,
        mut visit: impl FnMut(Step, &TokenSet),
    ) -> TokenSet {
        let matters = |step: &&Step| matches!(step, Step::Read(..) | Step::Test(_));
        steps
            .iter()
            .rev()
            .filter(matters)
            .fold(follow.clone(), |after, &step| {
                visit(step, &after);
                self.before(&[step], &after)
            })
    }

    /// Fills FIRST, and what each rule passes. Both start empty.
    pub(super) fn filter_first(&mut self, grammar: &Grammar) {
        for members in Components::new(&super::left_corners(grammar, &self.shortest)).members {
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for &rule in &members {
                    for production in &grammar.rules[rule].productions {
                        let (first, passed) = self.start_of(production.steps.iter().copied());
                        let filters = self.filters.as_mut().expect("the grammar has tests");
                        has_grown |=
                            self.first[rule].add(&first) | filters.passes[rule].add(&passed);
                    }
                }
            }
        }
    }

    /// See [`Sets::follow_without`].
    pub(super) fn filtered_follow<'a>(
        &self,
        grammar: &Grammar,
        mut follow: IdVec<RuleId, TokenSet>,
        hidden: impl Fn(RuleId) -> Option<&'a TokenSet>,
    ) -> IdVec<RuleId, TokenSet> {
        let mut pending: std::collections::BTreeSet<_> = grammar.entries.iter().copied().collect();
        while let Some(rule) = pending.pop_first() {
            let own = follow[rule].clone();
            for production in &grammar.rules[rule].productions {
                self.backwards(&production.steps, &own, |step, after| {
                    if let Some(Symbol::Rule(callee)) = step.symbol()
                        && follow[callee]
                            .add(&hidden(callee).map_or(after.clone(), |it| after.difference(it)))
                    {
                        pending.insert(callee);
                    }
                });
            }
        }
        follow
    }
}
