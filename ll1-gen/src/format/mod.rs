//! The one style of `.ll1` files. Only blanks change, so the tokens, and with them the parser, stay.
//!
//! The layout follows from the tokens, the comments and the empty lines, not from where lines were
//! broken. What is simple and fits on a line stays on one; otherwise a choice gets a line for each
//! alternative, and a sequence fills its lines:
//!
//! ```text
//! statement
//!     = "select" columns "from" tables
//!         ( "where" condition
//!         | "having" condition
//!         )? order?
//!     | "drop" NAME;
//! ```

mod page;

use std::ops::Range;

use crate::base::diagnostic::Diagnostics;
use crate::base::limits;
use crate::base::source::Source;
use crate::syntax;
use crate::syntax::roles::{Item, ItemKind, Role, Roles};
use page::{Gap, Page};

const INDENT: usize = 4;

/// The file in the one style. `None` if it has syntax errors, which are then reported. Included files are
/// not read.
pub fn format(source: &Source, diagnostics: &mut Diagnostics) -> Option<String> {
    syntax::check_alone(source, diagnostics);
    (!diagnostics.has_errors()).then(|| lay_out(&source.text))
}

/// The same for a text with `\n` for line breaks that is known to have no syntax error.
pub fn lay_out(text: &str) -> String {
    let roles = Roles::new(text);
    let mut formatter = Formatter {
        page: Page::new(text, &roles),
        depth: 0,
    };
    for item in &roles.items {
        formatter.item(item);
    }
    formatter.page.finish()
}

/// Decides where lines break. Ranges are of pieces, and each method prints all of its range.
struct Formatter<'a> {
    page: Page<'a>,
    /// Of the groups that are being broken.
    depth: usize,
}

