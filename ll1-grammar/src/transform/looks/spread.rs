//! Turns a test of several tokens into tests of one. What is left of it after a token is *pending*, and
//! goes with the parse into the rules that read the next:
//!
//! ```text
//! s = !("a" "b") x y;     x = "a" | "c";                  s  = x' y
//!                                                  ->     x' = "a" !"b" | "c"
//! ```
//!
//! A test of one token may stay at the end of a rule, as here. A longer one has to go on in the caller. So
//! a rule gets a *variant* for what is pending at its start and what is pending at its end, and a caller
//! gets a production for each. This is the product of the grammar with an automaton, after Bar-Hillel.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::shades;
use crate::analysis::Sets;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ids::Interner;
use crate::base::limits;
use crate::grammar::{
    Formula, Grammar, Origin, Place, Production, Rule, RuleId, Step, Symbol, Test, TestId, TokenId,
    TokenSet,
};
use crate::transform::precedence::Levels;

/// A test whose next token has been tested, but which that does not settle.
type Pending = Option<TestId>;
/// A rule, with what is pending at its start.
type Call = (RuleId, Pending);
/// Some steps, with what is pending after them.
type Path = (Vec<Step>, Pending);

struct Spreading<'a> {
    grammar: &'a mut Grammar,
    sets: Sets,
    tests: Interner<TestId, Test>,
    /// The test for each formula that has come up.
    by_formula: HashMap<Formula, TestId>,
    /// What can be pending at the end of each call, as far as is known, each with its variant.
    variants: BTreeMap<Call, BTreeMap<Pending, RuleId>>,
    callers: HashMap<Call, BTreeSet<Call>>,
    /// The calls whose paths may have changed.
    stale: BTreeSet<Call>,
    work: usize,
}

struct TooMuchWork;

/// The grammar must have no left recursion.
pub fn long_tests(grammar: &mut Grammar, levels: &mut Levels) -> Result<(), Box<Diagnostic>> {
    if grammar.tests.iter().all(|test| test.formula.is_known()) {
        return Ok(());
    }
    // Calls name the instances of a generic rule.
    let is_called =
        |&rule: &RuleId| !levels.is_generic(rule) && !grammar.rules[rule].productions.is_empty();
    let stale: BTreeSet<_> = grammar
        .rules
        .ids()
        .filter(is_called)
        .map(|rule| (rule, None))
        .collect();
    let mut spreading = Spreading {
        sets: Sets::new(grammar),
        grammar,
        tests: Interner::default(),
        by_formula: HashMap::new(),
        variants: stale.iter().map(|&call| (call, BTreeMap::new())).collect(),
        callers: HashMap::new(),
        stale,
        work: 0,
    };
    let mut productions = BTreeMap::new();
    while let Some(call) = spreading.stale.pop_last() {
        let found = spreading
            .productions(call)
            .map_err(|TooMuchWork| too_large(spreading.grammar, call.0))?;
        productions.insert(call, found);
    }
    spreading.finish(productions, levels);
    Ok(())
}

fn too_large(grammar: &Grammar, rule: RuleId) -> Box<Diagnostic> {
    let node = grammar.owner(rule);
    let message = format!(
        "tests of several tokens grow the grammar past the limit, at `{}`",
        node.name
    );
    Box::new(
        Diagnostic::error(Code::Limit, node.span, message)
            .help("make them shorter, or put them before what they are about"),
    )
}

