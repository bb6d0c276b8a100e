//! Which rules can start at a token, for completion.
//!
//! Rewriting leaves no instruction that enters a rule: a node is known only when it closes. But it closes
//! from a node start, so the rules that can start somewhere are those that may be closed from the start
//! that is pushed there. For `item = call | NAME; call = NAME "(" ")";`
//!
//! ```text
//! 0: item              start, NAME, call 1                    the start has what state 1 closes from it
//! 1: rest of item(start)
//!     "(" => "(", ")", reduce call, reduce item, drop start   call and item
//!     else => reduce item, drop start                         item
//! ```
//!
//! While tokens are held, a start stands at the oldest of them, so its rules belong to that `Hold`.

use std::collections::{BTreeSet, HashMap, VecDeque};

use crate::base::graph::Components;
use crate::base::ids::{Id, Interner, id};
use crate::grammar::{Grammar, NodeId};
use crate::transform::{Op, Specialised, StateId};

/// A state, the index of one of its branches, and that of an op in it.
pub type OpPlace = (StateId, usize, usize);

#[derive(Default)]
pub struct Starts {
    /// Sets of rules, each after its length. The first is empty.
    pub table: Vec<u16>,
    offsets: HashMap<OpPlace, usize>,
}

id!(SpotId);

/// Something that stands for a place in the input.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Spot {
    /// The token after a `PushStart`, or that of a `Hold`.
    Op(OpPlace),
    /// The node start that a state gets from its caller, with this many above it.
    Start(StateId, usize),
    /// The token that is held when a state starts, with this many before it.
    Held(StateId, usize),
}

struct Finder<'a> {
    grammar: &'a Grammar,
    automaton: &'a Specialised,
    spots: Interner<SpotId, Spot>,
    /// Each spot of a caller, with what it is to the callee.
    passed: Vec<[SpotId; 2]>,
    /// The rules that are closed from each spot directly.
    closed: Vec<(SpotId, NodeId)>,
    /// The states that are called, each with the number of tokens that are held then.
    to_visit: Vec<(StateId, usize)>,
}

impl Starts {
    pub fn new(grammar: &Grammar, automaton: &Specialised) -> Self {
        let mut finder = Finder {
            grammar,
            automaton,
            spots: Interner::default(),
            passed: Vec::new(),
            closed: Vec::new(),
            to_visit: automaton.entries.iter().map(|&entry| (entry, 0)).collect(),
        };
        let mut is_visited = automaton.states.map(|_| false);
        while let Some((state, held)) = finder.to_visit.pop() {
            if !std::mem::replace(&mut is_visited[state], true) {
                for branch in 0..automaton.states[state].branches.len() {
                    finder.follow(state, branch, held);
                }
            }
        }
        let (components, sets) = finder.rules();

        let mut table = vec![0];
        let mut known = HashMap::new();
        let mut offsets = HashMap::new();
        for (id, spot) in finder.spots.values.entries() {
            let rules = &sets[components.of[id]];
            if let (Spot::Op(place), false) = (*spot, rules.is_empty()) {
                let offset = *known.entry(rules).or_insert_with(|| {
                    let offset = table.len();
                    table.push(rules.len() as u16);
                    table.extend(rules.iter().map(|rule| rule.index() as u16));
                    offset
                });
                offsets.insert(place, offset);
            }
        }
        Self { table, offsets }
    }

    /// Where the table has the rules that can start at the token of this op.
    pub fn offset(&self, place: OpPlace) -> usize {
        self.offsets.get(&place).copied().unwrap_or(0)
    }
}

impl Finder<'_> {
    /// Runs a branch with spots in place of its node starts and held tokens.
    fn follow(&mut self, id: StateId, branch: usize, held: usize) {
        let states = &self.automaton.states;
        let inherited = |id: StateId| states[id].starts + usize::from(states[id].borrows_start);
        let depths = (0..inherited(id)).rev();
        let mut starts: Vec<_> = depths.map(|depth| Spot::Start(id, depth)).collect();
        let mut held: VecDeque<_> = (0..held).map(|index| Spot::Held(id, index)).collect();
        for (at, &op) in states[id].branches[branch].ops.iter().enumerate() {
            let here = Spot::Op((id, branch, at));
            match op {
                Op::PushStart => starts.push(held.front().copied().unwrap_or(here)),
                Op::DropStart(depth) => drop(starts.remove(starts.len() - 1 - depth)),
                Op::Hold(_) => held.push_back(here),
                Op::Release { .. } => drop(held.pop_front()),
                Op::Reduce(reduction) => {
                    if let Some(rule) = self.grammar.reductions[reduction].node {
                        let start = *starts.last().expect("a node has a start");
                        self.closed.push((self.spots.intern(start), rule));
                    }
                }
                Op::Call(callee, _) => {
                    for (depth, &start) in starts.iter().rev().take(inherited(callee)).enumerate() {
                        self.pass(start, Spot::Start(callee, depth));
                    }
                    starts.truncate(starts.len() - states[callee].starts);
                    self.to_visit.push((callee, held.len()));
                    for (index, token) in held.drain(..).enumerate() {
                        self.pass(token, Spot::Held(callee, index));
                    }
                }
                Op::Fail => return,
                Op::Token { .. } | Op::Discard(_) | Op::Label(_) => {}
            }
        }
    }

    fn pass(&mut self, from: Spot, to: Spot) {
        let pair = [from, to].map(|spot| self.spots.intern(spot));
        self.passed.push(pair);
    }

    /// A spot has the rules of all that it is passed on as. So those in a loop share one set.
    fn rules(&self) -> (Components<SpotId>, Vec<BTreeSet<NodeId>>) {
        let mut graph = self.spots.values.map(|_| Vec::new());
        for &[from, to] in &self.passed {
            graph[from].push(to);
        }
        let components = Components::new(&graph);
        let mut sets = vec![BTreeSet::new(); components.members.len()];
        for &(spot, rule) in &self.closed {
            sets[components.of[spot]].insert(rule);
        }
        for (index, members) in components.members.iter().enumerate() {
            let onward = members.iter().flat_map(|&spot| &graph[spot]);
            let onward: BTreeSet<_> = onward.map(|&spot| components.of[spot]).collect();
            debug_assert!(onward.iter().all(|&other| other <= index));
            let (earlier, rest) = sets.split_at_mut(index);
            for &other in onward.iter().filter(|&&other| other < index) {
                rest[0].extend(earlier[other].iter().copied());
            }
        }
        (components, sets)
    }
}
