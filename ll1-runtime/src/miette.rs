use alloc::boxed::Box;
use core::fmt::{Debug, Display};

use miette::{Diagnostic, LabeledSpan};

use crate::Error;

/// The error does not hold the input: add it with `Report::with_source_code`.
impl<T: Debug, E: Debug + Display> Diagnostic for Error<T, E> {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(self.advice()?))
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let here = LabeledSpan::new_primary_with_span(None, self.span().range());
        let opener = self
            .unclosed()
            .map(|span| LabeledSpan::at(span.range(), "this is not closed"));
        Some(Box::new(core::iter::once(here).chain(opener)))
    }
}
