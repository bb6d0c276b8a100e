//! Calls of a rule that match alike become one *variant* of it. Most rules have one. Any further one is
//! written as a copy:
//!
//! ```text
//! %left '+'   %left PRINT
//! stmt: e | PRINT e        stmt = e | PRINT e_2
//! e: e '+' N | N           e = e "+" N | N;   e_2 = N
//! ```
//!
//! That is exact, but for operators it takes a copy for each level, which `operators` folds back into
//! attributes. Where the copies that remain are too many, a rule's calls all get its main variant.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use super::automaton::{Automaton, CallId};
use super::bars::{Bars, Way};
use super::operators;
use crate::base::graph::{Graph, reachable};
use crate::base::ids::{Id, IdVec, Interner, id};
use crate::base::limits;
use crate::grammar::RuleId;
use crate::import::Operators;
use crate::import::model::Precedence;

id!(VariantId);

#[derive(Clone)]
pub struct Variants {
    pub all: IdVec<VariantId, Variant>,
    /// That of `$accept`.
    root: VariantId,
    /// For each rule, the variant that allows most.
    pub main: IdVec<RuleId, Option<VariantId>>,
    /// The rules whose other variants were given up.
    pub merged: BTreeSet<RuleId>,
}

#[derive(Clone)]
pub struct Variant {
    pub rule: RuleId,
    pub alternatives: Vec<Alternative>,
    /// The variant whose operators its alternatives with a precedence are.
    pub operand: Option<VariantId>,
}

#[derive(Clone)]
pub struct Alternative {
    pub way: Way<VariantId>,
    pub precedence: Option<Precedence>,
    /// A production that starts with all of this one, and is written as its optional end.
    pub longer: Option<Way<VariantId>>,
}

impl Variants {
    /// `None` if operators are to be copied, and the copies are too many.
    pub fn new(automaton: &Automaton, bars: &Bars<'_>, how: Operators) -> Option<Self> {
        let bnf = &automaton.bnf;
        let mut exact = Self::exact(automaton, bars);
        loop {
            let mut variants = exact.clone();
            match how {
                Operators::Folded => operators::fold(&mut variants, bnf),
                Operators::Copied if exact.merged.is_empty() => {}
                Operators::Copied => return None,
            }
            variants.merge();
            let mut copied = bnf.of_rule.map(|_| 0);
            for id in variants.used() {
                let Variant {
                    rule, alternatives, ..
                } = &variants.all[id];
                if variants.main[*rule] != Some(id) {
                    copied[*rule] += alternatives.len();
                }
            }
            let unmerged = copied.ids().filter(|it| !exact.merged.contains(it));
            match unmerged.max_by_key(|&rule| copied[rule]) {
                Some(rule) if copied.iter().sum::<usize>() > limits::COPIED_ALTERNATIVES => {
                    exact.merged.insert(rule)
                }
                _ => return Some(variants),
            };
        }
    }

    fn exact(automaton: &Automaton, bars: &Bars<'_>) -> Self {
        let own = bars.ways.entries().map(|(call, ways)| {
            let tests: Vec<_> = ways
                .iter()
                .map(|way| (way.production, &way.tests))
                .collect();
            (automaton.calls[call].rule, tests)
        });
        let callees = bars.ways.map(|ways| {
            ways.iter()
                .flat_map(|way| &way.callees)
                .flatten()
                .copied()
                .collect()
        });
        let variant_of = alike(own, &callees);

        let mut all = IdVec::default();
        let mut call_counts = vec![0; variant_of.len()];
        for (call, ways) in bars.ways.entries() {
            call_counts[variant_of[call].index()] += 1;
            if variant_of[call].index() == all.len() {
                let alternative = |way: &Way<CallId>| Alternative {
                    way: Way {
                        production: way.production,
                        callees: way
                            .callees
                            .iter()
                            .map(|it| it.map(|it| variant_of[it]))
                            .collect(),
                        tests: way.tests.clone(),
                    },
                    precedence: None,
                    longer: None,
                };
                all.push(Variant {
                    rule: automaton.calls[call].rule,
                    alternatives: ways.iter().map(alternative).collect(),
                    operand: None,
                });
            }
        }
        let mut variants = Self {
            all,
            root: variant_of[CallId::new(0)],
            main: automaton.bnf.of_rule.map(|_| None),
            merged: BTreeSet::new(),
        };
        let mut used = variants.used();
        used.sort_by_key(|&id| {
            let ways = variants.all[id].alternatives.iter().map(|it| &it.way);
            let barred: usize = ways
                .clone()
                .flat_map(|way| way.tests.values())
                .map(|it| it.len())
                .sum();
            (
                ways.len(),
                Reverse(barred),
                call_counts[id.index()],
                Reverse(id),
            )
        });
        for id in used {
            variants.main[variants.all[id].rule] = Some(id);
        }
        variants
    }

