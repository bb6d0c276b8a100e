//! What each token of a file is there for, as a formatter and an editor need to know it.
//!
//! The parser keeps meaning: it drops punctuation, and every item that has an error. This pass keeps
//! every token and cannot fail, so a name is still found in a rule that is half typed.

use std::ops::Range;

use super::cursor::{Cursor, Origin};
use super::rules::{has_header, is_extension, is_public_flag, starts_an_item};
use super::text::tokenize;
use super::token::{Kind, Token};
use crate::base::diagnostic::{Diagnostics, FileId};
use crate::base::limits;

/// The words that start an item, unless a rule has that name.
pub const KEYWORDS: [(&str, ItemKind); 10] = [
    ("token", ItemKind::Token),
    ("skip", ItemKind::Skip),
    ("fragment", ItemKind::Fragment),
    ("flag", ItemKind::Flag),
    ("layout", ItemKind::Layout),
    ("include", ItemKind::Include),
    ("extern", ItemKind::Extern),
    ("use", ItemKind::Rust),
    ("error", ItemKind::Rust),
    ("param", ItemKind::Rust),
];

/// A text cut up. Only blanks lie between its pieces and comments.
#[derive(Default)]
pub struct Roles {
    pub pieces: Vec<Piece>,
    /// Doc comments too, but none of those inside a piece of Rust.
    pub comments: Vec<Piece>,
    /// Each piece is in exactly one.
    pub items: Vec<Item>,
}

/// A token, a doubled mark such as `**`, or a whole run of Rust.
pub struct Piece {
    pub role: Role,
    pub range: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Keyword,
    /// The name of a rule, a token or a fragment, where it is defined.
    Definition,
    /// The same, or a parameter, where it is used.
    Use,
    /// The `T` of `list<T> = …`.
    Parameter,
    /// The Rust pattern before the colon of `l:sum`, or the name of a `param`.
    Binding,
    Type,
    Action,
    /// Any other Rust.
    Code,
    /// The `left` of `#[left(1)]`.
    Attribute,
    /// A word in an attribute that is no name of a token.
    Argument,
    /// The punctuation of an attribute.
    AttributeMark,
    Literal,
    Regex,
    Number,
    /// Any other punctuation, and whatever is out of place.
    Mark,
    Comment,
    Doc,
}

pub struct Item {
    pub kind: ItemKind,
    pub pieces: Range<usize>,
    /// The first piece after its attributes.
    pub head: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Rule,
    Token,
    Skip,
    Fragment,
    Flag,
    Layout,
    Include,
    /// `#![strict]`
    Option,
    /// `use`, `error` or `param`
    Rust,
    /// `extern Tok {`
    Extern,
    ExternToken,
    /// The `}` after the last of them.
    ExternEnd,
}

impl Roles {
    pub fn new(text: &str) -> Self {
        let mut tokens = tokens(text);
        let mut comments = Vec::new();
        for token in &mut tokens {
            let role = match token.kind {
                Kind::Comment => Role::Comment,
                Kind::Doc(_) => Role::Doc,
                _ => continue,
            };
            let range = token.span.range();
            comments.push(Piece { role, range });
            token.kind = Kind::Comment;
        }
        let mut ignored = Diagnostics::default();
        let mut reader = Reader {
            cursor: Cursor::new(tokens, Origin::Text(text, None), &mut ignored),
            text,
            roles: Self::default(),
            is_in_extern: false,
        };
        while !reader.is_at_end() {
            reader.item();
        }
        let mut roles = reader.roles;
        comments.retain(|comment| {
            let start = comment.range.start;
            let piece = roles.pieces.get(roles.pieces_before(start));
            piece.is_none_or(|piece| start < piece.range.start)
        });
        roles.comments = comments;
        roles
    }

    /// How many pieces end at or before the offset.
    pub fn pieces_before(&self, offset: usize) -> usize {
        self.pieces
            .partition_point(|piece| piece.range.end <= offset)
    }

    pub fn item_of(&self, piece: usize) -> &Item {
        &self.items[self.items.partition_point(|item| item.pieces.end <= piece)]
    }