impl Formatter<'_> {
    fn item(&mut self, item: &Item) {
        let Range { start, end } = item.pieces;
        let margin = match item.kind {
            ItemKind::ExternToken => INDENT,
            _ => 0,
        };
        self.page.start_item(margin, item.kind);
        // The attributes of a token share its line if they can. Those of a rule never do.
        if item.kind == ItemKind::Rule || !self.is_one_line(start..end) {
            for attribute in self.split(start..item.head, |page, at| page.is(at, "#")) {
                self.fill(attribute, margin + INDENT);
                self.page.break_line(margin);
            }
        } else {
            self.fill(start..item.head, margin);
        }
        self.declaration(item.head..end, margin + INDENT);
    }

    /// `name: Type = a | b;`, or any other item without its attributes.
    fn declaration(&mut self, range: Range<usize>, indent: usize) {
        let mut parts = self.alternatives(range.clone());
        if parts.len() < 2 || self.stays_together(range.clone(), &parts) {
            return self.fill(range, indent);
        }
        self.fill(parts.remove(0), indent);
        // With a leading bar, the `=` stays behind so that the bars line up.
        if parts.len() > 1
            && parts[0].len() == 1
            && matches!(self.page.text(parts[0].start), "=" | "|=")
        {
            self.fill(parts.remove(0), indent);
        }
        self.page.break_line(indent);
        self.choice(&parts, indent);
    }

    /// Whether a declaration starts its first alternative beside its name. `parts` has the name first.
    fn stays_together(&self, range: Range<usize>, parts: &[Range<usize>]) -> bool {
        let page = &self.page;
        if parts.len() > 2 {
            return self.is_simple(&parts[1..]) && self.is_one_line(range);
        }
        // Rust is never moved, so an action has to start on a line that is indented like its last.
        let is_indented_action = |at| {
            let last_line = page.text(at).rsplit_once('\n').map(|(_, last)| last);
            page.role(at) == Role::Action && last_line.is_some_and(|it| it.starts_with([' ', '\t']))
        };
        page.fits(range.clone()) && !range.into_iter().any(is_indented_action)
    }

    /// Whether alternatives read well side by side. Levels of operators do not, nor do several actions,
    /// unless each is for a single word.
    fn is_simple(&self, alternatives: &[Range<usize>]) -> bool {
        let pieces = || alternatives.iter().cloned().flatten();
        let is_level = |at| {
            self.page.role(at) == Role::Attribute
                && matches!(self.page.text(at), "left" | "right" | "nonassoc" | "prec")
        };
        let actions = pieces().filter(|&at| self.page.role(at) == Role::Action);
        let is_word = |alternative: &Range<usize>| {
            let roles = alternative.clone().map(|at| self.page.role(at));
            roles
                .filter(|role| matches!(role, Role::Use | Role::Literal))
                .count()
                <= 1
        };
        !pieces().any(is_level) && (actions.count() <= 1 || alternatives.iter().all(is_word))
    }

    /// A line for each alternative, unless they are a list of single words.
    fn choice(&mut self, alternatives: &[Range<usize>], indent: usize) {
        let is_word = |range: &Range<usize>| {
            let roles = range.clone().map(|at| self.page.role(at));
            let mut words = roles.filter(|&role| role != Role::Mark);
            let first = words.next();
            matches!(first, Some(Role::Use | Role::Literal)) && words.next().is_none()
        };
        let is_list = alternatives.iter().all(is_word);
        for (index, alternative) in alternatives.iter().enumerate() {
            let shares_line = is_list && self.page.fits_behind(alternative.clone());
            if index > 0 && !shares_line {
                self.page.break_line(indent);
            }
            self.fill(alternative.clone(), indent + INDENT);
        }
    }

    /// As much on each line as fits.
    fn fill(&mut self, range: Range<usize>, indent: usize) {
        let runs = self.split(range, |page, at| page.gap(at) == Gap::Breakable);
        for (index, run) in runs.into_iter().enumerate() {
            if index > 0 && !self.page.fits(run.clone()) {
                self.page.break_line(indent);
            }
            let mut at = run.start;
            while at < run.end {
                let end = self.page.end_of_group(at);
                if end > at + 1 && self.depth < limits::NESTING && !self.page.fits(at..end) {
                    self.group(at..end, indent);
                    at = end;
                } else {
                    (at..end).for_each(|_| self.page.put(indent));
                    at = end;
                }
            }
        }
    }

    /// A group that is too long for a line. Its bars and its end line up with its start.
    fn group(&mut self, range: Range<usize>, indent: usize) {
        self.depth += 1;
        self.page.put(indent);
        let column = self.page.column() - 1;
        self.page.pad(column + 2);
        let alternatives = self.alternatives(range.start + 1..range.end - 1);
        self.choice(&alternatives, column);
        self.page.break_line(column);
        self.page.put(column);
        self.depth -= 1;
    }

    /// Each starts with its `=` or `|`, or with the attributes before that.
    fn alternatives(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let is_separator = |page: &Page<'_>, at| {
            page.role(at) == Role::Mark && matches!(page.text(at), "=" | "|=" | "|")
        };
        let mut parts = self.split(range, is_separator);
        for index in 1..parts.len() {
            let before = parts[index - 1].clone();
            if self.page.role(before.end - 1) == Role::AttributeMark {
                let first = self
                    .split(before, |page, at| page.is(at, "#"))
                    .into_iter()
                    .rev()
                    .take_while(|part| self.page.is_attribute(part.clone()))
                    .last();
                if let Some(first) = first.filter(|first| first.start > parts[index - 1].start) {
                    parts[index - 1].end = first.start;
                    parts[index].start = first.start;
                }
            }
        }
        parts
    }

    /// Cuts before each piece outside groups that `starts_part`.
    fn split(
        &self,
        range: Range<usize>,
        starts_part: impl Fn(&Page<'_>, usize) -> bool,
    ) -> Vec<Range<usize>> {
        let mut parts: Vec<Range<usize>> = Vec::new();
        let mut at = range.start;
        while at < range.end {
            let end = self.page.end_of_group(at);
            match parts.last_mut() {
                Some(last) if !starts_part(&self.page, at) => last.end = end,
                _ => parts.push(at..end),
            }
            at = end;
        }
        parts
    }

    fn is_one_line(&self, range: Range<usize>) -> bool {
        let has_lines = |at| self.page.text(at).contains('\n');
        self.page.fits(range.clone()) && !range.into_iter().any(has_lines)
    }
}
