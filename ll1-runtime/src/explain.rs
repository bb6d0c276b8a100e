//! Says why the machine did not take a token.

use alloc::{borrow::Cow, format, string::String, vec::Vec};
use core::convert::Infallible;
use core::fmt::{self, Write};
use core::ops::Range;

use crate::grammar::{Grammar, TokenInfo};
use crate::lexer::{
    BLANK, END, INVALID, Input, Kind, Lexeme, Lexer, Status, faulty_part, line_end, odd_indentation,
};
use crate::machine::{Halt, Probe};
use crate::{ErrorKind, Repair, Span};

/// A syntax error, before it is given the user's types and a line and column.
pub(crate) struct Problem {
    pub kind: ErrorKind<Infallible>,
    pub span: Span,
    pub expected: Vec<Kind>,
    pub message: String,
    pub listed: Vec<Range<u32>>,
    pub advice: Option<String>,
    pub repair: Option<Repair>,
    pub unclosed: Option<Span>,
    pub mistake: Option<Span>,
    pub is_incomplete: bool,
}

/// How many characters of the offending text a message quotes.
const QUOTED: usize = 40;
/// After so many tokens the probe that will explain an error catches up, which costs a copy of the stack.
const MAX_BEHIND: usize = 256;

/// Reads the input again, without actions, as far as its first error.
pub(crate) fn first_problem(
    grammar: &Grammar<'_>,
    entry: usize,
    input: Input<'_>,
) -> Option<Problem> {
    if let Some(mistake) = grammar.mistakes.first_error(grammar, entry, input) {
        return Some(mistake);
    }
    let mut lexer = Lexer::new(grammar, input);
    let mut brackets = Brackets::default();

    // A probe that has refused a token is of no further use. So a copy waits a little way behind the scout.
    let mut scout = Probe::new(grammar, entry);
    let mut probe = scout.clone();
    let mut since = Vec::new();
    let (refused, halt) = loop {
        let token = scout.next_token(&mut lexer, drop);
        match scout.feed(token) {
            Ok(()) if token.kind == END => return None,
            Ok(()) => since.push(token),
            Err(halt) => break (token, halt),
        }
        brackets.pass(grammar, token);
        if since.len() == MAX_BEHIND {
            probe.clone_from(&scout);
            since.clear();
        }
    };
    if let Some(problem) = Problem::of_limit(halt, refused.span()) {
        return Some(problem);
    }
    for token in since {
        probe.feed(token).expect("the scout took this token");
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
    #[inline(never)]
    pub fn new(kind: ErrorKind<Infallible>, span: Span, message: &str) -> Self {
        Self {
            kind,
            span,
            expected: Vec::new(),
            message: message.into(),
            listed: Vec::new(),
            advice: None,
            repair: None,
            unclosed: None,
            mistake: None,
            is_incomplete: false,
        }
    }

    pub fn too_deep(span: Span) -> Self {
        Self::new(ErrorKind::TooDeep, span, "the input is nested too deeply")
    }

    /// `span` is that of a token of this kind which lacks its end.
    pub fn unterminated(grammar: &Grammar<'_>, text: &str, kind: Kind, span: Span) -> Self {
        let end = span.end.min(line_end(text, span.start));
        let wording = grammar.token(kind).shown();
        let message = format!("unterminated {}", without_article(&wording));
        Self::new(ErrorKind::Unterminated, Span { end, ..span }, &message)
    }

    /// The true cause, if `found` is there because its line is indented with something like a no-break space.
    fn of_odd_indentation(grammar: &Grammar<'_>, text: &str, found: Lexeme) -> Option<Self> {
        let layout = grammar.layout.as_ref()?;
        let (at, odd) = odd_indentation(text, found.start)?;
        let is_before_it = found.start == at && found.kind == INVALID;
        let is_of_layout = [layout.indent, layout.dedent].contains(&found.kind);
        (is_before_it || is_of_layout || found.status == Status::Misindented).then(|| {
            let name = match odd {
                '\u{A0}' | '\u{202F}' => "a no-break space",
                '\u{3000}' => "an ideographic space",
                _ => "an invisible character",
            };
            let code = u32::from(odd);
            let message =
                format!("this line is indented with U+{code:04X}, {name}; use spaces or tabs");
            Self::new(
                ErrorKind::Indentation,
                (at..at + odd.len_utf8()).into(),
                &message,
            )
        })
    }

    pub fn too_ambiguous(span: Span) -> Self {
        let message = "the input can be read in too many ways";
        Self::new(ErrorKind::TooAmbiguous, span, message)
    }

    /// `None` unless a limit is why the machine halted.
    pub fn of_limit(halt: Halt, span: Span) -> Option<Self> {
        match halt {
            Halt::TooDeep => Some(Self::too_deep(span)),
            Halt::TooAmbiguous => Some(Self::too_ambiguous(span)),
            _ => None,
        }
    }

    /// `probe` has taken the tokens before `found`.
    pub fn syntax(
        grammar: &Grammar<'_>,
        text: &str,
        probe: &Probe<'_>,
        brackets: &Brackets,
        found: Lexeme,
    ) -> Self {
        let next = probe.expected(found.skipped()).into_iter();
        let next: Vec<_> = next.map(|next| (next.kind, next.label)).collect();
        let expected: Vec<_> = next.iter().map(|&(kind, _)| kind).collect();
        let span = found.span();
        let own_text = text.get(span.range()).unwrap_or_default();
        let problem = match found.status {
            Status::Unterminated(kind) => Self::unterminated(grammar, text, kind, span),
            Status::Unclosed { opener, distance } => {
                let span = Span::from(span.end - distance as usize..span.end);
                Self::unterminated(grammar, text, opener, span)
            }
            Status::Misindented => {
                let message = "this line's indentation matches no enclosing block";
                Self::new(ErrorKind::Indentation, span, message)
            }
            Status::Malformed(kind) if is_malformed(grammar, found, &expected) => {
                let (wording, part) = (grammar.token(kind).shown(), faulty_part(text, found));
                let (name, text) = (without_article(&wording), Quoted(own_text, '"'));
                let message = format!("malformed {name} {text}");
                Self::new(ErrorKind::InvalidToken, part, &message)
            }
            status => {
                let kind = match status {
                    Status::Malformed(_) => ErrorKind::InvalidToken,
                    _ if found.kind == END => ErrorKind::UnexpectedEnd,
                    _ => ErrorKind::UnexpectedToken,
                };
                let (message, listed) = mismatch(grammar, &next, found.kind, own_text);
                Self {
                    listed,
                    ..Self::new(kind, span, &message)
                }
            }
        };
        let problem = Self::of_odd_indentation(grammar, text, found).unwrap_or(problem);
        Self {
            advice: missing_skip(grammar, found.kind, own_text),
            unclosed: brackets.unclosed(grammar, &expected, found.kind),
            is_incomplete: is_incomplete(grammar, text, found, &expected),
            expected,
            ..problem
        }
    }
}

/// Whether more input could take the place of the token that was refused, or finish it.
fn is_incomplete(grammar: &Grammar<'_>, text: &str, found: Lexeme, expected: &[Kind]) -> bool {
    match found.status {
        Status::Unterminated(like) | Status::Malformed(like) => {
            found.is_cut_off && (grammar.token(like).skip || expected.contains(&like))
        }
        Status::Unclosed { .. } => true,
        // At the end, `layout` makes tokens without text, which close the line and its blocks.
        _ => found.kind == END || !text.is_empty() && found.start == text.len(),
    }
}

/// A token that may come next, with the label of the rule that it would start.
type Next = (Kind, Option<usize>);

/// Words what was expected, and the token of this kind and text that was found. Also gives the parts of
/// the message that list the former.
fn mismatch(
    grammar: &Grammar<'_>,
    expected: &[Next],
    kind: Kind,
    text: &str,
) -> (String, Vec<Range<u32>>) {
    let token = grammar.token(kind);
    let (shown, quoted) = (token.shown(), Quoted(text, '"'));
    let found = if text.is_empty() || text.trim_ascii().is_empty() && kind != INVALID {
        format!("{shown}")
    } else if token.literal.is_none() && kind != INVALID {
        format!("{shown} {quoted}")
    } else {
        format!("{quoted}")
    };

    let mut wanted = wordings(grammar, expected, TokenInfo::shown);
    let (mut name, mut space, mut remark) = ("", "", "");
    // In another mode the same text is another token, or none.
    if wanted.iter().any(|wording| *wording == found) {
        if kind == INVALID {
            remark = ", which the lexer cannot read as that token here";
        } else {
            wanted = wordings(grammar, expected, |token| token.name.into());
            if token.name != found {
                (name, space) = (token.name, " ");
            }
        }
    }
    let mut message = String::new();
    let mut listed = Vec::with_capacity(wanted.len());
    for (index, wording) in wanted.iter().enumerate() {
        message += match index {
            0 => "expected ",
            _ if index + 1 == wanted.len() => " or ",
            _ => ", ",
        };
        listed.push(message.len() as u32..(message.len() + wording.len()) as u32);
        message += wording;
    }
    let link = if wanted.is_empty() {
        "unexpected"
    } else {
        ", found"
    };
    (
        format!("{message}{link} {name}{space}{found}{remark}"),
        listed,
    )
}

/// The label of each rule that can start, and for each other token what `word` says, all once.
#[inline(never)]
fn wordings<'g>(
    grammar: &'g Grammar<'g>,
    expected: &[Next],
    word: fn(&TokenInfo<'g>) -> Cow<'g, str>,
) -> Vec<Cow<'g, str>> {
    let mut wordings = Vec::new();
    for &(kind, label) in expected {
        let token = grammar.token(kind);
        let wording = match label {
            Some(label) => grammar.labels[label].text.into(),
            None => word(token),
        };
        // Where a name is expected, the soft keywords that serve as one go without saying.
        let is_implied = token
            .serves_as
            .is_some_and(|name| expected.iter().any(|&(kind, _)| kind == name));
        if !is_implied && !wordings.contains(&wording) {
            wordings.push(wording);
        }
    }
    wordings
}

