//! Prints plain rules so that they read back as the same `.bnf` grammar.

use std::collections::HashSet;

use super::{Alternative, Plain};
use crate::grammar::{Symbol, Token};
use crate::syntax::bnf::is_doubtful;

/// A rule that is longer than this gets a line for each alternative.
const LINE: usize = 100;

impl Plain<'_> {
    pub fn to_bnf(&self) -> String {
        let names = self.names();
        let stems = names
            .values()
            .flat_map(|name| [name, name.trim_end_matches('\'')])
            .collect();
        let terminals = self.source.tokens.map(|token| terminal(token, &stems));
        let spell = |symbols: &Alternative| {
            let words = symbols.iter().map(|symbol| match symbol {
                Symbol::Rule(rule) => &names[rule][..],
                Symbol::Token(token) => &terminals[*token],
            });
            if symbols.is_empty() {
                "ε".to_owned()
            } else {
                words.collect::<Vec<_>>().join(" ")
            }
        };
        let line = |rule| {
            let alternatives: Vec<_> = self.rules[rule].alternatives.iter().map(spell).collect();
            let is_long = alternatives
                .iter()
                .map(|text| text.len() + " | ".len())
                .sum::<usize>()
                > LINE;
            format!(
                "{} -> {}\n",
                names[&rule],
                alternatives.join(if is_long { "\n    | " } else { " | " })
            )
        };
        self.listed().into_iter().map(line).collect()
    }

    /// Each alternative with its rule, and tokens as the source spells them.
    pub fn productions(&self) -> Vec<(String, Vec<String>)> {
        let names = &self.names();
        let name = |symbol: &Symbol| match symbol {
            Symbol::Rule(rule) => names[rule].clone(),
            Symbol::Token(_) => self.source.name(*symbol).to_owned(),
        };
        let all = self.listed().into_iter().flat_map(|rule| {
            self.rules[rule]
                .alternatives
                .iter()
                .zip([rule].into_iter().cycle())
        });
        all.map(|(symbols, rule)| (names[&rule].clone(), symbols.iter().map(name).collect()))
            .collect()
    }
}

/// In quotes if it could be taken for anything else. The notation has no escape for a control
/// character, so a terminal that holds one spells it out.
fn terminal(token: &Token, rules: &HashSet<&str>) -> String {
    let text = token.literal().unwrap_or(&token.name);
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "|\"“”’′".contains(c);
    let holds_rule = text
        .split_inclusive(|_| true)
        .any(|letter| rules.contains(letter))
        || text.contains('<') && rules.iter().any(|rule| rule.starts_with('<'));
    if !(text.contains(is_special) || holds_rule || rules.contains(text) || is_doubtful(text)) {
        return text.to_owned();
    }
    let escape = |c: char| {
        if c.is_control() || c == '"' || c == '\\' {
            c.escape_default().collect()
        } else {
            c.to_string()
        }
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
