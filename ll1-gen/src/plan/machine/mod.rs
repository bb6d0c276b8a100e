//! The tables of the runtime's machine. Trees, errors and recovery run on them in every back end.

mod cells;
#[cfg(any(test, feature = "cli"))]
mod display;
mod labels;
mod predictions;
mod program;
mod shortest;
mod starts;

use super::Flow;
use crate::analysis::Shortest;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::base::lists::CollectVec;
use crate::base::sorted::SortedSet;
use crate::grammar::{Backend, Grammar, ReductionId, Symbol, TokenId, TypeId};
use crate::transform::{Automaton, Level, Op, State, StateId, States};
use cells::Cells;
use labels::Label;
pub use predictions::Predictions;
pub use program::return_of_entry;
use program::{Assembler, Places, Purpose};
use starts::Starts;

/// An instruction has 24 bits for a place in its program or in the cells.
const MAX_WORDS: usize = 1 << 23;

/// The fields of the runtime's `Grammar` that describe rules, with numbers as bytes.
pub struct Machine {
    pub cells: Vec<u8>,
    pub code: Vec<u8>,
    /// Empty if no part of `parse_x` ever runs on the machine.
    pub value_code: Vec<u8>,
    value_places: Places,
    pub predictions: Predictions,
    pub labels: Vec<Label>,
    pub stand_ins: Vec<Vec<u8>>,
    pub starts: Vec<u8>,
    /// The reductions that can fire, with their stand-ins. An action's number is its index here.
    pub actions: Vec<ReductionId>,
    /// The types of values. A value stack's number is its index here.
    pub stacks: Vec<TypeId>,
}

impl Machine {
    pub fn new(
        written: &Grammar,
        grammar: &Grammar,
        flow: &Flow,
        values: Option<&Automaton>,
    ) -> Result<Self, Box<Diagnostic>> {
        let states = &flow.automaton.states;
        let (actions, stacks) = actions_and_stacks(grammar, states);
        let mut cells = Cells::default();
        let predictions = Predictions::new(grammar, &flow.automaton, &mut cells);
        let mut starts = Vec::new();
        let mut assemble = |automaton: &Automaton, purpose| {
            let automaton = &automaton.specialised();
            let shortest = match purpose {
                Purpose::Values => IdVec::default(),
                _ => shortest::branches(automaton)
                    .map_err(|state| endless(grammar, &automaton.states[state]))?,
            };
            let own_starts = match purpose {
                Purpose::Values => Starts::default(),
                _ => Starts::new(grammar, automaton),
            };
            starts.extend(own_starts.table.iter().flat_map(|half| half.to_le_bytes()));
            let is_for_descent = purpose == Purpose::Values && grammar.backend == Backend::Descent;
            let assembler = Assembler {
                grammar,
                flow,
                automaton,
                purpose,
                shortest,
                starts: own_starts,
                actions: &actions,
                stacks: &stacks,
                predictions: &predictions,
                entrances: &|state| {
                    is_for_descent && (flow.may_start_function(state) || !predictions.is_empty())
                },
            };
            assembler
                .assemble(&mut cells)
                .ok_or_else(|| too_large(grammar, states))
        };
        let purpose = if grammar.recovers() {
            Purpose::Both
        } else {
            Purpose::Tree
        };
        let (code, _) = assemble(&flow.automaton, purpose)?;
        let (value_code, value_places) = match values {
            Some(values) => assemble(values, Purpose::Values)?,
            None => Default::default(),
        };
        let [cells, code, value_code] = [cells.words, code, value_code]
            .map(|words| words.into_iter().flat_map(u32::to_le_bytes).collect_vec());
        Ok(Self {
            cells,
            code,
            value_code,
            value_places,
            predictions,
            labels: labels::all(grammar),
            stand_ins: stand_ins(written),
            starts,
            actions,
            stacks,
        })
    }

