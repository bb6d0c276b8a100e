//! The descent back end: a function for each rule, with the rule as its comment.

mod bailout;
mod blocks;
mod calls;
mod context;
pub mod locals;
mod loops;
mod numbers;
mod tokens;

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::shared::Shared;
use super::{Emitter, lints};
use crate::grammar::{Node, Origin};
use crate::plan::descent::{Descent, Function, FunctionId};
use blocks::Body;

/// What the functions need to have declared.
#[derive(Default)]
pub struct Needs {
    /// The sizes of `OneOf` types.
    enums: BTreeSet<usize>,
    locals: BTreeSet<String>,
    /// The bodies of the functions of `ll1::Next`.
    lookups: Shared,
    /// Long patterns, for which macros stand.
    patterns: Shared,
    /// The type and the value of each constant of `ll1::Nodes`.
    constants: Shared,
    /// The function that is being printed. What it is the first to need is named after it.
    function: String,
    /// They are worked out when a pattern needs a name.
    first_sets: Option<tokens::FirstSets>,
}

impl Emitter<'_> {
    /// All functions of descent. The sizes of the `OneOf` types that they use go to `enums`.
    pub(super) fn descents(&self, enums: &mut BTreeSet<usize>) -> Option<TokenStream> {
        let trees = self.tree_descent?;
        let mut needs = Needs::default();
        let mut functions = |descent: &Descent| -> TokenStream {
            let function = |id| self.function(descent, id, &mut needs);
            descent.functions.ids().map(function).collect()
        };
        let rules = self.descent.map(|descent| {
            let functions = functions(descent);
            let need_heap = self.plan.drives_values().then(|| self.need_heap(descent));
            quote!(impl ll1::Rules { #functions #need_heap })
        });
        let nodes = functions(trees);
        let by_number = self.by_number(trees);
        let entries = self.tree_entries(trees);
        let lookups = self.lookups(&needs);
        let patterns = needs.patterns.pieces.iter();
        let patterns =
            patterns.map(|(name, pattern)| quote!(macro_rules! #name { () => { #pattern }; }));
        let constants = needs
            .constants
            .pieces
            .iter()
            .map(|(name, rest)| quote!(const #name: #rest;));
        let legend = self.user.comment(numbers::LEGEND.lines().map(String::from));
        enums.extend(needs.enums.iter().copied());
        needs.locals.extend(locals::OWN.map(String::from));
        let shield = self.shield(&needs.locals);
        let allow = self.user.allow(lints::RULES);
        Some(quote! {
            #allow
            const _: () = {
                #shield
                #(#patterns)*
                impl ll1::Nodes { #(#constants)* }
                #legend
                #rules
                impl ll1::Nodes { #nodes #by_number }
                #lookups
                #entries
            };
        })
    }

    /// For each entry point, a function that reads a whole input.
    fn tree_entries(&self, descent: &Descent) -> TokenStream {
        let entry = |(index, suffix)| {
            let name = format_ident!("read{suffix}");
            let call = self.entry_call(descent, index);
            quote! {
                fn #name<O: ll1::rt::Output>(p: &mut ll1::Parser<'_, '_>, tree: &mut O) -> ll1::rt::Step<()> {
                    let result = #call;
                    result.and_then(|()| p.expect_end())
                }
            }
        };
        let entries = self.names.public.entries.iter().enumerate().map(entry);
        quote!(impl ll1::Tables { #(#entries)* })
    }

    /// An import that frees these names for local variables, in the block that it stands in.
    ///
    /// `let name` is no binding but a pattern where a constant, a static or a variant `name` is in scope,
    /// and the hygiene of macros does not change that. A function hides those, may be hidden by a `let`
    /// in turn, and leaves types and modules of that name alone.
    pub(super) fn shield(&self, locals: &BTreeSet<String>) -> TokenStream {
        let names = locals.iter().map(|name| format_ident!("{name}"));
        let comment = "Hides any constant that has the name of a variable below.";
        let comment = self.user.comment([comment.into()]);
        quote!(#comment use ::core::mem::{#(drop as #names),*};)
    }

    /// The function is there to declare the lifetimes that types may name.
    fn need_heap(&self, descent: &Descent) -> TokenStream {
        let types = descent.loads.keys().map(|&ty| self.user.ty(ty));
        let counts = descent.loads.values().copied();
        let counts = counts.map(Literal::usize_unsuffixed);
        let comment = "Values that would make these frames too large go on the table's stacks.";
        let comment = self.user.comment([comment.into()]);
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

    /// The call of an entry point's rule, from a function that has the [`Self::context_names`].
    pub(super) fn entry_call(&self, descent: &Descent, index: usize) -> TokenStream {
        let function = descent.entries[index];
        let name = &self.names.functions[function];
        let context = self.context_names(descent);
        let owner = owner(descent);
        let takes_minimum = descent.functions[function].takes_min_precedence();
        let minimum = takes_minimum.then(|| quote!(, 0));
        let follow = self.grammar.has_contextual().then(|| quote!(, 0));
        let depth = quote!(ll1::GRAMMAR.depth());
        let borrow = (!descent.builds_tree).then(|| quote!(&mut));
        let call =
            |callers| quote!(#owner::#name(#(#borrow #context,)* #depth #minimum #follow #callers));
        match descent.first_callers[index].map(Literal::usize_unsuffixed) {
            None => call(None),
            Some(place) => {
                let call = call(Some(quote!(, ll1::rt::Callers::ENTRY)));
                quote!({ p.enter(#place); #call })
            }
        }
    }

    /// What every function takes and passes on.
    fn context_names(&self, descent: &Descent) -> Vec<Ident> {
        if descent.builds_tree {
            return vec![format_ident!("p"), format_ident!("tree")];
        }
        let params = (!self.grammar.params.is_empty()).then_some("params");
        let tokens = self.grammar.extern_type.as_ref().map(|_| "tokens");
        let names = ["p"].into_iter().chain(params).chain(tokens);
        names.map(|name| format_ident!("{name}")).collect()
    }

    fn context_types(&self) -> Vec<TokenStream> {
        let mut types = vec![quote!(ll1::Parser<'input, '_>)];
        types.extend((!self.grammar.params.is_empty()).then(|| self.params_type()));
        types.extend(self.foreign_tokens_type());
        types
    }

    fn function(&self, descent: &Descent, id: FunctionId, needs: &mut Needs) -> TokenStream {
        let function = &descent.functions[id];
        let inline = function.is_inlined.then(super::inline_when_optimised);
        let name = &self.names.functions[id];
        needs.function = name.to_string().replace("r#", "");
        let context = self.context_names(descent);
        // A rule stands above the function that runs its actions, or else above the only one that it has.
        let is_described = !descent.builds_tree || self.descent.is_none();
        let comment = is_described.then(|| self.user.comment(self.description(function)));
        let (generics, types) = match descent.builds_tree {
            true => (
                quote!(<O: ll1::rt::Output>),
                vec![quote!(ll1::Parser<'_, '_>), quote!(O)],
            ),
            false => (self.user.generics.clone(), self.context_types()),
        };
        let output = self.carried_type(function.output);
        let mut body = Body::new(self, descent, function, needs);
        let parameters = body.parameters();
        let check = body.bailout();
        let statements = (!function.is_tabled).then(|| body.statements());
        let statements = body.watched(quote!(#check #statements));
        quote! {
            #comment #inline
            fn #name #generics(
                #(#context: &mut #types,)* depth: ll1::rt::Depth #(, #parameters)*
            ) -> ll1::rt::Step<#output> {
                #statements
            }
        }
    }

    /// The lines of a function's comment: the rule as it is written, or what of it the function reads.
    fn description(&self, function: &Function) -> Vec<String> {
        let rule = &self.grammar.rules[function.rule];
        let node = self.grammar.owner(function.rule);
        let what = match rule.origin {
            _ if !function.is_root => "The rest of".into(),
            Origin::Written => {
                let mut lines = as_written(node);
                let climbs = "It leaves the operators below `min_precedence` to its caller.";
                lines.extend(function.takes_min_precedence().then(|| climbs.into()));
                return lines;
            }
            Origin::Operand => "An operand in".into(),
            Origin::Tail => "What follows a left operand in".into(),
            Origin::List(..) | Origin::Part => format!("{} in", rule.name),
        };
        vec![format!("{what} {}", node.name)]
    }
}

/// The type whose functions they are.
fn owner(descent: &Descent) -> TokenStream {
    match descent.builds_tree {
        true => quote!(ll1::Nodes),
        false => quote!(ll1::Rules),
    }
}

/// A line for each alternative, without bindings and actions.
fn as_written(node: &Node) -> Vec<String> {
    let indent = " ".repeat(node.name.chars().count());
    let line = |(index, alternative)| match index {
        0 => format!("{} = {alternative}", node.name),
        _ => format!("{indent} | {alternative}"),
    };
    let lines = node.spelling.iter().enumerate().map(line);
    lines.map(|line| line.trim_end().into()).collect()
}
