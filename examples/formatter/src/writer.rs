//! Writes tokens, and before each the comments that it has in the input.

use crate::parser::ll1::{Node, Token};

const INDENT: &str = "    ";

pub struct Writer<'tree, 'input> {
    text: String,
    /// The first leaf of the input that has not been passed.
    next: Option<Node<'tree, 'input>>,
    /// How many line breaks the input has had since its last token or comment.
    breaks: usize,
    /// What has to come before the next token or comment.
    gap: Gap,
    depth: usize,
    /// Whether nothing has been written yet in the innermost block, or in the file.
    is_block_empty: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    Nothing,
    Space,
    /// A comment has ended a line within a statement.
    Continuation,
    /// The line of a closing brace.
    LastLine,
    /// A new line, after a blank one if the input has any there.
    Line,
}

impl<'tree, 'input> Writer<'tree, 'input> {
    pub fn new(root: Node<'tree, 'input>) -> Self {
        Self {
            text: String::new(),
            next: root.leaves().next(),
            breaks: 0,
            gap: Gap::Line,
            depth: 0,
            is_block_empty: true,
        }
    }

    /// Writes the next token of the input, which must be this one.
    pub fn token(&mut self, text: &str) -> &mut Self {
        self.comments();
        debug_assert_eq!(self.next.map(Node::text), Some(text));
        self.next = self.next.and_then(Node::next_leaf);
        self.write(text);
        self
    }

    pub fn space(&mut self) -> &mut Self {
        self.gap = Gap::Space;
        self
    }

    pub fn line(&mut self) {
        self.gap = Gap::Line;
    }

    pub fn indent(&mut self) {
        self.depth += 1;
        self.is_block_empty = true;
    }

    /// The comments before the next token still belong to the block.
    pub fn dedent(&mut self) -> &mut Self {
        self.line();
        self.comments();
        self.gap = if self.is_block_empty {
            Gap::Nothing
        } else {
            Gap::LastLine
        };
        self.depth -= 1;
        self
    }

    pub fn finish(mut self) -> String {
        self.line();
        self.comments();
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.text
    }

    /// Passes the trivia before the next token. A comment stays at the end of its line, or on its own.
    fn comments(&mut self) {
        while let Some(leaf) = self.next.filter(|leaf| leaf.is_trivia()) {
            self.next = leaf.next_leaf();
            if leaf.token() != Some(Token::Comment) {
                self.breaks += leaf.text().matches('\n').count();
                continue;
            }
            let new_line = self.gap.max(Gap::Continuation);
            self.gap = if self.breaks == 0 {
                Gap::Space
            } else {
                new_line
            };
            self.write(leaf.text().trim_end());
            self.gap = new_line;
        }
    }

    fn write(&mut self, text: &str) {
        let has_blank_line = self.breaks > 1 && !self.is_block_empty;
        let (breaks, depth) = match self.gap {
            Gap::Nothing | Gap::Space => (0, 0),
            Gap::Continuation => (1, self.depth + 1),
            Gap::LastLine => (1, self.depth),
            Gap::Line => (1 + usize::from(has_blank_line), self.depth),
        };
        if !self.text.is_empty() {
            self.text += if self.gap == Gap::Space { " " } else { "" };
            self.text += &"\n".repeat(breaks);
        }
        self.text += &INDENT.repeat(depth);
        self.text += text;
        self.breaks = 0;
        self.gap = Gap::Nothing;
        self.is_block_empty = false;
    }
}