    /// Where `value_code` has a state, for each minimum precedence up to the highest that it is called with.
    pub fn places(&self, state: StateId) -> Vec<usize> {
        let place = |level| {
            self.value_places
                .starts
                .get(&(state, Level::new(level)))
                .copied()
        };
        let count = (0..limits::LEVELS + 1).rposition(|level| place(level).is_some());
        let levels = 0..=count.expect("the program has each state that a function starts in");
        levels.map(|level| place(level).unwrap_or(0)).collect_vec()
    }

    /// The same for where it goes on after an op of a branch, which is a call that is not the last.
    pub fn returns(&self, state: StateId, branch: usize, op: usize) -> Vec<usize> {
        let returns = &self.value_places.returns;
        let place = |level| returns.get(&((state, Level::new(level)), branch, op));
        let levels = 0..self.places(state).len();
        levels
            .map(|level| place(level).map_or(0, |&it| it))
            .collect_vec()
    }

    pub fn action(&self, reduction: ReductionId) -> usize {
        number(&self.actions, reduction)
    }

    pub fn stack(&self, ty: TypeId) -> usize {
        number(&self.stacks, ty)
    }
}

fn number<T: Ord>(sorted: &[T], item: T) -> usize {
    sorted.partition_point(|other| *other < item)
}

fn actions_and_stacks(grammar: &Grammar, states: &States) -> (Vec<ReductionId>, Vec<TypeId>) {
    let mut actions = SortedSet::new();
    let mut stacks = SortedSet::new();
    for op in states
        .iter()
        .flat_map(|state| &state.branches)
        .flat_map(|branch| &branch.ops)
    {
        stacks.extend(op.makes(grammar));
        if let Op::Reduce(reduction) = *op {
            actions.extend(
                grammar.reductions[reduction]
                    .stand_in
                    .into_iter()
                    .chain([reduction]),
            );
        }
    }
    (
        actions.into_iter().collect_vec(),
        stacks.into_iter().collect_vec(),
    )
}

/// A shortest sentence of each `#[recover]` rule.
fn stand_ins(written: &Grammar) -> Vec<Vec<u8>> {
    if !written.recovers() {
        return Vec::new();
    }
    let shortest = Shortest::new(written);
    let rules = written
        .rules
        .entries()
        .filter(|(_, rule)| rule.stand_in.is_some());
    rules
        .map(|(id, _)| halves(shortest.sentence(written, [Symbol::Rule(id)].into_iter())))
        .collect_vec()
}

fn halves(tokens: impl IntoIterator<Item = TokenId>) -> Vec<u8> {
    tokens
        .into_iter()
        .flat_map(|token| token.kind().to_le_bytes())
        .collect_vec()
}

fn endless(grammar: &Grammar, state: &State) -> Box<Diagnostic> {
    let node = grammar.owner(state.rule);
    let message = format!("some input leaves `{}` with no way to end", node.name);
    let help = "a `greedy` rule or an operator takes a token that must be left for what follows it";
    Box::new(Diagnostic::error(Code::Unproductive, node.span, message).help(help))
}

fn too_large(grammar: &Grammar, states: &States) -> Box<Diagnostic> {
    let mut sizes = grammar.nodes.map(|_| 0);
    for state in states.iter() {
        let size: usize = state
            .branches
            .iter()
            .map(|branch| branch.on.len() + branch.ops.len())
            .sum();
        sizes[grammar.rules[state.rule].owner] += size;
    }
    let node = grammar
        .nodes
        .entries()
        .max_by_key(|&(id, _)| sizes[id])
        .map(|(_, node)| node);
    let (name, span) = node.map_or(("", Default::default()), |node| (&node.name[..], node.span));
    let message = format!(
        "the parsing table is larger than the limit of {MAX_WORDS} cells, most of all for `{name}`"
    );
    Box::new(Diagnostic::error(Code::Limit, span, message).help("split it into several grammars"))
}
