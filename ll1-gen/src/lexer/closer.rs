//! The ends of `opener .. closer` tokens, and the groups that `$1` stands for.

use super::Dfa;
use super::guards::Workshop;
use super::pattern::{Fault, LazyEnd, Pattern, Reader, refuse};
use super::regex::Regex;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::grammar::Grammar;

pub struct Closer {
    pub end: End,
    pub is_nested: bool,
    pub ignores_case: bool,
    /// Where it reads `$1`, if it does.
    pub(super) capture_use: Option<Span>,
}

pub enum End {
    /// A plain string, split at each `$1`. Vectors find it faster than a DFA would.
    Text(Vec<String>),
    /// Matches from the end of the opener to that of the first closer.
    Pattern(Dfa),
}

/// One alternative of a token's pattern: before its group, the group, and after it.
pub type Capture = [Dfa; 3];

impl Closer {
    pub(super) fn of(
        grammar: &Grammar,
        opener: &Pattern,
        workshop: &mut Workshop,
    ) -> Result<Option<Self>, Fault> {
        let Some(closer) = &grammar.tokens[opener.token].closer else {
            return Ok(None);
        };
        let span = closer.pattern.span;
        if closer.pattern.literal() == Some("") {
            let help = "write the text that ends the token";
            return refuse(span, "this closer is empty", help);
        }
        let regex =
            Reader::new(grammar, opener.token, &mut workshop.budget).closer(&closer.pattern)?;
        Ok(Some(Self {
            capture_use: regex.reads_capture().then_some(span),
            end: match closer.pattern.literal() {
                Some(text) => End::Text(text.split("$1").map(str::to_owned).collect::<Vec<_>>()),
                None => End::Pattern(workshop.dfa_of(
                    opener.token,
                    regex.after_any(None),
                    LazyEnd::Earliest,
                )?),
            },
            is_nested: closer.is_nested,
            ignores_case: grammar.ignores_case,
        }))
    }
}

/// Finds the group of a token, for the `$1` at `reader`.
pub(super) fn captures(
    grammar: &Grammar,
    pattern: &Pattern,
    reader: Span,
    workshop: &mut Workshop,
) -> Result<Vec<Capture>, Fault> {
    let Some(splits) = pattern.regex.splits() else {
        let token = &grammar.tokens[pattern.token];
        let message = format!(
            "`$1` needs `{}` to have exactly one group that always takes part",
            token.name
        );
        let help = "give each of its alternatives one group, outside any repetition, and write others as `(?:…)`";
        let error = Diagnostic::error(Code::Pattern, reader, message);
        return Err(error
            .also(token.span, "the text comes from this token")
            .help(help)
            .into());
    };
    let mut dfa_of = |piece: &[&Regex]| {
        let items: Vec<_> = piece.iter().copied().cloned().collect();
        workshop.dfa_of(pattern.token, Regex::Sequence(items), LazyEnd::Any)
    };
    let captures = splits
        .iter()
        .map(|[before, group, after]| Ok([dfa_of(before)?, dfa_of(group)?, dfa_of(after)?]));
    captures.collect()
}

/// A token's own pattern can have `$1` only where some token has pushed its mode.
pub(super) fn check_capture_use(grammar: &Grammar, pattern: &Pattern) -> Result<(), Fault> {
    let token = &grammar.tokens[pattern.token];
    if pattern.regex.reads_capture() && token.modes.contains(&0) {
        let message = format!("`{}` has `$1`, but is in the mode `main`", token.name);
        let help = r"`$1` stands in a closer, or in a token of a pushed mode; for a dollar sign, write `\$`";
        return refuse(token.span, &message, help);
    }
    Ok(())
}
