//! `#[inline]` and `#[inline(single)]`. Most alternatives always have one child, or never, so only the others leave
//! it to the tree whether they make a node.

use crate::base::graph::depth_first;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Inline, Production, RuleId, Step, Symbol};

/// Which numbers of children are possible: none, one, and several.
type Counts = [bool; 3];

const ONE: Counts = [false, true, false];

pub fn apply(grammar: &mut Grammar) {
    spare_singles(grammar);
    // A reduction that does nothing would only keep factoring from sharing what follows it.
    for production in grammar
        .rules
        .iter_mut()
        .flat_map(|rule| &mut rule.productions)
    {
        if let [Step::Begin, ref inside @ .., Step::Reduce(id), Step::End] = production.steps[..]
            && let reduction = &grammar.reductions[id]
            && !reduction.acts()
            && !reduction.uses_start()
            && !inside.iter().any(|step| matches!(step, Step::Reduce(_)))
        {
            production.steps = inside.to_vec();
        }
    }
}

fn spare_singles(grammar: &mut Grammar) {
    let is_single = |rule: RuleId| {
        grammar.rules[rule].is_named() && grammar.owner(rule).inline == Inline::Single
    };
    let singles: Vec<_> = grammar
        .rules
        .ids()
        .filter(|&rule| is_single(rule))
        .collect();
    if singles.is_empty() {
        return;
    }
    let added = children_added(grammar);
    // The copies of a rule share their reductions.
    let mut of_reductions = grammar.reductions.map(|_| Counts::default());
    for production in singles
        .iter()
        .flat_map(|&rule| &grammar.rules[rule].productions)
    {
        if let [.., Step::Reduce(reduction), Step::End] = production.steps[..] {
            of_reductions[reduction] = either(
                of_reductions[reduction],
                children(grammar, &added, production),
            );
        }
    }
    for (reduction, &counts) in grammar.reductions.iter_mut().zip(of_reductions.iter()) {
        reduction.node = reduction.node.filter(|_| counts != ONE);
        reduction.spares_single = counts[1] && counts != ONE;
    }
}

/// How many children a call of each rule adds to its caller's node.
fn children_added(grammar: &Grammar) -> IdVec<RuleId, Counts> {
    let is_one = |rule: RuleId| {
        grammar.rules[rule].is_named() && grammar.owner(rule).inline != Inline::Always
    };
    let mut added: IdVec<RuleId, Counts> = grammar
        .rules
        .ids()
        .map(|rule| [false, is_one(rule), false])
        .collect();
    let callees_first = depth_first(&grammar.calls(), grammar.rules.ids(), |_, _| {});
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &rule in callees_first.iter().filter(|&&rule| !is_one(rule)) {
            let all = grammar.rules[rule]
                .productions
                .iter()
                .map(|it| children(grammar, &added, it));
            let counts = all.fold(Counts::default(), either);
            has_grown |= std::mem::replace(&mut added[rule], counts) != counts;
        }
    }
    added
}

fn children(grammar: &Grammar, added: &IdVec<RuleId, Counts>, production: &Production) -> Counts {
    let leaves = production
        .symbols()
        .filter(|&symbol| Some(symbol) != grammar.eof().map(Symbol::Token));
    leaves.fold([true, false, false], |before, symbol| {
        let more = match symbol {
            Symbol::Token(_) => ONE,
            Symbol::Rule(rule) => added[rule],
        };
        let mut sums = Counts::default();
        for (a, b) in (0..3).flat_map(|a| (0..3).map(move |b| (a, b))) {
            sums[(a + b).min(2)] |= before[a] && more[b];
        }
        sums
    })
}

fn either(a: Counts, b: Counts) -> Counts {
    [0, 1, 2].map(|count| a[count] || b[count])
}
