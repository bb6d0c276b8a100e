//! Builds a tree, for generated code and for the machine.
//!
//! A node is known only when it closes. So starting one writes nothing, chains are written in postorder, and
//! `preorder` puts them in their places at the end. Skipped text is written just before the token after it, and
//! so counts for now as part of the nodes that start with that token.

use alloc::vec::Vec;

use super::store::{Chain, Class, Leaf, MAX_CHAIN, Role, Store};
use super::{Finished, preorder};
use crate::Span;
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Kind, Lexeme, Status};
use crate::machine::{Halt, Sink};
use crate::parser::{Interpreted, Scan};

/// A tree in the making.
#[derive(Default)]
pub struct Builder {
    pub(super) leaves: Vec<Leaf>,
    pub(super) chains: Vec<Chain>,
    /// See `Store::width`.
    width: u32,
    /// Where the leaves so far end.
    pub(super) end: usize,
    /// The kind of skipped text that nobody has spoken of.
    blank: Kind,
    input_len: usize,
    /// For the machine: its node starts, and the skipped text that waits for the next token.
    pub(crate) starts: Vec<Mark>,
    pub(crate) trivia: Vec<Lexeme>,
    /// The number of each `#[mistake]` that the machine has met, with its span if it counts.
    pub(crate) mistakes: Vec<(usize, Option<Span>)>,
    /// In the order of the input.
    pub(crate) finished: Vec<Finished>,
}

/// Where a node starts: the indices of its first leaf, and of the first chain inside it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    pub(crate) leaf: u32,
    pub(super) chain: u32,
}

impl Builder {
    pub(crate) fn new<L: Scan>(grammar: &Grammar<'_>, input_len: usize) -> Self {
        let mut builder = Self::default();
        builder.begin::<L>(grammar, input_len);
        builder
    }

    /// Gets ready for an input. What it has built is still to be truncated.
    pub(crate) fn begin<L: Scan>(&mut self, grammar: &Grammar<'_>, input_len: usize) {
        let narrow = u64::BITS / MAX_CHAIN as u32;
        self.width = if grammar.rules.len() < 1 << narrow {
            narrow
        } else {
            2 * narrow
        };
        self.blank = if L::HAS_BLANKS {
            L::scan(b" ", 0, b' ').0
        } else {
            BLANK
        };
        self.input_len = input_len;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            leaf: self.leaves.len() as u32,
            chain: self.chains.len() as u32,
        }
    }

    /// Makes a node from the mark to here.
    #[inline]
    pub(crate) fn close_from(&mut self, start: Mark, rule: u16) {
        let (end, kind) = (self.leaves.len() as u32, u64::from(rule) + 1);
        if let Some(last) = self.chains.last_mut()
            && (last.first, last.size, last.end) == (start.leaf, start.chain, end)
            && last.kinds.leading_zeros() >= self.width
        {
            last.kinds = last.kinds << self.width | kind;
            return;
        }
        self.push_chain(Chain {
            kinds: kind,
            first: start.leaf,
            end,
            size: start.chain,
            parent: 0,
        });
    }

    /// Puts nodes around the last one, the innermost first.
    #[inline(always)]
    pub(crate) fn wrap_last(&mut self, rules: &[u16]) {
        let width = self.width;
        match self.chains.last_mut() {
            Some(last) if last.kinds.leading_zeros() >= width * rules.len() as u32 => {
                let wrap = |kinds, &rule| kinds << width | (u64::from(rule) + 1);
                last.kinds = rules.iter().fold(last.kinds, wrap);
            }
            _ => self.wrap_in_new_chains(rules),
        }
    }

    #[inline(never)]
    fn wrap_in_new_chains(&mut self, rules: &[u16]) {
        let mut last = self.chains.pop().expect("a node has been closed");
        for &rule in rules {
            if last.kinds.leading_zeros() < self.width {
                self.push_chain(last);
                last.kinds = 0;
            }
            last.kinds = last.kinds << self.width | (u64::from(rule) + 1);
        }
        self.push_chain(last);
    }

    #[inline(always)]
    fn push_chain(&mut self, chain: Chain) {
        if self.chains.len() == self.chains.capacity() {
            grow(&mut self.chains, self.end, self.input_len);
        }
        self.chains.push(chain);
    }

    /// Like `close_from`, unless the node would have just one child.
    #[inline]
    pub(crate) fn close_unless_single(&mut self, start: Mark, rule: u16) {
        let is_single = match self.chains[start.chain as usize..].last() {
            Some(last) => {
                (last.first, last.size, last.end as usize)
                    == (start.leaf, start.chain, self.leaves.len())
            }
            None => self.is_one_token(start),
        };
        if !is_single {
            self.close_from(start, rule);
        }
    }

    /// Whether one token is all that has come since the mark.
    #[inline]
    pub(super) fn is_one_token(&self, start: Mark) -> bool {
        let leaves = self.leaves[start.leaf as usize..].iter().rev();
        let tokens = leaves.filter(|leaf| leaf.role != Role::Trivia);
        self.chains.len() == start.chain as usize && tokens.take(2).count() == 1
    }

    /// Adds a token, after the pieces of `trivia` that come before it.
    #[inline]
    pub(crate) fn add_token(&mut self, kind: Kind, span: Span, trivia: &mut Vec<Lexeme>) {
        if trivia.first().is_some_and(|text| text.end <= span.start) {
            self.add_trivia(span.start, trivia);
        }
        self.add_blank(span.start);
        self.push(kind, span.start, Class::Text, Role::Token);
        self.end = span.end;
    }

    /// An empty token, such as a dedent, stays with the one before it.
    #[inline]
    pub(crate) fn add_empty(&mut self, kind: Kind) {
        self.push(kind, self.end, Class::Text, Role::Empty);
    }

    #[inline(never)]
    fn add_trivia(&mut self, limit: usize, trivia: &mut Vec<Lexeme>) {
        let count = trivia.iter().take_while(|text| text.end <= limit).count();
        for text in &trivia[..count] {
            self.add_blank(text.start);
            let class = match text.status {
                Status::Skipped => Class::Skipped,
                _ => Class::Text,
            };
            self.push(text.kind, text.start, class, Role::Trivia);
            self.end = text.end;
        }
        match count == trivia.len() {
            true => trivia.clear(),
            false => drop(trivia.drain(..count)),
        }
    }

    /// Fills the gap before an offset. Fused code passes plain blanks in silence, as does the user's own lexer.
    #[inline(always)]
    fn add_blank(&mut self, limit: usize) {
        if self.end < limit {
            self.push(self.blank, self.end, Class::Text, Role::Trivia);
        }
    }

    #[inline(always)]
    fn push(&mut self, kind: Kind, start: usize, class: Class, role: Role) {
        if self.leaves.len() == self.leaves.capacity() {
            grow(&mut self.leaves, self.end, self.input_len);
        }
        self.leaves.push(Leaf {
            start: start as u32,
            kind,
            class,
            role,
        });
    }

    /// The tree. `None` if it is too large.
    pub(crate) fn finish(mut self) -> Option<Store> {
        self.seal()?;
        self.leaves.shrink_to_fit();
        self.chains.shrink_to_fit();
        let mut store = Store {
            leaves: self.leaves,
            chains: self.chains,
            width: self.width,
        };
        preorder::arrange(&mut store);
        Some(store)
    }

    /// The same for a document, which keeps the builder.
    pub(crate) fn finish_into(&mut self, store: &mut Store) -> Option<()> {
        self.seal()?;
        store.leaves.clone_from(&self.leaves);
        store.chains.clone_from(&self.chains);
        store.width = self.width;
        preorder::arrange(store);
        Some(())
    }

    /// Adds the last of the skipped text.
    fn seal(&mut self) -> Option<()> {
        let mut trivia = core::mem::take(&mut self.trivia);
        self.add_trivia(self.input_len, &mut trivia);
        self.add_blank(self.input_len);
        self.push(END, self.input_len, Class::Text, Role::Token);

        // The root alone also holds the skipped text at both ends, so it gets a chain of its own.
        let last = self.chains.last_mut().expect("the entry rule has a node");
        if last.kinds >> self.width != 0 {
            let kinds = last.kinds & ((1 << self.width) - 1);
            let root = Chain { kinds, ..*last };
            last.kinds >>= self.width;
            self.chains.reserve_exact(1);
            self.chains.push(root);
        }
        u32::try_from(self.chains.len().max(self.leaves.len()))
            .ok()
            .map(drop)
    }

    /// The tree of an input that is too large for one: a root that holds it as skipped text.
    pub(crate) fn all_skipped(grammar: &Grammar<'_>, input_len: usize) -> Store {
        let mut builder = Self::new::<Interpreted>(grammar, input_len);
        builder.close_from(builder.mark(), 0);
        let text = Lexeme::new(BLANK, 0, input_len).with(Status::Skipped);
        builder.trivia.push(text);
        builder.finish().expect("it is small")
    }
}

