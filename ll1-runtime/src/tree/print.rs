use core::fmt::{self, Debug, Display, Formatter};

use super::{Node, Sexp, Tree, WalkEvent, write_sexp};

/// Past this depth an outline stops indenting, or a long chain would print in quadratic space.
const MAX_INDENT: usize = 60;

impl<R: Copy, T: Copy> Node<'_, '_, R, T> {
    /// Each descendant, with its depth below this node.
    fn outline(self) -> impl Iterator<Item = (usize, Self)> {
        let mut depth = 0;
        self.walk().filter_map(move |event| match event {
            WalkEvent::Enter(node) => {
                depth += 1;
                Some((depth - 1, node))
            }
            WalkEvent::Leave(_) => {
                depth -= 1;
                None
            }
        })
    }
}

/// `(sum (atom "1") "+" (atom "2"))`, without trivia. What recovery did shows as `(!missing NAME)`
/// and `(!skipped "text")`.
impl<R: Copy, T: Copy> Display for Node<'_, '_, R, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let shown = self
            .outline()
            .filter(|(depth, node)| *depth == 0 || !node.is_trivia());
        let sexp = |node: Self| match node {
            _ if node.is_rule() => Sexp::Rule(node.name()),
            _ if node.is_missing() => Sexp::Missing(node.name()),
            _ if node.is_skipped() => Sexp::Skipped(node.text()),
            _ => Sexp::Text(node.text()),
        };
        write_sexp(f, shown.map(|(depth, node)| (depth, sexp(node))))
    }
}

/// A line for each descendant: its name, its span, and a leaf's text.
impl<R: Copy, T: Copy> Debug for Node<'_, '_, R, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (depth, node) in self.outline() {
            let line_break = if depth > 0 { "\n" } else { "" };
            let indent = 2 * depth.min(MAX_INDENT);
            write!(
                f,
                "{line_break}{:indent$}{} {:?}",
                "",
                node.name(),
                node.span().range()
            )?;
            match node {
                _ if node.is_rule() => {}
                _ if node.is_missing() => f.write_str(" (missing)")?,
                _ => write!(
                    f,
                    " {:?}{}",
                    node.text(),
                    if node.is_skipped() { " (skipped)" } else { "" }
                )?,
            }
        }
        Ok(())
    }
}

impl<R: Copy, T: Copy, E> Display for Tree<'_, R, T, E> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.root(), f)
    }
}

impl<R: Copy, T: Copy, E> Debug for Tree<'_, R, T, E> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Debug::fmt(&self.root(), f)?;
        self.errors().iter().try_for_each(|error| {
            write!(
                f,
                "\nerror {}:{}: {}",
                error.line(),
                error.column(),
                error.0.message
            )
        })
    }
}
