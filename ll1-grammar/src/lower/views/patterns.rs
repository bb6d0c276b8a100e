//! From the items of an alternative to its pattern, and to what each of its bindings can hold.

use std::collections::BTreeMap;

use super::{Child, Declaring};
use crate::base::diagnostic::Span;
use crate::base::limits;
use crate::grammar::views::{Count, Match, ViewId};
use crate::syntax::ast::{Alternative, Expr, ExprKind, Name};

/// The bindings of a part of an alternative, by name.
#[derive(Clone, Default)]
pub struct Bindings(pub BTreeMap<String, Bound>);

#[derive(Clone, Copy)]
pub struct Bound {
    pub count: Count,
    /// `None` for a plain node.
    pub view: Option<ViewId>,
    /// Where it is first written.
    pub span: Span,
}

/// The error is a call by which an inline rule contains itself.
pub fn of(
    alternative: &Alternative,
    declaring: &Declaring<'_>,
) -> Result<(Vec<Match>, Bindings), Span> {
    let mut pattern = Pattern {
        declaring,
        steps: Vec::new(),
        open: Vec::new(),
        recursion: None,
    };
    let bindings = pattern.sequence(alternative, &[]);
    if bindings.0.is_empty() {
        pattern.steps.clear();
    }
    pattern.recursion.map_or(Ok((pattern.steps, bindings)), Err)
}

impl Bindings {
    /// Those of a choice among parts with these bindings.
    pub fn of_choice(ways: Vec<Self>) -> Self {
        let total = ways.len();
        let mut ways_with = BTreeMap::<String, usize>::new();
        let mut all = Self::default();
        for way in ways {
            for name in way.0.keys() {
                *ways_with.entry(name.clone()).or_default() += 1;
            }
            all.merge(way, Count::max);
        }
        for (bound, &ways) in all.0.values_mut().zip(ways_with.values()) {
            if ways < total {
                bound.count = bound.count.max(Count::Optional);
            }
        }
        all
    }

    fn append(&mut self, next: Self) {
        self.merge(next, |_, _| Count::Many);
    }

    /// `both` gives the count of a name that is on both sides.
    fn merge(&mut self, other: Self, both: fn(Count, Count) -> Count) {
        for (name, new) in other.0 {
            match self.0.get_mut(&name) {
                None => {
                    self.0.insert(name, new);
                }
                Some(old) => {
                    old.count = both(old.count, new.count);
                    old.view = old.view.filter(|_| old.view == new.view);
                }
            }
        }
    }

    fn at_least(mut self, count: Count) -> Self {
        for bound in self.0.values_mut() {
            bound.count = bound.count.max(count);
        }
        self
    }
}

struct Pattern<'a> {
    declaring: &'a Declaring<'a>,
    steps: Vec<Match>,
    /// The inline rules that are being put in place of their calls.
    open: Vec<String>,
    recursion: Option<Span>,
}

