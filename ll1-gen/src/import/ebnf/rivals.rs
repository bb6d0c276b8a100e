//! EBNF knows no longest match: what a piece of text is depends on where it stands. So tokens that
//! compete for text are made contextual.

use std::collections::BTreeSet;

use crate::import::model::{Expr, Grammar, Token};
use crate::import::patterns::{Definitions, Dfa, Nfa, Stop};

/// ll1 allows no more contextual tokens than this.
const MOST: usize = u64::BITS as usize;

/// In a grammar that `spells_blanks` nothing sets words apart, and so no keyword is reserved.
pub fn mark(grammar: &mut Grammar, spells_blanks: bool) {
    let definitions = Definitions::of(grammar);
    let nfa = |token: &Token| {
        let spelled = definitions.spell_out(&token.pattern, 1).ok()?.pattern;
        token
            .terminal()
            .map(|_| definitions.nfa(&spelled.never_empty()))
    };
    let nfas: Vec<_> = grammar
        .tokens
        .iter()
        .enumerate()
        .filter_map(|(at, it)| Some((at, nfa(it)?)))
        .collect();
    let literals: BTreeSet<_> = grammar
        .items()
        .filter_map(Expr::literal)
        .map(String::from)
        .collect();
    let (keywords, signs): (Vec<_>, Vec<_>) = literals
        .into_iter()
        .partition(|it| it.contains(char::is_alphanumeric));
    let takes = |nfa: &Nfa, texts: &[String]| texts.iter().any(|text| nfa.after(text).is_match());

    // A contextual token wins ties, so the token for names must not be one: it would take the keywords.
    let uses = |at: usize| {
        grammar
            .items()
            .filter(|it| it.name() == Some(&grammar.tokens[at].name))
            .count()
    };
    let words = nfas
        .iter()
        .filter(|(_, nfa)| takes(nfa, &keywords) && !nfa.after(" ").is_match());
    let names = words.max_by_key(|(at, _)| uses(*at));
    if let Some((at, nfa)) = names.filter(|_| spells_blanks) {
        let soft = keywords.iter().filter(|it| nfa.after(it).is_match());
        grammar.tokens[*at].soft = soft.cloned().collect();
    }

    let competes = |(at, own): &&(usize, Nfa)| {
        // `1-2` has a sign and no negative number.
        let runs_on = |sign: &String| {
            own.after(sign).is_alive() && (spells_blanks || sign == "-" || sign == "+")
        };
        let mut others = nfas.iter().filter(|(other, _)| other != at);
        takes(own, &signs)
            || signs.iter().any(runs_on)
            || others.any(|(_, other)| share_a_text(own, other))
    };
    let others = nfas
        .iter()
        .filter(|(at, _)| names.is_none_or(|(names, _)| names != at));
    for (at, _) in others.filter(competes).take(MOST) {
        grammar.tokens[*at].is_contextual = true;
    }
}

fn share_a_text(one: &Nfa, other: &Nfa) -> bool {
    let both = Dfa::new(
        [(one, Stop::LazyThreads), (other, Stop::LazyThreads)],
        |[a, b]| a && b,
    );
    !both.is_ok_and(|it| it.is_empty())
}
