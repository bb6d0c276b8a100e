//! The descent back end: a function for each rule, with the rule as its comment.

mod blocks;
mod context;
mod handover;
pub mod locals;
mod loops;
mod tokens;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::{Emitter, lints};
use crate::base::lists::CollectVec;
use crate::base::sorted::SortedSet;
use crate::grammar::{Backend, Node, Origin};
use crate::plan::descent::{Descent, Function, FunctionId};
use crate::plan::scanner::Source;
use blocks::Body;

/// What the functions need to have declared.
#[derive(Default)]
pub struct Needs {
    /// The sizes of `OneOf` types.
    enums: SortedSet<usize>,
    locals: SortedSet<String>,
}

impl Emitter<'_> {
    /// The functions. The sizes of the `OneOf` types that they use go to `enums`.
    pub(super) fn descent(&self, descent: &Descent, enums: &mut SortedSet<usize>) -> TokenStream {
        let mut needs = Needs::default();
        let function = |id| self.function(descent, id, &mut needs);
        let functions = descent.functions.ids().map(function).collect_vec();
        let may_need_heap = self.plan.drives_values() && !descent.builds_tree;
        let need_heap = may_need_heap.then(|| self.need_heap(descent));
        enums.extend(needs.enums.iter().copied());
        let owner = owner(descent);
        let entries = descent
            .builds_tree
            .then(|| self.tree_entries(descent, &mut needs));
        needs.locals.extend(locals::OWN.map(String::from));
        let shield = self.shield(&needs.locals);
        let allow = self.user.allow(lints::RULES);
        quote! {
            #allow
            const _: () = {
                #shield
                impl #owner { #(#functions)* #need_heap }
                #entries
            };
        }
    }

    /// For each entry point, a function that writes the tree of a whole text.
    fn tree_entries(&self, descent: &Descent, needs: &mut Needs) -> TokenStream {
        needs.locals.insert("text".into());
        let entry = |(index, suffix)| {
            let name = format_ident!("tree{suffix}");
            let input = quote!(ll1::rt::Input::Text(text));
            let parser = self.new_parser(descent, index, &input, &quote!(text));
            let call = self.entry_call(descent, index);
            quote! {
                #[inline]
                fn #name(text: &str, mut tree: &mut ll1::Writer<'_>) -> ll1::rt::Step<()> {
                    let mut p = #parser;
                    #call?;
                    p.expect_end()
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
    pub(super) fn shield(&self, locals: &SortedSet<String>) -> TokenStream {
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
        let follow = descent.first_contexts.as_ref().map(|_| quote!(, 0));
        let place = descent.first_callers[index].map(Literal::usize_unsuffixed);
        let callers = place.map(|place| quote!(, &ll1::rt::Callers::first(#place)));
        quote!(#owner::#name(#(&mut #context,)* ll1::GRAMMAR.depth() #minimum #follow #callers))
    }

    /// The `ll1::Parser` with which an entry point reads `input`, whose text is `text`.
    pub(super) fn new_parser(
        &self,
        descent: &Descent,
        index: usize,
        input: &TokenStream,
        text: &TokenStream,
    ) -> TokenStream {
        let entry = Literal::usize_unsuffixed(index);
        let source = self.scanner.source(self.grammar, Backend::Descent);
        match (source, &descent.first_contexts) {
            (Source::Stream, _) => {
                quote!(ll1::Parser::stream_for(&ll1::GRAMMAR, #entry, #input, #text))
            }
            (Source::Fused, _) => quote!(ll1::Parser::fused(#text)),
            (Source::FusedWithDetours, None) => quote!(ll1::Parser::fused_on(#input, #text)),
            (Source::FusedWithDetours, Some(contexts)) => {
                let first = context::bits(contexts[index]);
                quote!(ll1::Parser::fused_in_context(#entry, #first, #input, #text))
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
        let guide = self.plan.has_forks().then_some("guide");
        let names = ["p"].into_iter().chain(guide).chain(params).chain(tokens);
        names.map(|name| format_ident!("{name}")).collect_vec()
    }

    fn context_types(&self) -> Vec<TokenStream> {
        let mut types = vec![if self.scanner.is_fused() {
            quote!(ll1::Parser<'input>)
        } else {
            quote!(ll1::Parser<'input, '_>)
        }];
        types.extend(self.plan.has_forks().then(|| quote!(ll1::rt::Guide<'_>)));
        types.extend((!self.grammar.params.is_empty()).then(|| self.params_type()));
        types.extend(self.foreign_tokens_type());
        types
    }

    fn function(&self, descent: &Descent, id: FunctionId, needs: &mut Needs) -> TokenStream {
        let function = &descent.functions[id];
        let mut inline = function.is_inlined.then(super::inline_when_optimised);
        let name = &self.names.functions[id];
        let context = self.context_names(descent);
        let (comment, generics, types) = if descent.builds_tree {
            // So they are compiled only for a crate that asks for a tree.
            inline.get_or_insert(quote!(#[inline]));
            (
                TokenStream::new(),
                TokenStream::new(),
                vec![quote!(ll1::Parser<'_>), quote!(ll1::Writer<'_>)],
            )
        } else {
            let comment = self.user.comment(self.description(function));
            (comment, self.user.generics.clone(), self.context_types())
        };
        let output = self.user.ty(function.output);
        let mut body = Body::new(self, descent, function, needs);
        let parameters = body.parameters();
        let check = body.handover();
        let statements = body.statements();
        quote! {
            #comment #inline
            fn #name #generics(
                #(#context: &mut #types,)* depth: ll1::rt::Depth #(, #parameters)*
            ) -> ll1::rt::Step<#output> {
                #check #statements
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
    lines.map(|line| line.trim_end().into()).collect_vec()
}
