//! Prints the pieces of a file in order, each after the comments and the blank that lead to it.
//!
//! A comment stays where its writer put it: at the end of a line, on a line of its own, or between two
//! pieces. The layout sees only that a range with a line break among its comments never fits.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::INDENT;
use crate::syntax::roles::{ItemKind, Piece, Role, Roles};

const WIDTH: usize = 120;

/// What stands between two pieces on one line.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    Nothing,
    Space,
    /// A space, or a line break if the line is full.
    Breakable,
}

pub struct Page<'a> {
    text: &'a str,
    roles: &'a Roles,
    /// For each piece, the one after it, or after the group that it opens.
    ends: Vec<usize>,
    /// The piece to print next.
    next: usize,
    out: String,
    column: usize,
    lead: Lead,
}

/// What the layout has asked for before the next piece.
#[derive(Clone, Copy)]
enum Lead {
    Gap,
    /// A space. Should a comment end the line, the next starts in this column.
    Pad(usize),
    Line {
        indent: usize,
        /// The indentation of comments that have a line of their own.
        comments: usize,
        keeps_empty_line: bool,
    },
}

impl<'a> Page<'a> {
    pub fn new(text: &'a str, roles: &'a Roles) -> Self {
        let mut page = Self {
            text,
            roles,
            ends: (1..=roles.pieces.len()).collect(),
            next: 0,
            out: String::new(),
            column: 0,
            lead: Lead::Gap,
        };
        for item in &roles.items {
            let mut open = Vec::new();
            for at in item.head..item.pieces.end {
                match (page.role(at), page.text(at)) {
                    (Role::Mark, "(") => open.push(at),
                    (Role::Mark, ")") => page.ends[open.pop().unwrap_or(at)] = at + 1,
                    _ => {}
                }
            }
        }
        page
    }

