//! The tables that describe one grammar. Generated code holds them in a `static`.

use crate::lexer::{Capture, Closer, Guard, Kind, Layout, Mode};
use crate::machine::{Forks, Halves, Words};
use crate::parser::Depth;
use crate::question::Gap;
use crate::recovery::Mistakes;

#[derive(Clone)]
pub struct Grammar<'t> {
    /// By [`Kind`]. Past the built-in kinds they are in the order that messages list them.
    pub tokens: &'t [TokenInfo<'t>],
    pub rules: &'t [&'t str],
    pub labels: &'t [Label<'t>],
    pub modes: &'t [Mode<'t>],
    /// What the guard states of all DFAs ask.
    pub guards: &'t [Guard<'t>],
    /// Whether any token is contextual.
    pub has_contextual: bool,
    /// Whether any token has a precondition.
    pub has_preconditions: bool,
    /// The `pub` flags that are on. Where the caller sets them, a parse has its own copy of the grammar.
    pub flags: u64,
    pub mistakes: Mistakes<'t>,
    pub layout: Option<Layout<'t>>,
    /// The generated scanner: a faster way to the same token as `modes` gives, or `UNKNOWN`.
    pub scan: Option<ScanFn>,
    pub max_depth: u32,
    /// The parsing table's rows, overlapped. See `Op::Choose`.
    pub cells: Words<'t>,
    /// The program that builds trees and finds errors. With `#[recover]` it also runs actions.
    pub code: Words<'t>,
    /// Where it goes on with the table back end's program: the same choices, with only what actions need.
    pub value_program: usize,
    /// With contextual tokens: for each place in `code`, an index into `verdicts`.
    pub contexts: Halves<'t>,
    /// The contextual tokens that the rest of a call can take next, and those before which it can return.
    pub verdicts: &'t [[u64; 2]],
    /// For each call in `code`, its [`Function`]. Empty in a table back end without forks.
    pub functions: Halves<'t>,
    /// For each of those numbers, where the first program has the function's state.
    pub function_places: Words<'t>,
    /// The DFAs that settle forks by the next few tokens. Empty if there is no fork.
    pub predictions: Words<'t>,
    pub forks: Forks,
    /// For completion: sets of rules, each after its length. See `Op::PUSH_START`.
    pub starts: Halves<'t>,
    /// With `#[recover]`: what each action takes and gives.
    pub signatures: &'t [Signature<'t>],
    /// With `#[recover]`: a shortest sentence of each such rule, to put in place of skipped text.
    pub fallbacks: &'t [Halves<'t>],
    /// The alternatives that are scopes, or that define or use names.
    pub names: &'t [crate::names::Naming<'t>],
}

/// A generated function that the machine may leave a call to: its number, and some flags in the low bits.
#[derive(Clone, Copy)]
pub struct Function(pub u16);

impl Function {
    /// Trials call it.
    pub const TRIED: u16 = 1;
    /// They also remember its results.
    pub const REMEMBERED: u16 = 2;
    /// It reads an item of a list, and takes no node start from its caller.
    pub const ITEM: u16 = 4;
    pub const FLAG_BITS: u32 = 3;

    #[inline(always)]
    pub(crate) fn at(grammar: &Grammar<'_>, call: usize) -> Self {
        Self(grammar.functions.get(call))
    }

    #[inline(always)]
    pub(crate) fn number(self) -> u32 {
        u32::from(self.0) >> Self::FLAG_BITS
    }

    #[inline(always)]
    pub(crate) fn is_tried(self) -> bool {
        self.0 & Self::TRIED != 0
    }

    #[inline(always)]
    pub(crate) fn is_remembered(self) -> bool {
        self.0 & Self::REMEMBERED != 0
    }

    #[inline(always)]
    pub(crate) fn is_item(self) -> bool {
        self.0 & Self::ITEM != 0
    }
}

/// From a mode, the input and an offset in it to a token's kind and end.
pub type ScanFn = fn(u16, &[u8], usize) -> (Kind, usize);

pub struct TokenInfo<'t> {
    /// As the grammar spells it.
    pub name: &'t str,
    pub label: Option<&'t str>,
    pub literal: Option<&'t str>,
    pub skip: bool,
    /// The token that this soft keyword also serves as.
    pub serves_as: Option<Kind>,
    pub pop: bool,
    pub push: Option<u16>,
    pub closer: Option<&'t Closer<'t>>,
    /// Its alternatives, if its closer or the mode that it pushes has `$1`.
    pub captures: &'t [Capture<'t>],
    /// A contextual token's own bit in a set of them, else 0.
    pub contextual: u64,
    pub precondition: Option<&'t Precondition<'t>>,
    /// What this skip adds to the gap of the next token.
    pub gap: Gap,
    /// Whether this skip has `#[joins]`.
    pub joins: bool,
    /// The value stack that its value goes on.
    pub stack: u16,
    /// With `#[recover]`: the action that gives its value when it is missing.
    pub fallback: Option<u32>,
}

