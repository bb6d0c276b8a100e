//! The DFAs of all forks, as the runtime's `fork/prediction.rs` reads them.
//!
//! A fork has a first state for each minimum precedence, and these stand in a row. So descent finds its
//! own by adding the minimum to that of the loosest level.

use std::collections::{BTreeMap, HashMap};

use super::cells::{Cells, Row};
use crate::base::ids::Id;
use crate::base::limits;
use crate::grammar::{Grammar, TokenSet};
use crate::plan::encoding;
use crate::transform::predict::{LookId, Predicted, Prediction, Predictor, Target};
use crate::transform::{Automaton, Level, StateId};

#[derive(Default)]
pub struct Predictions {
    /// For each state, where its row starts and its default target.
    states: Vec<[u32; 2]>,
    /// For each fork, its first state at the loosest level.
    roots: HashMap<StateId, usize>,
    /// For each first state, the row of the tokens that can follow its fork's call.
    follows: HashMap<usize, usize>,
    pub seconds: Vec<Second>,
}

/// The most [`Second`]s of one prediction, which keeps the code for them small.
const MAX_SECONDS: usize = 4;

/// A state that a prediction comes to after one token.
pub struct Second {
    pub root: usize,
    pub after: TokenSet,
    pub row: BTreeMap<Target, TokenSet>,
}

impl Predictions {
    pub fn new(grammar: &Grammar, automaton: &Automaton, cells: &mut Cells) -> Self {
        let mut predictions = Self::default();
        if !automaton.has_forks() {
            return predictions;
        }
        let predictor = Predictor::new(grammar, automaton);
        let mut copies = BTreeMap::<StateId, Vec<(Level, StateId)>>::new();
        for (copy, &(fork, level)) in predictor.automaton.originals.entries() {
            if automaton.states[fork].is_fork {
                copies.entry(fork).or_default().push((level, copy));
            }
        }
        let unknown = [
            cells.place(Row::new()) as u32,
            encoding::target(Target::Answer(Predicted::Unknown), 0).into(),
        ];
        for (fork, copies) in copies {
            let first = predictions.states.len();
            let levels = copies.iter().map(|(level, _)| level.index() + 1).max();
            predictions.roots.insert(fork, first);
            predictions
                .states
                .resize(first + levels.unwrap_or(1), unknown);
            for (level, copy) in copies
                .into_iter()
                .filter(|&(_, copy)| predictor.is_used[copy])
            {
                let dfa = predictor.predict(copy, limits::prediction_work(predictor.work()));
                let follow = predictor.follow(copy).iter().map(|token| (token, 0));
                let row = cells.place(follow.collect());
                predictions.follows.insert(first + level.index(), row);
                predictions.note_seconds(&dfa, first + level.index());
                predictions.add(grammar, &dfa, first + level.index(), cells);
            }
        }
        predictions
    }

    pub fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    pub fn root(&self, fork: StateId, minimum: Level) -> usize {
        self.roots[&fork] + minimum.index()
    }

    /// Any row will do for a fork that nothing leads to.
    pub fn follow(&self, root: usize) -> usize {
        self.follows.get(&root).copied().unwrap_or(0)
    }

    pub fn bytes(&self) -> Vec<u8> {
        let words = self.states.iter().flatten();
        words.flat_map(|word| word.to_le_bytes()).collect()
    }

    fn note_seconds(&mut self, dfa: &Prediction, root: usize) {
        let mut seconds = Vec::new();
        for (&target, tokens) in &dfa.states[LookId::new(0)] {
            if let Target::State(state) = target {
                let after = tokens.clone();
                let row = dfa.states[state].clone();
                seconds.push(Second { root, after, row });
            }
        }
        seconds.truncate(MAX_SECONDS);
        self.seconds.append(&mut seconds);
    }

    /// The DFA's first state goes to `root`, and the others to the end.
    fn add(&mut self, grammar: &Grammar, dfa: &Prediction, root: usize, cells: &mut Cells) {
        let offset = self.states.len() - 1 - root;
        let encode = |target: Target| encoding::target(target, offset);
        let all_tokens: TokenSet = grammar.tokens.ids().collect();
        for (id, targets) in dfa.states.entries() {
            let mut targets = targets.clone();
            let refused = all_tokens.difference(&TokenSet::union(targets.values()));
            let refusal = Target::Answer(Predicted::Refused);
            targets.entry(refusal).or_default().add(&refused);
            // The default is for the most tokens. It is no state, so that the end of the input ends a loop.
            let answers = targets
                .iter()
                .filter(|(target, _)| matches!(target, Target::Answer(_)));
            let default = answers.max_by_key(|(_, tokens)| tokens.len());
            let default = default.map_or(refusal, |(&target, _)| target);

            let mut row = Row::new();
            for (&target, tokens) in targets.iter().filter(|&(&target, _)| target != default) {
                row.extend(
                    tokens
                        .iter()
                        .map(|token| (token, encode(target).cast_signed())),
                );
            }
            row.sort();
            let state = [cells.place(row) as u32, encode(default).into()];
            match id.index() {
                0 => self.states[root] = state,
                _ => self.states.push(state),
            }
        }
    }
}