    /// `None` if the conflicts leave the grammar no sentence.
    pub fn start(&self) -> Option<VariantId> {
        self.all[self.root].alternatives.first()?.way.callees[0]
    }

    pub fn used(&self) -> Vec<VariantId> {
        let is_used = reachable(&self.calls(), [self.root]);
        self.all.ids().filter(|&id| is_used[id]).collect()
    }

    fn calls(&self) -> Graph<VariantId> {
        self.all.map(|variant| {
            variant
                .ways()
                .flat_map(|way| &way.callees)
                .flatten()
                .copied()
                .collect()
        })
    }

    /// Gives each call of a merged rule its main variant. Variants that differed only in such calls become one.
    fn merge(&mut self) {
        let main_or = |id: VariantId| {
            let rule = self.all[id].rule;
            self.main[rule]
                .filter(|_| self.merged.contains(&rule))
                .unwrap_or(id)
        };
        self.redirect(&self.all.ids().map(main_or).collect());

        let own = self.all.entries().map(|(id, variant)| {
            let tests: Vec<_> = variant
                .ways()
                .map(|way| (way.production, &way.tests))
                .collect();
            (variant.rule, tests, variant.operand.map(|_| id))
        });
        let parts = alike(own, &self.calls());
        let mut first = HashMap::new();
        for id in self.main.iter().flatten().copied().chain(self.all.ids()) {
            first.entry(parts[id]).or_insert(id);
        }
        self.redirect(&parts.map(|part| first[part]));
    }

    fn redirect(&mut self, targets: &IdVec<VariantId, VariantId>) {
        let alternatives = self.all.iter_mut().flat_map(|it| &mut it.alternatives);
        for way in alternatives.flat_map(|it| [&mut it.way].into_iter().chain(&mut it.longer)) {
            way.callees
                .iter_mut()
                .flatten()
                .for_each(|it| *it = targets[*it]);
        }
    }
}

impl Variant {
    pub fn ways(&self) -> impl Iterator<Item = &Way<VariantId>> {
        self.alternatives
            .iter()
            .flat_map(|it| [&it.way].into_iter().chain(&it.longer))
    }
}

/// Numbers the nodes of a graph, as the states of a DFA are parted to minimise it: two get one number if their `own`
/// values are equal, and so are the numbers of their successors.
fn alike<I: Id>(
    own: impl Iterator<Item = impl Clone + Eq + Hash>,
    graph: &Graph<I>,
) -> IdVec<I, VariantId> {
    let mut values = Interner::default();
    let mut numbers: IdVec<I, VariantId> = own.map(|it| values.intern(it)).collect();
    let mut count = values.values.len();
    loop {
        let mut parts = Interner::<VariantId, Vec<VariantId>>::default();
        let part = |(node, next): (I, &Vec<I>)| {
            parts.intern(next.iter().chain([&node]).map(|&it| numbers[it]).collect())
        };
        numbers = graph.entries().map(part).collect();
        if std::mem::replace(&mut count, parts.values.len()) == count {
            return numbers;
        }
    }
}