    /// From its first piece to its last.
    pub fn extent(&self, item: &Item) -> Range<usize> {
        self.pieces[item.pieces.start].range.start..self.pieces[item.pieces.end - 1].range.end
    }

    pub fn comments_in(&self, range: Range<usize>) -> &[Piece] {
        let before = |offset| self.comments.partition_point(|it| it.range.start < offset);
        &self.comments[before(range.start)..before(range.end)]
    }
}

impl Role {
    pub fn is_rust(self) -> bool {
        matches!(self, Self::Type | Self::Action | Self::Code)
    }
}

/// The name that a text is, as the stages spell it.
pub fn name_value(text: &str) -> Option<String> {
    match lone_token(text)? {
        Kind::Word(name) => Some(name),
        _ => None,
    }
}

pub fn string_value(text: &str) -> Option<String> {
    match lone_token(text)? {
        Kind::Str { value, .. } => Some(value),
        _ => None,
    }
}

pub fn doc_value(text: &str) -> Option<String> {
    match lone_token(text)? {
        Kind::Doc(line) => Some(line),
        _ => None,
    }
}

fn lone_token(text: &str) -> Option<Kind> {
    let tokens = tokenize(FileId::ROOT, text, &mut Diagnostics::default());
    let first = tokens.into_iter().next()?;
    (first.span.range() == (0..text.len())).then_some(first.kind)
}

/// The words in a piece of Rust that are no field, and no later part of a path.
pub fn names_in_rust(code: &str) -> impl Iterator<Item = (String, Range<usize>)> {
    let tokens = tokenize(FileId::ROOT, code, &mut Diagnostics::default());
    tokens.into_iter().filter_map(|token| {
        let before = code[..token.span.range().start].trim_end();
        let is_member = before.ends_with("::") || before.ends_with('.') && !before.ends_with("..");
        match token.kind {
            Kind::Word(name) if !is_member => Some((name, token.span.range())),
            _ => None,
        }
    })
}

