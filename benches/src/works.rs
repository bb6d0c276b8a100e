//! Who competes at what. A new contender is one more `contender!` line.

use crate::harness::Contender;
use crate::inputs::Language;
use crate::{contender, json, statements};

/// One job that several parsers do on the same inputs.
pub struct Work {
    /// What `--work` matches.
    pub name: &'static str,
    /// What is built, and any way in which the contenders' results differ.
    pub description: &'static str,
    pub language: Language,
    /// The first is the reference, which the others are checked against and divided by.
    pub contenders: Vec<Contender>,
}

/// The name of the baseline: a logos lexer under a hand-written parser.
pub const BASELINE: &str = "logos + hand-written";

/// Every work that has a contender in this build.
pub fn all() -> Vec<Work> {
    let mut works = vec![json_value(), json_recognise(), statements_ast(), json_cst(), statements_cst(), lua()];
    works.retain(|work| !work.contenders.is_empty());
    works
}

fn json_value() -> Work {
    Work {
        name: "json-value",
        description: "JSON to a tree that borrows its strings and numbers, undecoded.",
        language: Language::Json,
        contenders: vec![
            contender!(BASELINE, json::baseline::parse),
            #[cfg(feature = "peers")]
            contender!("winnow", json::winnow::parse),
            #[cfg(feature = "peers")]
            contender!("peg", json::peg::parse),
            #[cfg(feature = "peers")]
            contender!("LALRPOP", json::lalrpop::parse),
            #[cfg(feature = "peers")]
            contender!("pest", json::pest::parse),
        ],
    }
}

fn json_recognise() -> Work {
    Work {
        name: "json-recognise",
        description: "JSON checked for syntax; nothing is built.",
        language: Language::Json,
        contenders: vec![
            contender!(BASELINE, json::baseline::recognise),
            contender!("serde_json", json::serde_json::recognise),
            #[cfg(feature = "peers")]
            contender!("winnow", json::winnow::recognise),
            #[cfg(feature = "peers")]
            contender!("peg", json::peg::recognise),
            #[cfg(feature = "peers")]
            contender!("LALRPOP", json::lalrpop::recognise),
            #[cfg(feature = "peers")]
            contender!("pest", json::pest::recognise),
        ],
    }
}

fn statements_ast() -> Work {
    Work {
        name: "statements-ast",
        description: "A statement language with six levels of binary operators, to a boxed AST.",
        language: Language::Statements,
        contenders: vec![
            contender!(BASELINE, statements::baseline::parse),
            #[cfg(feature = "peers")]
            contender!("winnow", statements::winnow::parse),
            #[cfg(feature = "peers")]
            contender!("peg", statements::peg::parse),
            #[cfg(feature = "peers")]
            contender!("LALRPOP", statements::lalrpop::parse),
            #[cfg(feature = "peers")]
            contender!("pest", statements::pest::parse),
        ],
    }
}

fn json_cst() -> Work {
    Work {
        name: "json-cst",
        description: "JSON to a lossless syntax tree. Trees are compared by their tokens.",
        language: Language::Json,
        contenders: vec![
            #[cfg(feature = "peers")]
            contender!("lelwel", json::lelwel::parse, json::lelwel::token_spans),
        ],
    }
}

fn statements_cst() -> Work {
    Work {
        name: "statements-cst",
        description: "The statement language to a lossless syntax tree. \
                      Trees are compared by their tokens.",
        language: Language::Statements,
        contenders: vec![
            #[cfg(feature = "peers")]
            contender!("lelwel", statements::lelwel::parse, statements::lelwel::token_spans),
        ],
    }
}

fn lua() -> Work {
    Work {
        name: "lua",
        description: "Lua 5.4 files; only acceptance is compared. full_moon builds a typed AST \
                      that owns every token and comment, each with its line and column.",
        language: Language::Lua,
        contenders: vec![
            #[cfg(feature = "peers")]
            contender!("full_moon", crate::lua::full_moon::parse, crate::harness::accepted),
        ],
    }
}
