//! The ends of `opener .. closer` tokens.

use regex_syntax::hir::{Hir, HirKind};

use super::budget::Budget;
use super::pattern::{Body, Fault, Pattern};
use super::{Dfa, Losses};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::grammar::Grammar;

pub struct Closer {
    /// Its text, split at each `$1`.
    pub parts: Vec<String>,
    /// With `$1`: the opener before its group, the group, and the opener after it.
    pub capture: Option<[Dfa; 3]>,
    pub is_nested: bool,
    pub ignores_case: bool,
}

impl Closer {
    pub(super) fn of(
        grammar: &Grammar,
        opener: &Pattern<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Fault> {
        let token = &grammar.tokens[opener.token];
        let Some(closer) = &token.closer else {
            return Ok(None);
        };
        let refuse =
            |message, help| Diagnostic::error(Code::Pattern, closer.text.span, message).help(help);
        if closer.text.is_raw {
            let help =
                "write a plain string; in it, `$1` stands for the text of the opener's group";
            return Err(refuse("a closer cannot be a regular expression", help).into());
        } else if closer.text.value.is_empty() {
            return Err(
                refuse("this closer is empty", "write the text that ends the token").into(),
            );
        }

        let parts: Vec<String> = closer.text.value.split("$1").map(str::to_owned).collect();
        let mut capture = None;
        if parts.len() > 1 {
            let help = "give the opener one group, outside any `|` or repetition, and write others as `(?:…)`";
            let pieces = around_group(&opener.body).ok_or_else(|| {
                refuse(
                    "`$1` needs an opener with exactly one group that always takes part",
                    help,
                )
            })?;
            let [before, group, after] = pieces.map(|piece| {
                let piece = Pattern {
                    token: opener.token,
                    is_opener: false,
                    body: Body::Regex(piece),
                };
                Dfa::new(&[&piece], &mut Losses::new(), budget).map_err(Fault::TooLarge)
            });
            capture = Some([before?, group?, after?]);
        }
        let ignores_case = grammar.ignores_case;
        Ok(Some(Self {
            parts,
            capture,
            is_nested: closer.is_nested,
            ignores_case,
        }))
    }
}

fn around_group(opener: &Body<'_>) -> Option<[Hir; 3]> {
    let Body::Regex(hir) = opener else {
        return None;
    };
    let items = if let HirKind::Concat(items) = hir.kind() {
        items
    } else {
        std::slice::from_ref(hir)
    };
    let group = items
        .iter()
        .position(|item| matches!(item.kind(), HirKind::Capture(_)))?;
    let pieces = [&items[..group], &items[group..=group], &items[group + 1..]];
    (hir.properties().explicit_captures_len() == 1)
        .then(|| pieces.map(|piece| Hir::concat(piece.to_vec())))
}
