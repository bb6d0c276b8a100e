//! The descent back end's functions, as a small language of `let`s, choices and loops.
//!
//! A state of the automaton works on two stacks, of values and of node starts. How deep they are is known
//! at every op, so each entry can be a local variable instead. The rule
//!
//! ```text
//! pub sum: i64 = l:sum "+" r:NUMBER { … } | n:NUMBER { … };
//! ```
//!
//! becomes this function, in the notation of [`Descent::display`]:
//!
//! ```text
//! fn 0 sum() -> i64
//!   v7 = block
//!     v0 = take NUMBER
//!     v1 = action 1(v0)
//!     v6 = loop
//!       v5 = choose by byte
//!         on "+"
//!           take "+", seen
//!           v3 = take NUMBER
//!           v4 = action 0(v1, v3)
//!           repeat
//!             v1 = v4
//!         otherwise
//!           yield v1
//!       yield v5
//!     yield v6
//!   yield v7
//! ```
//!
//! The functions that build trees are made in the same way, from the automaton of [`super::nodes`].
//!
//! | Module | Decides |
//! |---|---|
//! | [`build`] | The variables, blocks and loops of a function |
//! | [`dispatch`] | How a choice looks at the next token, and how a token is taken |
//! | [`inlining`] | Which functions rustc has to inline |
//! | [`bailout`] | How a function leaves its work to the machine |
//! | [`frames`] | Which values may be too large for the stack |

mod bailout;
mod build;
mod dispatch;
mod display;
pub mod frames;
mod inlining;
#[cfg(test)]
mod tests;
mod verify;

pub use bailout::{Bailout, Bridge, BridgeId};
pub use dispatch::{Dispatch, Lookup, Take};

use std::collections::BTreeMap;

use super::Plan;
use super::calls::Numbered;
use super::context::Verdict;
use super::scanner::Scanner;
use crate::base::ids::{IdVec, id};
use crate::grammar::{Grammar, ReductionId, RuleId, Symbol, TokenId, TokenSet, TypeId};
use crate::transform::{Automaton, Question};

id!(FunctionId);
id!(VarId);
id!(SelectorId);

pub struct Descent {
    /// Whether it builds a tree or only recognises, and runs no action.
    pub builds_tree: bool,
    /// In the order of the grammar.
    pub functions: IdVec<FunctionId, Function>,
    /// The function of each entry point.
    pub entries: Vec<FunctionId>,
    /// For each entry point, the first of its `callers`, if its function takes them.
    pub first_callers: Vec<Option<usize>>,
    /// For each loop with several heads, what each of them takes.
    pub selectors: IdVec<SelectorId, Vec<Vec<Holds>>>,
    pub bridges: IdVec<BridgeId, Bridge>,
    /// For each type that may be large, the most variables that one function has of it.
    pub loads: BTreeMap<TypeId, usize>,
}

