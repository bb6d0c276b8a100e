//! A test at the end of a rule may be able to hold in one caller, but not in another:
//!
//! ```text
//! s = word "(" | "@" word;                        s     = word' "(" | "@" word
//! word = NAME !"(" | "print";             ->      word' = "print"
//! ```
//!
//! Left alone, `s` would take a `NAME` and then find that nothing can follow it. So such a rule gets a copy
//! for that caller. To find them, each rule that can end with a test is looked at in each *context*: the set
//! of tokens that can come after it, as far as its tests tell them apart.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::analysis::Sets;
use crate::base::diagnostic::Diagnostic;
use crate::base::graph::Graph;
use crate::base::ids::{Id, IdVec, Interner, id};
use crate::base::limits;
use crate::grammar::{Grammar, Origin, Production, RuleId, Step, Symbol, TokenId, TokenSet};
use crate::transform::precedence::Levels;

id! {
    /// A rule in a context.
    UseId
}

/// A production that can match there, by its index, with what its calls stand for.
type Kept = (usize, Vec<UseId>);

#[derive(Default)]
struct Findings {
    /// The tokens that start a match which the context can follow.
    first: TokenSet,
    kept: Vec<Kept>,
    callers: BTreeSet<UseId>,
}

struct Analysis<'a> {
    grammar: &'a Grammar,
    sets: Sets,
    /// For each rule, the sets of tokens that the tests which it can end with treat alike.
    alike: IdVec<RuleId, Vec<TokenSet>>,
    uses: Interner<UseId, (RuleId, TokenSet)>,
    findings: IdVec<UseId, Findings>,
    stale: BTreeSet<UseId>,
}

/// Tells whether anything has changed. The grammar must have no test of several tokens.
pub fn split(grammar: &mut Grammar, levels: &mut Levels) -> Result<bool, Box<Diagnostic>> {
    let Some((uses, entries)) = Analysis::new(grammar).run() else {
        return Ok(false);
    };
    if let Some(entry) = entries.iter().find(|entry| uses[entry].1.is_empty()) {
        return Err(super::trim::no_input(grammar, uses[entry].0));
    }
    let is_whole =
        |(rule, kept): &(RuleId, Vec<Kept>)| kept.len() == grammar.rules[*rule].productions.len();
    if uses.values().all(is_whole) {
        return Ok(false);
    }

    // The first class of each rule keeps its id.
    let classes = classes(&uses);
    let mut rules = BTreeMap::new();
    let mut is_taken = grammar.rules.map(|_| false);
    for (id, &(rule, _)) in &uses {
        rules.entry(classes[id]).or_insert_with(|| {
            match std::mem::replace(&mut is_taken[rule], true) {
                false => (*id, rule),
                true => (*id, grammar.rules.push(grammar.rules[rule].clone())),
            }
        });
    }
    for (id, copy) in rules.values() {
        let (rule, kept) = &uses[id];
        let old = std::mem::take(&mut grammar.rules[*copy].productions);
        let production = |(index, callees): &Kept| {
            let mut production = old[*index].clone();
            let calls = production.steps.iter_mut().filter_map(|step| match step {
                Step::Read(Symbol::Rule(callee), _) => Some(callee),
                _ => None,
            });
            calls
                .zip(callees)
                .for_each(|(call, callee)| *call = rules[&classes[callee]].1);
            production
        };
        let new: Vec<_> = kept.iter().map(production).collect();
        if copy != rule
            || !new
                .iter()
                .map(|it| &it.steps)
                .eq(old.iter().map(|it| &it.steps))
        {
            levels.note_copy(grammar, *rule, *copy);
            levels.make_plain(grammar, *rule);
            if let Origin::List(..) = grammar.rules[*copy].origin {
                grammar.rules[*copy].origin = Origin::Part;
            }
        }
        grammar.rules[*copy].productions = new;
    }
    grammar.entries = entries
        .iter()
        .map(|entry| rules[&classes[entry]].1)
        .collect();
    Ok(true)
}

type Uses = BTreeMap<UseId, (RuleId, Vec<Kept>)>;

/// Numbers the uses, so that those with one number come to the same.
fn classes(uses: &Uses) -> BTreeMap<UseId, usize> {
    let mut classes: BTreeMap<_, _> = uses
        .iter()
        .map(|(&id, (rule, _))| (id, rule.index()))
        .collect();
    let mut count = 0;
    loop {
        let mut numbers = HashMap::new();
        let mut number = |id: &UseId| {
            let kept = uses[id].1.iter().map(|(index, callees)| {
                (
                    *index,
                    callees.iter().map(|it| classes[it]).collect::<Vec<_>>(),
                )
            });
            let next = numbers.len();
            *numbers
                .entry((classes[id], kept.collect::<Vec<_>>()))
                .or_insert(next)
        };
        classes = uses.keys().map(|id| (*id, number(id))).collect();
        if std::mem::replace(&mut count, numbers.len()) == count {
            return classes;
        }
    }
}

