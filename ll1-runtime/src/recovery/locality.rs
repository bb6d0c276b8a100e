//! Tells whether the tokens just before an error are enough to mend it. A wider search costs as much as reading all
//! since the last error, and finds only two more kinds of mistake. Each leaves a sign in the edit that wins without it:
//!
//! | Mistake far back | Sign |
//! |---|---|
//! | A lost closer | The edit closes what was opened far back, or a line has left such a block. |
//! | A misspelt keyword, as in `fucntion f() … end` | A keyword is refused, and finishing what is open does not let it in. |
//!
//! So a statement that is still being typed, which the edit only finishes, needs no wider search.

use alloc::vec::Vec;

use super::closers::{indent_before, owed, returns_to};
use super::site::Site;
use super::tokens::{Tokens, completion};
use super::{Edit, Guess};
use crate::Span;
use crate::explain::Brackets;
use crate::grammar::Grammar;
use crate::lexer::{Kind, Lexeme};
use crate::machine::{Halt, Probe};

/// An edit that skips more tokens may only be making up for a mistake further back.
const MAX_SKIPPED: usize = 4;
/// How many tokens it may take to finish a statement.
const MAX_FINISHING: usize = 16;

/// A wider search over fewer bytes is cheap enough to be made on a weaker sign: any edit of a bracket or a keyword.
const SHORT: usize = 8192;

/// `brackets` are those that are open at the error, and `base` is where a wider search would start.
pub(super) fn is_local(
    site: &Site<'_>,
    brackets: &Brackets,
    edit: &Edit,
    base: usize,
    tokens: &mut Tokens<'_>,
) -> bool {
    let (grammar, text) = (tokens.grammar, tokens.text);
    if site.halt != Halt::Syntax || edit.guess != Guess::Parses || edit.split.is_some() {
        return true;
    } else if edit.skip > MAX_SKIPPED {
        return false;
    }
    // The search for a lost closer needs the whole line of its opener.
    let first = (site.tokens.iter()).find(|&&token| indent_before(text, token).is_some());
    let is_far = |opener: Span| opener.start < first.unwrap_or(&site.tokens[0]).start;
    let is_left = |opener| returns_to(text, opener, &site.tokens);
    if (brackets.innermost()).is_some_and(|opener| is_far(opener) && is_left(opener)) {
        return false;
    }

    let is_in_doubt = |&kind: &Kind| may_end_block(grammar, kind);
    let refused = site.refused().kind;
    let is_let_in = || {
        let finished = completion(&site.at_error().probe, MAX_FINISHING);
        finished.iter().any(|(_, probe)| probe.allows(refused))
    };
    let makes_room = edit.end() > site.error || edit.insert.iter().any(is_in_doubt);
    if is_in_doubt(&refused) && makes_room && !is_let_in() {
        return false;
    }

    let before = site.walker().before(edit.at, tokens).probe.clone();
    let (added, after) = apply(edit, before.clone());
    let skipped = site.tokens.iter().skip(edit.at).take(edit.skip);
    let mut touched = skipped.map(|token| token.kind).chain(added.iter().copied());
    if site.refused().start < base + SHORT
        && touched.any(|kind| is_in_doubt(&kind) || Brackets::heeds(grammar, kind))
    {
        return false;
    }
    let mut brackets = brackets.clone();
    let mut closes_far_bracket = |kind| {
        let opener = brackets.closed_by(grammar, kind);
        brackets.pass(grammar, Lexeme::new(kind, 0, 0));
        opener.is_some_and(is_far)
    };
    if added.iter().any(|&kind| closes_far_bracket(kind)) {
        return false;
    }
    !added.iter().any(is_in_doubt) || !closes_far_block(site, [&before, &after], tokens)
}

/// Whether it is a keyword, or ends a mode. Under layout no keyword ends a block.
fn may_end_block(grammar: &Grammar<'_>, kind: Kind) -> bool {
    let token = grammar.token(kind);
    let is_keyword = token
        .literal
        .is_some_and(|text| text.ends_with(char::is_alphabetic));
    token.pop || is_keyword && grammar.layout.is_none()
}

/// The tokens that an edit adds, and the probe after them.
fn apply<'p>(edit: &Edit, mut probe: Probe<'p>) -> (Vec<Kind>, Probe<'p>) {
    for &kind in &edit.insert {
        probe.suppose(kind).expect("the search tried this");
    }
    let invented = (0..edit.invent).map_while(|_| probe.invent().ok());
    (edit.insert.iter().copied().chain(invented).collect(), probe)
}

/// Whether fewer of the keywords that were owed at the site's first token are owed after an edit than before it.
fn closes_far_block(
    site: &Site<'_>,
    around_edit: [&Probe<'_>; 2],
    tokens: &mut Tokens<'_>,
) -> bool {
    let start = site.walker().before(0, tokens).probe.clone();
    let mut keywords = |probe: &Probe<'_>| {
        let mut owed = owed(probe, tokens)?;
        owed.retain(|&kind| may_end_block(tokens.grammar, kind));
        Some(owed)
    };
    let (Some(far), [Some(before), Some(after)]) = (keywords(&start), around_edit.map(keywords))
    else {
        return true;
    };
    let kept = |owed: &[Kind]| {
        far.iter()
            .zip(owed)
            .take_while(|(far, own)| far == own)
            .count()
    };
    kept(&after) < kept(&before)
}
