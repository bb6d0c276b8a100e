//! What lelwel leaves to its user, written once for both languages.

/// Includes a generated parser and defines `parse` and `token_spans` for it. A logos lexer named
/// `Token` must be in scope; `$skipped` matches the tokens that the grammar skips.
macro_rules! lelwel_parser {
    ($file:literal, skipped: $skipped:pat) => {
        use generated::{Cst, Node, NodeRef, Parser, ParserCallbacks, Span};

        #[allow(clippy::all, unused)]
        mod generated {
            use super::Token;
            include!(concat!(env!("OUT_DIR"), $file));
        }

        /// The tree, or the places of the errors.
        pub fn parse(text: &str) -> Result<Cst<'_>, Vec<Span>> {
            let mut errors = Vec::new();
            let tree = Parser::new(text, &mut errors).parse(&mut errors);
            if errors.is_empty() {
                Ok(tree)
            } else {
                Err(errors)
            }
        }

        /// The byte ranges of the tree's tokens in order, without white space and comments.
        pub fn token_spans(tree: &Cst<'_>) -> Vec<std::ops::Range<usize>> {
            fn visit(tree: &Cst<'_>, node: NodeRef, spans: &mut Vec<Span>) {
                match tree.get(node) {
                    Node::Token($skipped, _) => {}
                    Node::Token(..) => spans.push(tree.span(node)),
                    Node::Rule(..) => tree
                        .children(node)
                        .for_each(|child| visit(tree, child, spans)),
                }
            }
            let mut spans = Vec::new();
            visit(tree, NodeRef::ROOT, &mut spans);
            spans
        }

        impl<'a> ParserCallbacks<'a> for Parser<'a> {
            type Diagnostic = Span;
            type Context = ();

            fn create_tokens(
                _: &mut (),
                text: &'a str,
                errors: &mut Vec<Span>,
            ) -> (Vec<Token>, Vec<Span>) {
                let mut tokens = Vec::new();
                let mut spans = Vec::new();
                for (token, span) in logos::Lexer::<Token>::new(text).spanned() {
                    tokens.push(token.unwrap_or_else(|()| {
                        errors.push(span.clone());
                        Token::Error
                    }));
                    spans.push(span);
                }
                (tokens, spans)
            }

            fn create_diagnostic(&self, span: Span, _message: String) -> Span {
                span
            }
        }
    };
}

pub(crate) use lelwel_parser;
