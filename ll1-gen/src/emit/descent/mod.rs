//! The descent back end: a function for each rule.

mod body;
mod tokens;

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::Emitter;
use super::names;
use crate::grammar::Origin;
use crate::plan::descent::{self, Function};
use crate::transform::StateId;
use body::Body;

impl Emitter<'_> {
    /// The functions, and the sizes of the `OneOf` types that they use.
    pub(super) fn descent(&self) -> (TokenStream, BTreeSet<usize>) {
        let functions = descent::functions(self.grammar, self.plan);
        let names = self.function_names(&functions);
        let mut enums = BTreeSet::new();
        let need_heap = self
            .plan
            .drives_values()
            .then(|| self.need_heap(&functions));
        let functions: Vec<_> = functions
            .iter()
            .map(|function| self.function(function, &names, &mut enums))
            .collect();
        let allow = super::allow_all();
        (
            quote!(#allow impl ll1::Rules { #(#functions)* #need_heap }),
            enums,
        )
    }

    /// The function is there to declare the lifetimes that types may name.
    fn need_heap(&self, functions: &[Function]) -> TokenStream {
        let loads = descent::frames::loads(self.grammar, functions, &self.plan.suspects);
        let types = loads.keys().map(|&ty| self.user.ty(ty));
        let counts = loads.values().copied().map(Literal::usize_unsuffixed);
        let comment = self.user.comment([
            "Values that would make these frames too large go on the table's stacks.".into(),
        ]);
        let generics = &self.user.generics;
        quote! {
            #comment
            const NEED_HEAP: bool = {
                const fn check #generics() -> bool {
                    ll1::rt::fill_frame(&[#((::core::mem::size_of::<#types>(), #counts)),*])
                }
                check()
            };
        }
    }

    /// The call of an entry point's rule, from a function that has `p`, `params` and `tokens`.
    pub(super) fn entry_call(&self, index: usize) -> TokenStream {
        let name = &self.names.entries[index];
        let context = self.context_names();
        let floor = self.plan.value_states[self.plan.flow.automaton.entries[index]]
            .takes_floor
            .then(|| quote!(, 0));
        quote!(ll1::Rules::#name(#(&mut #context,)* ll1::GRAMMAR.depth() #floor))
    }

    /// What every function takes and passes on.
    fn context_names(&self) -> Vec<Ident> {
        let params = (!self.grammar.params.is_empty()).then_some("params");
        let tokens = self.grammar.extern_type.as_ref().map(|_| "tokens");
        ["p"]
            .into_iter()
            .chain(params)
            .chain(tokens)
            .map(|name| format_ident!("{name}"))
            .collect()
    }

    fn function_names(&self, functions: &[Function]) -> HashMap<StateId, Ident> {
        let mut scope = self.names.functions.clone();
        let entries = self.plan.flow.automaton.entries.iter().copied();
        let mut names: HashMap<_, _> = entries.zip(self.names.entries.iter().cloned()).collect();
        let wish = |function: &Function| {
            let state = &self.plan.value_states[function.state];
            let rule = &self.grammar.rules[state.rule];
            let owner = names::word(&self.grammar.owner(state.rule).name);
            match rule.origin {
                _ if !state.is_root => (1, format!("{owner}_rest")),
                Origin::Written => (0, names::word(&rule.name)),
                Origin::Level(level) => (1, format!("{owner}_from_level_{level}")),
                Origin::Operand => (1, format!("{owner}_operand")),
                Origin::Tail => (1, format!("{owner}_tail")),
                Origin::List(..) | Origin::Part => (1, format!("{owner}_part")),
            }
        };
        let mut wishes: Vec<_> = functions
            .iter()
            .map(|function| (wish(function), function.state))
            .collect();
        wishes.sort();
        for ((_, wish), state) in wishes {
            names
                .entry(state)
                .or_insert_with(|| scope.claim(&wish, "_"));
        }
        names
    }

    fn function(
        &self,
        function: &Function,
        names: &HashMap<StateId, Ident>,
        enums: &mut BTreeSet<usize>,
    ) -> TokenStream {
        let name = &names[&function.state];
        let generics = &self.user.generics;
        let output = self.user.ty(function.output);
        let parser = if self.scanner.is_fused() {
            quote!(ll1::Parser<'input>)
        } else {
            quote!(ll1::Parser<'input, '_>)
        };
        let params = (!self.grammar.params.is_empty()).then(|| self.params_type());
        let context = self.context_names();
        let types = [parser]
            .into_iter()
            .chain(params)
            .chain(self.foreign_tokens_type());
        let mut body = Body::new(self, function, names, enums);
        let parameters = body.parameters();
        let statements = body.statements();
        let comment = self.user.comment(self.outline(function.state));
        let check = function.checks_stack().then(|| quote!(p.check_stack()?;));
        let inline = function.is_inlined.then(super::inline_when_optimised);
        quote! {
            #comment #inline
            fn #name #generics(#(#context: &mut #types,)* depth: ll1::rt::Depth #(, #parameters)*) -> ll1::rt::Step<#output> {
                #check #statements
            }
        }
    }

    /// The rule as it is written, or which part of it a function reads.
    fn outline(&self, state: StateId) -> Vec<String> {
        let state = &self.plan.value_states[state];
        let rule = &self.grammar.rules[state.rule];
        let node = self.grammar.owner(state.rule);
        let part = match rule.origin {
            _ if !state.is_root => "The rest of".into(),
            Origin::Written => {
                let indent = " ".repeat(node.name.chars().count());
                let line = |(index, alternative)| match index {
                    0 => format!("{} = {alternative}", node.name),
                    _ => format!("{indent} | {alternative}"),
                };
                let lines = node
                    .outline
                    .iter()
                    .enumerate()
                    .map(line)
                    .map(|line| line.trim_end().into());
                let floor =
                    "It climbs precedence, and leaves the operators below `floor` to its caller.";
                return lines
                    .chain(state.takes_floor.then(|| floor.into()))
                    .collect();
            }
            Origin::Level(level) => format!("With only the operators from level {level} up:"),
            Origin::Operand => "An operand in".into(),
            Origin::Tail => "What follows a left operand in".into(),
            Origin::List(..) | Origin::Part => format!("{} in", rule.name),
        };
        vec![format!("{part} {}", node.name)]
    }
}