/// A quote that lacks its partner turns all later strings inside out. So in a text with a bad token, the
/// first plain string that leaves its line is taken for such a quote, and passed over.
fn tokens(text: &str) -> Vec<Token> {
    let mut faults = Diagnostics::default();
    let tokens = tokenize(FileId::ROOT, text, &mut faults);
    let mut ranges = tokens.iter().map(|token| token.span.range());
    let is_runaway = |range: &Range<usize>| {
        let typed = &text[range.clone()];
        typed.starts_with('"') && typed.contains('\n')
    };
    match ranges.find(is_runaway).filter(|_| faults.has_errors()) {
        Some(Range { start, .. }) => {
            let mended = [&text[..start], "$", &text[start + 1..]].concat();
            tokenize(FileId::ROOT, &mended, &mut faults)
        }
        None => tokens,
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    text: &'a str,
    roles: Roles,
    is_in_extern: bool,
}

impl Reader<'_> {
    /// Takes at least one token.
    fn item(&mut self) {
        let start = self.roles.pieces.len();
        let is_option = self.cursor.is(0, '#') && self.cursor.is(1, '!');
        if is_option {
            self.attribute();
        }
        while !is_option && self.cursor.is(0, '#') {
            self.attribute();
        }
        let head = self.roles.pieces.len();
        let kind = match is_option {
            true => ItemKind::Option,
            false if self.is_in_extern => self.extern_token(),
            false => self.declaration(),
        };
        if self.roles.pieces.len() == start {
            self.token(Role::Use);
        }
        let pieces = start..self.roles.pieces.len();
        self.roles.items.push(Item { kind, pieces, head });
    }

    fn declaration(&mut self) -> ItemKind {
        self.take(is_public_flag(&self.cursor).into(), Role::Keyword);
        let cursor = &self.cursor;
        let is_rule = has_header(cursor);
        let keyword = KEYWORDS.iter().find(|(word, _)| cursor.is_keyword(word));
        let Some(&(keyword, kind)) = keyword.filter(|_| !is_rule) else {
            self.rule();
            return ItemKind::Rule;
        };
        self.take(1, Role::Keyword);
        match keyword {
            "use" => self.rust(Role::Code, ';'),
            "error" => self.rust(Role::Type, ';'),
            "param" => {
                self.word(Role::Binding);
                self.mark(':');
                self.rust(Role::Type, ';');
            }
            "extern" => {
                self.rust(Role::Type, '{');
                self.is_in_extern = self.mark('{');
                return kind;
            }
            "layout" => {
                (0..3).for_each(|_| self.word(Role::Definition));
                if self.cursor.is_keyword("except") {
                    self.take(1, Role::Keyword);
                }
            }
            "flag" => {
                self.word(Role::Definition);
                if self.mark('=') {
                    self.word(Role::Keyword);
                }
            }
            "include" => {}
            _ => self.word(Role::Definition),
        }
        self.body();
        kind
    }

    fn rule(&mut self) {
        if self.cursor.is_keyword("pub") && self.cursor.is_word(1) {
            self.take(1, Role::Keyword);
        }
        // After a stray semicolon, the rest of a rule starts with a name that defines nothing.
        let has_header = has_header(&self.cursor) || self.cursor.is(1, ':');
        let is_public = self.last_role() == Some(Role::Keyword);
        if self.cursor.is_word(0) && (has_header || is_public) {
            let name = self.roles.pieces.len();
            self.take(1, Role::Definition);
            if self.mark('<') {
                self.word(Role::Parameter);
                while self.mark(',') {
                    self.word(Role::Parameter);
                }
                self.mark('>');
            }
            if self.mark(':') {
                self.rust(Role::Type, '=');
            }
            if is_extension(&self.cursor, 0) {
                self.roles.pieces[name].role = Role::Use;
                self.take(2, Role::Mark);
            }
        }
        self.body();
    }

    fn extern_token(&mut self) -> ItemKind {
        if self.mark('}') {
            self.mark(';');
            self.is_in_extern = false;
            return ItemKind::ExternEnd;
        }
        self.token(Role::Definition);
        if self.mark(':') {
            self.rust(Role::Type, '=');
        }
        if self.mark('=') {
            self.rust(Role::Code, ';');
        }
        self.mark(';');
        ItemKind::ExternToken
    }

    /// Alternatives or a pattern, up to the semicolon or the next item.
    fn body(&mut self) {
        while !self.is_at_end() && !self.mark(';') {
            if self.cursor.is(0, '#') && self.is_attribute_of_alternative() {
                while self.cursor.is(0, '#') {
                    self.attribute();
                }
            } else if starts_an_item(&self.cursor) {
                return;
            } else if self.cursor.is(0, '{') {
                let length = self.cursor.past_brackets();
                let length = length.unwrap_or_else(|| self.open_action());
                self.take(length, Role::Action);
            } else if let Some(length) = self.binding() {
                self.take(length, Role::Binding);
            } else if "*+.".chars().any(|mark| self.is_doubled(mark)) {
                self.take(2, Role::Mark);
            } else {
                self.token(Role::Use);
            }
        }
    }

    /// Such attributes start an alternative, or stand before its bar.
    fn is_attribute_of_alternative(&mut self) -> bool {
        let last = self.roles.pieces.last();
        if last.is_some_and(|last| matches!(&self.text[last.range.clone()], "=" | "|=" | "|" | "("))
        {
            return true;
        }
        let start = self.cursor.at;
        while self.cursor.eat('#') {
            self.cursor.at += self.cursor.past_brackets().unwrap_or(0);
        }
        let is_before_bar = self.cursor.is(0, '|');
        self.cursor.at = start;
        is_before_bar
    }

    /// The length of the pattern in `name:`, `mut name:` or `(a, b):`.
    fn binding(&self) -> Option<usize> {
        let cursor = &self.cursor;
        let length = match cursor.past_brackets() {
            Some(length) => length,
            None if cursor.is_keyword("mut") && cursor.is_word(1) => 2,
            None => usize::from(cursor.is_word(0)),
        };
        (length > 0 && cursor.is(length, ':')).then_some(length)
    }

    /// The length of an action that is never closed: up to a line that starts an alternative or an item.
    fn open_action(&mut self) -> usize {
        let start = self.cursor.at;
        self.cursor.at += 1;
        while !self.is_at_end() {
            let before = &self.text[..self.cursor.span().range().start];
            let starts_line = before.trim_end_matches([' ', '\t']).ends_with('\n');
            if before.ends_with('\n') || starts_line && self.cursor.is(0, '|') {
                break;
            }
            self.cursor.at += 1;
        }
        std::mem::replace(&mut self.cursor.at, start) - start
    }

    fn attribute(&mut self) {
        self.take(1, Role::AttributeMark);
        if self.cursor.is(0, '!') {
            self.take(1, Role::AttributeMark);
        }
        if !self.cursor.is(0, '[') {
            return;
        }
        let end = self.cursor.past_brackets().map(|n| self.cursor.at + n);
        self.take(1, Role::AttributeMark);
        let is_code = self.cursor.is_keyword("recover");
        let has_names = ["greedy", "soft", "after", "named", "when", "with"]
            .map(|name| self.cursor.is_keyword(name));
        let word = match has_names.contains(&true) {
            true => Role::Use,
            false => Role::Argument,
        };
        self.word(Role::Attribute);
        if let Some(length) = self.cursor.past_brackets().filter(|_| is_code) {
            self.take(1, Role::AttributeMark);
            self.take(length - 2, Role::Code);
        }
        while end.is_some_and(|end| self.cursor.at < end) {
            match self.cursor.kind(0) {
                Kind::Punct(_) | Kind::Joint(_) => self.take(1, Role::AttributeMark),
                _ => self.token(word),
            }
        }
    }

    /// Rust up to `stop` outside brackets of any kind, or else to the end of the item.
    fn rust(&mut self, role: Role, stop: char) {
        let start = self.cursor.at;
        let mut angles = 0_usize;
        // Where it ends if a `<` turns out to have no partner.
        let mut first_stop = None;
        let mut is_arrow = false;
        while !self.is_at_end() && !";})".chars().any(|mark| self.cursor.is(0, mark)) {
            let cursor = &self.cursor;
            let is_next_item = stop == ';' && cursor.at > start && starts_an_item(cursor);
            if cursor.is(0, stop) || is_next_item {
                let first = *first_stop.get_or_insert(cursor.at);
                if angles == 0 || cursor.at > first + limits::SPELLING {
                    break;
                }
            } else if role == Role::Type && cursor.is(0, '<') {
                angles += 1;
            } else if cursor.is(0, '>') && !is_arrow {
                angles = angles.saturating_sub(1);
            }
            is_arrow = *cursor.kind(0) == Kind::Joint('-');
            self.cursor.at += self.cursor.past_brackets().unwrap_or(1);
        }
        let end = std::mem::replace(&mut self.cursor.at, start);
        let end = first_stop.filter(|_| angles > 0).unwrap_or(end);
        self.take(end - start, role);
    }

    /// One token, which has the role `word` if it is one.
    fn token(&mut self, word: Role) {
        let role = match self.cursor.kind(0) {
            Kind::End => return,
            Kind::Word(_) => word,
            Kind::Str { is_raw: true, .. } => Role::Regex,
            Kind::Str { .. } => Role::Literal,
            Kind::Number(_) => Role::Number,
            _ => Role::Mark,
        };
        self.take(1, role);
    }

    fn word(&mut self, role: Role) {
        self.take(usize::from(self.cursor.is_word(0)), role);
    }

    fn mark(&mut self, mark: char) -> bool {
        let is_there = self.cursor.is(0, mark);
        self.take(usize::from(is_there), Role::Mark);
        is_there
    }

    /// Makes one piece of the next `count` tokens, if there are any.
    fn take(&mut self, count: usize, role: Role) {
        if count > 0 {
            let start = self.cursor.span();
            self.cursor.at += count;
            let range = self.cursor.since(start).range();
            self.roles.pieces.push(Piece { role, range });
        }
    }

    fn last_role(&self) -> Option<Role> {
        self.roles.pieces.last().map(|piece| piece.role)
    }

    fn is_doubled(&self, mark: char) -> bool {
        *self.cursor.kind(0) == Kind::Joint(mark) && self.cursor.is(1, mark)
    }

    fn is_at_end(&self) -> bool {
        *self.cursor.kind(0) == Kind::End
    }
}
