//! What generated code tells a [`Parser`] about its grammar. All of it is constant, so that a parser has
//! no code for what its grammar lacks.

use core::convert::Infallible;

use super::Parser;
use crate::fork::Site;
use crate::grammar::Grammar;
use crate::lexer::{Kind, UNKNOWN};
use crate::machine::{Stop, Way};
use crate::question::Gap;
use crate::tree::Builder;

pub trait Scan: Sized {
    /// The error of an action.
    type Failure;

    /// `None` if the tables are known only at run time.
    const GRAMMAR: Option<&'static Grammar<'static>>;

    /// Whether there is code for the tokens of the main mode. If not, each token takes the slow path.
    const IS_FUSED: bool = true;
    /// Whether a search can run on without bound past the token that it ends up with.
    const OVERSHOOTS: bool = false;

    /// Whether there are blanks: the space, and any bytes like it, which can be skipped one by one.
    const HAS_BLANKS: bool = false;
    /// Whether a whole run of blanks is one token.
    const JOINS_BLANKS: bool = false;

    /// Whether fused code has to keep track of gaps, and the gap that blanks make.
    const HAS_GAPS: bool = false;
    const GAP_OF_BLANKS: Gap = 0;

    /// Whether some tokens take the slow path.
    const HAS_SLOW_PATH: bool = !Self::IS_FUSED;
    /// Whether skipped text other than blanks can change the lexer's state.
    const SKIPS_ON_SLOW_PATH: bool = false;
    /// Whether `may_switch` holds for the first byte of a token that is more than that byte.
    const HAS_LONG_SWITCHES: bool = false;
    /// For each kind, a byte that leads descent to it.
    const FIRST_BYTES: &'static [u8] = &[];

    /// Whether some tokens are contextual. They need the slow path.
    const HAS_CONTEXT: bool = false;

    /// Whether the user's own lexer is to wait for the actions before its next token.
    const DEFERS: bool = false;

    const HAS_FORKS: bool = false;
    /// Whether there is code for the calls that `Grammar::functions` numbers.
    const HAS_FUNCTIONS: bool = false;

    /// Recognises a call with the function of this number. The site is that inside the call.
    fn recognise(_p: &mut Parser<'_, '_, Self>, _function: u32, _site: Site) -> Result<(), Stop> {
        unreachable!("the parser has no such function")
    }

    /// Adds an item to a tree in the same way.
    fn build(
        _p: &mut Parser<'_, '_, Self>,
        _tree: &mut Builder,
        _function: u32,
        _site: Site,
    ) -> Result<(), Stop> {
        unreachable!("the parser has no such function")
    }

    /// A prediction's first two steps as code: the way of a fork, if its token and the first byte of the
    /// next tell. `root` is the prediction's first state.
    fn predict(_root: usize, _token: Kind, _next: u8) -> Option<Way> {
        None
    }

    /// The contextual tokens that may start with this byte.
    fn contextual_at(_first: u8) -> u64 {
        0
    }

    /// The token that starts with such a byte where none of them exists.
    fn scan_without_context(_bytes: &[u8], at: usize, _first: u8) -> (Kind, usize) {
        (UNKNOWN, at)
    }

    /// Whether a token that starts so may change the lexer's state, other than by `brackets_opened`.
    fn may_switch(_first: u8) -> bool {
        false
    }

    /// 1 for a byte that opens a bracket of layout, and -1 for one that closes one.
    fn brackets_opened(_byte: u8) -> isize {
        0
    }

    /// Where the blanks that may start here end.
    fn blanks_end(_bytes: &[u8], at: usize) -> usize {
        at
    }

    /// Whether skipped text can start with this byte.
    fn may_skip(_byte: u8) -> bool {
        false
    }

    /// Moves past the skipped text that may start here.
    fn skip(_p: &mut Parser<'_, '_, Self>) {}

    /// Any token of the main mode, given its first byte.
    fn scan(_bytes: &[u8], at: usize, _first: u8) -> (Kind, usize) {
        (UNKNOWN, at)
    }

    /// The one token that can start with this byte, if descent would branch on the byte alone.
    fn sole_token(_first: u8) -> Option<Kind> {
        None
    }
}

/// Any grammar, by its tables alone.
pub struct Interpreted;

impl Scan for Interpreted {
    type Failure = Infallible;

    const GRAMMAR: Option<&'static Grammar<'static>> = None;
    const IS_FUSED: bool = false;
    const HAS_CONTEXT: bool = true;
    const HAS_FORKS: bool = true;
}
