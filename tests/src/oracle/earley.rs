//! Earley's parser, with the trees in the items. Each item keeps at most two readings, which is
//! enough to tell that there are several, and makes cycles end.

use std::rc::Rc;

use super::bnf::{Bnf, Symbol};
use super::{Child, END, Future, Label, Tree, Verdict};
use crate::model::Token;

/// The parser after some tokens. A copy is cheap.
#[derive(Clone)]
pub struct Earley<'a> {
    bnf: &'a Bnf,
    future: Rc<Future>,
    sets: Vec<Rc<[Item]>>,
}

#[derive(Clone)]
struct Item {
    production: usize,
    dot: usize,
    origin: usize,
    children: Vec<Child>,
}

impl<'a> Earley<'a> {
    /// A parser for which all tests hold.
    pub fn new(bnf: &'a Bnf) -> Self {
        Self::before(bnf, Future::default())
    }

    /// A parser that is to be given these tokens.
    pub fn before(bnf: &'a Bnf, future: Future) -> Self {
        let mut parser = Self {
            bnf,
            future: future.into(),
            sets: Vec::new(),
        };
        parser.close(parser.predictions(0).collect());
        parser
    }

    pub fn parse(&self, tokens: &[Token]) -> Verdict {
        let mut parser = self.clone();
        let at = tokens
            .iter()
            .take_while(|&&token| parser.take(token))
            .count();
        let trees = parser.trees();
        match &trees[..] {
            [tree] if at == tokens.len() => Verdict::Accepted(tree.clone()),
            [_, _, ..] if at == tokens.len() => Verdict::Ambiguous,
            _ => Verdict::Rejected {
                at,
                expected: parser.expected(),
            },
        }
    }

    /// Takes a token, unless no sentence goes on with it.
    pub fn take(&mut self, token: Token) -> bool {
        let end = self.sets.len();
        let tree = Rc::new(Tree {
            symbol: Label::Token(token),
            start: end - 1,
            end,
            children: Vec::new(),
        });
        let leaf = [Child {
            tree,
            is_bound: true,
        }];
        let waiting = self
            .last_set()
            .iter()
            .filter(|item| self.next(item) == Some(Symbol::Token(token)));
        let items: Vec<_> = waiting.map(|item| self.advance(item, &leaf)).collect();
        let is_viable = !items.is_empty();
        if is_viable {
            self.close(items);
        }
        is_viable
    }

    /// What can come next, in order. It is exact because every rule has a sentence.
    pub fn expected(&self) -> Vec<Token> {
        let token = |item| {
            if let Some(Symbol::Token(token)) = self.next(item) {
                Some(token)
            } else {
                None
            }
        };
        let mut tokens: Vec<_> = self.last_set().iter().filter_map(token).collect();
        tokens.extend(self.trees().first().map(|_| END));
        tokens.sort_unstable();
        tokens.dedup();
        tokens
    }

    /// The written rules that can start next, in order.
    pub fn predicted(&self) -> Vec<usize> {
        let fresh = self.last_set().iter().filter(|item| item.dot == 0);
        let productions = fresh.map(|item| &self.bnf.productions[item.production]);
        let written = productions.filter_map(|production| match production.label? {
            Label::Alternative { rule, .. } => Some(rule),
            Label::Token(_) => None,
        });
        let mut rules: Vec<_> = written.collect();
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    fn trees(&self) -> Vec<Rc<Tree>> {
        let is_whole = |item: &&Item| item.origin == 0 && self.completes(item) == Some(0);
        let whole = self.last_set().iter().filter(is_whole);
        whole
            .map(|item| self.forest(item, self.sets.len() - 1).remove(0).tree)
            .collect()
    }

    /// Adds the set that these items lead to.
    fn close(&mut self, mut queue: Vec<Item>) {
        let here = self.sets.len();
        let mut set = Vec::<Item>::new();
        while let Some(item) = queue.pop() {
            let key = |item: &Item| (item.production, item.dot, item.origin);
            let readings: Vec<_> = set
                .iter()
                .filter(|other| key(other) == key(&item))
                .collect();
            if readings.len() == 2 || readings.iter().any(|other| other.children == item.children) {
                continue;
            }
            if let Some(Symbol::Rule(rule)) = self.next(&item) {
                queue.extend(self.predictions(rule));
                let empty = set
                    .iter()
                    .filter(|other| other.origin == here && self.completes(other) == Some(rule));
                queue.extend(empty.map(|empty| self.advance(&item, &self.forest(empty, here))));
            } else if let Some(rule) = self.completes(&item) {
                let origin = self.sets.get(item.origin).map_or(&set[..], |set| set);
                let forest = self.forest(&item, here);
                let waiting = origin
                    .iter()
                    .filter(|other| self.next(other) == Some(Symbol::Rule(rule)));
                queue.extend(waiting.map(|waiting| self.advance(waiting, &forest)));
            }
            set.push(item);
        }
        self.sets.push(set.into());
    }

    fn predictions(&self, rule: usize) -> impl Iterator<Item = Item> {
        let own = self
            .bnf
            .productions
            .iter()
            .enumerate()
            .filter(move |(_, production)| production.rule == rule);
        let own = own.filter(|(_, production)| {
            let mut tests = production.test.iter();
            tests.all(|test| self.future.may_hold(test, self.sets.len()))
        });
        own.map(|(production, _)| Item {
            production,
            dot: 0,
            origin: self.sets.len(),
            children: Vec::new(),
        })
    }

    fn advance(&self, item: &Item, forest: &[Child]) -> Item {
        let (_, is_used) = self.bnf.productions[item.production].symbols[item.dot];
        let added = forest.iter().map(|child| Child {
            tree: child.tree.clone(),
            is_bound: child.is_bound && is_used,
        });
        Item {
            dot: item.dot + 1,
            children: item.children.iter().cloned().chain(added).collect(),
            ..*item
        }
    }

    /// What a complete item adds to its parent.
    fn forest(&self, item: &Item, end: usize) -> Vec<Child> {
        let children = item.children.clone();
        match self.bnf.productions[item.production].label {
            Some(symbol) => {
                vec![Child {
                    tree: Rc::new(Tree {
                        symbol,
                        start: item.origin,
                        end,
                        children,
                    }),
                    is_bound: true,
                }]
            }
            None => children,
        }
    }

    fn next(&self, item: &Item) -> Option<Symbol> {
        self.bnf.productions[item.production]
            .symbols
            .get(item.dot)
            .map(|&(symbol, _)| symbol)
    }

    fn completes(&self, item: &Item) -> Option<usize> {
        self.next(item)
            .is_none()
            .then_some(self.bnf.productions[item.production].rule)
    }

    fn last_set(&self) -> &[Item] {
        &self.sets[self.sets.len() - 1]
    }
}
