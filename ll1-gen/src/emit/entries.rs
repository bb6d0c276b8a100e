//! The signatures and the docs of the functions that users call.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::bodies::Bodies;
use super::forward::{Forwarder, Function, Items, foreign_input};
use super::names::{Public, Scope};
use super::user::UserCode;
use super::{Target, docs, flags, lints, module, stream};
use crate::grammar::Grammar;

const ERRORS: &str = "# Errors\n\nThe first syntax error, or the first error of an action.";

/// An entry point whose functions are being printed.
struct Entry<'a> {
    grammar: &'a Grammar,
    user: &'a UserCode<'a>,
    index: usize,
    /// What follows the verb in their names.
    suffix: &'a Ident,
    bodies: Bodies,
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
        document: body.clone(),
        prefix: body.clone(),
        complete: body.clone(),
        stream: Some(stream::Bodies {
            new: body.clone(),
            next: body.clone(),
        }),
    };
    let paths = grammar.uses.iter().map(|path| user.code(path));
    let Items { outer, inner } = functions(grammar, &names, &user, bodies);
    let allow = user.allow(lints::MODULE);
    let types = module::types(grammar, &names, &user);
    quote!(#(#[allow(unused_imports)] use #paths;)* #outer #allow pub mod ll1 { #types #inner })
}

pub fn param_names(params: Vec<(Ident, TokenStream)>) -> Vec<Ident> {
    params.into_iter().map(|(name, _)| name).collect()
}

pub fn input_name(grammar: &Grammar) -> Ident {
    let mut scope = Scope::default();
    grammar
        .params
        .iter()
        .for_each(|(name, _)| _ = scope.take(&name.text, "_"));
    scope.take("input", "_")
}

pub fn functions(
    grammar: &Grammar,
    names: &Public,
    user: &UserCode<'_>,
    bodies: impl Fn(usize) -> Bodies,
) -> Items {
    let mut own = TokenStream::new();
    let mut forwarder = Forwarder::new(grammar, user);
    for (index, suffix) in names.entries.iter().enumerate() {
        let entry = Entry {
            grammar,
            user,
            index,
            suffix,
            bodies: bodies(index),
        };
        own.extend(entry.in_users_module());
        forwarder.add(&entry.prefix());
        match grammar.extern_type {
            Some(_) => forwarder.add(&entry.complete_tokens()),
            None => {
                forwarder.items.inner.extend(entry.complete_text());
                forwarder.items.inner.extend(entry.document());
                entry.add_stream(names, &mut forwarder);
            }
        }
    }
    let Items { outer, inner } = forwarder.items;
    own.extend(outer);
    Items { outer: own, inner }
}

