//! Semantic tokens.

use std::ops::Range;

use ll1_runtime::encoding;
use lsp_types::{Position, SemanticToken, SemanticTokens, TextDocumentIdentifier};
use serde::Deserialize;
use serde_json::{Value, json};

use super::text::Text;

/// An index in the legend of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(u32);

#[allow(
    non_upper_case_globals,
    reason = "they are matched like the variants of an enum"
)]
impl Class {
    pub const Keyword: Self = Self(0);
    pub const Operator: Self = Self(1);
    pub const String: Self = Self(2);
    pub const Number: Self = Self(3);
    pub const Comment: Self = Self(4);
    pub const Regex: Self = Self(5);
    pub const Variable: Self = Self(6);
    pub const Type: Self = Self(7);
    pub const Rule: Self = Self(8);
    pub const Token: Self = Self(9);
    pub const Parameter: Self = Self(10);
    pub const Attribute: Self = Self(11);

    /// That which the protocol calls so.
    pub fn named(name: &str) -> Option<Self> {
        LEGEND
            .iter()
            .position(|&it| it == name)
            .map(|index| Self(index as u32))
    }
}

impl From<encoding::Class> for Class {
    fn from(class: encoding::Class) -> Self {
        match class {
            encoding::Class::Keyword => Self::Keyword,
            encoding::Class::Operator => Self::Operator,
            encoding::Class::String => Self::String,
            encoding::Class::Number => Self::Number,
            encoding::Class::Comment => Self::Comment,
            encoding::Class::Regex => Self::Regex,
            encoding::Class::Variable => Self::Variable,
        }
    }
}

const LEGEND: [&str; 22] = [
    "keyword",
    "operator",
    "string",
    "number",
    "comment",
    "regexp",
    "variable",
    "type",
    "function",
    "enumMember",
    "typeParameter",
    "decorator",
    "parameter",
    "property",
    "namespace",
    "class",
    "struct",
    "enum",
    "interface",
    "method",
    "macro",
    "event",
];

/// Of the request for a whole document, and of that for a range.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Params {
    pub text_document: TextDocumentIdentifier,
    pub range: Option<lsp_types::Range>,
}

pub fn capability() -> Value {
    let legend = json!({ "tokenTypes": LEGEND, "tokenModifiers": [] });
    json!({ "legend": legend, "full": true, "range": true })
}

/// `spans` are in order, and do not overlap. Few clients take a token of several lines, so it is cut up.
pub fn encode(
    text: &Text,
    params: &Params,
    spans: impl Iterator<Item = (Range<usize>, Class)>,
) -> SemanticTokens {
    let wanted = params.range.map_or(0..usize::MAX, |it| text.offsets(it));
    let mut tokens = SemanticTokens::default();
    let mut last = Position::default();
    for (span, class) in spans.filter(|(it, _)| it.start < wanted.end && wanted.start < it.end) {
        let lines = text.line_of(span.start)..=text.line_of(span.end);
        let parts = lines.filter_map(|number| text.line(number));
        let parts = parts.map(|line| line.start.max(span.start)..line.end.min(span.end));
        for part in parts.filter(|part| !part.is_empty()) {
            let lsp_types::Range { start, end } = text.range(part);
            let origin = if start.line == last.line {
                last.character
            } else {
                0
            };
            tokens.data.push(SemanticToken {
                delta_line: start.line - last.line,
                delta_start: start.character - origin,
                length: end.character - start.character,
                token_type: class.0,
                token_modifiers_bitset: 0,
            });
            last = start;
        }
    }
    tokens
}