/// Other tools skip blanks unasked. Whoever tries a first grammar is told that this one does not.
fn missing_skip(grammar: &Grammar<'_>, found: Kind, text: &str) -> Option<String> {
    let pattern = match text.bytes().next()? {
        _ if found != INVALID => return None,
        b' ' | b'\t' => r"[ \t]+",
        b'\n' | b'\r' => r"\s+",
        _ => return None,
    };
    let mut own_tokens = grammar.tokens.iter().skip(usize::from(BLANK) + 1);
    let skips_nothing = own_tokens.all(|token| !token.skip);
    skips_nothing.then(|| {
        format!("the grammar skips nothing; to allow blanks, declare `skip r\"{pattern}\";`")
    })
}

impl<'t> TokenInfo<'t> {
    /// How messages name it: by its label, else by its text if it always has the same, else by its name.
    pub(crate) fn shown(&self) -> Cow<'t, str> {
        // A literal without a name of its own is named as its grammar's notation spells it.
        let is_named = |text: &str| self.name != text && !self.name.starts_with('"');
        let Some(text) = self
            .visible_text()
            .filter(|text| self.label.is_none() && is_named(text))
        else {
            return self.wording().into();
        };
        format!("{}", Quoted(text, '"')).into()
    }

    /// Its text, if it is a literal and not all blanks. `NEWLINE` says more than `"\n"`.
    pub(crate) fn visible_text(&self) -> Option<&'t str> {
        self.literal.filter(|text| !text.trim_ascii().is_empty())
    }
}

