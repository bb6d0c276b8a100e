//! Folds the precedence levels of a rule back into one, which takes the lowest level that it may read,
//! its *floor*, as an argument.
//!
//! The rewriting gives each level its own states, so that they can be checked like any others. As a rule
//! they come out as those of the written rule, less the branches of looser operators. If any does not,
//! all the levels of that rule stay apart.

use std::collections::{BTreeMap, HashMap};

use super::flow::is_last;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, NodeId, Origin};
use crate::transform::{Automaton, Branch, Floor, Op, State, StateId};

type States = IdVec<StateId, State>;

/// How the states of higher levels compare with those of written rules, which serve for them.
#[derive(Default)]
struct Folding {
    /// The state that serves for a state, and the floor that it then needs. Its own floor is 0.
    served_by: HashMap<StateId, (StateId, u32)>,
    /// The highest floor of each state that serves, and of each of its branches.
    tops: HashMap<StateId, (u32, Vec<u32>)>,
    /// Whether a call, by state, branch and op, stays at the floor of its caller.
    keeps_floor: HashMap<(StateId, usize, usize), bool>,
}

pub fn folded(grammar: &Grammar, automaton: &Automaton) -> Automaton {
    let mut states = automaton.states.clone();
    join_operands(grammar, &mut states);
    let mut all = Folding::default();
    for folding in roots_by_level(grammar, &states)
        .values()
        .filter_map(|roots| Folding::of(&states, roots))
    {
        all.served_by.extend(folding.served_by);
        all.tops.extend(folding.tops);
        all.keeps_floor.extend(folding.keeps_floor);
    }
    let states = states
        .ids()
        .map(|id| all.rewrite(grammar, &states, id))
        .collect();
    Automaton {
        states,
        entries: automaton.entries.clone(),
        rewrites: Vec::new(),
    }
}

/// Turns `Primary Tail | Prefix Tail` into `Operand Tail`, so that an operand takes one decision.
fn join_operands(grammar: &Grammar, states: &mut States) {
    let mut joined = HashMap::new();
    for id in states.ids() {
        let State {
            branches,
            default: Some(default),
            ..
        } = &states[id]
        else {
            continue;
        };
        let [chosen, other] = if branches.len() == 2 {
            [&branches[1 - default], &branches[*default]]
        } else {
            continue;
        };
        let mut differences = chosen
            .ops
            .iter()
            .zip(&other.ops)
            .enumerate()
            .filter(|(_, (a, b))| a != b);
        let (Some((at, (&Op::Call(a), &Op::Call(b)))), None) =
            (differences.next(), differences.next())
        else {
            continue;
        };
        let is_operand = |id: StateId| {
            states[id].is_root && grammar.rules[states[id].rule].origin == Origin::Operand
        };
        let is_first = chosen.ops[..at]
            .iter()
            .all(|op| matches!(op, Op::Mark | Op::Label(_)));
        if !(is_operand(a) && is_operand(b) && is_first && chosen.ops.len() == other.ops.len()) {
            continue;
        }
        let on = chosen.on.clone();
        let mut branch = other.clone();
        branch.on.add(&on);
        branch.ops[at] = Op::Call(*joined.entry((a, b, on.clone())).or_insert_with(|| {
            let mut operand = State {
                is_root: true,
                ..states[b].clone()
            };
            operand
                .branches
                .iter_mut()
                .for_each(|branch| branch.on = branch.on.difference(&on));
            let mut left = on;
            for index in
                (0..states[a].branches.len()).filter(|&index| Some(index) != states[a].default)
            {
                let Branch { on, ops } = &states[a].branches[index];
                operand.branches.push(Branch {
                    on: on.intersection(&left),
                    ops: ops.clone(),
                });
                left = left.difference(on);
            }
            let default = states[a]
                .default
                .map(|index| states[a].branches[index].ops.clone());
            operand
                .branches
                .extend(default.map(|ops| Branch { on: left, ops }));
            states.push(operand)
        }));
        (states[id].branches, states[id].default) = (vec![branch], Some(0));
    }
}

/// For each written rule the states that start it and its levels, each with its floor, lowest first.
fn roots_by_level(grammar: &Grammar, states: &States) -> BTreeMap<NodeId, Vec<(u32, StateId)>> {
    let mut roots = BTreeMap::<_, Vec<_>>::new();
    for (id, state) in states.entries().filter(|(_, state)| state.is_root) {
        let floor = match grammar.rules[state.rule].origin {
            Origin::Written => 0,
            Origin::Level(level) => level,
            _ => continue,
        };
        roots
            .entry(grammar.rules[state.rule].owner)
            .or_default()
            .push((floor, id));
    }
    roots.values_mut().for_each(|roots| roots.sort_unstable());
    roots
}