impl Pattern<'_> {
    /// `outer` are the bindings around a group. Like its value, they leave out the literals that stand
    /// beside other items: `otherwise:("else" block)?` names the block.
    fn sequence(&mut self, alternative: &Alternative, outer: &[Name]) -> Bindings {
        let is_literal = |expr: &Expr| matches!(expr.kind, ExprKind::Literal(_));
        let has_only_literals = alternative.exprs_read().all(is_literal);
        let mut bindings = Bindings::default();
        // The parser has counted the items of `#[any_order]`, so here each may come at any time.
        let is_unordered = alternative.has_attribute("any_order");
        let start = self.steps.len();
        for item in &alternative.items {
            let mut names = Vec::from_iter(item.name());
            if !item.is_dropped() && (has_only_literals || !is_literal(&item.expr)) {
                names.extend_from_slice(outer);
            }
            let other = is_unordered.then(|| self.placeholder());
            bindings.append(self.expr(&item.expr, &names));
            if let Some(other) = other {
                self.steps.push(Match::GoTo(start));
                self.point_here(other, Match::Either);
            }
        }
        bindings
    }

    fn expr(&mut self, expr: &Expr, names: &[Name]) -> Bindings {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Name(..) => {
                match self.declaring.inlined.get(&expr.to_string()[..]) {
                    Some(alternatives) if self.declaring.child(expr).is_none() => {
                        self.inlined(expr, alternatives, names)
                    }
                    _ => self.child(expr, names),
                }
            }
            ExprKind::Group(alternatives) => self.choice(alternatives, names),
            ExprKind::Test { .. } => Bindings::default(),
            ExprKind::Spanned(item) => self.expr(item, names),
            ExprKind::Optional(item) => {
                let skip = self.placeholder();
                let bindings = self.expr(item, names);
                self.point_here(skip, Match::Either);
                bindings.at_least(Count::Optional)
            }
            ExprKind::Repeat {
                item,
                separator,
                may_be_empty,
            } => {
                let skip = may_be_empty.then(|| self.placeholder());
                let start = self.steps.len();
                let mut bindings = self.expr(item, names);
                let stop = self.placeholder();
                if let Some(separator) = separator {
                    bindings.append(self.expr(separator, &[]));
                }
                self.steps.push(Match::GoTo(start));
                for exit in skip.into_iter().chain([stop]) {
                    self.point_here(exit, Match::Either);
                }
                bindings.at_least(Count::Many)
            }
        }
    }

    /// An inline rule is to a tree what a group is.
    fn inlined(&mut self, call: &Expr, alternatives: &[Alternative], names: &[Name]) -> Bindings {
        let name = call.to_string();
        if self.open.contains(&name) {
            self.recursion.get_or_insert(call.span);
        }
        if self.recursion.is_some() || self.steps.len() > limits::PATTERN {
            return Bindings::default();
        }
        self.open.push(name);
        let bindings = self.choice(alternatives, names);
        self.open.pop();
        bindings
    }

    /// One child, which any of these steps may match.
    fn one_of(&mut self, mut steps: Vec<Match>) {
        let last = steps.pop();
        let end = self.steps.len() + 3 * steps.len() + 1;
        for step in steps {
            let next = self.steps.len() + 3;
            self.steps
                .extend([Match::Either(next), step, Match::GoTo(end)]);
        }
        self.steps.extend(last);
    }

    fn choice(&mut self, alternatives: &[Alternative], names: &[Name]) -> Bindings {
        let (last, others) = alternatives.split_last().expect("a group has one");
        let mut ways = Vec::new();
        let mut exits = Vec::new();
        for alternative in others {
            let next = self.placeholder();
            ways.push(self.sequence(alternative, names));
            exits.push(self.placeholder());
            self.point_here(next, Match::Either);
        }
        ways.push(self.sequence(last, names));
        for exit in exits {
            self.point_here(exit, Match::GoTo);
        }
        Bindings::of_choice(ways)
    }

    fn child(&mut self, expr: &Expr, names: &[Name]) -> Bindings {
        let texts: Vec<_> = names.iter().map(|name| name.text.clone()).collect();
        let children = match self.declaring.inlined.contains_key(&expr.to_string()[..]) {
            true => self.declaring.substitutes(expr),
            false => Vec::from_iter(self.declaring.child(expr)),
        };
        let view = match children[..] {
            [Child::Rule(view, _)] => Some(view),
            _ => None,
        };
        let grammar = self.declaring.grammar;
        let steps = children.into_iter().flat_map(|child| match child {
            Child::Token(token) => vec![Match::Token(token, texts.clone())],
            Child::Any => grammar
                .any()
                .map(|token| Match::Token(token, texts.clone()))
                .collect(),
            Child::Rule(_, kinds) => vec![Match::Rule(kinds, texts.clone())],
        });
        self.one_of(steps.collect());
        let bound = |name: &Name| {
            let count = Count::One;
            let span = name.span;
            (name.text.clone(), Bound { count, view, span })
        };
        Bindings(names.iter().map(bound).collect())
    }

    /// Leaves room for a step whose target is still to come.
    fn placeholder(&mut self) -> usize {
        self.steps.push(Match::GoTo(0));
        self.steps.len() - 1
    }

    fn point_here(&mut self, placeholder: usize, step: fn(usize) -> Match) {
        self.steps[placeholder] = step(self.steps.len());
    }
}
