//! Tests. Factoring knows only one kind: a set of tokens that the next must be in. It makes that part of a
//! choice, so engines only ever ask whether a skip came before a token ([`gaps`]). These passes bring all others to that form:
//!
//! | In | A test that | Becomes one on |
//! |---|---|---|
//! | [`shades`] | looks at skipped text, or at which soft keyword a name is | made-up tokens, which stand for these differences until the automaton is done |
//! | [`spread`] | looks at several tokens | its first token, with the rest put after each place where that token is read |
//! | [`trim`] | can never hold | nothing: its production is removed |
//! | [`contexts`] | cannot hold in some callers | nothing, in a copy of its rule for them |

pub mod contexts;
mod gaps;
pub mod shades;
pub mod spread;
pub mod trim;

use crate::analysis::{Shortest, left_corners};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::Components;
use crate::grammar::{Grammar, Rule, Step, Symbol};

/// Puts each test in place of the call of its rule.
pub fn inline(grammar: &mut Grammar) {
    let tests = grammar.rules.map(Rule::test);
    let productions = grammar
        .rules
        .iter_mut()
        .flat_map(|rule| &mut rule.productions);
    for step in productions.flat_map(|production| &mut production.steps) {
        if let Some(Symbol::Rule(callee)) = step.symbol()
            && let Some(test) = tests[callee]
        {
            *step = Step::Test(test);
        }
    }
}

/// A left operand is read before it is known which alternative has it, and so whether a test came before it.
pub fn check_left_recursion(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<()> {
    let cycles = Components::new(&left_corners(grammar, &Shortest::new(grammar)));
    let mut is_sound = true;
    for (id, rule) in grammar.rules.entries() {
        for production in &rule.productions {
            let mut steps = production
                .steps
                .iter()
                .take_while(|step| step.symbol().is_none());
            if let Some(Symbol::Rule(first)) = production.symbols().next()
                && cycles.of[first] == cycles.of[id]
                && steps.any(|step| step.test().is_some())
            {
                let name = &grammar.owner(id).name;
                let message = format!("`{name}` is left-recursive behind a test");
                let help =
                    format!("put the test where `{name}` is called, or after the left operand");
                diagnostics.push(
                    Diagnostic::error(Code::LeftRecursion, production.span, message).help(help),
                );
                is_sound = false;
            }
        }
    }
    is_sound.then_some(())
}
