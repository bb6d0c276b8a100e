//! Checks what every pass has to leave true, by running each branch on types in place of values.

use super::{Automaton, Branch, Minimum, Op, State, StateId};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, TokenId, TokenSet, TypeId};

/// A fault of ours, never of the user's grammar.
#[derive(Debug, PartialEq)]
pub enum Flaw {
    /// A token chooses two branches.
    Overlap,
    NoSuchDefault,
    /// An op does not find values of the types that it takes.
    WrongOperands,
    /// A branch leaves other values than the state's output.
    WrongResult,
    MissingStart,
    LeftoverStart,
    /// Held tokens are released out of order, are left over, or differ between calls of one state.
    WrongHeld,
    /// A minimum precedence is needed where there is none, or passed to a state that takes none.
    WrongMinimum,
}

/// The stacks at one place in a branch.
struct Stacks {
    types: Vec<TypeId>,
    /// Without a borrowed one.
    starts: usize,
    held: Vec<TokenId>,
}

struct Verifier<'a> {
    automaton: &'a Automaton,
    grammar: &'a Grammar,
    /// The tokens that are held when each state starts, once a call of it has been seen.
    held: IdVec<StateId, Option<Vec<TokenId>>>,
}

impl Automaton {
    /// In a debug build, panics unless the automaton that `pass` made is sound.
    pub fn verified(self, grammar: &Grammar, pass: &str) -> Self {
        if cfg!(debug_assertions)
            && let Err((state, flaw)) = self.verify(grammar)
        {
            let listing = self.display(grammar);
            panic!(
                "{pass} left {flaw:?} in state {}:\n{listing}",
                state.index()
            );
        }
        self
    }

    pub fn verify(&self, grammar: &Grammar) -> Result<(), (StateId, Flaw)> {
        let held = self.states.map(|_| None);
        let mut verifier = Verifier {
            automaton: self,
            grammar,
            held,
        };
        for id in self.callees_first().into_iter().rev() {
            verifier.state(id).map_err(|flaw| (id, flaw))?;
        }
        Ok(())
    }
}

fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}

impl Verifier<'_> {
    fn state(&mut self, id: StateId) -> Result<(), Flaw> {
        let state = &self.automaton.states[id];
        let shared = TokenSet::shared(state.branches.iter().map(|branch| &branch.on));
        require(shared.is_empty() || !state.goes_by_token(), Flaw::Overlap)?;
        let has_default = state
            .default
            .is_none_or(|index| index < state.branches.len());
        require(has_default, Flaw::NoSuchDefault)?;
        let held = self.held[id].get_or_insert_default().clone();
        state
            .branches
            .iter()
            .try_for_each(|branch| self.branch(state, branch, held.clone()))
    }

    fn branch(&mut self, state: &State, branch: &Branch, held: Vec<TokenId>) -> Result<(), Flaw> {
        require(
            branch.level.is_none() || state.takes_minimum,
            Flaw::WrongMinimum,
        )?;
        let mut stacks = Stacks {
            types: state.inputs.clone(),
            starts: state.starts,
            held,
        };
        for &op in &branch.ops {
            if op == Op::Fail {
                return Ok(());
            }
            self.op(state, op, &mut stacks)?;
            op.apply(self.grammar, &self.automaton.states, &mut stacks.types);
        }
        let output = Some(state.output).filter(|&ty| ty != TypeId::UNIT);
        require(stacks.types == output.as_slice(), Flaw::WrongResult)?;
        require(stacks.starts == 0, Flaw::LeftoverStart)?;
        require(stacks.held.is_empty(), Flaw::WrongHeld)
    }

    /// Checks that `op` can run, and runs it on all but the types.
    fn op(&mut self, state: &State, op: Op, stacks: &mut Stacks) -> Result<(), Flaw> {
        let has_start = |stacks: &Stacks| stacks.starts > 0 || state.borrows_start;
        match op {
            Op::Token { .. } => require(stacks.held.is_empty(), Flaw::WrongHeld)?,
            Op::Hold(token) => stacks.held.push(token),
            Op::Release { token, .. } => {
                require(stacks.held.first() == Some(&token), Flaw::WrongHeld)?;
                stacks.held.remove(0);
            }
            Op::Call(id, minimum) => {
                let callee = &self.automaton.states[id];
                require(stacks.types.ends_with(&callee.inputs), Flaw::WrongOperands)?;
                require(stacks.starts >= callee.starts, Flaw::MissingStart)?;
                stacks.starts -= callee.starts;
                require(
                    !callee.borrows_start || has_start(stacks),
                    Flaw::MissingStart,
                )?;
                let fits = match minimum {
                    Minimum::Same => state.takes_minimum || !callee.takes_minimum,
                    Minimum::At(_) | Minimum::Raised(_) => callee.takes_minimum,
                };
                require(fits, Flaw::WrongMinimum)?;
                let held = std::mem::take(&mut stacks.held);
                require(
                    *self.held[id].get_or_insert(held.clone()) == held,
                    Flaw::WrongHeld,
                )?;
            }
            Op::PushStart => stacks.starts += 1,
            Op::DropStart(depth) => {
                require(depth < stacks.starts, Flaw::MissingStart)?;
                stacks.starts -= 1;
            }
            Op::Reduce(reduction) => {
                let reduction = &self.grammar.reductions[reduction];
                let operands: Vec<_> = reduction.operands().collect();
                require(stacks.types.ends_with(&operands), Flaw::WrongOperands)?;
                require(
                    !reduction.needs_span() || has_start(stacks),
                    Flaw::MissingStart,
                )?;
            }
            Op::Discard(depth) => require(depth < stacks.types.len(), Flaw::WrongOperands)?,
            Op::Label(_) | Op::Fail => {}
        }
        Ok(())
    }
}