    pub fn text(&self, piece: usize) -> &'a str {
        &self.text[self.roles.pieces[piece].range.clone()]
    }

    pub fn role(&self, piece: usize) -> Role {
        self.roles.pieces[piece].role
    }

    pub fn is(&self, piece: usize, mark: &str) -> bool {
        self.text(piece) == mark
    }

    pub fn is_attribute(&self, range: Range<usize>) -> bool {
        let end = range.clone().find(|&at| self.is(at, "]"));
        self.is(range.start, "#") && end == Some(range.end - 1)
    }

    pub fn end_of_group(&self, piece: usize) -> usize {
        self.ends[piece]
    }

    pub fn column(&self) -> usize {
        self.column
    }

    /// The gap before a piece that is not the first of its item.
    pub fn gap(&self, piece: usize) -> Gap {
        let mark = |at| match self.role(at) {
            Role::Mark | Role::AttributeMark => self.text(at),
            _ => "",
        };
        let before = piece - 1;
        match (mark(before), mark(piece)) {
            // Together they would be one operator.
            ("*", "*") | ("+", "+") => Gap::Space,
            ("|", ")" | ";") | ("=" | "|=", ";") => Gap::Space,
            (":", _) if matches!(self.role(piece), Role::Type | Role::Argument) => Gap::Space,
            ("(" | "[" | "<" | "#" | "@" | "!" | "&" | ":", _) => Gap::Nothing,
            (_, ")" | "]" | "<" | ">" | "," | ";" | ":" | "?" | "*" | "+") => Gap::Nothing,
            (_, "(") if self.role(before) == Role::Attribute => Gap::Nothing,
            ("=" | "|=" | "|" | "**" | "++" | "..", _)
            | (_, "**" | "++" | ".." | "=" | "|=" | "{") => Gap::Space,
            ("]", "|") => Gap::Space,
            _ if self.role(before) == Role::Keyword => Gap::Space,
            _ => Gap::Breakable,
        }
    }

    /// Whether the range, which starts at the next piece, needs no line break beside those inside its pieces.
    pub fn fits(&self, range: Range<usize>) -> bool {
        debug_assert_eq!(range.start, self.next);
        let (mut column, first) = match self.lead {
            Lead::Line { indent, .. } => (indent + self.inline_comments(self.next), None),
            Lead::Pad(column) if self.is_broken(self.next) => {
                (column + self.inline_comments(self.next), None)
            }
            _ => (self.column, Some(range.start)),
        };
        // What cannot be parted from its end has to fit too.
        let is_attached = |at| self.gap(at) == Gap::Nothing && !self.is_broken(at);
        let pieces = range.start..self.roles.pieces.len();
        pieces
            .take_while(|&at| at < range.end || is_attached(at))
            .all(|at| {
                if at > range.start && self.is_broken(at) {
                    return false;
                } else if at > range.start || first.is_some() {
                    let is_padded = at == self.next && matches!(self.lead, Lead::Pad(_));
                    let comments = self.inline_comments(at);
                    let is_spaced = is_padded || comments > 0 || self.gap(at) != Gap::Nothing;
                    column += usize::from(is_spaced) + comments;
                }
                let text = self.text(at);
                let first_line_end = column + text.lines().next().unwrap_or_default().width();
                column = column_after(column, text);
                // No break could shorten the last line of a long string or action.
                let ends_long_piece = at > range.start && self.text(at - 1).contains('\n');
                first_line_end <= WIDTH || ends_long_piece && is_attached(at)
            })
    }

    /// The same, on the line of the piece before it.
    pub fn fits_behind(&self, range: Range<usize>) -> bool {
        !self.is_broken(range.start) && self.fits(range)
    }

    pub fn start_item(&mut self, indent: usize, kind: ItemKind) {
        let is_last = kind == ItemKind::ExternEnd;
        self.lead = Lead::Line {
            indent,
            comments: if is_last { INDENT } else { indent },
            keeps_empty_line: !is_last,
        };
    }

    pub fn break_line(&mut self, indent: usize) {
        self.lead = Lead::Line {
            indent,
            comments: indent,
            keeps_empty_line: false,
        };
    }

    pub fn pad(&mut self, column: usize) {
        self.lead = Lead::Pad(column);
    }

    /// Prints the next piece. If a comment ends the line before it, it is indented so far.
    pub fn put(&mut self, indent: usize) {
        match self.lead {
            Lead::Gap if self.is_broken(self.next) => self.break_line(indent),
            Lead::Pad(column) if self.is_broken(self.next) => self.break_line(column),
            _ => {}
        }
        self.print_lead();
        self.print(self.text(self.next));
        self.next += 1;
        self.lead = Lead::Gap;
    }

    pub fn finish(mut self) -> String {
        assert_eq!(self.next, self.roles.pieces.len(), "a piece was left out");
        self.start_item(0, ItemKind::Rule);
        self.print_lead();
        // The last comment may end in blanks of its own, but never in a line break.
        let end = self.out.trim_end_matches('\n').len();
        self.out.truncate(end);
        if end > 0 {
            self.out.push('\n');
        }
        self.out
    }

    /// Prints all that stands between the last piece and the next.
    fn print_lead(&mut self) {
        let comments = self.comments(self.next);
        let Lead::Line {
            indent,
            comments: comment_indent,
            keeps_empty_line,
        } = self.lead
        else {
            for comment in comments {
                self.print(" ");
                self.print(&self.text[comment.range.clone()]);
            }
            let is_padded = matches!(self.lead, Lead::Pad(_)) || !comments.is_empty();
            if is_padded || self.gap(self.next) != Gap::Nothing {
                self.print(" ");
            }
            return;
        };
        let (staying, moving) = self.part_comments(self.next);
        let mut at = self.between(self.next).start;
        for comment in staying {
            let breaks = self.text[at..comment.range.start].matches('\n').count();
            // A doc comment is about what follows it, so it never stays at the end of a line.
            if breaks > 0 || self.out.is_empty() || comment.role == Role::Doc {
                self.new_line(comment_indent, breaks > 1);
            } else {
                self.print(" ");
            }
            self.print(&self.text[comment.range.clone()]);
            at = comment.range.end;
        }
        let end = moving
            .first()
            .map_or(self.between(self.next).end, |it| it.range.start);
        let breaks = self.text[at..end].matches('\n').count();
        self.new_line(indent, keeps_empty_line && breaks > 1);
        for comment in moving {
            self.print(&self.text[comment.range.clone()]);
            self.print(" ");
        }
    }

    fn new_line(&mut self, indent: usize, leaves_empty_line: bool) {
        if !self.out.is_empty() {
            self.print(if leaves_empty_line { "\n\n" } else { "\n" });
        }
        self.print(&" ".repeat(indent));
    }

    fn print(&mut self, text: &str) {
        self.out.push_str(text);
        self.column = column_after(self.column, text);
    }

    /// The text before a piece, or after the last.
    fn between(&self, piece: usize) -> Range<usize> {
        let pieces = &self.roles.pieces;
        let start = piece.checked_sub(1).map_or(0, |at| pieces[at].range.end);
        start
            ..pieces
                .get(piece)
                .map_or(self.text.len(), |it| it.range.start)
    }

    fn comments(&self, piece: usize) -> &'a [Piece] {
        self.roles.comments_in(self.between(piece))
    }

    /// The comments before a piece: those that a line break parts from it, and those that go with it.
    fn part_comments(&self, piece: usize) -> (&'a [Piece], &'a [Piece]) {
        let comments = self.comments(piece);
        let mut end = self.between(piece).end;
        let goes_with_piece = |comment: &&Piece| {
            let rest =
                &self.text[comment.range.start..std::mem::replace(&mut end, comment.range.start)];
            piece < self.roles.pieces.len() && !rest.contains('\n') && comment.role != Role::Doc
        };
        let moving = comments.iter().rev().take_while(goes_with_piece).count();
        comments.split_at(comments.len() - moving)
    }

    /// Whether a comment ends a line before the piece.
    fn is_broken(&self, piece: usize) -> bool {
        !self.part_comments(piece).0.is_empty()
    }

    /// The columns that the comments take which go with a piece.
    fn inline_comments(&self, piece: usize) -> usize {
        let comments = self.part_comments(piece).1.iter();
        comments
            .map(|it| self.text[it.range.clone()].width() + 1)
            .sum()
    }
}

fn column_after(column: usize, text: &str) -> usize {
    match text.rsplit_once('\n') {
        Some((_, last_line)) => last_line.width(),
        None => column + text.width(),
    }
}
