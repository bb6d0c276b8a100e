//! Says why the machine did not take a token.

use alloc::{string::String, vec::Vec};
use core::convert::Infallible;

use crate::grammar::Grammar;
use crate::lexer::{END, INVALID, Input, Kind, Lexeme, Lexer, Status, line_end};
use crate::machine::{Halt, Probe};
use crate::{ErrorKind, Span};

/// A syntax error, before it is given the user's types and a line and column.
pub(crate) struct Problem {
    pub kind: ErrorKind<Infallible>,
    pub span: Span,
    pub expected: Vec<Kind>,
    pub message: String,
    pub advice: Option<String>,
    pub unclosed: Option<Span>,
}

/// How many characters of the offending text a message quotes.
const QUOTED: usize = 40;

/// Reads the input again, without actions, as far as its first error.
pub(crate) fn first_problem(
    grammar: &Grammar<'_>,
    entry: usize,
    input: Input<'_>,
) -> Option<Problem> {
    let mut lexer = Lexer::new(grammar, input);
    let mut probe = Probe::new(grammar, entry);

    // A probe that has refused a token is of no further use, so a copy goes ahead to find that token.
    let start = lexer.save();
    let mut scout = probe.clone();
    let mut taken = 0_usize;
    let (refused, halt) = loop {
        let token = lexer.next_token();
        match scout.feed(token.kind) {
            Ok(()) if token.kind == END => return None,
            Ok(()) => taken += 1,
            Err(halt) => break (token, halt),
        }
    };
    if halt == Halt::TooDeep {
        return Some(Problem::too_deep(refused.span()));
    }

    lexer.resume(start);
    let mut brackets = Brackets::default();
    for _ in 0..taken {
        let token = lexer.next_token();
        probe.feed(token.kind).expect("the scout took this token");
        brackets.pass(grammar, token);
    }
    let text = input.text();
    Some(Problem::syntax(
        grammar,
        text,
        &probe.share(),
        &brackets,
        refused,
    ))
}

impl Problem {
    pub fn new(kind: ErrorKind<Infallible>, span: Span, message: &str) -> Self {
        Self {
            kind,
            span,
            expected: Vec::new(),
            message: message.into(),
            advice: None,
            unclosed: None,
        }
    }

    pub fn too_deep(span: Span) -> Self {
        Self::new(ErrorKind::TooDeep, span, "the input is nested too deeply")
    }

    /// `probe` has taken the tokens before `found`.
    pub fn syntax(
        grammar: &Grammar<'_>,
        text: &str,
        probe: &Probe<'_>,
        brackets: &Brackets,
        found: Lexeme,
    ) -> Self {
        let mut problem = Self::new(ErrorKind::UnexpectedToken, found.span(), "");
        let expected = probe.expected();
        problem.expected = expected.iter().map(|next| next.kind).collect();
        let mut wordings = Vec::new();
        for next in expected {
            let token = grammar.token(next.kind);
            let wording = next
                .label
                .map_or(token.wording(), |label| grammar.labels[label].text);
            // Where a name is expected, the soft keywords that serve as one go without saying.
            let is_implied = token
                .serves_as
                .is_some_and(|name| problem.expected.contains(&name));
            if !is_implied && !wordings.contains(&wording) {
                wordings.push(wording);
            }
        }
        problem.unclosed = brackets.unclosed(grammar, &problem.expected, found.kind);
        problem.word(grammar, text, &wordings, found);
        problem
    }

    fn word(&mut self, grammar: &Grammar<'_>, text: &str, expected: &[&str], found: Lexeme) {
        let message = &mut self.message;
        match found.status {
            Status::Unterminated(kind) => {
                self.kind = ErrorKind::Unterminated;
                self.span.end = self.span.end.min(line_end(text, found.start));
                message.push_str("unterminated ");
                return message.push_str(without_article(grammar.token(kind).wording()));
            }
            Status::Misindented => {
                self.kind = ErrorKind::Indentation;
                return message.push_str("this line's indentation matches no enclosing block");
            }
            Status::Malformed(kind) if is_misspelt(grammar, found, &self.expected) => {
                self.kind = ErrorKind::InvalidToken;
                message.push_str("malformed ");
                message.push_str(without_article(grammar.token(kind).wording()));
                message.push(' ');
                return quote(message, &text[found.span().range()], '"');
            }
            Status::Malformed(_) => self.kind = ErrorKind::InvalidToken,
            _ if found.kind == END => self.kind = ErrorKind::UnexpectedEnd,
            _ => {}
        }

        for (index, wording) in expected.iter().enumerate() {
            message.push_str(match index {
                0 => "expected ",
                _ if index + 1 == expected.len() => " or ",
                _ => ", ",
            });
            message.push_str(wording);
        }
        message.push_str(if expected.is_empty() {
            "unexpected "
        } else {
            ", found "
        });
        let token = grammar.token(found.kind);
        match text
            .get(found.span().range())
            .filter(|text| !text.trim_ascii().is_empty() || found.kind == INVALID)
        {
            Some(text) if !text.is_empty() => {
                if token.literal.is_none() && found.kind != INVALID {
                    message.push_str(token.wording());
                    message.push(' ');
                }
                quote(message, text, '"');
            }
            _ => message.push_str(token.wording()),
        }
    }
}

