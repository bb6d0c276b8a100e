use alloc::{
    boxed::Box,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt::{self, Display};

use crate::error::Excerpt;
use crate::{Error, Position, Repair, Span};

/// The label of an opening bracket that has no partner.
pub(crate) const UNCLOSED: &str = "this is not closed";
/// The label of a repair that is on another line than its error.
const MISTAKE: &str = "the mistake seems to be here";

/// An error or a warning of your own, which is drawn like a syntax error. An [`Error`] converts to one,
/// so that both fit in one list.
///
/// ```
/// use ll1_runtime::Diagnostic;
///
/// let diagnostic = Diagnostic::error(15..16, "`a` is defined twice")
///     .with_label(4..5, "it is first defined here")
///     .with_help("give one of them another name");
/// assert_eq!(diagnostic.to_string(), "`a` is defined twice");
/// # #[cfg(feature = "render")]
/// assert_eq!(
///     diagnostic.render("a.script", "let a = 1;\nlet a = 2;"),
///     "\
/// error: `a` is defined twice
///  --> a.script:2:5
///   |
/// 1 | let a = 1;
///   |     - it is first defined here
/// 2 | let a = 2;
///   |     ^
///   |
///   = help: give one of them another name"
/// );
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    span: Span,
    message: String,
    labels: Vec<Label>,
    help: Option<String>,
    code: Option<String>,
    repair: Option<Repair>,
    /// Of the span, once the text has been seen.
    pub(crate) position: Option<Position>,
    /// That of an error of a stream.
    pub(crate) excerpt: Option<Box<Excerpt>>,
}

/// How bad it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// The input is wrong.
    Error,
    /// The input can be used, but is likely not what was meant.
    Warning,
}

/// A place that helps to explain a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The place, in the same text as the diagnostic.
    pub span: Span,
    /// What is written beside it.
    pub text: String,
    /// 0 until the text has been seen.
    pub(crate) column: usize,
}

impl Diagnostic {
    /// An error at a span or range.
    pub fn error(span: impl Into<Span>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            span: span.into(),
            message: message.into(),
            labels: Vec::new(),
            help: None,
            code: None,
            repair: None,
            position: None,
            excerpt: None,
        }
    }

    /// A warning at a span or range.
    pub fn warning(span: impl Into<Span>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, message)
        }
    }

    /// Marks a place. With the diagnostic's own span, the text goes beside its carets.
    #[must_use]
    pub fn with_label(mut self, span: impl Into<Span>, text: impl Into<String>) -> Self {
        self.labels.push(Label {
            span: span.into(),
            text: text.into(),
            column: 0,
        });
        self
    }

    /// Says what to do.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Names its kind, for users to search for.
    #[must_use]
    pub fn with_code(mut self, code: impl Into<String>) -> Self {
        self.code = Some(code.into());
        self
    }

    /// Gives the help as edits, which a language server offers as a quick fix.
    #[must_use]
    pub fn with_repair(mut self, repair: Repair) -> Self {
        self.repair = Some(repair);
        self
    }

    /// Works out the columns of its places. Call it before giving the diagnostic to miette, if a line
    /// may have more than 16,383 columns: miette cannot draw a place beyond them.
    #[must_use]
    pub fn locate(mut self, text: &str) -> Self {
        self.position = Some(Position::of(text, self.span.start));
        for label in &mut self.labels {
            label.column = Position::of(text, label.span.start).column;
        }
        self
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The text that it is about.
    pub fn span(&self) -> Span {
        self.span
    }

    /// What is wrong. `Display` prints the same.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The places that explain it.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// What to do. For a syntax error it is the advice.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The name of its kind.
    pub fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    /// The edits that mend it.
    pub fn repair(&self) -> Option<&Repair> {
        self.repair.as_ref()
    }
}

impl<T, E: Display> From<&Error<T, E>> for Diagnostic {
    fn from(error: &Error<T, E>) -> Self {
        let related = error.0.related().map(|span| Label {
            span,
            text: error.unclosed().map_or(MISTAKE, |_| UNCLOSED).into(),
            column: error.0.related_column,
        });
        Self {
            labels: related.into_iter().collect(),
            help: error.advice().map(Into::into),
            repair: error.repair().cloned(),
            position: error.0.position,
            excerpt: error.0.excerpt.clone(),
            ..Self::error(error.span(), error.message().to_string())
        }
    }
}

impl<T, E: Display> From<Error<T, E>> for Diagnostic {
    fn from(error: Error<T, E>) -> Self {
        Self::from(&error)
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for Diagnostic {}
