//! Who competes at what. A new contender is one more `contender!` line.

use crate::harness::{Contender, accepted};
use crate::inputs::Language;
use crate::statements::Dialect;
use crate::statements::baseline::parse_dialect;
use crate::{contender, json, ours, statements};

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

pub const DESCENT: &str = "ll1 descent";
pub const TABLE: &str = "ll1 table";
pub const TREE: &str = "ll1 tree";

pub fn all() -> Vec<Work> {
    vec![
        json_value(),
        json_recognise(),
        statements_ast(),
        statements_templates(),
        statements_indented(),
        statements_lines(),
        statements_lambdas(),
        json_cst(),
        statements_cst(),
        lua(),
        hcl(),
    ]
}

fn json_value() -> Work {
    Work {
        name: "json-value",
        description: "JSON to a tree that borrows its strings and numbers, undecoded.",
        language: Language::Json,
        contenders: vec![
            contender!(BASELINE, json::baseline::parse),
            contender!(DESCENT, ours::json::descent::parse_value),
            contender!(TABLE, ours::json::table::parse_value),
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
            contender!(DESCENT, ours::json_recognise::descent::parse_value),
            contender!(TABLE, ours::json_recognise::table::parse_value),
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
        language: Language::Statements(Dialect::Plain),
        contenders: vec![
            contender!(BASELINE, statements::baseline::parse),
            contender!(DESCENT, ours::statements::descent::parse_program),
            contender!(TABLE, ours::statements::table::parse_program),
            contender!(
                "ll1 descent, a rule a level",
                ours::statements_levels::descent::parse_program
            ),
            contender!(
                "ll1 descent, a labelled rule a level",
                ours::statements_labelled::descent::parse_program
            ),
            contender!(
                "ll1 table, a rule a level",
                ours::statements_levels::table::parse_program
            ),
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

fn statements_templates() -> Work {
    Work {
        name: "statements-modes",
        description: "The statement language with template strings, which take lexer modes.",
        language: Language::Statements(Dialect::Templates),
        contenders: vec![
            contender!(BASELINE, parse_dialect::<{ Dialect::Templates as u8 }>),
            contender!(DESCENT, ours::statements_templates::descent::parse_program),
            contender!(TABLE, ours::statements_templates::table::parse_program),
        ],
    }
}

fn statements_indented() -> Work {
    Work {
        name: "statements-layout",
        description: "The statement language with layout in place of braces and semicolons.",
        language: Language::Statements(Dialect::Indented),
        contenders: vec![
            contender!(BASELINE, parse_dialect::<{ Dialect::Indented as u8 }>),
            contender!(DESCENT, ours::statements_indented::descent::parse_program),
            contender!(TABLE, ours::statements_indented::table::parse_program),
        ],
    }
}

fn statements_lines() -> Work {
    Work {
        name: "statements-contextual",
        description: "The statement language with a contextual line break in place of semicolons.",
        language: Language::Statements(Dialect::Lines),
        contenders: vec![
            contender!(BASELINE, parse_dialect::<{ Dialect::Lines as u8 }>),
            contender!(DESCENT, ours::statements_lines::descent::parse_program),
            contender!(TABLE, ours::statements_lines::table::parse_program),
        ],
    }
}

fn statements_lambdas() -> Work {
    Work {
        name: "statements-lookahead",
        description: "The statement language with lambdas and generic calls. The baseline scans ahead for both.",
        language: Language::Statements(Dialect::Lambdas),
        contenders: vec![
            contender!(BASELINE, parse_dialect::<{ Dialect::Lambdas as u8 }>),
            contender!(DESCENT, ours::statements_lambdas::descent::parse_program),
            contender!(TABLE, ours::statements_lambdas::table::parse_program),
            #[cfg(feature = "peers")]
            contender!("peg", statements::peg::parse_lambdas),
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
            contender!(TREE, ours::json_tree, ours::token_spans),
        ],
    }
}

fn statements_cst() -> Work {
    Work {
        name: "statements-cst",
        description: "The statement language to a lossless syntax tree. \
                      Trees are compared by their tokens.",
        language: Language::Statements(Dialect::Plain),
        contenders: vec![
            #[cfg(feature = "peers")]
            contender!(
                "lelwel",
                statements::lelwel::parse,
                statements::lelwel::token_spans
            ),
            contender!(TREE, ours::statements_tree, ours::token_spans),
        ],
    }
}

fn lua() -> Work {
    Work {
        name: "lua",
        description: "Lua 5.4 files; only acceptance is compared. full_moon builds a typed AST \
                      that owns every token and comment, each with its line and column. \
                      Our back ends build a typed AST that borrows its text and drops comments; \
                      our tree is lossless but untyped.",
        language: Language::Lua,
        contenders: vec![
            #[cfg(feature = "peers")]
            contender!("full_moon", crate::lua::full_moon::parse, accepted),
            contender!(DESCENT, lua::descent::parse_chunk, accepted),
            contender!(TABLE, lua::table::parse_chunk, accepted),
            contender!(TREE, ours::lua_tree, accepted),
        ],
    }
}

fn hcl() -> Work {
    Work {
        name: "hcl",
        description: "Terraform files; only acceptance is compared. hcl-edit builds a typed AST that owns its \
                      text, comments and blanks. Our back ends build one that borrows its text and drops the rest.",
        language: Language::Hcl,
        contenders: vec![
            #[cfg(feature = "peers")]
            contender!("hcl-edit", hcl_edit::parser::parse_body, accepted),
            contender!(DESCENT, hcl::descent::parse_ConfigFile, accepted),
            contender!(TABLE, hcl::table::parse_ConfigFile, accepted),
        ],
    }
}
