use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt::Display;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Error, Span, line_starts};

/// How many characters of a line are shown on each side of a marked place.
const CONTEXT: usize = 60;
/// How far above the error an opening bracket is still shown in the same snippet, in bytes.
const NEARBY: usize = 4096;
/// What stands for the rest of a long line.
const CUT: &str = "...";

impl<T, E: Display> Error<T, E> {
    /// The error with its source lines and carets. `name` is what to call the input, such as its path.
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
        self.render_with(&Renderer::plain(), name, text)
    }

    /// The same with ANSI colours, for a terminal.
    pub fn render_colored(&self, name: &str, text: &str) -> String {
        self.render_with(&Renderer::styled(), name, text)
    }

    /// Only a window of the text goes to the renderer, whose time grows with all that it is given.
    fn render_with(&self, renderer: &Renderer, name: &str, text: &str) -> String {
        let here = visible(text, self.span());
        let opener = self
            .unclosed()
            .map(|span| visible(text, span))
            .filter(|span| span.end <= here.start);
        let nearby = opener.filter(|span| here.start - span.start <= NEARBY);
        let first = nearby.map_or(here.start, |span| span.start);
        let window = Span {
            start: window_start(text, first),
            end: window_end(text, here.end),
        };
        let before = &text[..window.start];
        let after = &text[window.end..];
        let head = if matches!(before, "" | "\u{feff}") || before.ends_with(['\r', '\n']) {
            ""
        } else {
            CUT
        };
        let tail = if after.is_empty() || after.starts_with(['\r', '\n']) {
            ""
        } else {
            CUT
        };
        // The final blank gives an error at the end of the input a line to be shown on.
        let mut shown = [head, &text[window.range()], tail, " "].concat();
        // The renderer does not know that a lone `\r` ends a line.
        for start in line_starts(&shown, 0..shown.len()).collect::<Vec<_>>() {
            shown.replace_range(start - 1..start, "\n");
        }
        let within = |span: Span| {
            head.len() + span.start - window.start..head.len() + span.end - window.start
        };

        let above = &shown[..within(here).start];
        let first_line = self
            .line()
            .saturating_sub(above.matches('\n').count())
            .max(1);
        let mut snippet = Snippet::source(&shown).path(name).line_start(first_line);
        snippet = snippet.annotation(AnnotationKind::Primary.span(within(here)));
        if let Some(span) = nearby {
            snippet = snippet.annotation(
                AnnotationKind::Context
                    .span(within(span))
                    .label("this is not closed"),
            );
        }

        let mut notes = Vec::new();
        if let (Some(span), None) = (opener, nearby) {
            let crate::Position { line, column } = crate::Position::of(text, span.start);
            let note = format!(
                "the `{}` at {line}:{column} is not closed",
                &text[span.range()]
            );
            notes.push(Level::NOTE.message(note));
        }
        notes.extend(self.advice().map(|advice| Level::HELP.message(advice)));

        let title = Level::ERROR.primary_title(self.message().to_string());
        let rendered =
            renderer.render(&[Group::with_title(title).element(snippet).elements(notes)]);
        // The renderer counts columns from the start of the window.
        let counted = above.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let [counted, right] =
            [counted, self.column()].map(|column| format!(":{}:{column}\n", self.line()));
        // It has pictures for the C0 controls, but lets C1 through. Both take one column.
        let rendered = rendered
            .replacen(&counted, &right, 1)
            .replace(|c| matches!(c, '\u{80}'..='\u{9F}'), "\u{FFFD}");
        rendered
            .lines()
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join("\n")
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
