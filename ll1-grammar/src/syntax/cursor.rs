//! The parser's place in the tokens, and how it cuts Rust code out of them.

use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};

use super::ast::{Name, Str, quoted};
use super::record::{ItemKind, ItemStart, Record, Role};
use super::rules::starts_an_item;
use super::rust::{self, Category, Rust};
use super::stream::Trees;
use super::text::is_rust_blank;
use super::token::{Kind, Token};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::limits;

/// Where the tokens came from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// With the span that its Rust code gets, if a macro's input includes it.
    Text(&'a str, Option<proc_macro2::Span>),
    Macro(&'a Trees),
}

/// A syntax error has been reported, and the rest of the item is to be skipped.
pub struct Reported;

pub type Parsed<T> = Result<T, Reported>;

pub struct Cursor<'a> {
    /// Without the comments.
    tokens: Vec<Token>,
    comments: Vec<Token>,
    /// For each opening bracket, the index of its closing one.
    closers: Vec<Option<usize>>,
    origin: Origin<'a>,
    pub at: usize,
    /// What the spans that it gives have as their [`Span::stretch`].
    pub stretch: u16,
    pub diagnostics: &'a mut Diagnostics,
    /// While there is one, the parser also reads the rest of an item that has an error.
    pub record: Option<Record>,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: Vec<Token>, origin: Origin<'a>, diagnostics: &'a mut Diagnostics) -> Self {
        let (comments, tokens): (Vec<_>, Vec<_>) = tokens
            .into_iter()
            .partition(|token| token.kind == Kind::Comment);
        let mut closers = vec![None; tokens.len()];
        let mut open = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            match token.kind {
                Kind::Punct('(') => open.push((index, ')')),
                Kind::Punct('[') => open.push((index, ']')),
                Kind::Punct('{') => open.push((index, '}')),
                // A bracket left open inside braces must not hide where the action ends.
                Kind::Punct(closer @ (')' | ']' | '}')) => {
                    if let Some(depth) = open
                        .iter()
                        .rev()
                        .take(limits::NESTING)
                        .position(|&(_, wanted)| wanted == closer)
                    {
                        closers[open[open.len() - 1 - depth].0] = Some(index);
                        open.truncate(open.len() - 1 - depth);
                    }
                }
                _ => {}
            }
        }
        Self {
            tokens,
            comments,
            closers,
            origin,
            at: 0,
            stretch: 0,
            diagnostics,
            record: None,
        }
    }

    #[cfg(feature = "workbench")]
    pub fn start_recording(&mut self) {
        self.record = Some(Record {
            roles: vec![None; self.tokens.len()],
            items: Vec::new(),
        });
    }

    /// Records that the last `count` tokens together have this role.
    pub fn note(&mut self, count: usize, role: Role) {
        if let Some(record) = self.record.as_mut().filter(|_| count > 0) {
            record.roles[self.at - count] = Some((role, self.at));
        }
    }

    /// Takes `count` tokens, which together have this role.
    pub fn take(&mut self, count: usize, role: Role) {
        self.at += count;
        self.note(count, role);
    }

    /// Records an item whose attributes run from `start` to here.
    pub fn note_item(&mut self, start: usize, kind: ItemKind) {
        let head = self.at;
        if let Some(record) = &mut self.record {
            record.items.push(ItemStart { kind, start, head });
        }
    }

    pub fn kind(&self, ahead: usize) -> &Kind {
        &self.token(self.at + ahead).kind
    }

    pub fn span(&self) -> Span {
        self.span_of(self.at)
    }

    fn span_of(&self, index: usize) -> Span {
        Span {
            stretch: self.stretch,
            ..self.token(index).span
        }
    }

    /// From `start` to the last token that was read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.token(self.at.saturating_sub(1)).span)
    }

    pub fn is(&self, ahead: usize, mark: char) -> bool {
        matches!(*self.kind(ahead), Kind::Punct(found) | Kind::Joint(found) if found == mark)
    }

    pub fn is_word(&self, ahead: usize) -> bool {
        matches!(self.kind(ahead), Kind::Word(_))
    }

    pub fn is_keyword(&self, word: &str) -> bool {
        matches!(self.kind(0), Kind::Word(found) if found == word)
    }

    /// How far ahead the token after the brackets that open here is.
    pub fn past_brackets(&self) -> Option<usize> {
        self.past_brackets_at(0)
    }

    /// The same for brackets that open further ahead.
    pub fn past_brackets_at(&self, ahead: usize) -> Option<usize> {
        Some(self.closers.get(self.at + ahead).copied()?? + 1 - self.at)
    }

    pub fn eat(&mut self, mark: char) -> bool {
        let found = self.is(0, mark);
        self.at += usize::from(found);
        found
    }

    /// Takes a doubled mark, such as `**`.
    pub fn eat_twice(&mut self, mark: char) -> bool {
        // `**` and `++` are no tokens of Rust, so `macro_rules!` forgets that their halves touch.
        let may_be_apart = matches!(self.origin, Origin::Macro(_)) && mark != '.';
        let is_first = *self.kind(0) == Kind::Joint(mark) || may_be_apart && self.is(0, mark);
        let found = is_first && self.is(1, mark);
        self.take(2 * usize::from(found), Role::Mark);
        found
    }

    pub fn expect(&mut self, mark: char, help: &str) -> Parsed<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            self.expected(&format!("`{mark}`"), help)
        }
    }

    pub fn name(&mut self, help: &str) -> Parsed<Name> {
        let Kind::Word(text) = self.kind(0) else {
            return self.expected("a name", help);
        };
        let name = Name {
            text: text.clone(),
            span: self.span(),
        };
        self.at += 1;
        Ok(name)
    }

    pub fn name_as(&mut self, role: Role, help: &str) -> Parsed<Name> {
        self.name(help).inspect(|_| self.note(1, role))
    }

    pub fn string(&mut self, help: &str) -> Parsed<Str> {
        let Kind::Str { value, is_raw } = self.kind(0) else {
            return self.expected("a string", help);
        };
        let string = Str {
            value: value.clone(),
            is_raw: *is_raw,
            span: self.span(),
        };
        self.at += 1;
        Ok(string)
    }

    pub fn expected<T>(&mut self, what: &str, help: &str) -> Parsed<T> {
        let (found, help) = match self.kind(0) {
            Kind::Invalid => return Err(Reported),
            Kind::Word(word) => (format!("`{word}`"), help),
            Kind::Punct(mark) | Kind::Joint(mark) => (format!("`{mark}`"), help),
            Kind::Str { value, .. } => (quoted(value), help),
            Kind::Number(_) => ("a number".into(), help),
            Kind::Doc(_) => ("a doc comment".into(), help),
            Kind::Comment => unreachable!("comments are set aside"),
            Kind::Bytes => (
                "bytes, but a parser reads only text".into(),
                "write `\"…\"` or `r\"…\"` without the prefix; for binary input, give `extern` your own lexer",
            ),
            Kind::Rust => (
                "a Rust literal".into(),
                "text to match goes between double quotes, even one character",
            ),
            Kind::End => ("the end of the grammar".into(), help),
        };
        self.fail(
            Diagnostic::error(
                Code::Syntax,
                self.span(),
                format!("expected {what}, found {found}"),
            )
            .help(help),
        )
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Parsed<T> {
        self.report(diagnostic);
        Err(Reported)
    }

    /// The length of an action that is never closed: up to a line that starts an alternative or an item.
    pub fn open_action(&self) -> usize {
        let Origin::Text(text, _) = self.origin else {
            unreachable!("the brackets of a macro's input are balanced");
        };
        let ends_it = |&ahead: &usize| {
            let before = &text[..self.span_of(self.at + ahead).range().start];
            let starts_line = before.trim_end_matches([' ', '\t']).ends_with('\n');
            before.ends_with('\n') || starts_line && self.is(ahead, '|')
        };
        let rest = self.tokens.len() - 1 - self.at;
        (1..rest).find(ends_it).unwrap_or(rest)
    }

    /// Moves past the semicolon that ends the item that began at `start`.
    pub fn skip_item(&mut self, start: usize) {
        let failed_at = std::mem::replace(&mut self.at, start);
        while *self.kind(0) != Kind::End && !(self.at >= failed_at && self.eat(';')) {
            let is_action = self.is(0, '{') || self.is(0, '[');
            self.at += self.past_brackets().filter(|_| is_action).unwrap_or(1);
        }
    }

    /// The code up to the first of `stops` outside brackets of any kind, or else to the end of the item.
    pub fn rust_until(&mut self, stops: &[char], category: Category) -> Parsed<Rust> {
        let start = self.at;
        let mut angles = 0_usize;
        // Where the code ends if a `<` turns out to have no partner.
        let mut first_stop = None;
        while *self.kind(0) != Kind::End && !";})".chars().any(|mark| self.is(0, mark)) {
            let lacks_semicolon = stops == [';'] && self.at > start && starts_an_item(self);
            if lacks_semicolon || stops.iter().any(|&stop| self.is(0, stop)) {
                let first = *first_stop.get_or_insert(self.at);
                if angles == 0 || self.at > first + limits::SPELLING {
                    break;
                }
            } else if category == Category::Type && self.is(0, '<') {
                angles += 1;
            } else if self.is(0, '>') && self.token(self.at - 1).kind != Kind::Joint('-') {
                angles = angles.saturating_sub(1);
            }
            self.at += self.past_brackets().unwrap_or(1);
        }
        self.at = first_stop.filter(|_| angles > 0).unwrap_or(self.at);
        if self.at == start {
            return self.expected(
                &format!("a Rust {}", category.name()),
                "something is missing here",
            );
        }
        let role = match category {
            Category::Type => Role::Type,
            _ => Role::Code,
        };
        self.note(self.at - start, role);
        self.rust(start..self.at, category)
    }

    /// The next `count` tokens as code.
    pub fn rust_ahead(&mut self, count: usize, category: Category, role: Role) -> Parsed<Rust> {
        self.take(count, role);
        self.rust(self.at - count..self.at, category)
    }

    fn rust(&mut self, range: Range<usize>, category: Category) -> Parsed<Rust> {
        let span = self.span_of(range.start).to(self.span_of(range.end - 1));
        self.check_brackets(range.clone())?;
        let invalid = |why: &dyn std::fmt::Display| {
            Diagnostic::error(
                Code::Syntax,
                span,
                format!("this {} is not valid Rust: {why}", category.name()),
            )
            .help(match category {
                Category::Type => "a rule is written `name: Type = alternatives;`",
                _ => "it goes into the generated code as it is",
            })
        };
        let (tokens, text) = match self.origin {
            Origin::Text(text, site) => {
                self.check_blanks(text, range)?;
                let code = &text[span.range()];
                let mut tokens = match code.parse() {
                    Ok(tokens) if code.is_ascii() => tokens,
                    Ok(tokens) => rust::normalize_names(tokens),
                    Err(_) => return self.fail(invalid(&"it has a malformed token")),
                };
                if let Some(site) = site {
                    tokens = rust::with_span(tokens, site);
                }
                (tokens, code.to_owned())
            }
            Origin::Macro(trees) => {
                let tokens = rust::open_fragments(self.trees(trees, range), category);
                let text = rust::spell(&tokens);
                (tokens, text)
            }
        };
        if category == Category::Type && text.len() > limits::SPELLING {
            let message = format!(
                "this type is longer than the limit of {} characters",
                limits::SPELLING
            );
            return self.fail(
                Diagnostic::error(Code::Limit, span, message).help("give it a name with `type`"),
            );
        }
        let rust = Rust { tokens, text, span };
        // Inside a macro, rustc itself points at the very token of an action.
        let is_left_to_rustc =
            category == Category::Block && matches!(self.origin, Origin::Macro(_));
        match if is_left_to_rustc {
            Ok(())
        } else {
            rust.check(category)
        } {
            Ok(()) => Ok(rust),
            Err(error) => self.fail(invalid(&error)),
        }
    }

    /// These tokens as the macro got them.
    fn trees(&self, trees: &Trees, mut range: Range<usize>) -> TokenStream {
        let mut stream = Vec::<TokenTree>::new();
        while !range.is_empty() {
            if let Some(fragment) = trees.fragment(range.clone()) {
                stream.push(fragment.group.clone().into());
                range.start = fragment.tokens.end;
            } else {
                stream.extend(trees.starting[range.start].clone());
                range.start = self.closers[range.start].unwrap_or(range.start) + 1;
            }
        }
        stream.into_iter().collect()
    }

    /// Any blank may part a grammar's own tokens, but code goes to rustc as it is typed.
    fn check_blanks(&mut self, text: &str, range: Range<usize>) -> Parsed<()> {
        let is_in_comment = |at: usize| {
            let next = self
                .comments
                .partition_point(|it| it.span.range().end <= at);
            self.comments
                .get(next)
                .is_some_and(|it| it.span.range().contains(&at))
        };
        let mut between = self.tokens[range].windows(2).flat_map(|pair| {
            let gap = pair[0].span.range().end..pair[1].span.range().start;
            text[gap.clone()]
                .char_indices()
                .map(move |(at, c)| (gap.start + at, c))
        });
        let Some((at, blank)) = between.find(|&(at, c)| !is_rust_blank(c) && !is_in_comment(at))
        else {
            return Ok(());
        };
        let name = match blank {
            '\u{A0}' | '\u{2007}' | '\u{202F}' => "a no-break space",
            _ => "a typographic space",
        };
        let message = format!("Rust code cannot hold {name} (U+{:04X})", u32::from(blank));
        let span = self.span().file.span(at..at + blank.len_utf8());
        self.fail(
            Diagnostic::error(Code::Syntax, span, message).help("type a plain space in its place"),
        )
    }

    fn check_brackets(&mut self, range: Range<usize>) -> Parsed<()> {
        let mut open = Vec::new();
        for index in range {
            let Token { kind, span } = &self.tokens[index];
            let (code, message) = match (kind, self.closers[index]) {
                (Kind::Invalid, _) => return Err(Reported),
                (_, Some(_)) if open.len() == limits::NESTING => (
                    Code::Limit,
                    format!(
                        "this Rust code is nested past the limit of {} brackets",
                        limits::NESTING
                    ),
                ),
                (_, Some(closer)) => {
                    open.push(closer);
                    continue;
                }
                (Kind::Punct(')' | ']' | '}'), _)
                    if open.pop_if(|closer| *closer == index).is_some() =>
                {
                    continue;
                }
                (Kind::Punct(bracket @ ('(' | '[' | '{' | ')' | ']' | '}')), _) => {
                    (Code::Syntax, format!("this `{bracket}` has no partner"))
                }
                _ => continue,
            };
            let help = if code == Code::Limit {
                "move some of it into a function"
            } else {
                "balance the brackets"
            };
            return self.fail(Diagnostic::error(code, *span, message).help(help));
        }
        Ok(())
    }

    fn token(&self, index: usize) -> &Token {
        &self.tokens[index.min(self.tokens.len() - 1)]
    }
}
