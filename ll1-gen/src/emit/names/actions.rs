//! An action is named after its rule, and as many of the first items of its alternative as set it apart:
//! `stmt_let`, `expr_name`, `expr_name_arguments`.

use proc_macro2::Ident;

use super::{Public, Scope, snake, word};
use crate::base::ids::IdVec;
use crate::grammar::{Action, Grammar, Origin, Production, ReductionId, Rule, Step, Symbol};

const MAX_ITEMS: usize = 3;
/// How far into groups the search for an item's first symbol goes.
const MAX_NESTING: usize = 8;

pub fn names(grammar: &Grammar, public: &Public, scope: &mut Scope) -> IdVec<ReductionId, Ident> {
    let mut names = grammar.reductions.map(|_| None);
    for token in grammar.tokens.iter() {
        if let Some(action) = token.fallback {
            let wish = format!("{}_fallback", snake(&word(&token.name)));
            names[action].get_or_insert_with(|| scope.take(&wish, "_"));
        }
    }
    for rule in grammar.rules.iter() {
        if let Some(action) = rule.fallback {
            let wish = format!("{}_fallback", rule_word(grammar, rule));
            names[action].get_or_insert_with(|| scope.take(&wish, "_"));
        }
        for production in &rule.productions {
            for (at, step) in production.steps.iter().enumerate() {
                if let Step::Reduce(action) = *step
                    && names[action].is_none()
                {
                    let wishes = wishes(grammar, public, rule, action, &production.steps[..at]);
                    let free = wishes.iter().find(|wish| scope.is_free(wish));
                    names[action] = Some(scope.take(free.unwrap_or(&wishes[0]), "_"));
                }
            }
        }
    }
    let name = |name: &Option<Ident>| name.clone().unwrap_or_else(|| scope.take("action", "_"));
    names.map(name)
}

/// The names that the action after these steps of `rule` may have, the best first.
fn wishes(
    grammar: &Grammar,
    public: &Public,
    rule: &Rule,
    id: ReductionId,
    steps: &[Step],
) -> Vec<String> {
    let action = &grammar.reductions[id];
    // Left recursion through several rules moves an action to another of them.
    let owner = match action.node {
        Some(node) if node != rule.owner => snake(&word(&grammar.nodes[node].name)),
        _ => rule_word(grammar, rule),
    };
    let suffix = match (&action.action, action.node) {
        (Action::Pass, _) => "_pass",
        (Action::None, _) => "_none",
        (Action::Some, _) => "_some",
        (Action::EmptyList, _) => "_empty_list",
        (Action::FirstItem, _) => "_first_item",
        (Action::NextItem, _) => "_next_item",
        (Action::Spanned, _) => "_spanned",
        (_, None) => "_group",
        (_, Some(node)) if grammar.nodes[node].spelling.len() == 1 => "",
        (_, Some(_)) => {
            let symbols = steps.iter().filter_map(Step::symbol);
            let items = symbols.filter_map(|symbol| item_word(grammar, public, symbol));
            let mut name = owner.clone();
            let longer = |item: String| {
                name = format!("{name}_{item}");
                name.clone()
            };
            // Its own rule is in too many of its alternatives to set one apart.
            let items = items.filter(|item| *item != owner).take(MAX_ITEMS);
            let wishes: Vec<_> = items.map(longer).collect();
            return if wishes.is_empty() {
                vec![owner]
            } else {
                wishes
            };
        }
    };
    vec![format!("{owner}{suffix}")]
}

/// An instance has its arguments in its name.
fn rule_word(grammar: &Grammar, rule: &Rule) -> String {
    match rule.origin {
        Origin::Written => snake(&word(&rule.name)),
        _ => snake(&word(&grammar.nodes[rule.owner].name)),
    }
}

/// A group or a repetition goes by its first symbol.
fn item_word(grammar: &Grammar, public: &Public, mut symbol: Symbol) -> Option<String> {
    for _ in 0..MAX_NESTING {
        let rule = match symbol {
            Symbol::Token(token) => return Some(public.token_word(token)),
            Symbol::Rule(rule) => &grammar.rules[rule],
        };
        if !matches!(rule.origin, Origin::Part | Origin::List(..)) {
            return Some(snake(&word(&grammar.nodes[rule.owner].name)));
        }
        let mut symbols = rule.productions.iter().flat_map(Production::symbols);
        symbol = symbols.next()?;
    }
    None
}
