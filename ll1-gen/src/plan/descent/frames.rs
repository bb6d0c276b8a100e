//! A frame has room for several copies of every value in its function, so one with values of kilobytes
//! can be larger than the stack. Only rustc knows sizes. Where they may be large, a descent parser also
//! gets the table back end's stacks, and a constant in the generated code says which to run.

use std::collections::{BTreeMap, BTreeSet};

use super::{Function, Holds};
use crate::grammar::{Grammar, Shape, TypeId};
use crate::transform::State;

/// With more ops than this in one rule, even small values add up.
const MANY_OPS: usize = 2_000;

/// The types whose values may make a frame too large.
pub fn suspects(grammar: &Grammar, states: &[State]) -> BTreeSet<TypeId> {
    let mut ops = grammar.nodes.map(|_| 0);
    let mut types = BTreeSet::new();
    for state in states {
        for op in state.branches.iter().flat_map(|branch| &branch.ops) {
            ops[grammar.rules[state.rule].owner] += 1;
            types.extend(op.makes(grammar));
        }
    }
    let is_crowded = ops.iter().any(|&count| count > MANY_OPS);
    let is_suspect = |&ty: &TypeId| is_crowded || !is_small(&grammar.types.all[ty].shape);
    types.into_iter().filter(is_suspect).collect()
}

/// For each suspect, the most variables that one function has of it.
pub fn loads(functions: &[Function], suspects: &BTreeSet<TypeId>) -> BTreeMap<TypeId, usize> {
    let mut most = BTreeMap::new();
    for function in functions {
        let mut counts = BTreeMap::<TypeId, usize>::new();
        for variable in function.variables.iter() {
            if let Holds::Value(ty) = variable.holds
                && suspects.contains(&ty)
            {
                *counts.entry(ty).or_default() += 1;
            }
        }
        for (ty, count) in counts {
            let so_far = most.entry(ty).or_default();
            *so_far = count.max(*so_far);
        }
    }
    most
}

fn is_small(shape: &Shape) -> bool {
    match shape {
        Shape::Standard(name, Some(item)) if name == "Option" || name == "Spanned" => {
            is_small(item)
        }
        Shape::Text | Shape::Standard(..) => true,
        Shape::Tuple(items) => items.iter().all(is_small),
        Shape::Unknown { .. } => false,
    }
}