impl Folding {
    fn of(states: &States, roots: &[(u32, StateId)]) -> Option<Self> {
        let [(0, root), levels @ ..] = roots else {
            return None;
        };
        if levels.is_empty() || !roots.is_sorted_by(|lower, higher| lower.0 < higher.0) {
            return None;
        }
        let mut folding = Self::default();
        for &(floor, level) in levels {
            let mut pairs = vec![(*root, level)];
            while let Some((low, high)) = pairs.pop() {
                if *folding.served_by.entry(low).or_insert((low, 0)) != (low, 0) {
                    return None;
                }
                match folding.served_by.insert(high, (low, floor)) {
                    None => pairs.extend(folding.compare(states, low, high, floor)?),
                    Some(known) if known == (low, floor) && low != *root => {}
                    Some(_) => return None,
                }
            }
        }
        Some(folding)
    }

    /// Notes that `low` does at `floor` what `high` does, provided the same holds for the pairs returned.
    fn compare(
        &mut self,
        states: &States,
        low: StateId,
        high: StateId,
        floor: u32,
    ) -> Option<Vec<(StateId, StateId)>> {
        let a = &states[low];
        let b = &states[high];
        let (top, branch_tops) = self
            .tops
            .entry(low)
            .or_insert_with(|| (0, vec![0; a.branches.len()]));
        let below = std::mem::replace(top, floor);
        let mut pairs = Vec::new();
        let shape = |state: &State| {
            (
                state.inputs.clone(),
                state.marks,
                state.output,
                state.default.is_some(),
            )
        };
        if below == floor || shape(a) != shape(b) {
            return None;
        }
        for (own_index, branch) in b.branches.iter().enumerate() {
            let is_twin = |&index: &usize| match b.default == Some(own_index) {
                true => a.default == Some(index),
                false => a.default != Some(index) && a.branches[index].on == branch.on,
            };
            let index = (0..a.branches.len()).find(is_twin)?;
            let ops = &a.branches[index].ops;
            if std::mem::replace(&mut branch_tops[index], floor) != below
                || ops.len() != branch.ops.len()
            {
                return None;
            }
            for (at, (&op, &own)) in ops.iter().zip(&branch.ops).enumerate() {
                match (op, own) {
                    _ if *self
                        .keeps_floor
                        .entry((low, index, at))
                        .or_insert(op != own)
                        != (op != own) =>
                    {
                        return None;
                    }
                    _ if op == own => {}
                    (Op::Call(a), Op::Call(b)) if is_last(ops, at) => pairs.push((a, b)),
                    _ => return None,
                }
            }
        }
        Some(pairs)
    }

    fn rewrite(&self, grammar: &Grammar, states: &States, id: StateId) -> State {
        let tops = self.tops.get(&id);
        let owner = |id: StateId| grammar.rules[states[id].rule].owner;
        let rewrite_branch = |(index, branch): (usize, &Branch)| {
            let top = tops.map(|(_, branch_tops)| branch_tops[index]);
            let mut ops = Vec::from_iter(
                top.filter(|_| top != tops.map(|tops| tops.0))
                    .map(Op::Ceiling),
            );
            for (at, &op) in branch.ops.iter().enumerate() {
                let Some(&(callee, level)) = (if let Op::Call(callee) = op {
                    self.served_by.get(&callee)
                } else {
                    None
                }) else {
                    ops.push(op);
                    continue;
                };
                let top = top.filter(|_| owner(callee) == owner(id));
                // A branch of the loosest operators has no twin to tell by, and only ever runs at floor 0.
                let is_loosest = top == Some(0) && level == 0 && is_last(&branch.ops, at);
                if !self
                    .keeps_floor
                    .get(&(id, index, at))
                    .copied()
                    .unwrap_or(is_loosest)
                {
                    ops.push(Op::Floor(Floor {
                        level,
                        climbs: top.is_some_and(|top| level > top),
                    }));
                }
                ops.push(Op::Call(callee));
            }
            Branch {
                on: branch.on.clone(),
                ops,
            }
        };
        let branches = states[id]
            .branches
            .iter()
            .enumerate()
            .map(rewrite_branch)
            .collect();
        State {
            branches,
            inputs: states[id].inputs.clone(),
            takes_floor: tops.is_some(),
            ..states[id]
        }
    }
}
