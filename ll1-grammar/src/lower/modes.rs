//! Warns of a token that a rule needs in a mode that lacks it.
//!
//! Tokens change the mode, so the rules tell which modes the lexer can be in at each of their tokens.
//! For a rule and the mode that it starts in, this finds the *effects* that a match can have on the stack:
//!
//! ```text
//! #[push(inside)] token "(";    #[mode(inside)] #[pop] token ")";
//!
//! sum = "(" NAME "+" NAME ")";     from `main`: no effect, but after "(" all is read in `inside`
//! ```
//!
//! It errs towards silence: where it loses track of the mode, it takes every token to be there.

use std::collections::{BTreeSet, HashMap};

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::limits;
use crate::grammar::{Grammar, Pattern, Place, RuleId, Step, Symbol, Token, TokenId};

/// How many pops, and how many pushes, an effect keeps track of.
const DEPTH: usize = 3;

/// `None` where it is not known.
type Mode = Option<usize>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Known { pops: usize, pushes: Vec<usize> },
    Lost,
}

struct Analysis<'a> {
    grammar: &'a Grammar,
    effects: HashMap<(RuleId, Mode), BTreeSet<Effect>>,
    /// The modes in which each token of a rule is needed.
    needs: HashMap<(Span, TokenId), BTreeSet<Mode>>,
    has_grown: bool,
    work: usize,
}

pub fn warn(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    if grammar.modes.len() == 1 || diagnostics.has_errors() || has_skips_that_switch(grammar) {
        return;
    }
    let in_main = (grammar.tokens.iter()).filter(|it| !it.is_skip && it.modes.contains(&0));
    let like_main: BTreeSet<_> = in_main
        .flat_map(|token| token.modes.iter().copied())
        .collect();
    let mut reported = BTreeSet::new();
    let needs = Analysis::run(grammar).unwrap_or_default();
    let mut needs: Vec<_> = needs.into_iter().collect();
    needs.sort_by_key(|&(place, _)| place);
    for ((span, id), modes) in needs {
        let token = &grammar.tokens[id];
        let is_of_use = modes.iter().any(|&mode| exists(token, mode));
        for mode in modes.into_iter().flatten() {
            // A token that does match here in some mode may be left out of another on purpose: where
            // it was given its modes, or where that other has nothing in common with `main`.
            let is_mistake = !is_of_use || is_implicit(token) && like_main.contains(&mode);
            if is_mistake && !exists(token, Some(mode)) && reported.insert((id, mode)) {
                diagnostics.push(missing(grammar, token, mode, span));
            }
        }
    }
}

fn missing(grammar: &Grammar, token: &Token, mode: usize, span: Span) -> Diagnostic {
    let name = &grammar.modes[mode];
    let message = format!("the mode `{name}` has no token `{}`", token.name);
    let warning = Diagnostic::warning(Code::MissingInMode, span, message)
        .here(format!("the lexer can be in `{name}` here"));
    if is_implicit(token) {
        warning.help(format!(
            "a literal is only in `main` unless it is declared: `#[mode(main, {name})] token {};`",
            token.name
        ))
    } else {
        warning
            .also(token.span, "declared here")
            .help(format!("add `{name}` to its `#[mode(…)]`"))
    }
}

/// No rule shows where skipped text stands. That is harmless while it only enters and leaves modes of
/// its own, as for comments.
fn has_skips_that_switch(grammar: &Grammar) -> bool {
    let kept = grammar.tokens.iter().filter(|token| !token.is_skip);
    let in_use: BTreeSet<_> = kept.flat_map(|token| token.modes.iter().copied()).collect();
    let mut skips = grammar.tokens.iter().filter(|token| token.is_skip);
    skips.any(|skip| {
        let starts_outside = skip.modes.iter().any(|mode| in_use.contains(mode));
        skip.pop && starts_outside || skip.push.is_some_and(|mode| in_use.contains(&mode))
    })
}

fn is_implicit(token: &Token) -> bool {
    !token.is_named && !token.is_declared_literal
}

fn exists(token: &Token, mode: Mode) -> bool {
    matches!(token.pattern, Pattern::None) || mode.is_none_or(|mode| token.modes.contains(&mode))
}

impl<'a> Analysis<'a> {
    /// `None` if it is too much work.
    fn run(grammar: &'a Grammar) -> Option<HashMap<(Span, TokenId), BTreeSet<Mode>>> {
        let starts = grammar.entries.iter().map(|&rule| (rule, Some(0)));
        let mut analysis = Self {
            grammar,
            effects: starts.map(|start| (start, BTreeSet::new())).collect(),
            needs: HashMap::new(),
            has_grown: true,
            work: 0,
        };
        while std::mem::take(&mut analysis.has_grown) {
            let mut calls: Vec<_> = analysis.effects.keys().copied().collect();
            calls.sort();
            for (rule, start) in calls {
                analysis.rule(rule, start)?;
            }
        }
        Some(analysis.needs)
    }

    fn rule(&mut self, rule: RuleId, start: Mode) -> Option<()> {
        for production in &self.grammar.rules[rule].productions {
            let mut so_far = BTreeSet::from([Effect::of(false, None)]);
            for step in &production.steps {
                let &Step::Read(symbol, Place(span)) = step else {
                    continue;
                };
                for effect in std::mem::take(&mut so_far) {
                    let effects = self.symbol(symbol, span, effect.top(start))?;
                    so_far.extend(effects.iter().map(|next| effect.then(next)));
                }
            }
            let known = self.effects.entry((rule, start)).or_default();
            for effect in so_far {
                self.has_grown |= known.insert(effect);
            }
        }
        Some(())
    }

    fn symbol(&mut self, symbol: Symbol, span: Span, mode: Mode) -> Option<Vec<Effect>> {
        let effects = match symbol {
            Symbol::Token(id) => {
                let token = &self.grammar.tokens[id];
                self.needs.entry((span, id)).or_default().insert(mode);
                // Past a literal that will be declared, the next one that is missing is found too.
                let is_passed = exists(token, mode) || is_implicit(token);
                Vec::from_iter(is_passed.then(|| Effect::of(token.pop, token.push)))
            }
            Symbol::Rule(rule) => {
                self.has_grown |= !self.effects.contains_key(&(rule, mode));
                let known = self.effects.entry((rule, mode)).or_default();
                known.iter().cloned().collect::<Vec<_>>()
            }
        };
        self.work += 1 + effects.len();
        (self.work < limits::WARNING_WORK).then_some(effects)
    }
}

impl Effect {
    fn of(pop: bool, push: Option<usize>) -> Self {
        Self::Known {
            pops: pop.into(),
            pushes: push.into_iter().collect(),
        }
    }

    /// The mode after it, in a rule that started in `start`.
    fn top(&self, start: Mode) -> Mode {
        match self {
            Self::Known { pops, pushes } => pushes.last().copied().or(start.filter(|_| *pops == 0)),
            Self::Lost => None,
        }
    }

    fn then(&self, next: &Self) -> Self {
        let (
            Self::Known { pops, pushes },
            Self::Known {
                pops: more,
                pushes: pushed,
            },
        ) = (self, next)
        else {
            return Self::Lost;
        };
        let pops = pops + more.saturating_sub(pushes.len());
        let pushes = [&pushes[..pushes.len().saturating_sub(*more)], pushed].concat();
        if pops.max(pushes.len()) > DEPTH {
            Self::Lost
        } else {
            Self::Known { pops, pushes }
        }
    }
}
