use alloc::{format, string::String, vec::Vec};
use core::fmt::Display;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::diagnostic::UNCLOSED;
use crate::{Diagnostic, Error, Position, Severity, Span, line_starts};

/// How many characters of a line are shown on each side of a marked place.
const CONTEXT: usize = 60;
/// How far from the error a label is still shown in the same snippet, in bytes.
const NEARBY: usize = 4096;
/// What stands for the rest of a long line.
const CUT: &str = "...";

impl<T, E: Display> Error<T, E> {
    /// The error with its source lines and carets. `name` is what to call the input, such as its path.
    /// An error of a stream has a copy of its lines, so for that `text` may be empty.
    ///
    /// ```
    /// mod list {
    ///     ll1_macro::grammar! { skip " "; pub list = "[" "x" ** "," "]"; }
    /// }
    /// let text = "[x x]";
    /// let rendered = list::tree_list(text).errors()[0].render("a.list", text);
    /// assert!(rendered.contains("1 | [x x]\n  |    ^"));
    /// assert!(rendered.contains("help: insert `,`"));
    /// ```
    pub fn render(&self, name: &str, text: &str) -> String {
        Diagnostic::from(self).render(name, text)
    }

    /// The same with ANSI colours, for a terminal.
    pub fn render_colored(&self, name: &str, text: &str) -> String {
        Diagnostic::from(self).render_colored(name, text)
    }
}

impl Diagnostic {
    /// With its source lines and carets. `name` is what to call the text, such as its path.
    pub fn render(&self, name: &str, text: &str) -> String {
        self.render_with(&Renderer::plain(), name, text)
    }

    /// The same with ANSI colours, for a terminal.
    pub fn render_colored(&self, name: &str, text: &str) -> String {
        self.render_with(&Renderer::styled(), name, text)
    }

    fn render_with(&self, renderer: &Renderer, name: &str, text: &str) -> String {
        let (origin, text) = match &self.excerpt {
            Some(excerpt) => (excerpt.start, &excerpt.text[..]),
            None => (0, text),
        };
        let visible = |Span { start, end }| {
            visible(
                text,
                (start.saturating_sub(origin)..end.saturating_sub(origin)).into(),
            )
        };
        let here = visible(self.span());
        let position = self
            .position
            .unwrap_or_else(|| Position::of(text, here.start));
        let mut near = Vec::from([(here, "")]);
        let (mut far, mut notes) = (Vec::new(), Vec::new());
        for label in self.labels().iter().filter(|it| it.span.start >= origin) {
            let span = visible(label.span);
            if label.span == self.span() && near[0].1.is_empty() {
                near[0].1 = &label.text;
            } else if span.start.abs_diff(here.start) <= NEARBY {
                near.push((span, &label.text));
            } else if label.text == UNCLOSED {
                // The bracket says all that its line would.
                let Position { line, column } = Position::of(text, span.start);
                let note = format!("the `{}` at {line}:{column} is not closed", &text[span]);
                notes.push(Level::NOTE.message(note));
            } else {
                let position = Position::of(text, span.start);
                far.push(Excerpt::new(
                    text,
                    position,
                    [(span, &label.text[..])].into(),
                ));
            }
        }
        notes.extend(self.help().map(|help| Level::HELP.message(help)));

        let near = Excerpt::new(text, position, near);
        let mut title = match self.severity() {
            Severity::Error => Level::ERROR.primary_title(self.message()),
            Severity::Warning => Level::WARNING.primary_title(self.message()),
        };
        if let Some(code) = self.code() {
            title = title.id(code);
        }
        let group = Group::with_title(title)
            .element(near.snippet(name, AnnotationKind::Primary))
            .elements(
                far.iter()
                    .map(|it| it.snippet(name, AnnotationKind::Context)),
            )
            .elements(notes);
        let mut rendered = renderer.render(&[group]);
        for excerpt in [&near].into_iter().chain(&far) {
            rendered = excerpt.with_true_column(&rendered);
        }
        // The renderer has pictures for the C0 controls, but lets C1 through. Both take one column.
        let rendered = rendered.replace(|c| matches!(c, '\u{80}'..='\u{9F}'), "\u{FFFD}");
        let lines: Vec<_> = rendered.lines().map(str::trim_end).collect();
        lines.join("\n")
    }
}

