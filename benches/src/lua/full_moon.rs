//! full_moon: a hand-written lexer and parser that keep every byte of the source.

use full_moon::{Error, LuaVersion, ast::Ast};

pub fn parse(text: &str) -> Result<Ast, Vec<Error>> {
    full_moon::parse_fallible(text, LuaVersion::lua54()).into_result()
}
