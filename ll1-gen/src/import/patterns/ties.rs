//! ANTLR and flex give a tie to the earlier token. ll1 gives it to a literal first.

use std::collections::HashSet;

use super::{Definitions, Nfa};
use crate::import::model::{Expr, Form, Grammar, MAIN, Role, Token};

/// Writes a literal as a regular expression if an earlier token matches its text.
pub fn keep_order(grammar: &mut Grammar) {
    let ignores_case = grammar.ignores_case;
    let key = |text: &str| {
        if ignores_case {
            text.to_lowercase()
        } else {
            text.into()
        }
    };
    let definitions = Definitions::of(grammar);
    // The literals of rules come before all declared tokens.
    let in_rules = grammar.items().filter_map(Expr::literal);
    let in_rules = in_rules.filter(|text| !grammar.aliases.contains_key(*text));
    let mut literals: HashSet<_> = in_rules.map(|text| (MAIN.to_owned(), key(text))).collect();
    let mut others: Vec<(Token, Nfa)> = Vec::new();

    let is_plain = |token: &&mut Token| token.role != Role::Fragment && token.form != Form::Nested;
    for token in grammar.tokens.iter_mut().filter(is_plain) {
        let Ok(spelled) = definitions.spell_out(&token.pattern, 1) else {
            continue;
        };
        let texts: Option<Vec<_>> = spelled.pattern.alternatives().iter().map(text_of).collect();
        let Some(texts) = texts.filter(|_| !token.starts_line) else {
            others.push((token.clone(), definitions.nfa(&spelled.pattern)));
            continue;
        };
        let keys = texts
            .iter()
            .flat_map(|text| token.modes.iter().map(|mode| (mode.clone(), key(text))));
        let keys: Vec<_> = keys.collect();
        let matches = |nfa: &Nfa, text: &String| {
            nfa.after(text).is_match() || ignores_case && nfa.after(&key(text)).is_match()
        };
        let loses = keys.iter().any(|key| literals.contains(key))
            || others.iter().any(|(other, nfa)| {
                other.shares_a_mode_with(token) && texts.iter().any(|text| matches(nfa, text))
            });
        literals.extend(keys);
        if loses {
            token.form = Form::Regex;
            token.pattern = spelled.pattern;
        }
    }
}

/// The text of a literal, or of a run of them.
fn text_of(pattern: &Expr) -> Option<String> {
    pattern.items().iter().map(Expr::literal).collect()
}
