//! The first tree that backtracking finds: it tries alternatives in order, and lets repetitions and left
//! recursion go on before they stop. Of the matches of a rule that end in one place it keeps only the
//! first, since what follows cannot tell them apart.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::bnf::{Bnf, Production, Symbol};
use super::{Child, Label, Tree};
use crate::model::Token;

/// Where each match ends, and what it adds to its parent. In the order in which they are found.
type Matches = Vec<(usize, Vec<Child>)>;

struct Backtracker<'a> {
    bnf: &'a Bnf,
    tokens: &'a [Token],
    /// `None` while the rule is being matched there.
    known: HashMap<(usize, usize), Option<Matches>>,
}

/// A production, with the rule that it starts with if that leads back to its own.
type Recursion<'a> = (&'a Production, Option<usize>);

/// The matches of a rule at one place, which grow from the inside.
struct Growth<'a> {
    goal: usize,
    start: usize,
    productions: Vec<Recursion<'a>>,
    /// Each rule that has had a match, with where that ends.
    seen: HashSet<(usize, usize)>,
    found: Matches,
}

/// `None` if there is no tree.
pub fn first_tree(bnf: &Bnf, tokens: &[Token]) -> Option<Rc<Tree>> {
    let mut backtracker = Backtracker {
        bnf,
        tokens,
        known: HashMap::new(),
    };
    let matches = backtracker.rule(0, 0)?;
    let (_, forest) = matches.iter().find(|(end, _)| *end == tokens.len())?;
    Some(forest[0].tree.clone())
}

impl<'a> Backtracker<'a> {
    fn rule(&mut self, rule: usize, start: usize) -> Option<Matches> {
        if let Some(known) = self.known.get(&(rule, start)) {
            return known.clone();
        }
        self.known.insert((rule, start), None);
        let mut growth = Growth {
            goal: rule,
            start,
            productions: Vec::new(),
            seen: HashSet::new(),
            found: Matches::new(),
        };
        self.bnf
            .write_out(rule, &mut vec![rule], &mut growth.productions);
        for (production, _) in growth
            .productions
            .clone()
            .into_iter()
            .filter(|it| it.1.is_none())
        {
            for seed in self.production(production, start, vec![(start, Vec::new())], 0)? {
                self.grow(&mut growth, production.rule, seed)?;
            }
        }
        self.known.insert((rule, start), Some(growth.found.clone()));
        Some(growth.found)
    }

    /// Adds what left recursion makes of a match of a rule, and then the match itself if that rule is the goal.
    fn grow(
        &mut self,
        growth: &mut Growth<'a>,
        rule: usize,
        (end, forest): (usize, Vec<Child>),
    ) -> Option<()> {
        if !growth.seen.insert((rule, end)) {
            return Some(());
        }
        for (production, _) in growth
            .productions
            .clone()
            .into_iter()
            .filter(|it| it.1 == Some(rule))
        {
            let left = bound(&forest, production.symbols[0].1).collect();
            for longer in self.production(production, growth.start, vec![(end, left)], 1)? {
                self.grow(growth, production.rule, longer)?;
            }
        }
        growth
            .found
            .extend((rule == growth.goal).then_some((end, forest)));
        Some(())
    }

    /// Goes on from matches of its first `skipped` symbols.
    fn production(
        &mut self,
        production: &Production,
        start: usize,
        mut so_far: Matches,
        skipped: usize,
    ) -> Option<Matches> {
        for &(symbol, is_used) in &production.symbols[skipped..] {
            let mut longer = Matches::new();
            for (at, before) in so_far {
                for (end, forest) in self.symbol(symbol, at)? {
                    if longer.iter().all(|(other, _)| *other != end) {
                        let children = before.iter().cloned().chain(bound(&forest, is_used));
                        longer.push((end, children.collect()));
                    }
                }
            }
            so_far = longer;
        }
        let close = |(end, children)| match production.label {
            Some(label) => (end, node(label, start, end, children)),
            None => (end, children),
        };
        Some(so_far.into_iter().map(close).collect())
    }

    fn symbol(&mut self, symbol: Symbol, at: usize) -> Option<Matches> {
        match symbol {
            Symbol::Rule(rule) => self.rule(rule, at),
            Symbol::Token(token) if self.tokens.get(at) == Some(&token) => {
                let leaf = node(Label::Token(token), at, at + 1, Vec::new());
                Some(vec![(at + 1, leaf)])
            }
            Symbol::Token(_) => Some(Matches::new()),
        }
    }
}

impl Bnf {
    /// The productions of a rule. Those of a rule that it is left-recursive through stand where that is first called.
    fn write_out<'a>(&'a self, rule: usize, seen: &mut Vec<usize>, all: &mut Vec<Recursion<'a>>) {
        for production in self.productions.iter().filter(|it| it.rule == rule) {
            let leads_back = |&first: &usize| self.can_start_with(first, rule, &mut Vec::new());
            let first = first_rule(production).filter(leads_back);
            if let Some(first) = first.filter(|first| !seen.contains(first)) {
                seen.push(first);
                self.write_out(first, seen, all);
            }
            all.push((production, first));
        }
    }

    fn can_start_with(&self, rule: usize, wanted: usize, seen: &mut Vec<usize>) -> bool {
        if rule == wanted || seen.contains(&rule) {
            return rule == wanted;
        }
        seen.push(rule);
        let own = self.productions.iter().filter(|it| it.rule == rule);
        own.filter_map(first_rule)
            .any(|first| self.can_start_with(first, wanted, seen))
    }
}

fn first_rule(production: &Production) -> Option<usize> {
    match production.symbols.first()? {
        (Symbol::Rule(rule), _) => Some(*rule),
        _ => None,
    }
}

fn bound(forest: &[Child], is_used: bool) -> impl Iterator<Item = Child> {
    forest.iter().map(move |child| Child {
        tree: child.tree.clone(),
        is_bound: child.is_bound && is_used,
    })
}

fn node(symbol: Label, start: usize, end: usize, children: Vec<Child>) -> Vec<Child> {
    let tree = Rc::new(Tree {
        symbol,
        start,
        end,
        children,
    });
    vec![Child {
        tree,
        is_bound: true,
    }]
}