impl Spreading<'_> {
    /// Each production of a call, with the variant that it belongs to.
    fn productions(&mut self, call: Call) -> Result<Vec<(RuleId, Production)>, TooMuchWork> {
        let mut found = Vec::new();
        for production in self.grammar.rules[call.0].productions.clone() {
            let mut paths = vec![(Vec::new(), call.1)];
            for &step in &production.steps {
                let mut longer = Vec::new();
                for (steps, pending) in paths {
                    for (more, pending) in self.step(call, step, pending) {
                        longer.push(([&steps[..], &more].concat(), pending));
                    }
                }
                self.work += longer.len();
                if self.work > 8 * limits::STEPS
                    || longer.len() > limits::ALTERNATIVES
                    || self.grammar.rules.len() > 3 * limits::RULES
                {
                    return Err(TooMuchWork);
                }
                paths = longer;
            }
            for (steps, pending) in paths {
                found.push((
                    self.variant(call, pending),
                    Production {
                        steps,
                        ..production
                    },
                ));
            }
        }
        Ok(found)
    }

    fn variant(&mut self, call: Call, at_end: Pending) -> RuleId {
        if let Some(&variant) = self.variants[&call].get(&at_end) {
            return variant;
        }
        let variant = match (call, at_end) {
            ((rule, None), None) => rule,
            ((rule, _), _) => self.grammar.rules.push(Rule {
                productions: Vec::new(),
                ..self.grammar.rules[rule].clone()
            }),
        };
        self.variants
            .entry(call)
            .or_default()
            .insert(at_end, variant);
        self.stale
            .extend(self.callers.get(&call).into_iter().flatten());
        variant
    }

    /// What can stand for one step.
    fn step(&mut self, caller: Call, step: Step, pending: Pending) -> Vec<Path> {
        match (step, pending) {
            (Step::Test(written), _) => {
                let Test { formula, next } = self.grammar.tests[written].clone();
                let earlier = pending.map(|test| self.tests.values[test].formula.clone());
                let both = self.test_for(Formula::all(earlier.into_iter().chain([formula])));
                vec![(vec![self.filter(next)], self.pending(both))]
            }
            (Step::Read(Symbol::Rule(callee), place), _) => {
                self.call(caller, callee, place, pending)
            }
            (Step::Read(Symbol::Token(token), _), Some(test)) => self.read(step, token, test),
            _ => vec![(vec![step], pending)],
        }
    }

    fn call(&mut self, caller: Call, callee: RuleId, place: Place, pending: Pending) -> Vec<Path> {
        let goes_on = |&test: &TestId| {
            let is_open = |token| {
                !shades::after(self.grammar, &self.tests.values[test].formula, token).is_known()
            };
            self.sets.shortest.is_nullable(Symbol::Rule(callee))
                || self.sets.first[callee].iter().any(is_open)
        };
        let call = (callee, pending.filter(goes_on));
        self.callers.entry(call).or_default().insert(caller);
        let variants = self.variants.entry(call).or_insert_with(|| {
            self.stale.insert(call);
            BTreeMap::new()
        });
        let path = |(&at_end, &variant)| (vec![Step::Read(Symbol::Rule(variant), place)], at_end);
        variants.iter().map(path).collect()
    }

    /// A path for each set of shades that leave the same to hold.
    fn read(&mut self, step: Step, token: TokenId, test: TestId) -> Vec<Path> {
        let mut by_rest = BTreeMap::<TestId, TokenSet>::new();
        for shade in self.grammar.with_shades(&TokenSet::of(token)).iter() {
            let rest = shades::after(self.grammar, &self.tests.values[test].formula, shade);
            if rest != Formula::FALSE {
                by_rest
                    .entry(self.test_for(rest))
                    .or_default()
                    .insert(shade);
            }
        }
        let (is_split, done) = (by_rest.len() > 1, self.test_for(Formula::TRUE));
        let path = |(rest, shades)| {
            let before = is_split.then(|| self.filter(shades));
            let after = (rest != done).then(|| self.filter(self.tests.values[rest].next.clone()));
            (
                before.into_iter().chain([step]).chain(after).collect(),
                self.pending(rest),
            )
        };
        by_rest.into_iter().map(path).collect()
    }

    fn test_for(&mut self, formula: Formula) -> TestId {
        let test = |formula: &Formula| {
            self.tests
                .intern(shades::test(self.grammar, formula.clone()))
        };
        *self.by_formula.entry(formula).or_insert_with_key(test)
    }

    fn pending(&self, test: TestId) -> Pending {
        (!self.tests.values[test].formula.is_known()).then_some(test)
    }

    /// The step that tests one token. It is one of the grammar's tests, so an unchanged rule stays equal.
    fn filter(&mut self, next: TokenSet) -> Step {
        let test = Test {
            formula: Formula::TRUE,
            next,
        };
        let known = self
            .grammar
            .tests
            .ids()
            .find(|&id| self.grammar.tests[id] == test);
        Step::Test(known.unwrap_or_else(|| self.grammar.tests.push(test)))
    }

    fn finish(self, productions: BTreeMap<Call, Vec<(RuleId, Production)>>, levels: &mut Levels) {
        let grammar = self.grammar;
        let same_step = |(a, b): (&Step, &Step)| match (a.test(), b.test()) {
            (Some(a), Some(b)) => grammar.tests[a] == grammar.tests[b],
            _ => a == b,
        };
        let is_unchanged = |(call, new): &(Call, Vec<(RuleId, Production)>)| {
            let old = &grammar.rules[call.0].productions;
            let is_same = |(old, (variant, new)): (&Production, &(RuleId, Production))| {
                *variant == call.0
                    && old.steps.len() == new.steps.len()
                    && old.steps.iter().zip(&new.steps).all(same_step)
            };
            call.1.is_none() && old.len() == new.len() && old.iter().zip(new).all(is_same)
        };
        let changed: Vec<_> = productions
            .into_iter()
            .filter(|it| !is_unchanged(it))
            .collect();
        for ((rule, at_start), productions) in changed {
            if at_start.is_none() {
                levels.make_plain(grammar, rule);
                grammar.rules[rule].productions.clear();
            }
            for (variant, production) in productions {
                levels.note_copy(grammar, rule, variant);
                let variant = &mut grammar.rules[variant];
                variant.productions.push(production);
                if let Origin::List(..) = variant.origin {
                    variant.origin = Origin::Part;
                }
            }
        }
    }
}
