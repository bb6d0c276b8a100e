use alloc::boxed::Box;
use core::fmt::{Debug, Display};

use miette::{Diagnostic, LabeledSpan};

use crate::Error;

/// miette panics on a label past 65,535 columns, and draws a tab as up to four.
const LAST_COLUMN: usize = u16::MAX as usize / 4;

/// The error does not hold the input: add it with `Report::with_source_code`. A place that is too far along its
/// line for miette to draw gets no label; the message still has its line and column.
impl<T: Debug, E: Debug + Display> Diagnostic for Error<T, E> {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(self.advice()?))
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.span();
        // miette draws nothing past the last character, which is where an empty span may be.
        let here = match span.start.checked_sub(1) {
            Some(before) if span.is_empty() => {
                LabeledSpan::new_primary_with_span(Some("after this".into()), before..span.start)
            }
            _ => LabeledSpan::new_primary_with_span(None, span.range()),
        };
        let here = (self.column() <= LAST_COLUMN).then_some(here);
        let opener = self
            .unclosed()
            .filter(|_| self.0.unclosed_column <= LAST_COLUMN)
            .map(|span| LabeledSpan::at(span.range(), "this is not closed"));
        Some(Box::new(here.into_iter().chain(opener)))
    }
}
