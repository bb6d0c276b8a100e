//! A test can tell two tokens of one kind apart: by the text that is skipped before them, or by which soft
//! keyword a name is. So while a grammar is rewritten, such a token has *shades*, each with an id of its
//! own. Reading `NAME` matches all of its shades, and a test is a set of them:
//!
//! ```text
//! NAME    =  NAME,  NAME after BREAK,  "let" as NAME,  "let" as NAME after BREAK
//! !BREAK  =  NAME,                     "let" as NAME,  and likewise of all other tokens
//! ```
//!
//! FIRST sets, factoring and conflicts are then as exact for these tests as for any token.

use std::collections::{BTreeMap, HashMap};

use crate::grammar::{Formula, Gap, Grammar, Shade, Test, Token, TokenId, TokenSet};
use crate::transform::{Automaton, Branch, Op};

pub fn add(grammar: &mut Grammar) {
    let is_tested = |&(keyword, host): &(TokenId, TokenId)| {
        grammar
            .tests
            .iter()
            .any(|test| test.formula.tells_apart([keyword, host]))
    };
    let keywords: Vec<_> = grammar
        .soft_keywords()
        .into_iter()
        .filter(is_tested)
        .collect();
    let tokens: Vec<_> = grammar.any().chain(grammar.eof()).collect();
    for gap in grammar.gaps() {
        let mut add = |of, keyword| add_shade(grammar, Shade { of, gap, keyword });
        let shades: HashMap<_, _> = tokens
            .iter()
            .map(|&of| (of, if gap == 0 { of } else { add(of, None) }))
            .collect();
        let as_hosts: HashMap<_, _> = keywords
            .iter()
            .map(|&(keyword, host)| (keyword, add(host, Some(keyword))))
            .collect();
        for &token in &tokens {
            if let Some(host) = grammar.tokens[token].serves_as {
                let serves_as = as_hosts.get(&token).or_else(|| shades.get(&host));
                grammar.tokens[shades[&token]].serves_as = serves_as.copied();
            }
        }
    }
    for test in grammar.tests.ids() {
        grammar.tests[test] = self::test(grammar, grammar.tests[test].formula.clone());
    }
    for node in grammar.nodes.ids() {
        let greedy = grammar.nodes[node]
            .greedy
            .iter()
            .map(|&(token, _)| token)
            .collect();
        let shades = grammar.with_shades(&greedy).difference(&greedy);
        grammar.nodes[node]
            .greedy
            .extend(shades.iter().map(|shade| (shade, None)));
    }
}

fn add_shade(grammar: &mut Grammar, shade: Shade) -> TokenId {
    let mut name = grammar.tokens[shade.keyword.unwrap_or(shade.of)]
        .name
        .clone();
    let skips = grammar
        .tokens
        .iter()
        .filter(|skip| skip.gap != 0 && skip.gap & !shade.gap == 0);
    let skips: Vec<_> = skips.map(|skip| &skip.name[..]).collect();
    if !skips.is_empty() {
        name = format!("{name} after {}", skips.join("/"));
    }
    grammar.tokens.push(Token {
        name,
        shade: Some(shade),
        serves_as: None,
        ..grammar.tokens[shade.of].clone()
    })
}

/// What is left of a formula after a token or a shade.
pub fn after(grammar: &Grammar, formula: &Formula, token: TokenId) -> Formula {
    let (kind, gap) = kind_and_gap(grammar, token);
    formula.after(
        if Some(kind) == grammar.eof() {
            TokenId::END
        } else {
            kind
        },
        gap,
    )
}

/// What the lexer gives for it.
fn kind_and_gap(grammar: &Grammar, token: TokenId) -> (TokenId, Gap) {
    let shade = grammar.tokens[token].shade;
    shade.map_or((token, 0), |shade| {
        (shade.keyword.unwrap_or(shade.of), shade.gap)
    })
}

/// The test for a formula. It keeps that only if the next token does not always settle it.
pub fn test(grammar: &Grammar, formula: Formula) -> Test {
    let mut next = TokenSet::default();
    let mut is_settled = true;
    for token in grammar.any().chain(grammar.eof()).chain([TokenId::END]) {
        let rest = after(grammar, &formula, token);
        is_settled &= rest.is_known();
        next.extend((rest != Formula::FALSE).then_some(token));
    }
    Test {
        formula: if is_settled { Formula::TRUE } else { formula },
        next,
    }
}

/// Leaves the grammar and the automaton with the tokens that the lexer gives.
pub fn remove(grammar: &mut Grammar, automaton: &mut Automaton) {
    let gaps = grammar.gaps();
    if gaps.len() > 1 {
        let mut shades = BTreeMap::<TokenId, Vec<(Gap, TokenId)>>::new();
        for token in grammar.any().chain(grammar.eof()) {
            match grammar.tokens[token].shade {
                None => shades.entry(token).or_default().push((0, token)),
                Some(Shade {
                    of,
                    gap,
                    keyword: None,
                }) => shades.entry(of).or_default().push((gap, token)),
                Some(_) => {}
            }
        }
        for state in automaton.states.ids() {
            super::gaps::ask(grammar, &shades, &mut automaton.states, state);
        }
    }
    for state in automaton.states.iter_mut() {
        let goes_by_token = state.goes_by_token();
        for (index, branch) in state.branches.iter_mut().enumerate() {
            branch.on = branch
                .on
                .iter()
                .filter(|&token| grammar.tokens[token].shade.is_none())
                .collect();
            if goes_by_token && branch.on.is_empty() && state.default != Some(index) {
                *branch = Branch::new(TokenSet::default(), vec![Op::Fail]);
            }
        }
    }
    for label in grammar.labels.ids() {
        let kinds = grammar.labels[label]
            .first
            .iter()
            .map(|token| kind_and_gap(grammar, token).0);
        grammar.labels[label].first = kinds.collect();
    }
    for token in grammar.tokens.ids() {
        grammar.tokens[token].serves_as = grammar.tokens[token]
            .serves_as
            .map(|host| grammar.plain(host));
    }
    let count = grammar
        .tokens
        .iter()
        .take_while(|token| token.shade.is_none())
        .count();
    grammar.tokens.truncate(count);
}