pub struct Function {
    /// The rule that it reads, or reads the rest of.
    pub rule: RuleId,
    /// Whether it reads that rule from its start.
    pub is_root: bool,
    pub parameters: Vec<VarId>,
    pub output: TypeId,
    pub body: Block,
    pub variables: IdVec<VarId, Variable>,
    /// Whether it has no body of its own, and always hands over. See `build::tabled`.
    pub is_tabled: bool,
    /// Whether rustc has to inline it. See [`inlining`].
    pub is_inlined: bool,
    /// One, or one for each head that its selector can pick. None if it need not look at the stack.
    pub bailouts: Vec<Bailout>,
    /// If the machine may call it.
    pub numbered: Option<Numbered>,
    /// An entry for each call in it.
    calls: Vec<FunctionId>,
    has_loop: bool,
    /// About how many statements it has.
    size: usize,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub holds: Holds,
    /// The token or rule whose value it is, if an action did not make it and a caller did not pass it.
    pub symbol: Option<Symbol>,
    pub is_mutable: bool,
    pub is_used: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holds {
    /// Never `()`. A value is moved when it is used.
    Value(TypeId),
    /// The offset at which a node starts.
    NodeStart,
    /// The lowest level of operators that may be read.
    MinPrecedence,
    /// A minimum precedence that is known. It is no variable in the code, but a number.
    Level(u32),
    /// Which head of a loop runs next, with what that head takes.
    Selector(SelectorId),
    /// The contextual tokens that can follow a call. It comes after what a state takes.
    Follow,
    /// The machine's stack, for a function that can lead to a fork. It is the last parameter.
    Callers,
}

#[derive(Default)]
pub struct Block {
    pub lets: Vec<Let>,
    pub end: End,
}

pub struct Let {
    /// `None` if there is no value.
    pub variable: Option<VarId>,
    pub expr: Expr,
}

#[derive(Default)]
pub enum End {
    /// The block's value. `None` is `()`.
    Value(Option<VarId>),
    /// The input is wrong.
    #[default]
    Fail,
    /// Goes round the innermost loop.
    Repeat {
        /// The index of what this round leaves for after the loop, among [`Loop::deferred`].
        defers: Option<usize>,
        /// The loop's variables, each with its next value. They are assigned all at once.
        updates: Vec<(VarId, Expr)>,
    },
}

pub enum Expr {
    Var(VarId),
    /// The start of the next token, or of the oldest held one.
    NodeStart {
        is_held: bool,
    },
    /// Takes a token. It gives the token's value if that is kept.
    Take {
        token: TokenId,
        how: Take,
        keep: bool,
    },
    /// Takes a token and holds it back, while it is unknown which actions come before it.
    Hold {
        token: TokenId,
        how: Take,
    },
    /// Passes on the oldest held token.
    Release {
        token: TokenId,
        keep: bool,
    },
    Call {
        function: FunctionId,
        arguments: Vec<VarId>,
        /// Whether it counts towards `max_depth`.
        nests: bool,
    },
    /// The action that adds an item to a list does so in place, and gives no value.
    Action {
        action: ReductionId,
        arguments: Vec<VarId>,
        /// The start of its node, if it needs a span.
        start: Option<VarId>,
    },
    /// Makes a node of the tree, from this start.
    Close {
        kind: usize,
        start: VarId,
        /// Whether there is none if it would have just one child.
        spares_single: bool,
    },
    /// The end of an alternative with `#[mistake]`.
    Mistake,
    /// A value for a [`Holds::Selector`].
    Select {
        selector: SelectorId,
        head: usize,
        arguments: Vec<VarId>,
    },
    /// Fails if the minimum precedence is above this level. A default has no arm to check that.
    CheckPrecedence(VarId, u32),
    /// A value for a [`Holds::Follow`].
    Follow(Context),
    /// Tells the scanner which contextual tokens can come after the token that is taken next.
    Allow(Context),
    /// A value for a [`Holds::Callers`], with one more caller that goes on at this site.
    Callers(Site),
    Choose(Box<Choice>),
    /// Asks the parser which way to take.
    Fork {
        /// The first state of its prediction, to which the minimum precedence is added.
        prediction: usize,
        site: Site,
        ways: Vec<Block>,
    },
    /// Runs the first block if the answer is "yes", else the second.
    Ask(Question, Box<[Block; 2]>),
    /// The ops of a state that chooses nothing.
    Block(Box<Block>),
    Loop(Box<Loop>),
}

/// Where the machine would stand.
pub struct Site {
    /// Its place in the program, for each minimum precedence.
    pub places: Vec<usize>,
    /// If there are several.
    pub minimum: Option<VarId>,
    pub follow: Option<VarId>,
    pub callers: VarId,
}

/// A set of contextual tokens, as code works it out. See [`super::context`].
pub struct Context {
    /// One for each value of `minimum`. The last also stands for all higher ones.
    pub verdicts: Vec<Verdict>,
    /// If there are several verdicts.
    pub minimum: Option<VarId>,
    /// If any of them passes a token.
    pub follow: Option<VarId>,
}

pub struct Choice {
    pub dispatch: Dispatch,
    /// No token is in two of them.
    pub arms: Vec<Arm>,
    pub default: Block,
}

pub struct Arm {
    pub on: TokenSet,
    /// For an operator, the minimum precedence, and the highest at which this arm runs and not the default.
    pub precedence: Option<(VarId, u32)>,
    pub block: Block,
}

/// Runs its heads until one gives a value. See [`build::loops`].
pub struct Loop {
    /// With several heads, the variable that picks one.
    pub selector: Option<VarId>,
    /// Where a round can start. A lone head binds nothing: it works on the loop's own variables.
    pub heads: Vec<Case>,
    /// What a rule that ends by calling itself does after that call, for each such place.
    pub deferred: Vec<Case>,
    /// The value so far, while the deferred work is done.
    pub result: Option<VarId>,
}

/// A block that starts by unpacking these variables.
pub struct Case {
    pub bindings: Vec<VarId>,
    pub block: Block,
}

impl Descent {
    pub fn new(grammar: &Grammar, plan: &Plan, scanner: &Scanner) -> Self {
        let mut descent = build::all(grammar, plan, &plan.values, false, scanner);
        descent.loads = frames::loads(&descent.functions, &plan.suspects);
        descent
    }

    /// `nodes` is from [`super::nodes::automaton`].
    pub fn of_trees(grammar: &Grammar, plan: &Plan, nodes: &Automaton, scanner: &Scanner) -> Self {
        build::all(grammar, plan, nodes, true, scanner)
    }
}

impl Function {
    /// Every cycle of calls has such a function.
    pub fn may_recurse(&self) -> bool {
        !self.calls.is_empty() && !self.is_inlined
    }

    pub fn takes_min_precedence(&self) -> bool {
        self.parameter(Holds::MinPrecedence).is_some()
    }

    /// Its first parameter that holds this.
    pub fn parameter(&self, holds: Holds) -> Option<VarId> {
        let mut parameters = self.parameters.iter().copied();
        parameters.find(|&id| self.variables[id].holds == holds)
    }
}

impl Expr {
    /// The variables that it reads, apart from what the blocks in it read.
    pub fn operands(&self) -> Vec<VarId> {
        match self {
            Self::Var(variable)
            | Self::CheckPrecedence(variable, _)
            | Self::Close {
                start: variable, ..
            } => vec![*variable],
            Self::Call { arguments, .. } | Self::Select { arguments, .. } => arguments.clone(),
            Self::Follow(it) | Self::Allow(it) => {
                it.follow.into_iter().chain(it.minimum).collect::<Vec<_>>()
            }
            Self::Fork { site, .. } | Self::Callers(site) => {
                let all = [Some(site.callers), site.minimum, site.follow];
                all.into_iter().flatten().collect()
            }
            Self::Action {
                arguments, start, ..
            } => arguments.iter().chain(start).copied().collect::<Vec<_>>(),
            _ => Vec::new(),
        }
    }
}