/// A window of the text. Only that goes to the renderer, whose time grows with all that it is given.
struct Excerpt<'a> {
    shown: String,
    /// The places in it, each with its label.
    marks: Vec<(Span, &'a str)>,
    /// Of the first of them.
    position: Position,
}

impl<'a> Excerpt<'a> {
    fn new(text: &str, position: Position, mut marks: Vec<(Span, &'a str)>) -> Self {
        let spans = || marks.iter().map(|&(span, _)| span);
        let start = window_start(text, spans().map(|it| it.start).min().unwrap_or(0));
        let end = window_end(text, spans().map(|it| it.end).max().unwrap_or(0));
        let (before, after) = (&text[..start], &text[end..]);
        let starts_line = matches!(before, "" | "\u{feff}") || before.ends_with(['\r', '\n']);
        let ends_line = after.is_empty() || after.starts_with(['\r', '\n']);
        let [head, tail] = [starts_line, ends_line].map(|is_whole| if is_whole { "" } else { CUT });
        // The final blank gives an error at the end of the input a line to be shown on.
        let mut shown = [head, &text[start..end], tail, " "].concat();
        // The renderer does not know that a lone `\r` ends a line.
        for start in line_starts(&shown, 0..shown.len()).collect::<Vec<_>>() {
            shown.replace_range(start - 1..start, "\n");
        }
        for (span, _) in &mut marks {
            *span = (head.len() + span.start - start..head.len() + span.end - start).into();
        }
        Self {
            shown,
            marks,
            position,
        }
    }

    fn above(&self) -> &str {
        &self.shown[..self.marks[0].0.start]
    }

    fn snippet(&'a self, name: &'a str, first: AnnotationKind) -> Snippet<'a, Annotation<'a>> {
        let lines_above = self.above().matches('\n').count();
        let kinds = [first]
            .into_iter()
            .chain(core::iter::repeat(AnnotationKind::Context));
        let marks = kinds.zip(&self.marks).map(|(kind, &(span, label))| {
            kind.span(span.range())
                .label((!label.is_empty()).then_some(label))
        });
        Snippet::source(&self.shown)
            .path(name)
            .line_start(self.position.line.saturating_sub(lines_above).max(1))
            .annotations(marks)
    }

    /// The renderer counts columns from the start of the window.
    fn with_true_column(&self, rendered: &str) -> String {
        let Position { line, column } = self.position;
        let counted = self
            .above()
            .chars()
            .rev()
            .take_while(|&c| c != '\n')
            .count()
            + 1;
        let [counted, right] = [counted, column].map(|column| format!(":{line}:{column}\n"));
        rendered.replacen(&counted, &right, 1)
    }
}

/// The part of a span that is drawn: within the text, whatever text the caller passed, short, and
/// without a final line break.
fn visible(text: &str, span: Span) -> Span {
    let boundary = |at: usize| {
        (0..=at.min(text.len()))
            .rfind(|&at| text.is_char_boundary(at))
            .unwrap_or(0)
    };
    let start = boundary(span.start).max(if text.starts_with('\u{feff}') { 3 } else { 0 });
    let end = boundary(span.end.min(start + 8 * CONTEXT)).max(start);
    Span {
        start,
        end: start + text[start..end].trim_end_matches(['\r', '\n']).len(),
    }
}

fn window_start(text: &str, at: usize) -> usize {
    let before = text[..at].char_indices().rev().take(CONTEXT);
    let on_line = before.take_while(|&(_, c)| !matches!(c, '\r' | '\n' | '\u{feff}'));
    on_line.last().map_or(at, |(start, _)| start)
}

fn window_end(text: &str, at: usize) -> usize {
    let on_line = text[at..]
        .chars()
        .take(CONTEXT)
        .take_while(|c| !matches!(c, '\r' | '\n'));
    at + on_line.map(char::len_utf8).sum::<usize>()
}
