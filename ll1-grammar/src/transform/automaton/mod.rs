//! The rewritten grammar: states that choose a branch by the next token, and branches that say exactly
//! what happens to two stacks. One holds values, and the other *node starts*, the places where the
//! nodes that are still open began.
//!
//! `sum: i32 = l:sum "+" r:N { … } | n:N { … }` becomes, as [`Automaton::display`] prints it:
//!
//! ```text
//! 0: sum -> i32
//!     N, else => start, N, reduce sum, call 1, drop start
//! 1: loop of sum(i32, borrowed start) -> i32
//!     "+" => _:"+", N, reduce sum, call 1
//!     else =>
//! ```

mod display;
mod specialise;
mod verify;

pub use specialise::Specialised;
pub use verify::Flaw;

use crate::base::graph::{Graph, depth_first};
use crate::base::ids::{IdVec, id};
use crate::grammar::{
    FlagId, Gap, Grammar, LabelId, ReductionId, RuleId, TokenId, TokenSet, TypeId,
};

id!(StateId);
id! {
    /// How tightly an operator binds, counted from 0 among the infix and postfix ones of its rule.
    Level
}

impl Level {
    pub const LOOSEST: Self = Self(0);
}

pub type States = IdVec<StateId, State>;

#[derive(Clone)]
pub struct Automaton {
    pub states: States,
    /// One for each entry point of the grammar. It is called with the loosest minimum precedence.
    pub entries: Vec<StateId>,
}

#[derive(Clone)]
pub struct State {
    /// The rule of the rewritten grammar that it is, or is the rest of.
    pub rule: RuleId,
    /// Whether that rule starts here.
    pub is_root: bool,
    /// The values that it takes over from its caller, bottom first.
    pub inputs: Vec<TypeId>,
    /// How many of its caller's node starts it takes over, and so removes.
    pub starts: usize,
    /// Whether it goes on with the node at the start below those, which stays its caller's.
    pub borrows_start: bool,
    /// Whether its caller passes it a minimum precedence.
    pub takes_minimum: bool,
    pub output: TypeId,
    pub branches: Vec<Branch>,
    /// The branch for a token that chooses no other.
    pub default: Option<usize>,
    /// Whether its branches do the work of tests, so that none may run for a token that it does not list.
    pub is_exact: bool,
    /// Whether the next token does not choose. The branches are then *ways* for the same tokens, and the
    /// first that leads to a parse of the whole input wins.
    pub is_fork: bool,
    /// What chooses in place of the next token. The first branch is for "yes", and the second for "no".
    pub asks: Option<Question>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    /// Whether a flag of the caller is on.
    Flag(FlagId),
    /// Whether the gap before the next token has this bit.
    Skipped(Gap),
}

impl Question {
    pub fn is_for_caller(self) -> bool {
        matches!(self, Self::Flag(flag) if flag != FlagId::MISTAKES)
    }
}

#[derive(Clone, Default)]
pub struct Branch {
    /// The next tokens that choose it. The default needs none.
    pub on: TokenSet,
    /// The level of its operator. With a minimum precedence above this, the branch is not there.
    pub level: Option<Level>,
    pub ops: Vec<Op>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Takes a token, and pushes its value if it is kept.
    Token {
        token: TokenId,
        keep: bool,
    },
    /// Takes a token and holds it back, while it is unknown which reductions come before it.
    Hold(TokenId),
    /// Passes on the oldest held token.
    Release {
        token: TokenId,
        keep: bool,
    },
    Call(StateId, Minimum),
    /// A node starts here, or at the oldest held token.
    PushStart,
    /// Removes the node start that has this many above it.
    DropStart(usize),
    /// Replaces the top values by the reduction's output, and closes its node from the top start.
    Reduce(ReductionId),
    /// Drops the value that has this many above it.
    Discard(usize),
    /// A rule with this `#[label]` can start here.
    Label(LabelId),
    /// `#[nonassoc]` refuses the next token.
    Fail,
}

/// The minimum precedence of a call: the callee leaves looser operators to its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Minimum {
    /// The caller's own, or none if the callee takes none.
    Same,
    At(Level),
    /// A level above any that the caller can have here. Such calls cannot go on for ever.
    Raised(Level),
}

impl Minimum {
    /// The level, unless it is the caller's.
    pub fn level(self) -> Option<Level> {
        match self {
            Self::Same => None,
            Self::At(level) | Self::Raised(level) => Some(level),
        }
    }
}

