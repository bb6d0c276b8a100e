//! The functions that users call.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::names::{Public, Scope};
use super::user::UserCode;
use super::{Emitter, Target, docs, lints, module};
use crate::grammar::{Grammar, RuleId};

/// The bodies of an entry point's functions.
struct Bodies {
    parse: TokenStream,
    tree: TokenStream,
    recover: TokenStream,
}

/// Entry points that do nothing, for a grammar with errors, so that its users raise no further ones.
pub fn stubs(grammar: &Grammar, target: Target<'_>) -> TokenStream {
    let user = UserCode::new(grammar, target);
    let names = Public::new(grammar);
    let body = quote!(::core::unreachable!());
    let bodies = |_| Bodies {
        parse: body.clone(),
        tree: body.clone(),
        recover: body.clone(),
    };
    let paths = grammar.uses.iter().map(|path| user.code(path));
    let functions = functions(grammar, &names, &user, bodies);
    let allow = user.allow(lints::MODULE);
    let types = module::types(grammar, &names, &user);
    quote!(#(#[allow(unused_imports)] use #paths;)* #functions #allow pub mod ll1 { #types })
}

impl Emitter<'_> {
    pub(super) fn entries(&self) -> TokenStream {
        functions(self.grammar, &self.names.public, &self.user, |index| {
            self.bodies(index)
        })
    }

    fn bodies(&self, index: usize) -> Bodies {
        let entry = Literal::usize_unsuffixed(index);
        let is_extern = self.grammar.extern_type.is_some();
        let params: Vec<_> = self
            .user
            .params()
            .into_iter()
            .map(|(name, _)| name)
            .collect();
        let input = input_name(self.grammar);
        // These locals are bound all at once, so that none hides a param.
        let (start, source) = match is_extern {
            true => (
                quote! {
                    let mut params = (#(#params,)*);
                    let (foreign, tokens) = ll1::rt::Foreign::collect(#input, ll1::Actions::token_kind);
                },
                quote!(foreign.input(), ""),
            ),
            false => (
                quote!(let (mut params, text) = ((#(#params,)*), #input);),
                quote!(ll1::rt::Input::Text(text), text),
            ),
        };
        let tokens = is_extern.then(|| quote!(, tokens));
        let on_stacks = |method: &str| {
            let method = format_ident!("{method}{}", self.names.public.entries[index]);
            quote!(ll1::Tables::#method(#source, &mut params #tokens))
        };
        let driven = on_stacks("parse");
        let recover = on_stacks("recover");
        let parse = match self.descent {
            None => quote!(#start #driven),
            Some(descent) => {
                let call = self.entry_call(descent, index);
                let input = match is_extern {
                    true => quote!(foreign.input()),
                    false => quote!(ll1::rt::Input::Text(text)),
                };
                let parser = match self.scanner.is_fused() {
                    true => quote!(ll1::Parser::fused(text)),
                    false => quote!(ll1::Parser::stream(&ll1::GRAMMAR, #source)),
                };
                let tokens = is_extern.then(|| quote!(let mut tokens = tokens;));
                let descend = quote! {
                    #tokens
                    let mut p = #parser;
                    match #call {
                        ll1::rt::Ok(value) if p.expect_end().is_ok() => ll1::rt::Ok(value),
                        _ => ll1::rt::Err(ll1::LANGUAGE.explain(#entry, #input, p)),
                    }
                };
                match self.plan.drives_values() {
                    true => quote!(#start if ll1::Rules::NEED_HEAP { #driven } else { #descend }),
                    false => quote!(#start #descend),
                }
            }
        };
        let tree = match is_extern {
            true => quote! {
                let (foreign, _) = ll1::rt::Foreign::collect(#input, ll1::Actions::token_kind);
                ll1::LANGUAGE.tree(#entry, foreign.input(), "")
            },
            false => quote!(ll1::LANGUAGE.tree(#entry, ll1::rt::Input::Text(#input), #input)),
        };
        let has_views = self.grammar.views.is_some();
        let bind = has_views.then(|| quote!(.with_bindings(ll1::ALTERNATIVES)));
        Bodies {
            parse,
            tree: quote!(#tree #bind),
            recover: quote!(#start #recover),
        }
    }
}

fn input_name(grammar: &Grammar) -> Ident {
    let mut scope = Scope::default();
    grammar
        .params
        .iter()
        .for_each(|(name, _)| _ = scope.take(&name.text, "_"));
    scope.take("input", "_")
}

fn functions(
    grammar: &Grammar,
    names: &Public,
    user: &UserCode<'_>,
    bodies: impl Fn(usize) -> Bodies,
) -> TokenStream {
    let input_type = user.extern_type().map_or(quote!(&'input str), |ty| {
        quote! {
            impl ::core::iter::IntoIterator<
                Item = (ll1::rt::Result<#ty, impl ::core::marker::Sized>, ::core::ops::Range<usize>)
            >
        }
    });
    let input = input_name(grammar);
    let generics = &user.generics;
    let allow = user.allow(lints::ENTRY);
    let (params, types): (Vec<_>, Vec<_>) = user.params().into_iter().unzip();
    let recovers = grammar.recovers();
    let entry = |(index, &id): (usize, &RuleId)| {
        let rule = &grammar.rules[id];
        let Bodies {
            parse,
            tree,
            recover,
        } = bodies(index);
        let [parse_x, tree_x, recover_x] = ["parse", "tree", "recover"]
            .map(|verb| format_ident!("{verb}{}", names.entries[index]));
        let name = &rule.name;
        let output = user.ty(rule.output);
        let docs = |ours: String| docs::of_entry(&grammar.owner(id).docs, &ours);
        let errors = "# Errors\n\nThe first syntax error, or the first error of an action.";
        let parse_docs = docs(format!("Parses the whole input as `{name}`.\n\n{errors}"));
        let tree_docs = docs(format!(
            "The lossless tree of the input as `{name}`, with its errors. No action runs."
        ));
        let recover_docs = docs(format!(
            "Every error of the input as `{name}`, and the value that can be saved."
        ));
        let recover = recovers.then(|| {
            quote! {
                #recover_docs #allow #[must_use]
                pub fn #recover_x #generics(#input: #input_type #(, #params: #types)*)
                    -> (ll1::rt::Option<#output>, ll1::rt::Vec<ll1::Error>) { #recover }
            }
        });
        quote! {
            #parse_docs #allow
            pub fn #parse_x #generics(#input: #input_type #(, #params: #types)*)
                -> ll1::rt::Result<#output, ll1::Error> { #parse }

            #tree_docs #allow #[must_use]
            pub fn #tree_x #generics(#input: #input_type) -> ll1::Tree<'input> { #tree }

            #recover
        }
    };
    grammar.entries.iter().enumerate().map(entry).collect()
}
