//! Names the variables of a descent function as its author would.
//!
//! A value that an action binds has that name: `left`, `operator`. Any other is named after the token or
//! rule that gives it. A name is used again wherever that hides nothing that is still needed:
//!
//! ```text
//! let name = p.bump().text();
//! let name = Spanned { value: name, … };    the first `name` is not mentioned again
//! let name_2 = p.bump().text();             but the second one is
//! Actions::pair(name, name_2)
//! ```
//!
//! To know that, a walk through the function notes *when* each variable is in scope and is mentioned.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use proc_macro2::Ident;
use quote::format_ident;

use crate::base::ids::IdVec;
use crate::emit::Emitter;
use crate::emit::names::{is_keyword, snake, word};
use crate::grammar::{Action, NodeId, Origin, Reduction, Symbol, TypeId};
use crate::plan::descent::{Block, Case, End, Expr, Function, Holds, Loop, VarId};

/// The variables that the printer brings in itself.
pub const OWN: [&str; 11] = [
    "body", "deferred", "depth", "function", "p", "params", "result", "site", "tokens", "tree",
    "work",
];

#[derive(Clone, Default)]
struct Facts {
    /// The times from its definition to the end of its block.
    scope: Range<usize>,
    mentions: Vec<usize>,
    /// What the first action that takes it calls it.
    binding: Option<String>,
    /// The variable that gets its value at the end of a block.
    becomes: Option<VarId>,
    /// What to call it by the action that makes it.
    made_as: Option<String>,
}

struct Walk<'a> {
    emitter: &'a Emitter<'a>,
    function: &'a Function,
    facts: IdVec<VarId, Facts>,
    /// The variables that need a name, in the order of their definitions.
    defined: Vec<VarId>,
    /// That of the innermost loop.
    deferred: &'a [Case],
    time: usize,
}

/// A variable that the code never names gets none.
pub fn names(emitter: &Emitter<'_>, function: &Function) -> IdVec<VarId, Option<Ident>> {
    let mut walk = Walk {
        emitter,
        function,
        facts: function.variables.map(|_| Facts::default()),
        defined: Vec::new(),
        deferred: &[],
        time: 0,
    };
    walk.scope(&function.parameters, &function.body, None);

    let mut names = function.variables.map(|_| None);
    let mut mentions_of_name = HashMap::<String, BTreeSet<usize>>::new();
    for &id in &walk.defined {
        let facts = &walk.facts[id];
        let hides_nothing = |name: &String| {
            let mentions = mentions_of_name.get(name);
            let next = mentions.and_then(|times| times.range(facts.scope.start..).next());
            next.is_none_or(|time| !facts.scope.contains(time))
        };
        let wish = walk.wish(id);
        let mut name = wish.clone();
        let mut number = 1;
        while !hides_nothing(&name) {
            number += 1;
            name = format!("{wish}_{number}");
        }
        names[id] = Some(format_ident!("{name}"));
        let mentions = mentions_of_name.entry(name).or_default();
        mentions.extend(facts.mentions.iter().copied());
    }
    names
}

/// What an action calls each of its operands, where that is a name that generated code can use too.
pub fn bindings(action: &Reduction) -> Vec<Option<String>> {
    let Action::User(code) = &action.action else {
        return vec![None; action.operands().count()];
    };
    let inputs = code.bindings.iter().zip(&action.inputs);
    let operands = inputs.filter(|&(_, &ty)| ty != TypeId::UNIT);
    let names = operands.map(|(pattern, _)| pattern.text.trim_start_matches("mut ").trim());
    names.map(|name| usable(name.into())).collect()
}

/// Only ASCII is, since rustc takes other names that are spelled differently for the same.
fn usable(name: String) -> Option<String> {
    let is_snake_case = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name
            .chars()
            .all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
    (is_snake_case && !is_keyword(&name) && !OWN.contains(&&name[..])).then_some(name)
}

impl<'a> Walk<'a> {
    fn mention(&mut self, id: VarId) {
        self.facts[id].mentions.push(self.time);
    }

    /// A definition counts as a mention, so that variables that are defined at once differ.
    fn define(&mut self, ids: &[VarId]) {
        self.time += 1;
        for &id in ids {
            self.facts[id].scope.start = self.time;
            self.mention(id);
            self.defined.push(id);
        }
    }

    fn end_scope(&mut self, ids: &[VarId]) {
        self.time += 1;
        for &id in ids {
            self.facts[id].scope.end = self.time;
        }
    }