/// Whether the fault is within the token's own text, so that no edit of the tokens is advice to follow.
pub(crate) fn is_misspelt(grammar: &Grammar<'_>, token: Lexeme, expected: &[Kind]) -> bool {
    match token.status {
        Status::Malformed(like) => {
            expected.contains(&like) && grammar.token(like).literal.is_none()
        }
        status => matches!(status, Status::Unterminated(_) | Status::Misindented),
    }
}

/// A label such as "a string" has to fit after an adjective too.
fn without_article(label: &str) -> &str {
    label
        .strip_prefix("a ")
        .or_else(|| label.strip_prefix("an "))
        .unwrap_or(label)
}

/// Appends the start of `text` between two `delimiter`s, with nothing in it that could upset a terminal.
pub(crate) fn quote(message: &mut String, text: &str, delimiter: char) {
    message.push(delimiter);
    for (count, c) in text.chars().enumerate() {
        match c {
            _ if count == QUOTED => {
                message.push('…');
                break;
            }
            '"' | '\\' if delimiter == '"' => message.extend(['\\', c]),
            '\n' => message.push_str("\\n"),
            '\r' => message.push_str("\\r"),
            '\t' => message.push_str("\\t"),
            '\0'..' '
            | '\x7F'..='\u{A0}'
            | '\u{200B}'..='\u{200F}'
            | '\u{2028}'..='\u{202E}'
            | '\u{2066}'..='\u{2069}'
            | '\u{FEFF}' => {
                message.extend(c.escape_unicode());
            }
            _ => message.push(c),
        }
    }
    message.push(delimiter);
}

/// The brackets that are open: literals that end in `(`, `[` or `{`, each with the byte that closes it.
#[derive(Default)]
pub(crate) struct Brackets(Vec<(u8, Span)>);

impl Brackets {
    /// The innermost of those that are open after some more tokens. Its cost does not grow with depth.
    pub fn after(&self, grammar: &Grammar<'_>, tokens: &[Lexeme]) -> Self {
        let out_of_reach = self.0.len().saturating_sub(tokens.len() + 1);
        let mut brackets = Self(self.0[out_of_reach..].to_vec());
        for &token in tokens {
            brackets.pass(grammar, token);
        }
        brackets
    }

    pub fn pass(&mut self, grammar: &Grammar<'_>, token: Lexeme) {
        if closes(grammar, token.kind)
            .is_some_and(|closer| self.0.last().is_some_and(|open| open.0 == closer))
        {
            self.0.pop();
        }
        match grammar
            .token(token.kind)
            .literal
            .and_then(|text| text.bytes().last())
        {
            Some(b'(') => self.0.push((b')', token.span())),
            Some(b'[') => self.0.push((b']', token.span())),
            Some(b'{') => self.0.push((b'}', token.span())),
            _ => {}
        }
    }

    /// The innermost open bracket, if `kind` would close it.
    pub fn closed_by(&self, grammar: &Grammar<'_>, kind: Kind) -> Option<Span> {
        let &(closer, span) = self.0.last()?;
        (closes(grammar, kind) == Some(closer) && !span.is_empty()).then_some(span)
    }

    /// The innermost open bracket, if the input ends inside it or closes it with another kind.
    fn unclosed(&self, grammar: &Grammar<'_>, expected: &[Kind], found: Kind) -> Option<Span> {
        match found {
            END => self
                .0
                .last()
                .map(|&(_, span)| span)
                .filter(|span| !span.is_empty()),
            _ => closes(grammar, found).and(
                expected
                    .iter()
                    .find_map(|&kind| self.closed_by(grammar, kind)),
            ),
        }
    }
}

fn closes(grammar: &Grammar<'_>, kind: Kind) -> Option<u8> {
    grammar
        .token(kind)
        .literal?
        .bytes()
        .find(|byte| matches!(byte, b')' | b']' | b'}'))
}
