use alloc::{boxed::Box, string::String, vec::Vec};
use core::fmt::{Debug, Display};

use miette::LabeledSpan;

use crate::{Diagnostic, Error, Severity, Span};

/// miette panics on a label past 65,535 columns, and draws a tab as up to four.
const LAST_COLUMN: usize = u16::MAX as usize / 4;

/// The error does not hold the input: add it with `Report::with_source_code`. A place that is too far along its
/// line for miette to draw gets no label; the message still has its line and column.
impl<T: Debug, E: Debug + Display> miette::Diagnostic for Error<T, E> {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(self.advice()?))
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(labels(&self.into()).into_iter()))
    }
}

/// Add the text with `Report::with_source_code`. See also [`Diagnostic::locate`].
impl miette::Diagnostic for Diagnostic {
    fn code<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(self.code()?))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.severity() {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(self.help()?))
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(labels(self).into_iter()))
    }
}

fn labels(diagnostic: &Diagnostic) -> Vec<LabeledSpan> {
    let span = diagnostic.span();
    let all = diagnostic.labels().iter();
    let (own, others): (Vec<_>, Vec<_>) = all.partition(|label| label.span == span);
    let caption = own.first().map(|label| label.text.clone());
    let caption = caption.or_else(|| (drawable(span) != span).then(|| String::from("after this")));
    let here = LabeledSpan::new_primary_with_span(caption, drawable(span).range());
    let fits = diagnostic
        .position
        .is_none_or(|it| it.column <= LAST_COLUMN);
    let others = others.into_iter().filter(|it| it.column <= LAST_COLUMN);
    let others = others.map(|it| LabeledSpan::at(drawable(it.span).range(), &it.text));
    fits.then_some(here).into_iter().chain(others).collect()
}

/// miette draws nothing past the last character, which is where an empty span may be.
fn drawable(span: Span) -> Span {
    Span {
        start: span.start.saturating_sub(usize::from(span.is_empty())),
        ..span
    }
}