    /// A block that starts with these variables. Its value goes to `target`.
    fn scope(&mut self, bindings: &[VarId], block: &'a Block, target: Option<VarId>) {
        let mut own = bindings.to_vec();
        self.define(bindings);
        for statement in &block.lets {
            self.expr(&statement.expr, statement.variable);
            let is_used = |&id: &VarId| self.function.variables[id].is_used;
            let variable = statement.variable.filter(is_used);
            self.define(variable.as_slice());
            own.extend(variable);
        }
        match &block.end {
            End::Value(Some(value)) => {
                self.mention(*value);
                self.facts[*value].becomes = target;
            }
            End::Value(None) | End::Fail => {}
            End::Repeat { defers, updates } => {
                let pushed = defers.map_or(&[][..], |index| &self.deferred[index].bindings);
                pushed.iter().for_each(|&id| self.mention(id));
                for (variable, value) in updates {
                    self.mention(*variable);
                    self.expr(value, None);
                }
            }
        }
        self.end_scope(&own);
    }

    fn expr(&mut self, expr: &'a Expr, target: Option<VarId>) {
        for operand in expr.operands() {
            self.mention(operand);
        }
        match expr {
            Expr::Action {
                action, arguments, ..
            } => {
                let action = &self.emitter.grammar.reductions[*action];
                for (&argument, name) in arguments.iter().zip(bindings(action)) {
                    let binding = &mut self.facts[argument].binding;
                    *binding = binding.take().or(name);
                }
                if let Some(target) = target {
                    self.facts[target].made_as = self.value_name(action);
                }
            }
            Expr::Choose(choice) => {
                for arm in &choice.arms {
                    if let Some((minimum, _)) = arm.precedence {
                        self.mention(minimum);
                    }
                    self.scope(&[], &arm.block, target);
                }
                self.scope(&[], &choice.default, target);
            }
            Expr::Fork { ways, .. } => ways.iter().for_each(|way| self.scope(&[], way, target)),
            Expr::Ask(_, answers) => answers.iter().for_each(|it| self.scope(&[], it, target)),
            Expr::Block(block) => self.scope(&[], block, target),
            Expr::Loop(whole) => self.whole_loop(whole, target),
            _ => {}
        }
    }

    fn whole_loop(&mut self, whole: &'a Loop, target: Option<VarId>) {
        if let Some(selector) = whole.selector {
            self.mention(selector);
        }
        let outer = std::mem::replace(&mut self.deferred, &whole.deferred);
        for Case { bindings, block } in &whole.heads {
            self.scope(bindings, block, target);
        }
        self.deferred = outer;
        self.define(whole.result.as_slice());
        for Case { bindings, block } in &whole.deferred {
            // These have their names already, from the round that pushed them.
            bindings.iter().for_each(|&id| self.mention(id));
            self.scope(&[], block, None);
        }
        self.end_scope(whole.result.as_slice());
    }

    fn wish(&self, id: VarId) -> String {
        match self.function.variables[id].holds {
            Holds::Value(_) => self.value_wish(id).unwrap_or_else(|| "value".into()),
            Holds::NodeStart => "start".into(),
            Holds::MinPrecedence | Holds::Level(_) => "min_precedence".into(),
            Holds::Selector(_) => "head".into(),
            Holds::Follow => "follow".into(),
            Holds::Callers => "callers".into(),
        }
    }

    fn value_wish(&self, id: VarId) -> Option<String> {
        let facts = &self.facts[id];
        let symbol = self.function.variables[id].symbol;
        let mut later = std::iter::successors(facts.becomes, |&id| self.facts[id].becomes);
        let rule = &self.emitter.grammar.rules[self.function.rule];
        let is_left_operand = rule.origin == Origin::Tail && self.function.parameters.contains(&id);
        (facts.binding.clone())
            .or_else(|| self.symbol_name(symbol?))
            .or_else(|| later.find_map(|id| self.facts[id].binding.clone()))
            .or_else(|| facts.made_as.clone())
            .or_else(|| is_left_operand.then(|| "left".into()))
    }

    fn symbol_name(&self, symbol: Symbol) -> Option<String> {
        let rule = match symbol {
            Symbol::Token(token) => return usable(self.emitter.names.public.token_word(token)),
            Symbol::Rule(rule) => &self.emitter.grammar.rules[rule],
        };
        match rule.origin {
            Origin::Part => None,
            Origin::List(..) => Some("items".into()),
            _ => self.rule_name(rule.owner),
        }
    }

    fn rule_name(&self, node: NodeId) -> Option<String> {
        usable(snake(&word(&self.emitter.grammar.nodes[node].name)))
    }

    /// What to call the value of an action.
    fn value_name(&self, action: &Reduction) -> Option<String> {
        let name = match action.action {
            Action::None | Action::Some => "optional",
            Action::EmptyList | Action::FirstItem | Action::NextItem => "items",
            Action::Spanned => "spanned",
            Action::Gather if action.node.is_none() => "group",
            _ => return self.rule_name(action.node?),
        };
        Some(name.into())
    }
}
