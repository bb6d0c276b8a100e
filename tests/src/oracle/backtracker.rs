//! The first tree that backtracking finds: it tries alternatives in order, and lets repetitions and left
//! recursion go on before they stop. Of the matches of a rule that end in one place it keeps only the
//! first, since what follows cannot tell them apart.

use std::collections::HashMap;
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

/// `None` if there is no tree, or if rules are left-recursive through each other, for which no order is
/// promised.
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

impl Backtracker<'_> {
    fn rule(&mut self, rule: usize, start: usize) -> Option<Matches> {
        if let Some(known) = self.known.get(&(rule, start)) {
            return known.clone();
        }
        self.known.insert((rule, start), None);
        let mut found = Matches::new();
        for production in self.bnf.productions_of(rule, false) {
            for seed in self.production(production, start, vec![(start, Vec::new())], 0)? {
                self.grow(rule, start, seed, &mut found)?;
            }
        }
        self.known.insert((rule, start), Some(found.clone()));
        Some(found)
    }

    /// Adds what left recursion makes of a match, and then the match itself.
    fn grow(
        &mut self,
        rule: usize,
        start: usize,
        (end, forest): (usize, Vec<Child>),
        found: &mut Matches,
    ) -> Option<()> {
        if found.iter().any(|(other, _)| *other == end) {
            return Some(());
        }
        for production in self.bnf.productions_of(rule, true) {
            let left = bound(&forest, production.symbols[0].1).collect();
            for longer in self.production(production, start, vec![(end, left)], 1)? {
                self.grow(rule, start, longer, found)?;
            }
        }
        found.push((end, forest));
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
    fn productions_of(&self, rule: usize, is_recursive: bool) -> impl Iterator<Item = &Production> {
        self.productions.iter().filter(move |production| {
            let first = production.symbols.first().map(|&(symbol, _)| symbol);
            production.rule == rule && (first == Some(Symbol::Rule(rule))) == is_recursive
        })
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