/// Makes room for what the rest of the input is likely to need. A list that doubled would often be far too large.
#[cold]
#[inline(never)]
fn grow<T>(list: &mut Vec<T>, read: usize, input_len: usize) {
    let len = list.len();
    let likely = match len {
        0 => (input_len / 3).min(4096),
        _ => (len as u64 * (input_len - read) as u64 / (read as u64 + 1)).min(16 * len as u64)
            as usize,
    };
    list.reserve_exact(likely + len / 8 + 8);
}

impl Sink for Builder {
    const IS_LOSSLESS: bool = true;

    #[inline(always)]
    fn token(&mut self, token: Lexeme, _keep: bool) {
        let is_missing = matches!(token.status, Status::Missing | Status::Replacing);
        if token.kind == END {
            return;
        } else if token.start == token.end {
            self.add_empty(token.kind);
        } else {
            // What stands in place of skipped text comes after that.
            let start = if is_missing { token.end } else { token.start };
            let mut trivia = core::mem::take(&mut self.trivia);
            self.add_token(token.kind, (start..token.end).into(), &mut trivia);
            self.trivia = trivia;
        }
        if is_missing && let Some(leaf) = self.leaves.last_mut() {
            leaf.class = Class::Missing;
        }
    }

    fn mistake(&mut self, number: usize) -> Result<(), Halt> {
        let start = *self.starts.last().expect("a mistake has a start");
        self.mistakes.push((number, self.span_of_mistake(start)));
        Ok(())
    }

    #[inline(always)]
    fn trivia(&mut self, text: Lexeme) {
        self.trivia.push(text);
    }

    #[inline(always)]
    fn start_node(&mut self, _next_token_start: usize) {
        self.starts.push(self.mark());
    }

    #[inline(always)]
    fn drop_start(&mut self, depth: usize) {
        match depth {
            0 => drop(self.starts.pop()),
            _ => crate::values::remove(&mut self.starts, depth),
        }
    }

    #[inline(always)]
    fn close(&mut self, rule: u16) {
        let start = *self.starts.last().expect("a node has a start");
        self.close_from(start, rule);
    }

    #[inline]
    fn close_many(&mut self, rule: u16) {
        let start = *self.starts.last().expect("a node has a start");
        self.close_unless_single(start, rule);
    }
}
