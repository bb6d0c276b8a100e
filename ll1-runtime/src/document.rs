//! A text that is edited, with its tree.

use alloc::{string::String, vec::Vec};
use core::ops::{Bound, RangeBounds};

use crate::language::Language;
use crate::lexer::Input;
use crate::parser::{Effort, Interpreted, Parser, Scan};
use crate::recovery::{Old, Outcome, Run};
use crate::tree::{Builder, Store};
use crate::{Completion, Error, Span, Tree};

/// A text with its tree, which is kept up to date as the text is edited. A parser's `ll1::Document` is this type.
///
/// An edit has only the text near it parsed again. The tree is always the one that `tree_x` gives for the whole text.
///
/// ```
/// mod list {
///     ll1_macro::grammar! {
///         skip " ";
///         token NAME = r"[a-z]+";
///         pub list = "[" NAME ** "," "]";
///     }
/// }
/// let mut document = list::ll1::document_list("[a, b]");
/// document.edit(2..3, "");
/// assert_eq!(document.text(), "[a b]");
/// assert_eq!(document.tree().errors()[0].advice(), Some("insert `,`"));
/// ```
pub struct Document<'t, R, T, E> {
    language: Language<'t, R, T>,
    entry: usize,
    text: String,
    /// Both depend on the parser's own types, which this type does not name.
    parse: Parse<'t, R, T>,
    finish: Finish<R, T, E>,
    /// The last parse, as the next one can use it, and the memory of the one before. `None` if the text is too large.
    last: Option<(Outcome, Builder)>,
    store: Store,
    errors: Vec<Error<T, E>>,
    effort: Effort,
}

type Parse<'t, R, T> =
    fn(&Language<'t, R, T>, usize, &str, Builder, Old) -> (Outcome, Builder, Effort);
/// What `tree_x` does to a new tree, such as finding the bindings of typed views.
type Finish<R, T, E> = for<'a> fn(Tree<'a, R, T, E>) -> Tree<'a, R, T, E>;

/// An edit, by its offsets.
#[derive(Clone, Copy)]
pub(crate) struct Splice {
    pub start: usize,
    pub old_end: usize,
    pub new_end: usize,
}

impl Splice {
    /// For an offset after it.
    pub fn shifted(self, offset: usize) -> usize {
        offset - self.old_end + self.new_end
    }

    /// `None` inside the text that was replaced.
    pub fn new_offset(self, offset: usize) -> Option<usize> {
        match offset < self.start {
            true => Some(offset),
            false => (offset >= self.old_end).then(|| self.shifted(offset)),
        }
    }

    /// `None` if its text has changed.
    pub fn new_span(self, span: Span) -> Option<Span> {
        match span.end <= self.start {
            true => Some(span),
            false => (span.start >= self.old_end)
                .then(|| (self.shifted(span.start)..self.shifted(span.end)).into()),
        }
    }
}

impl<'t, R: Copy, T: Copy> Language<'t, R, T> {
    /// A document that is parsed by the tables alone.
    pub fn document<E>(&self, entry: usize, text: String) -> Document<'t, R, T, E> {
        self.document_by::<Interpreted, E>(entry, text, |tree| tree)
    }

    /// The same with a generated scanner.
    pub fn document_by<L: Scan, E>(
        &self,
        entry: usize,
        text: String,
        finish: Finish<R, T, E>,
    ) -> Document<'t, R, T, E> {
        let mut document = Document {
            language: Self { ..*self },
            entry,
            text,
            parse: parse::<L, R, T>,
            finish,
            last: None,
            store: Store::default(),
            errors: Vec::new(),
            effort: Effort::default(),
        };
        document.update(None);
        document
    }
}

/// Builds in `tree`, and gives back the memory of the old one.
fn parse<L: Scan, R: Copy, T: Copy>(
    language: &Language<'_, R, T>,
    entry: usize,
    text: &str,
    mut tree: Builder,
    old: Old,
) -> (Outcome, Builder, Effort) {
    let grammar = &*language.tables();
    let parser = Parser::<L>::for_tree(grammar, Input::Text(text), text);
    tree.begin::<L>(grammar, text.len());
    let mut run = Run::new(parser, entry, tree, Some(old));
    run.read_all(&mut ());
    let (effort, old) = (run.effort(), run.take_old());
    (run.into_outcome(), old.into_tree(), effort)
}

impl<R: Copy, T: Copy, E> Document<'_, R, T, E> {
    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The tree of the text, with its errors.
    pub fn tree(&self) -> Tree<'_, R, T, E> {
        let language = Language { ..self.language };
        (self.finish)(Tree::borrowed(
            language,
            &self.text,
            &self.store,
            &self.errors,
            self.effort,
        ))
    }

    /// What can stand at an offset, as `complete_x` has it. Unless an error is just before it, only the text near it
    /// is read.
    pub fn complete(&self, offset: usize) -> Completion<R, T> {
        let checkpoints = self
            .last
            .as_ref()
            .map_or(&[][..], |(last, _)| &last.checkpoints);
        (self.language).complete_from(checkpoints, self.entry, Input::Text(&self.text), offset)
    }

    /// Puts `text` in place of a range of bytes.
    ///
    /// # Panics
    ///
    /// Where [`String::replace_range`] does: if the range runs backwards, reaches past the end, or cuts a character.
    /// The document is then unchanged.
    #[track_caller]
    pub fn edit(&mut self, range: impl RangeBounds<usize>, text: &str) {
        let (range, old_len) = (
            (range.start_bound().cloned(), range.end_bound().cloned()),
            self.text.len(),
        );
        self.text.replace_range(range, text);
        let start = match range.0 {
            Bound::Included(start) => start,
            Bound::Excluded(before) => before + 1,
            Bound::Unbounded => 0,
        };
        let new_end = start + text.len();
        self.update(Some(Splice {
            start,
            old_end: old_len + new_end - self.text.len(),
            new_end,
        }));
    }

    fn update(&mut self, splice: Option<Splice>) {
        let (old, spare) = match self.last.take().zip(splice) {
            Some(((last, spare), splice)) => (Old::new(last, splice), spare),
            None => (Old::nothing(Builder::default()), Builder::default()),
        };
        let input = Input::Text(&self.text);
        let mut problems = None;
        if u32::try_from(self.text.len()).is_ok() {
            let (mut outcome, spare, effort) =
                (self.parse)(&self.language, self.entry, &self.text, spare, old);
            let arranged = outcome.tree.finish_into(&mut self.store);
            problems = arranged.map(|()| core::mem::take(&mut outcome.problems));
            (self.last, self.effort) = (Some((outcome, spare)), effort);
        }
        let problems = problems.unwrap_or_else(|| self.language.too_large(input, &mut self.store));
        self.errors = self.language.errors(input, problems);
    }
}
