//! The descent back end's functions. The two stacks of the states become local variables.

mod build;
pub mod frames;
mod inlining;

use std::collections::HashMap;

use super::Plan;
use crate::base::ids::{Id, IdVec, id};
use crate::grammar::{Grammar, MarkerId, RuleId, TokenId, TokenSet, TypeId};
use crate::transform::StateId;

id!(FunctionId);
id!(VarId);

pub struct Function {
    /// Its state, or the first head of its loop. Calls name it by this.
    pub state: StateId,
    pub parameters: Vec<VarId>,
    pub output: TypeId,
    pub body: Block,
    pub variables: IdVec<VarId, Variable>,
    /// Whether rustc has to inline it. See [`inlining`].
    pub is_inlined: bool,
    /// An entry for each call in it.
    calls: Vec<StateId>,
    has_loop: bool,
    /// About how many statements it has.
    size: usize,
}

impl Function {
    /// Every cycle of calls has a function that is not inlined.
    pub fn checks_stack(&self) -> bool {
        !self.calls.is_empty() && !self.is_inlined
    }
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub holds: Holds,
    pub is_mutable: bool,
    pub is_used: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Token(TokenId),
    Rule(RuleId),
    /// The value of a marker, or any other.
    Value(TypeId),
    /// Where a node starts.
    Mark,
    /// The lowest level of precedence that may be read.
    Floor,
    /// A floor that is known. It is no variable in the code, but a number.
    Level(u32),
    /// Which head of this state's loop runs next, with what it takes.
    Head(StateId),
}

#[derive(Default)]
pub struct Block {
    pub lets: Vec<(Option<VarId>, Expr)>,
    pub end: End,
}

#[derive(Default)]
pub enum End {
    /// `None` is `()`.
    Value(Option<VarId>),
    #[default]
    Fail,
    /// Goes round the innermost loop.
    Repeat {
        /// The index of the frame that is left to do.
        frame: Option<usize>,
        /// The loop's variables, each with its next value.
        updates: Vec<(VarId, Expr)>,
    },
}

pub enum Expr {
    Var(VarId),
    /// The start of the next token, or of the oldest held one.
    Start {
        is_held: bool,
    },
    Take {
        token: Take,
        keep: bool,
    },
    Hold(Take),
    Release {
        token: TokenId,
        keep: bool,
    },
    Call {
        function: StateId,
        arguments: Vec<VarId>,
        nests: bool,
    },
    /// The arguments are the marker's operands, and `start` its mark if it needs a span.
    Act {
        marker: MarkerId,
        arguments: Vec<VarId>,
        start: Option<VarId>,
    },
    /// A value for a [`Holds::Head`].
    Head {
        index: usize,
        of: usize,
        arguments: Vec<VarId>,
    },
    Choose {
        arms: Vec<Arm>,
        default: Box<Block>,
    },
    /// The ops of a state that chooses nothing.
    Block(Box<Block>),
    Loop(Box<Loop>),
}

pub struct Arm {
    pub on: TokenSet,
    /// The floor, and the highest at which this arm is taken.
    pub ceiling: Option<(VarId, u32)>,
    pub block: Block,
}

#[derive(Clone, Copy)]
pub struct Take {
    pub token: TokenId,
    /// Whether a choice has just found it.
    pub is_seen: bool,
}

pub struct Loop {
    /// With several heads, the [`Holds::Head`] that picks one.
    pub selector: Option<VarId>,
    /// Each with the variables that the selector gives it.
    pub heads: Vec<(Vec<VarId>, Block)>,
    /// What a rule that ends by calling itself does after that call, for each such place.
    pub frames: Vec<Frame>,
    /// The value so far, while frames are done.
    pub result: Option<VarId>,
}

pub struct Frame {
    pub captures: Vec<VarId>,
    pub body: Block,
}

/// In the order of the grammar.
pub fn functions(grammar: &Grammar, plan: &Plan) -> IdVec<FunctionId, Function> {
    let has_function = |&state: &StateId| {
        let role = plan.flow.roles[state];
        role.is_entered && !role.is_inlined && function_of(plan, state).0 == state
    };
    let mut states: Vec<_> = plan.value_states.ids().filter(has_function).collect();
    states.sort_by_key(|&id| {
        let state = &plan.value_states[id];
        (grammar.rules[state.rule].owner, state.rule, !state.is_root)
    });
    let held = build::held_tokens(plan);
    let ids: HashMap<_, _> = states
        .iter()
        .enumerate()
        .map(|(index, &state)| (state, FunctionId::new(index)))
        .collect();
    let mut functions: IdVec<_, _> = states
        .iter()
        .map(|&state| build::function(grammar, plan, &held, state))
        .collect();
    let calls = functions
        .map(|function: &Function| function.calls.iter().map(|callee| ids[callee]).collect());
    inlining::choose(&mut functions, &calls);
    functions
}

/// The function by which a state is entered, and whether it has to be told the head to start with.
fn function_of(plan: &Plan, state: StateId) -> (StateId, bool) {
    let mut entered = plan
        .flow
        .heads(state)
        .iter()
        .copied()
        .filter(|&head| plan.flow.roles[head].is_entered);
    (entered.next().unwrap_or(state), entered.next().is_some())
}
