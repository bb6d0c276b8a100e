//! An error in an input, whichever parser found it.

use ll1_runtime::Span;

use super::tokens::{Lexeme, in_order};
use crate::base::diagnostic::{Code, list};
use crate::grammar::{Grammar, TokenId, TokenSet};

pub struct Rejection {
    pub code: Code,
    pub span: Span,
    /// As the grammar spells them.
    pub expected: Vec<String>,
    pub message: String,
    pub advice: Option<String>,
}

impl Rejection {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            span,
            expected: Vec::new(),
            message: message.into(),
            advice: None,
        }
    }

    /// `expected a or b, found "c"`
    pub fn unexpected(grammar: &Grammar, expected: &TokenSet, found: Lexeme, text: &str) -> Self {
        const QUOTED: usize = 40;
        let wording = |token: TokenId| {
            grammar.tokens[token]
                .label
                .as_deref()
                .unwrap_or(&grammar.tokens[token].name)
        };
        let what = match &text[found.span.range()] {
            "" => wording(found.token).to_owned(),
            text => format!("{:?}", text.chars().take(QUOTED).collect::<String>()),
        };
        let message = match expected.is_empty() {
            true => format!("unexpected {what}"),
            false => format!(
                "expected {}, found {what}",
                list(in_order(expected).map(wording), "or")
            ),
        };
        let expected = in_order(expected)
            .map(|token| grammar.tokens[token].name.clone())
            .collect();
        let advice = invalid_text_hint(text, found.span)
            .filter(|_| found.token == TokenId::INVALID)
            .map(Into::into);
        Self {
            code: Code::Syntax,
            span: found.span,
            expected,
            message,
            advice,
        }
    }

    pub fn advice(self, advice: &str) -> Self {
        Self {
            advice: Some(advice.into()),
            ..self
        }
    }
}

/// An input reaches the parser as it would reach a generated one. If text that is no token comes from the
/// way that the file was saved, this says so.
pub fn invalid_text_hint(text: &str, invalid: Span) -> Option<&'static str> {
    match &text[invalid.start..] {
        "\n" | "\r\n" => {
            Some("the input ends with a line break: skip it in the grammar, or use `--text`")
        }
        rest if rest.starts_with('\r') => {
            Some(r#"lines end with a carriage return: add `skip "\r";` to the grammar"#)
        }
        _ => None,
    }
}
