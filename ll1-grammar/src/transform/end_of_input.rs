//! The item `EOF`, which holds at the end of the input and reads nothing.
//!
//! Up to here it is a token like any other, so that FIRST, factoring and conflicts need to know nothing of
//! it. It follows each entry point too: `pub a = "x" (EOF "y")?` has a conflict. In the automaton it then
//! becomes a look at the next token, which no engine has to know of either:
//!
//! ```text
//! ";" => ";"                ";"    => ";"              check: $    =>
//! EOF => EOF         ->     EOF, $ => call check              else => fail
//! ```

use super::{Automaton, Branch, Op, State, report};
use crate::analysis::Shortest;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::{
    Grammar, Origin, Place, Production, Rule, Step, Symbol, TokenId, TokenSet, TypeId,
};

/// Since it reads nothing, `(";" | EOF)+` would never end.
pub fn check_loops(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<()> {
    let Some(eof) = grammar.eof() else {
        return Some(());
    };
    let mut without = grammar.clone();
    for production in without
        .rules
        .iter_mut()
        .flat_map(|rule| &mut rule.productions)
    {
        production
            .steps
            .retain(|step| step.symbol() != Some(Symbol::Token(eof)));
    }
    report::endless_recursion(&without, &Shortest::new(&without), diagnostics)
}

/// Makes each entry point `x` a rule that reads `x EOF`.
pub fn follow_entries(grammar: &mut Grammar) {
    let Some(eof) = grammar.eof() else {
        return;
    };
    for entry in &mut grammar.entries {
        let rule = &grammar.rules[*entry];
        let steps = vec![
            Step::call(*entry, rule.span),
            Step::Read(Symbol::Token(eof), Place(rule.span)),
        ];
        *entry = grammar.rules.push(Rule {
            productions: vec![Production::new(steps, rule.span)],
            ..rule.helper(Origin::Part)
        });
    }
}

pub fn resolve(grammar: &Grammar, mut automaton: Automaton) -> Automaton {
    let (Some(eof), Some(&entry)) = (grammar.eof(), automaton.entries.first()) else {
        return automaton;
    };
    // Whoever runs an entry point sees to the end, and `prefix_x` wants none.
    for &entry in &automaton.entries {
        for branch in &mut automaton.states[entry].branches {
            branch.ops.pop_if(|op| op.token() == Some(eof));
        }
    }
    let check = automaton.states.push(State {
        branches: vec![
            Branch::new(TokenSet::of(TokenId::END), Vec::new()),
            Branch::new(TokenSet::default(), vec![Op::Fail]),
        ],
        default: Some(1),
        ..State::new(automaton.states[entry].rule, TypeId::UNIT)
    });
    for branch in automaton
        .states
        .iter_mut()
        .flat_map(|state| &mut state.branches)
    {
        if branch.on.contains(eof) {
            branch.on.insert(TokenId::END);
        }
        for op in branch.ops.iter_mut().filter(|op| op.token() == Some(eof)) {
            debug_assert!(
                matches!(op, Op::Token { .. }),
                "factoring never holds `EOF`"
            );
            *op = Op::call(check);
        }
    }
    automaton
}