impl<'a> Analysis<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let sets = Sets::new(grammar);
        let alike = alike(grammar, &sets);
        let (uses, findings, stale) = Default::default();
        Self {
            grammar,
            sets,
            alike,
            uses,
            findings,
            stale,
        }
    }

    /// The uses that the entry points lead to, and those of the entry points. `None` if that is too much work.
    fn run(mut self) -> Option<(Uses, Vec<UseId>)> {
        let end = TokenSet::of(TokenId::END);
        let entries: Vec<_> = self
            .grammar
            .entries
            .iter()
            .map(|&entry| self.use_of(entry, &end))
            .collect();
        let mut work = 0;
        while let Some(id) = self.stale.pop_last() {
            work += self.update(id);
            if work > limits::STEPS {
                return None;
            }
        }
        let mut uses = Uses::new();
        let mut open = entries.clone();
        while let Some(id) = open.pop() {
            uses.entry(id).or_insert_with(|| {
                let kept = std::mem::take(&mut self.findings[id].kept);
                open.extend(kept.iter().flat_map(|(_, callees)| callees));
                (self.uses.values[id].0, kept)
            });
        }
        Some((uses, entries))
    }

    fn use_of(&mut self, rule: RuleId, after: &TokenSet) -> UseId {
        let context = TokenSet::union(
            self.alike[rule]
                .iter()
                .filter(|alike| alike.intersects(after)),
        );
        let id = self.uses.intern((rule, context));
        if id.index() == self.findings.len() {
            self.stale.insert(self.findings.push(Findings::default()));
        }
        id
    }

    /// Returns the work that it took.
    fn update(&mut self, id: UseId) -> usize {
        let grammar = self.grammar;
        let productions = &grammar.rules[self.uses.values[id].0].productions;
        let mut first = TokenSet::default();
        let mut kept = Vec::new();
        for (index, production) in productions.iter().enumerate() {
            if let Some((own_first, callees)) = self.production(id, production) {
                first.add(&own_first);
                kept.push((index, callees));
            }
        }
        let findings = &mut self.findings[id];
        findings.kept = kept;
        if findings.first.add(&first) {
            self.stale.extend(&findings.callers);
        }
        productions.iter().map(|it| it.steps.len()).sum()
    }

    /// The tokens that it starts with, and its calls. `None` if it reads something and then gets nowhere.
    fn production(&mut self, id: UseId, production: &Production) -> Option<(TokenSet, Vec<UseId>)> {
        // From the end to the start: the tokens that it reads next, and those that it leaves to the context.
        let (mut first, mut passed) = (TokenSet::default(), self.uses.values[id].1.clone());
        let mut callees = Vec::new();
        for &step in production.steps.iter().rev() {
            if let Step::Reject(set) = step {
                let refused = &self.grammar.sets[set];
                (first, passed) = (first.difference(refused), passed.difference(refused));
            }
            if step.symbol().is_none() && step.test().is_none() {
                continue;
            }
            let after = TokenSet::union([&first, &passed]);
            let (mut own, passes) = self.sets.start_of([step]);
            if step.symbol().is_some() && after.is_empty() {
                return None;
            } else if let Some(Symbol::Rule(rule)) = step.symbol() {
                let callee = self.use_of(rule, &after);
                self.findings[callee].callers.insert(id);
                own = self.findings[callee].first.clone();
                callees.push(callee);
            }
            own.add(&first.intersection(&passes));
            (first, passed) = (own, passed.intersection(&passes));
        }
        callees.reverse();
        let is_alive = !first.is_empty() || !passed.is_empty();
        (is_alive || production.symbols().next().is_none()).then_some((first, callees))
    }
}

fn alike(grammar: &Grammar, sets: &Sets) -> IdVec<RuleId, Vec<TokenSet>> {
    let mut tests = grammar.rules.map(|_| BTreeSet::new());
    let mut ended: Graph<RuleId> = grammar.rules.map(|_| Vec::new());
    for (id, rule) in grammar.rules.entries() {
        for production in &rule.productions {
            for step in production.steps.iter().rev() {
                tests[id].extend(step.test());
                if let Some(Symbol::Rule(callee)) = step.symbol() {
                    ended[callee].push(id);
                }
                if step
                    .symbol()
                    .is_some_and(|symbol| !sets.shortest.is_nullable(symbol))
                {
                    break;
                }
            }
        }
    }
    let mut grown: Vec<_> = grammar.rules.ids().collect();
    while let Some(callee) = grown.pop() {
        for &caller in &ended[callee] {
            let more: Vec<_> = tests[callee].difference(&tests[caller]).copied().collect();
            grown.extend((!more.is_empty()).then_some(caller));
            tests[caller].extend(more);
        }
    }
    let (_, all) = sets.start_of([]);
    tests.map(|tests| {
        tests.iter().fold(vec![all.clone()], |parts, &test| {
            let next = &grammar.tests[test].next;
            let halves = parts
                .iter()
                .flat_map(|part| [part.intersection(next), part.difference(next)]);
            halves.filter(|half| !half.is_empty()).collect()
        })
    })
}
