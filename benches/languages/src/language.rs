//! What the benchmark knows of a language.

use ll1_harness::Contender;

use crate::typing::Editor;

pub struct Language {
    pub name: &'static str,
    pub extension: &'static str,
    /// The first is the reference, to which the others' speeds are compared.
    pub rows: Vec<Row>,
    /// Makes an input, if no file is given.
    pub generate: Option<fn() -> String>,
    /// How a line starts before which a statement can stand.
    pub statement_start: &'static str,
    /// A statement with one token too many.
    pub mistake: &'static str,
    /// A statement to type before another on its line, with brackets and a string.
    pub typed: &'static str,
}

pub struct Row {
    pub contender: Contender,
    pub builds: &'static str,
    /// Whether it reads on after an error, so that it does all its work on a broken file too.
    pub recovers: bool,
    pub editor: Option<Open>,
}

type Open = fn(&str) -> Box<dyn Editor>;

impl Language {
    /// Whether the reference takes `text`.
    pub fn accepts(&self, text: &str) -> bool {
        (self.rows[0].contender.outcome)(text).is_ok()
    }
}

/// The rows of one of our parsers, given its `parse_x`, `tree_x` and `document_x`.
macro_rules! our_rows {
    ($parse:path, $tree:path, $document:path) => {
        [
            Row {
                contender: contender!("ll1 parse_x", $parse, accepted),
                builds: "nothing",
                recovers: false,
                editor: None,
            },
            Row {
                contender: ll1_harness::Contender {
                    name: "ll1 tree_x",
                    time: |text| ll1_harness::timed(text, $tree),
                    outcome: |text| match $tree(text).errors().first() {
                        None => Ok("()".to_owned()),
                        Some(error) => Err(error.to_string()),
                    },
                },
                builds: "a lossless tree",
                recovers: true,
                editor: Some(|text| Box::new($document(text))),
            },
        ]
    };
}
pub(crate) use our_rows;

/// The row of a tree-sitter grammar. One parser reads all files, as it would in an editor.
#[cfg(any(feature = "python", feature = "javascript"))]
macro_rules! tree_sitter_row {
    ($grammar:path) => {{
        fn parser() -> tree_sitter::Parser {
            let mut parser = tree_sitter::Parser::new();
            parser
                .set_language(&$grammar.into())
                .expect("the versions agree");
            parser
        }
        thread_local! {
            static PARSER: std::cell::RefCell<tree_sitter::Parser> = parser().into();
        }
        fn parse(text: &str) -> Result<tree_sitter::Tree, tree_sitter::Tree> {
            let tree = PARSER.with_borrow_mut(|parser| parser.parse(text, None));
            let tree = tree.expect("the parser has a language");
            if tree.root_node().has_error() {
                Err(tree)
            } else {
                Ok(tree)
            }
        }
        Row {
            contender: contender!("tree-sitter", parse, accepted),
            builds: "a concrete tree",
            recovers: true,
            editor: Some(|text| {
                let (Ok(tree) | Err(tree)) = parse(text);
                let (parser, text) = (parser(), text.to_owned());
                Box::new(crate::typing::TreeSitter { parser, text, tree })
            }),
        }
    }};
}
#[cfg(any(feature = "python", feature = "javascript"))]
pub(crate) use tree_sitter_row;
