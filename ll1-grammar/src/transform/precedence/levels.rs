//! Which rules take a minimum precedence.
//!
//! Only such a *generic* rule gets states. A call of it with a known minimum is a call of one of its
//! *instances*, a plain rule with the operators from that level up. So FIRST and FOLLOW need to know
//! nothing of precedence, and factoring can open `e(2)` like any other rule.

use std::collections::{HashMap, HashSet};

use super::Guarded;
use crate::base::graph::Graph;
use crate::base::ids::Id;
use crate::grammar::{Grammar, Origin, Production, Rule, RuleId, Step, Symbol, TokenSet};
use crate::transform::Level;

#[derive(Default)]
pub struct Levels {
    generics: HashMap<RuleId, Generic>,
    /// Each instance, with its generic rule and its minimum.
    instances: HashMap<RuleId, (RuleId, Level)>,
    /// The loops of operators that are neither.
    plain_loops: HashSet<RuleId>,
    /// The tokens that follow a middle operand, and also start an infix operator of its rule.
    pub after_middle_operands: TokenSet,
    /// Whether the operand of a prefix operator may have to leave a token to a caller of its rule.
    pub has_yielding_prefix: bool,
}

struct Generic {
    /// Of each production's operator.
    levels: Vec<Option<Level>>,
    /// For each minimum.
    instances: Vec<RuleId>,
}

impl Levels {
    /// Gives generic rules their productions, and makes their instances. Those of the first rule are
    /// there already, as `first_instances`.
    pub(super) fn define(
        &mut self,
        grammar: &mut Grammar,
        rules: Vec<(RuleId, Vec<Guarded>)>,
        first_instances: &[RuleId],
    ) {
        let ids: Vec<_> = rules.iter().map(|&(rule, _)| rule).collect();
        for (rule, productions) in rules {
            let generic = &grammar.rules[rule];
            let blank = Rule {
                productions: Vec::new(),
                ..generic.clone()
            };
            let instances = match rule == ids[0] {
                true => first_instances.to_vec(),
                false => first_instances
                    .iter()
                    .map(|_| grammar.rules.push(blank.clone()))
                    .collect::<Vec<_>>(),
            };
            let (productions, levels) = productions.into_iter().unzip();
            grammar.rules[rule].productions = productions;
            self.generics.insert(rule, Generic { levels, instances });
        }
        for rule in ids {
            for minimum in (0..first_instances.len()).map(Level::new) {
                let instance = self.instance(rule, minimum);
                grammar.rules[instance].productions = self.productions_at(grammar, rule, minimum);
                self.instances.insert(instance, (rule, minimum));
            }
        }
    }

    fn productions_at(&self, grammar: &Grammar, rule: RuleId, minimum: Level) -> Vec<Production> {
        let mut productions = Vec::new();
        for (index, production) in grammar.rules[rule].productions.iter().enumerate() {
            if self.level(rule, index).is_none_or(|level| minimum <= level) {
                let mut production = production.clone();
                for step in &mut production.steps {
                    if let Step::Read(Symbol::Rule(callee), _) = step {
                        *callee = self.instance(*callee, minimum);
                    }
                }
                productions.push(production);
            }
        }
        productions
    }

    pub fn is_generic(&self, rule: RuleId) -> bool {
        self.generics.contains_key(&rule)
    }

    /// Whether it is a loop of operators, generic or not.
    pub fn is_loop(&self, grammar: &Grammar, rule: RuleId) -> bool {
        grammar.rules[rule].origin == Origin::Tail && self.is_generic(self.resolve(rule).0)
            || self.plain_loops.contains(&rule)
    }

    /// For an instance that is about to differ from its generic rule. It gets states of its own, and so do
    /// all that are made of the same written rule.
    pub fn make_plain(&mut self, grammar: &Grammar, rule: RuleId) {
        if self.instances.contains_key(&rule) {
            let owner = grammar.rules[rule].owner;
            let freed = self
                .instances
                .extract_if(|&other, _| grammar.rules[other].owner == owner);
            let freed = freed.map(|(instance, _)| instance);
            self.plain_loops
                .extend(freed.filter(|&it| grammar.rules[it].origin == Origin::Tail));
        }
    }

    /// A copy of a loop of operators is one too.
    pub fn note_copy(&mut self, grammar: &Grammar, rule: RuleId, copy: RuleId) {
        if self.is_loop(grammar, rule) {
            self.plain_loops.insert(copy);
        }
    }

    /// The rule whose states serve for this one, and for an instance its minimum.
    pub fn resolve(&self, rule: RuleId) -> (RuleId, Option<Level>) {
        match self.instances.get(&rule) {
            Some(&(generic, minimum)) => (generic, Some(minimum)),
            None => (rule, None),
        }
    }

    /// A rule that is not generic is the same at every minimum.
    pub fn instance(&self, rule: RuleId, minimum: Level) -> RuleId {
        self.generics
            .get(&rule)
            .map_or(rule, |generic| generic.instances[minimum.index()])
    }

    /// A rule, and its instances if it is generic.
    pub fn and_instances(&self, rule: RuleId) -> impl Iterator<Item = RuleId> {
        let generic = self.generics.get(&rule).into_iter();
        let instances = generic.flat_map(|generic| &generic.instances);
        instances.copied().chain([rule])
    }

    /// The level of the operator that a production of a generic rule starts with.
    pub fn level(&self, rule: RuleId, production: usize) -> Option<Level> {
        self.generics.get(&rule)?.levels[production]
    }

    /// The rules that each rule needs: those that it names, and for an instance its generic rule.
    pub fn needs(&self, grammar: &Grammar) -> Graph<RuleId> {
        let mut needs = grammar.calls();
        for (&instance, &(generic, _)) in &self.instances {
            needs[instance].push(generic);
        }
        needs
    }
}