impl Op {
    /// A call that sets no minimum precedence.
    pub fn call(callee: StateId) -> Self {
        Self::Call(callee, Minimum::Same)
    }

    pub fn callee(&self) -> Option<StateId> {
        match *self {
            Self::Call(callee, _) => Some(callee),
            _ => None,
        }
    }

    /// The token that it takes from the input.
    pub fn token(&self) -> Option<TokenId> {
        match *self {
            Self::Token { token, .. } | Self::Hold(token) => Some(token),
            _ => None,
        }
    }

    /// Whether it looks at the input.
    pub fn reads(&self) -> bool {
        self.token().is_some() || matches!(self, Self::Call(..) | Self::Fail)
    }

    /// The type of the value that it makes, if it makes one. A call only passes one on.
    pub fn makes(self, grammar: &Grammar) -> Option<TypeId> {
        let ty = match self {
            Self::Token { token, keep: true } | Self::Release { token, keep: true } => {
                grammar.tokens[token].ty
            }
            Self::Reduce(reduction) => grammar.reductions[reduction].output,
            _ => return None,
        };
        (ty != TypeId::UNIT).then_some(ty)
    }

    /// Does to a stack of types what the op does to the values.
    pub fn apply(self, grammar: &Grammar, states: &States, types: &mut Vec<TypeId>) {
        match self {
            Self::Call(callee, _) => {
                let State { inputs, output, .. } = &states[callee];
                types.truncate(types.len() - inputs.len());
                types.extend(Some(*output).filter(|&ty| ty != TypeId::UNIT));
            }
            Self::Reduce(reduction) => {
                types.truncate(types.len() - grammar.reductions[reduction].operands().count());
            }
            Self::Discard(depth) => drop(types.remove(types.len() - 1 - depth)),
            _ => {}
        }
        types.extend(self.makes(grammar));
    }
}

impl Branch {
    pub fn new(on: TokenSet, ops: Vec<Op>) -> Self {
        Self {
            on,
            level: None,
            ops,
        }
    }

    pub fn calls(&self) -> impl Iterator<Item = StateId> + '_ {
        self.ops.iter().filter_map(Op::callee)
    }
}

impl State {
    /// A state that takes nothing from its caller, and has no branch yet.
    pub(super) fn new(rule: RuleId, output: TypeId) -> Self {
        Self {
            rule,
            is_root: false,
            inputs: Vec::new(),
            starts: 0,
            borrows_start: false,
            takes_minimum: false,
            output,
            branches: Vec::new(),
            default: None,
            is_exact: false,
            is_fork: false,
            asks: None,
        }
    }

    /// A fork with the same stacks.
    pub(super) fn fork(&self, ways: Vec<Branch>) -> Self {
        Self {
            is_root: false,
            inputs: self.inputs.clone(),
            branches: ways,
            default: None,
            is_fork: true,
            is_exact: false,
            asks: None,
            ..*self
        }
    }

    /// A question with the same stacks.
    pub(super) fn asking(&self, question: Question, answers: [Branch; 2]) -> Self {
        Self {
            is_fork: false,
            asks: Some(question),
            ..self.fork(answers.into())
        }
    }

    /// Whether the next token chooses the branch. If not, any may run.
    pub fn goes_by_token(&self) -> bool {
        !self.is_fork && self.asks.is_none()
    }

    pub fn ops_mut(&mut self) -> impl Iterator<Item = &mut Op> {
        self.branches.iter_mut().flat_map(|branch| &mut branch.ops)
    }

    /// The tokens that choose a branch.
    pub fn first(&self) -> TokenSet {
        TokenSet::union(self.branches.iter().map(|branch| &branch.on))
    }
}

impl Automaton {
    pub fn has_forks(&self) -> bool {
        self.states.iter().any(|state| state.is_fork)
    }

    pub fn calls(&self) -> Graph<StateId> {
        let callees = |state: &State| {
            state
                .branches
                .iter()
                .flat_map(Branch::calls)
                .collect::<Vec<_>>()
        };
        self.states.map(callees)
    }

    /// The states in use, callees first as far as cycles allow.
    pub fn callees_first(&self) -> Vec<StateId> {
        depth_first(&self.calls(), self.entries.iter().copied(), |_, _| {})
    }
}