/// A token's `#[after]` and `#[when]`. Unless both hold, the lexer acts as if it were not declared.
pub struct Precondition<'t> {
    /// The tokens that it can come after, sorted. Empty stands for all.
    pub after: &'t [Kind],
    /// The flags that matter, and those of them that have to be on.
    pub flags: u64,
    pub on: u64,
}

/// The `#[label]` of a rule.
pub struct Label<'t> {
    pub text: &'t str,
    /// The tokens that the rule can start with.
    pub first: Halves<'t>,
    /// Another label, whose tokens it can start with too.
    pub includes: Option<usize>,
}

/// The value stacks that an action pops and pushes.
pub struct Signature<'t> {
    pub inputs: &'t [u16],
    pub output: Option<u16>,
    /// The action that gives the value when this one cannot.
    pub fallback: Option<u32>,
}

impl Grammar<'_> {
    pub const EMPTY: Self = Self {
        tokens: &[],
        rules: &[],
        labels: &[],
        modes: &[],
        guards: &[],
        has_contextual: false,
        has_preconditions: false,
        flags: 0,
        mistakes: Mistakes::NONE,
        layout: None,
        scan: None,
        max_depth: 0,
        cells: Words::new(&[]),
        code: Words::new(&[]),
        value_program: 0,
        contexts: Halves::new(&[]),
        verdicts: &[],
        functions: Halves::new(&[]),
        function_places: Words::new(&[]),
        predictions: Words::new(&[]),
        forks: Forks::NONE,
        starts: Halves::new(&[]),
        signatures: &[],
        fallbacks: &[],
        names: &[],
    };

    /// The depth of an entry point's call.
    pub const fn depth(&self) -> Depth {
        Depth(self.max_depth)
    }

    /// The contextual tokens that can come next at a place, in a call that those of `follow` can follow.
    #[inline(always)]
    pub(crate) fn allowed_at(&self, place: usize, follow: u64) -> u64 {
        if !self.has_contextual {
            return 0;
        }
        let [takes, passes] = self.verdicts[usize::from(self.contexts.get(place))];
        takes | passes & follow
    }

    #[inline(always)]
    pub(crate) fn has_forks(&self) -> bool {
        !self.predictions.is_empty()
    }

    #[inline]
    pub(crate) fn token(&self, kind: Kind) -> &TokenInfo<'_> {
        &self.tokens[usize::from(kind)]
    }

    /// Whether a token's precondition, if it has one, holds after a token of the kind `previous`.
    #[inline]
    pub(crate) fn is_open(&self, kind: Kind, previous: Kind) -> bool {
        self.token(kind).precondition.is_none_or(|precondition| {
            self.flags & precondition.flags == precondition.on
                && (precondition.after.is_empty()
                    || precondition.after.binary_search(&previous).is_ok())
        })
    }

    /// Whether `#[after]` allows a token after one that was taken as `last`, and so may be a soft keyword.
    pub(crate) fn may_come_after(&self, kind: Kind, last: Kind) -> bool {
        let listed = self
            .token(kind)
            .precondition
            .map_or(&[][..], |precondition| precondition.after);
        listed.is_empty()
            || listed
                .iter()
                .any(|&it| it == last || self.serves_as(it, last))
    }

    /// Whether the rule with this label can start with this token.
    pub(crate) fn label_has(&self, label: usize, token: Kind) -> bool {
        let mut labels = core::iter::successors(Some(label), |&label| self.labels[label].includes);
        labels.any(|label| self.labels[label].first.iter().any(|kind| kind == token))
    }

    /// Whether a token that is not of the wanted kind is a soft keyword that will do.
    #[inline]
    pub(crate) fn serves_as(&self, kind: Kind, wanted: Kind) -> bool {
        self.tokens
            .get(usize::from(kind))
            .is_some_and(|token| token.serves_as == Some(wanted))
    }
}

impl<'t> TokenInfo<'t> {
    pub const EMPTY: Self = Self {
        name: "",
        label: None,
        literal: None,
        skip: false,
        serves_as: None,
        pop: false,
        push: None,
        closer: None,
        captures: &[],
        contextual: 0,
        precondition: None,
        gap: 0,
        joins: false,
        stack: 0,
        fallback: None,
    };

    pub(crate) fn wording(&self) -> &'t str {
        self.label.unwrap_or(self.name)
    }
}

impl Label<'_> {
    pub const EMPTY: Self = Self {
        text: "",
        first: Halves::new(&[]),
        includes: None,
    };
}

impl Signature<'_> {
    pub const EMPTY: Self = Self {
        inputs: &[],
        output: None,
        fallback: None,
    };
}
