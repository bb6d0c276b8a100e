//! The rewritten grammar. It is LL(1), and says exactly what happens to two stacks: one of values, and
//! one of marks, the places where open nodes began.

use crate::base::graph::{Graph, depth_first};
use crate::base::ids::{IdVec, id};
use crate::grammar::{Grammar, LabelId, MarkerId, NodeId, RuleId, TokenId, TokenSet, TypeId};

id!(StateId);

pub struct Automaton {
    pub states: IdVec<StateId, State>,
    /// One for each entry point of the grammar.
    pub entries: Vec<StateId>,
    pub rewrites: Vec<Rewrite>,
}

/// A rule of the rewritten grammar.
#[derive(Clone)]
pub struct State {
    /// The rule of the rewritten grammar that it is, or is the rest of.
    pub rule: RuleId,
    /// Whether that rule starts here.
    pub is_root: bool,
    /// The values that it takes over from its caller, bottom first.
    pub inputs: Vec<TypeId>,
    /// How many of its caller's marks it takes over, and so removes.
    pub marks: usize,
    /// Whether it goes on with the node at the mark below those, which stays its caller's.
    pub borrows_mark: bool,
    /// Only in a plan: whether it serves for several levels of precedence. See [`Op::Floor`].
    pub takes_floor: bool,
    pub output: TypeId,
    pub branches: Vec<Branch>,
    /// The branch for a token that is in no set.
    pub default: Option<usize>,
}

#[derive(Clone)]
pub struct Branch {
    /// The next tokens that choose it. The empty branch needs none, since it is the default.
    pub on: TokenSet,
    pub ops: Vec<Op>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Takes a token, and pushes its value if it is kept.
    Token {
        token: TokenId,
        keep: bool,
    },
    /// Takes a token and holds it back, while it is unknown which markers come before it.
    Hold(TokenId),
    /// Passes on the oldest held token.
    Release {
        token: TokenId,
        keep: bool,
    },
    Call(StateId),
    /// Pushes a mark.
    Mark,
    /// Removes the mark that has this many above it.
    Unmark(usize),
    /// Replaces the top values by the marker's output, and closes its node at the top mark.
    Reduce(MarkerId),
    /// Drops the value that has this many above it.
    Discard(usize),
    /// A rule with this label can start here.
    Label(LabelId),
    /// `#[nonassoc]` refuses the next token.
    Fail,
    /// Only in a plan: the floor of the call that follows. Without one, a state passes on its own.
    Floor(Floor),
    /// Only in a plan, and first in its branch: at a floor above this, the default branch runs instead.
    Ceiling(u32),
}

/// The lowest level of precedence that a call may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Floor {
    pub level: u32,
    /// Whether it is above any that the caller can have here, so that such calls cannot go on for ever.
    pub climbs: bool,
}

/// Something that was done to a written rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rewrite {
    pub node: NodeId,
    pub kind: RewriteKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RewriteKind {
    /// It is unreachable or unproductive, and was left out.
    Useless,
    Precedence,
    LeftRecursion,
    Factored,
}

impl Op {
    /// Whether it looks at the input.
    pub fn reads(&self) -> bool {
        matches!(
            self,
            Self::Token { .. } | Self::Hold(_) | Self::Call(_) | Self::Fail
        )
    }

    /// The type of the value that it makes, if it makes one. A call only passes one on.
    pub fn makes(self, grammar: &Grammar) -> Option<TypeId> {
        let ty = match self {
            Self::Token { token, keep: true } | Self::Release { token, keep: true } => {
                grammar.tokens[token].ty
            }
            Self::Reduce(marker) => grammar.markers[marker].output,
            _ => return None,
        };
        (ty != TypeId::UNIT).then_some(ty)
    }

    /// Does to a stack of types what the op does to the values.
    pub fn apply(self, grammar: &Grammar, states: &IdVec<StateId, State>, types: &mut Vec<TypeId>) {
        let (inputs, output) = match self {
            Self::Token { token, keep: true } | Self::Release { token, keep: true } => {
                (0, grammar.tokens[token].ty)
            }
            Self::Call(callee) => (states[callee].inputs.len(), states[callee].output),
            Self::Reduce(marker) => (
                grammar.markers[marker].operands().count(),
                grammar.markers[marker].output,
            ),
            Self::Discard(depth) => {
                types.remove(types.len() - 1 - depth);
                return;
            }
            _ => return,
        };
        types.truncate(types.len() - inputs);
        types.extend((output != TypeId::UNIT).then_some(output));
    }
}

impl Branch {
    pub fn ceiling(&self) -> Option<u32> {
        if let Some(&Op::Ceiling(level)) = self.ops.first() {
            Some(level)
        } else {
            None
        }
    }

    pub fn calls(&self) -> impl Iterator<Item = StateId> + '_ {
        self.ops.iter().filter_map(|op| {
            if let Op::Call(state) = *op {
                Some(state)
            } else {
                None
            }
        })
    }
}

impl Automaton {
    pub fn calls(&self) -> Graph<StateId> {
        self.states
            .map(|state| state.branches.iter().flat_map(Branch::calls).collect())
    }

    /// The states in use, callees first as far as cycles allow.
    pub fn callees_first(&self) -> Vec<StateId> {
        depth_first(&self.calls(), self.entries.iter().copied(), |_, _| {})
    }
}

impl State {
    /// A state that takes nothing from its caller, and has no branch yet.
    pub(super) fn new(rule: RuleId, output: TypeId) -> Self {
        let inputs = Vec::new();
        let branches = Vec::new();
        Self {
            rule,
            is_root: false,
            inputs,
            marks: 0,
            borrows_mark: false,
            takes_floor: false,
            output,
            branches,
            default: None,
        }
    }
}
