//! What each token of a file is there for, as a formatter and an editor need to know it.
//!
//! The syntax tree drops punctuation, and every item that has an error. The parser's record has every token,
//! so a name is still found in a rule that is half typed.

use std::ops::Range;

use super::cursor::{Cursor, Origin};
use super::record::Record;
pub use super::record::{ItemKind, KEYWORDS, Role};
use super::text::tokenize;
use super::token::{Kind, Token};
use super::{ast, items};
use crate::base::diagnostic::{Diagnostics, FileId};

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

pub struct Item {
    pub kind: ItemKind,
    pub pieces: Range<usize>,
    /// The first piece after its attributes.
    pub head: usize,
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
        let mut cursor = Cursor::new(tokens, Origin::Text(text, None), &mut ignored);
        cursor.start_recording();
        items::file(&mut cursor, &mut ast::File::default(), None);
        let record = cursor.record.take().expect("the cursor has recorded");
        let mut roles = Self::from_record(&record, &mut cursor);
        comments.retain(|comment| {
            let start = comment.range.start;
            let piece = roles.pieces.get(roles.pieces_before(start));
            piece.is_none_or(|piece| start < piece.range.start)
        });
        roles.comments = comments;
        roles
    }

    fn from_record(record: &Record, cursor: &mut Cursor<'_>) -> Self {
        let mut roles = Self::default();
        let ends = record.items.iter().skip(1).map(|next| next.start);
        let ends = ends.chain([cursor.at]);
        cursor.at = 0;
        for (item, end) in record.items.iter().zip(ends) {
            let start = roles.pieces.len();
            roles.add_pieces(record, cursor, item.head);
            let head = roles.pieces.len();
            roles.add_pieces(record, cursor, end);
            if roles.pieces.len() > start {
                roles.items.push(Item {
                    kind: item.kind,
                    pieces: start..roles.pieces.len(),
                    head,
                });
            }
        }
        roles
    }

    /// Makes pieces of the tokens from the cursor up to `end`.
    fn add_pieces(&mut self, record: &Record, cursor: &mut Cursor<'_>, end: usize) {
        while cursor.at < end && *cursor.kind(0) != Kind::End {
            let plain = match cursor.kind(0) {
                Kind::Word(_) => Role::Use,
                Kind::Str { is_raw: true, .. } => Role::Regex,
                Kind::Str { .. } => Role::Literal,
                Kind::Number(_) => Role::Number,
                _ => Role::Mark,
            };
            let (role, next) = record.roles[cursor.at].unwrap_or((plain, cursor.at + 1));
            let start = cursor.span();
            cursor.at = next;
            let range = cursor.since(start).range();
            self.pieces.push(Piece { role, range });
        }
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