/// Whether the fault is within the token's own text, so that no edit of the tokens is advice to follow.
pub(crate) fn is_malformed(grammar: &Grammar<'_>, token: Lexeme, expected: &[Kind]) -> bool {
    match token.status {
        Status::Malformed(like) => {
            expected.contains(&like) && grammar.token(like).literal.is_none()
        }
        status => matches!(
            status,
            Status::Unterminated(_) | Status::Unclosed { .. } | Status::Misindented
        ),
    }
}

/// A label such as "a string" has to fit after an adjective too.
pub(crate) fn without_article(label: &str) -> &str {
    label
        .strip_prefix("a ")
        .or_else(|| label.strip_prefix("an "))
        .unwrap_or(label)
}

/// The start of a text between two delimiters, with nothing in it that could upset a terminal.
pub(crate) struct Quoted<'a>(pub &'a str, pub char);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(text, delimiter) = *self;
        f.write_char(delimiter)?;
        for (count, c) in text.chars().enumerate() {
            match c {
                _ if count == QUOTED => {
                    f.write_char('…')?;
                    break;
                }
                '"' | '\\' if delimiter == '"' => write!(f, "\\{c}"),
                '\n' => f.write_str("\\n"),
                '\r' => f.write_str("\\r"),
                '\t' => f.write_str("\\t"),
                '\0'..' '
                | '\x7F'..='\u{A0}'
                | '\u{200B}'..='\u{200F}'
                | '\u{2028}'..='\u{202E}'
                | '\u{2066}'..='\u{2069}'
                | '\u{FEFF}' => write!(f, "\\u{{{:x}}}", u32::from(c)),
                _ => f.write_char(c),
            }?;
        }
        f.write_char(delimiter)
    }
}

/// The brackets that are open: literals that end in `(`, `[` or `{`, each with the byte that closes it.
#[derive(Clone, Default)]
pub(crate) struct Brackets(Vec<(u8, Span)>);

impl Brackets {
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn innermost(&self) -> Option<Span> {
        self.0.last().map(|&(_, span)| span)
    }

    /// The innermost of those that are open after some more tokens. Its cost does not grow with depth.
    pub fn after(&self, grammar: &Grammar<'_>, tokens: &[Lexeme]) -> Self {
        let out_of_reach = self.0.len().saturating_sub(tokens.len() + 1);
        let mut brackets = Self(self.0[out_of_reach..].to_vec());
        for &token in tokens {
            brackets.pass(grammar, token);
        }
        brackets
    }

    /// Whether such a token may open or close one.
    pub fn heeds(grammar: &Grammar<'_>, kind: Kind) -> bool {
        let literal = grammar.token(kind).literal;
        literal.is_some_and(|text| text.contains(['(', ')', '[', ']', '{', '}']))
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
            END => self.innermost().filter(|span| !span.is_empty()),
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
