//! The tables of the runtime's machine. Trees, errors and recovery run on them in every back end.

mod assembly;
mod cells;
#[cfg(any(test, feature = "workbench"))]
mod display;
mod labels;
mod predictions;
mod program;
mod shortest;
mod starts;

use std::collections::BTreeSet;

use ll1_runtime::encoding::Op as Opcode;

use super::Flow;
use super::calls::Calls;
use super::context::{Verdict, Verdicts};
use crate::analysis::Shortest;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Backend, Grammar, ReductionId, Symbol, TokenId, TypeId};
use crate::transform::{Automaton, Level, Op, State, States};
use assembly::Assembly;
pub use assembly::Places;
use cells::Cells;
use labels::Label;
pub use predictions::Predictions;
use program::{Assembler, Purpose};
use starts::Starts;

/// An instruction has 24 bits for a place in its program or in the cells.
const MAX_WORDS: usize = 1 << 23;

/// The fields of the runtime's `Grammar` that describe rules, with numbers as bytes.
pub struct Machine {
    pub cells: Vec<u8>,
    /// The program for trees, and then that for values, if any part of `parse_x` ever runs on the machine.
    pub code: Vec<u8>,
    /// Where the second starts.
    pub value_program: usize,
    pub contexts: Vec<u8>,
    pub verdicts: Vec<[u64; 2]>,
    pub functions: Vec<u8>,
    pub function_places: Vec<u8>,
    pub tree_places: Places,
    pub value_places: Places,
    pub predictions: Predictions,
    pub labels: Vec<Label>,
    pub fallbacks: Vec<Vec<u8>>,
    pub starts: Vec<u8>,
    /// The reductions that can fire, with their fallbacks. An action's number is its index here.
    pub actions: Vec<ReductionId>,
    /// The types of values. A value stack's number is its index here.
    pub stacks: Vec<TypeId>,
}

impl Machine {
    pub fn new(
        written: &Grammar,
        grammar: &Grammar,
        flow: &Flow,
        calls: &Calls,
        values: Option<&Automaton>,
    ) -> Result<Self, Box<Diagnostic>> {
        let states = &flow.automaton.states;
        let (actions, stacks) = actions_and_stacks(grammar, states);
        let mut cells = Cells::default();
        let predictions = Predictions::new(grammar, &flow.automaton, &mut cells);
        let mut starts = Vec::new();
        let mut assembly = Assembly::default();
        let mut assemble = |automaton: &Automaton, purpose| {
            let verdicts = (grammar.has_contextual()).then(|| Verdicts::new(grammar, automaton));
            let unspecialised = automaton;
            let automaton = &automaton.specialised();
            let shortest = match purpose {
                Purpose::Values => IdVec::default(),
                _ => shortest::branches(grammar, automaton)
                    .map_err(|state| endless(grammar, &automaton.states[state]))?,
            };
            let own_starts = match purpose {
                Purpose::Values => Starts::default(),
                _ => Starts::new(grammar, automaton),
            };
            starts.extend(own_starts.table.iter().flat_map(|half| half.to_le_bytes()));
            let is_for_descent = grammar.backend == Backend::Descent;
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
                calls,
                unspecialised,
                verdicts,
                entrances: &|state| {
                    is_for_descent && (flow.may_start_function(state) || !predictions.is_empty())
                },
            };
            assembler
                .assemble(&mut assembly, &mut cells)
                .ok_or_else(|| too_large(grammar, states))
        };
        let purpose = if grammar.recovers() {
            Purpose::Both
        } else {
            Purpose::Tree
        };
        let tree_places = assemble(&flow.automaton, purpose)?;
        let value_places = match values {
            Some(values) => assemble(values, Purpose::Values)?,
            None => Default::default(),
        };
        // A trial needs a place at which a call just returns.
        assembly.verdict = Verdict::PASS_ALL;
        assembly.push(Opcode::RETURN.into());
        let in_bytes = |halves: Vec<u16>, is_needed: bool| {
            let needed = halves.into_iter().filter(|_| is_needed);
            needed.flat_map(u16::to_le_bytes).collect()
        };
        let mut function_places = vec![0];
        for (&state, numbered) in &calls.0 {
            let place = |level| tree_places.starts.get(&(state, Level::new(level)));
            function_places
                .extend((0..numbered.minimums).map(|it| place(it).map_or(0, |&at| at as u32)));
        }
        let [cells, code, function_places] =
            [cells.words, assembly.words, function_places].map(|words| {
                words
                    .into_iter()
                    .flat_map(u32::to_le_bytes)
                    .collect::<Vec<_>>()
            });
        Ok(Self {
            cells,
            code,
            value_program: value_places.first,
            contexts: in_bytes(assembly.contexts, grammar.has_contextual()),
            verdicts: assembly.verdicts,
            functions: in_bytes(
                assembly.functions,
                grammar.backend == Backend::Descent || !predictions.is_empty(),
            ),
            function_places,
            tree_places,
            value_places,
            predictions,
            labels: labels::all(grammar),
            fallbacks: fallbacks(written),
            starts,
            actions,
            stacks,
        })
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
    let mut actions = BTreeSet::new();
    let mut stacks = BTreeSet::new();
    for op in states
        .iter()
        .flat_map(|state| &state.branches)
        .flat_map(|branch| &branch.ops)
    {
        stacks.extend(op.makes(grammar));
        if let Op::Reduce(reduction) = *op {
            actions.extend(
                grammar.reductions[reduction]
                    .fallback
                    .into_iter()
                    .chain([reduction]),
            );
        }
    }
    for token in grammar
        .tokens
        .iter()
        .filter(|token| token.fallback.is_some())
    {
        actions.extend(token.fallback);
        stacks.extend((token.ty != TypeId::UNIT).then_some(token.ty));
    }
    (
        actions.into_iter().collect::<Vec<_>>(),
        stacks.into_iter().collect::<Vec<_>>(),
    )
}

/// A shortest sentence of each `#[recover]` rule.
fn fallbacks(written: &Grammar) -> Vec<Vec<u8>> {
    if !written.recovers() {
        return Vec::new();
    }
    let shortest = Shortest::new(written);
    let rules = written
        .rules
        .entries()
        .filter(|(_, rule)| rule.fallback.is_some());
    rules
        .map(|(id, _)| halves(shortest.sentence(written, [Symbol::Rule(id)].into_iter())))
        .collect()
}

fn halves(tokens: impl IntoIterator<Item = TokenId>) -> Vec<u8> {
    tokens
        .into_iter()
        .flat_map(|token| token.kind().to_le_bytes())
        .collect()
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