impl Entry<'_> {
    fn name(&self, verb: &str) -> Ident {
        format_ident!("{verb}{}", self.suffix)
    }

    fn rule_name(&self) -> &str {
        &self.grammar.rules[self.grammar.entries[self.index]].name
    }

    fn output(&self) -> &TokenStream {
        let rule = &self.grammar.rules[self.grammar.entries[self.index]];
        self.user.ty(rule.output)
    }

    /// The argument after the input, if there is one, as the user's module spells it.
    fn flags(&self) -> Option<(Ident, TokenStream)> {
        flags::argument(self.grammar).map(|name| (name, quote!(ll1::Flags)))
    }

    fn in_users_module(&self) -> TokenStream {
        let Self { grammar, user, .. } = self;
        let Bodies {
            parse,
            tree,
            recover,
            ..
        } = &self.bodies;
        let input_type = match user.extern_type() {
            Some(token) => foreign_input(&token),
            None => quote!(&'input str),
        };
        let input = input_name(grammar);
        let flags = self.flags().map(|(name, ty)| quote!(, #name: #ty));
        let generics = &user.generics;
        let allow = user.allow(lints::ENTRY);
        let (params, types): (Vec<_>, Vec<_>) = user.params().into_iter().unzip();
        let [parse_x, tree_x, recover_x] = ["parse", "tree", "recover"].map(|verb| self.name(verb));
        let name = self.rule_name();
        let output = self.output();
        let written = &grammar.owner(grammar.entries[self.index]).docs;
        let docs = |ours: String| docs::of_entry(written, &ours);
        let parse_docs = docs(format!("Parses the whole input as `{name}`.\n\n{ERRORS}"));
        let tree_docs = docs(format!(
            "The lossless tree of the input as `{name}`, with its errors. No action runs."
        ));
        let recover_docs = docs(format!(
            "Every error of the input as `{name}`, and the value that can be saved."
        ));
        let recover = grammar.recovers().then(|| {
            quote! {
                #recover_docs #allow #[must_use]
                pub fn #recover_x #generics(#input: #input_type #flags #(, #params: #types)*)
                    -> (ll1::rt::Option<#output>, ll1::rt::Vec<ll1::Error>) { #recover }
            }
        });
        quote! {
            #parse_docs #allow
            pub fn #parse_x #generics(#input: #input_type #flags #(, #params: #types)*)
                -> ll1::rt::Result<#output, ll1::Error> { #parse }

            #tree_docs #allow #[inline] #[must_use]
            pub fn #tree_x #generics(#input: #input_type #flags) -> ll1::Tree<'input> { #tree }

            #recover
        }
    }

    fn prefix(&self) -> Function {
        let docs = format!(
            "Parses as much of the input as can be `{}`, and tells where its last token ends.\n\
             The arguments and `Value` have the types that they have in `{}`.\n\n{ERRORS}",
            self.rule_name(),
            self.name("parse"),
        );
        let output = self.output();
        Function {
            docs: docs::of_entry(&[], &docs),
            name: self.name("prefix"),
            input: input_name(self.grammar),
            params: self.flags().into_iter().chain(self.params()).collect(),
            output: quote!(ll1::rt::Result<(#output, usize), ll1::Error>),
            generic_output: quote!(rt::Result<(Value, usize), Error>),
            has_value: true,
            body: self.bodies.prefix.clone(),
        }
    }

    fn params(&self) -> Vec<(Ident, TokenStream)> {
        let types = self.grammar.params.iter().map(|(_, ty)| ty.tokens.clone());
        param_names(self.user.params())
            .into_iter()
            .zip(types)
            .collect()
    }

    fn add_stream(&self, names: &Public, forwarder: &mut Forwarder<'_>) {
        let (name, rule) = (self.name("stream"), self.rule_name());
        let flags = self.flags().map(|(name, _)| quote!(#name: Flags));
        let Some(bodies) = &self.bodies.stream else {
            return forwarder
                .items
                .inner
                .extend(stream::refusal(&name, rule, flags.as_ref()));
        };
        let docs = format!(
            "The next `{rule}` or error, or `None` until more bytes have come. The value may borrow from the stream.\n\
             The arguments and `Value` have the types that they have in `{}`.",
            self.name("parse"),
        );
        let output = self.output();
        let next = forwarder.method_of_stream(&Function {
            docs: docs::of_entry(&[], &docs),
            name: format_ident!("next"),
            input: input_name(self.grammar),
            params: self.params(),
            output: quote!(ll1::rt::Option<ll1::rt::Result<#output, ll1::Error>>),
            generic_output: quote!(rt::Option<rt::Result<Value, Error>>),
            has_value: true,
            body: bodies.next.clone(),
        });
        let owner = self.grammar.rules[self.grammar.entries[self.index]].owner;
        let ty = format_ident!("{}Stream", names.rules[owner]);
        (forwarder.items.inner).extend(stream::items(
            &name,
            &ty,
            rule,
            flags.as_ref(),
            &bodies.new,
            &next,
        ));
    }

    fn complete_docs(&self) -> TokenStream {
        let name = self.rule_name();
        let docs = format!("What can stand at `offset` in a `{name}`, in spite of any errors.");
        docs::of_entry(&[], &docs)
    }

    fn complete_text(&self) -> TokenStream {
        let docs = self.complete_docs();
        let name = self.name("complete");
        let input = input_name(self.grammar);
        let flags = self.flags().map(|(name, _)| quote!(#name: Flags,));
        let body = &self.bodies.complete;
        quote! {
            #docs #[inline] #[must_use]
            pub fn #name(#input: &str, #flags offset: usize) -> Completion { #body }
        }
    }

    fn document(&self) -> TokenStream {
        let docs = format!(
            "A text that can be edited, with its tree as `{}`.",
            self.rule_name()
        );
        let docs = docs::of_entry(&[], &docs);
        let name = self.name("document");
        let input = input_name(self.grammar);
        let flags = self.flags().map(|(name, _)| quote!(#name: Flags,));
        let body = &self.bodies.document;
        quote! {
            #docs #[inline] #[must_use]
            pub fn #name<Text: ::core::convert::Into<rt::String>>(#input: Text, #flags) -> Document { #body }
        }
    }

    fn complete_tokens(&self) -> Function {
        Function {
            docs: self.complete_docs(),
            name: self.name("complete"),
            input: input_name(self.grammar),
            params: self
                .flags()
                .into_iter()
                .chain([(format_ident!("offset"), quote!(usize))])
                .collect(),
            output: quote!(ll1::Completion),
            generic_output: quote!(Completion),
            has_value: false,
            body: self.bodies.complete.clone(),
        }
    }
}
