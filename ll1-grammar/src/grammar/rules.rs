//! Rules, their productions, and the steps of those.

use super::{LabelId, NodeId, ReductionId, RuleId, SetId, Setting, TestId, TokenId, TypeId};
use crate::base::diagnostic::Span;

#[derive(Clone)]
pub struct Rule {
    /// `sum`, `list<sum>`, or for a made-up rule what it stands for: `("," sum)*`.
    pub name: String,
    pub owner: NodeId,
    pub origin: Origin,
    /// The values of the flags that make a difference to it. There is a copy for each such setting.
    pub setting: Setting,
    pub span: Span,
    pub productions: Vec<Production>,
    /// The values that it takes from its caller. Only a loop has any.
    pub inputs: Vec<TypeId>,
    pub output: TypeId,
    /// The action of `#[recover]`.
    pub fallback: Option<ReductionId>,
    pub label: Option<LabelId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A written rule, or an instance of one with parameters.
    Written,
    /// The alternatives of a rule with precedence that do not start with that rule.
    Operand,
    /// The loop that left recursion becomes. It goes on with its caller's node.
    Tail,
    /// `x*` with a value. Where nothing competes with it, it may start with this reduction's empty list
    /// and run this loop, instead of taking its first item apart.
    List(ReductionId, RuleId),
    /// Any other part of an alternative: a group, an option, a repetition or `@x`.
    Part,
}

#[derive(Clone)]
pub struct Production {
    pub steps: Vec<Step>,
    pub span: Span,
    pub precedence: Option<Precedence>,
}

#[derive(Clone, Copy)]
pub struct Precedence {
    pub level: u32,
    /// `None` for `#[prec]`.
    pub associativity: Option<Associativity>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Token(TokenId),
    Rule(RuleId),
}

/// The written alternative `l:sum "+" r:term { … }` is `Begin sum "+" Drop term Reduce End`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Step {
    /// Reads a symbol, and pushes its value unless that is `()`.
    Read(Symbol, Place),
    /// Drops the top value.
    Drop,
    /// Pushes a node start.
    Begin,
    /// Replaces the reduction's inputs by its output, and closes its node from the top node start.
    Reduce(ReductionId),
    /// Pops a node start.
    End,
    /// If the operand before this step can take one of these operators, the loop after it may not.
    OperandFirst(SetId),
    /// The next token must not be one of these: `#[nonassoc]`.
    Reject(SetId),
    /// Reads nothing, but the input has to go on as this says.
    Test(TestId),
    /// The production is there only if the caller's flags are so. It may stand anywhere in it.
    When(Setting),
    /// A `greedy` rule ends here.
    GreedyEnd(NodeId),
}

/// Where a step was written. It takes no part in comparisons, so that equal steps from two places merge.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Place(pub Span);

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Ord for Place {
    fn cmp(&self, _: &Self) -> std::cmp::Ordering {
        std::cmp::Ordering::Equal
    }
}

impl PartialOrd for Place {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl std::hash::Hash for Place {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

impl Step {
    pub fn test(&self) -> Option<TestId> {
        match *self {
            Self::Test(test) => Some(test),
            _ => None,
        }
    }

    pub fn call(rule: RuleId, span: Span) -> Self {
        Self::Read(Symbol::Rule(rule), Place(span))
    }

    pub fn symbol(&self) -> Option<Symbol> {
        match *self {
            Self::Read(symbol, _) => Some(symbol),
            _ => None,
        }
    }
}

impl Production {
    /// What it demands of the caller's flags.
    pub fn settings(&self) -> impl Iterator<Item = Setting> + '_ {
        self.steps.iter().filter_map(|step| match *step {
            Step::When(setting) => Some(setting),
            _ => None,
        })
    }

    pub fn new(steps: Vec<Step>, span: Span) -> Self {
        Self {
            steps,
            span,
            precedence: None,
        }
    }

    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> + Clone + '_ {
        self.steps.iter().filter_map(Step::symbol)
    }

    pub fn rules(&self) -> impl Iterator<Item = RuleId> + '_ {
        self.symbols().filter_map(|symbol| {
            if let Symbol::Rule(rule) = symbol {
                Some(rule)
            } else {
                None
            }
        })
    }
}

impl Rule {
    /// Whether the user would call it by its name.
    pub fn is_named(&self) -> bool {
        self.origin == Origin::Written
    }

    /// The test that it stands for. Lowering makes a rule of each, so that the workbench can show it.
    pub fn test(&self) -> Option<TestId> {
        match &self.productions[..] {
            [only] if self.origin == Origin::Part && only.steps.len() == 1 => only.steps[0].test(),
            _ => None,
        }
    }

    /// A rule made up for this one, with no productions yet.
    pub fn helper(&self, origin: Origin) -> Rule {
        let name = self.name.clone();
        let productions = Vec::new();
        let inputs = Vec::new();
        Rule {
            name,
            origin,
            productions,
            inputs,
            fallback: None,
            label: None,
            ..*self
        }
    }
}
