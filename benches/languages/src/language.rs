//! What the benchmark knows of a language.

use ll1_harness::Contender;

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
}

pub struct Row {
    pub contender: Contender,
    pub builds: &'static str,
    /// Whether it reads on after an error, so that it does all its work on a broken file too.
    pub recovers: bool,
}

impl Language {
    /// Whether the reference takes `text`.
    pub fn accepts(&self, text: &str) -> bool {
        (self.rows[0].contender.outcome)(text).is_ok()
    }
}

/// The rows of one of our parsers, given its `parse_x` and its `tree_x`.
macro_rules! our_rows {
    ($parse:path, $tree:path) => {
        [
            Row {
                contender: contender!("ll1 parse_x", $parse, accepted),
                builds: "nothing",
                recovers: false,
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
            },
        ]
    };
}
pub(crate) use our_rows;

/// The row of a tree-sitter grammar. One parser reads all files, as it would in an editor.
#[cfg(any(feature = "python", feature = "javascript"))]
macro_rules! tree_sitter_row {
    ($grammar:path) => {{
        thread_local! {
            static PARSER: std::cell::RefCell<tree_sitter::Parser> = {
                let mut parser = tree_sitter::Parser::new();
                parser.set_language(&$grammar.into()).expect("the versions agree");
                parser.into()
            };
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
        }
    }};
}
#[cfg(any(feature = "python", feature = "javascript"))]
pub(crate) use tree_sitter_row;
