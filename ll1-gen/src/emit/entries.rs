//! The functions that users call.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::forward::{Forwarder, Function, Items, foreign_input};
use super::names::{Public, Scope};
use super::user::UserCode;
use super::{Emitter, Target, docs, flags, lints, module, stream};
use crate::grammar::Grammar;

const ERRORS: &str = "# Errors\n\nThe first syntax error, or the first error of an action.";

/// The bodies of an entry point's functions.
struct Bodies {
    parse: TokenStream,
    tree: TokenStream,
    recover: TokenStream,
    /// It stands in `ll1`. An `extern` grammar has none.
    document: TokenStream,
    prefix: TokenStream,
    /// For text it stands in `ll1`, and for `extern` tokens in the user's module like the others.
    complete: TokenStream,
    /// `None` if the rule can be empty.
    stream: Option<stream::Bodies>,
}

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

impl Emitter<'_> {
    pub(super) fn entries(&self) -> Items {
        functions(self.grammar, &self.names.public, &self.user, |index| {
            self.bodies(index)
        })
    }

    fn bodies(&self, index: usize) -> Bodies {
        let entry = Literal::usize_unsuffixed(index);
        let params = param_names(self.user.params());
        let input = input_name(self.grammar);
        let foreign = quote!(ll1::rt::Foreign::new(#input, ll1::Actions::token_kind));
        let set_flags = flags::setter(self.grammar);
        // These locals are bound all at once, so that none hides a param.
        let (start, whole, tree, complete) = match self.grammar.extern_type {
            Some(_) => (
                quote!(let (mut params, (foreign, tokens)) = ((#(#params,)*), #foreign);),
                quote!(foreign.input()),
                {
                    let tree = self.tree(index, &quote!(foreign.input()), &quote!(""));
                    quote!(let foreign = #foreign.0.drain(); #tree)
                },
                quote!(ll1::LANGUAGE #set_flags.complete(#entry, #foreign.0.drain().input(), offset)),
            ),
            None => (
                quote!(let (mut params, text) = ((#(#params,)*), #input);),
                quote!(ll1::rt::Input::Text(text)),
                self.tree(
                    index,
                    &quote!(ll1::rt::Input::Text(#input)),
                    &quote!(#input),
                ),
                quote!(LANGUAGE #set_flags.complete(#entry, rt::Input::Text(#input), offset)),
            ),
        };
        let parse = self.parse(index, &whole);
        let recover = self.recover(index, &whole);
        // Recovery reads ahead of the actions, as far as it likes.
        let drain =
            (self.grammar.extern_type.as_ref()).map(|_| quote!(let foreign = foreign.drain();));
        let prefix = self.prefix(index, &whole);
        let has_views = self.grammar.typed_views().is_some();
        let bind = has_views.then(|| quote!(.with_bindings(ll1::ALTERNATIVES)));
        Bodies {
            parse: quote!(#start #parse),
            tree: quote!(#tree #bind),
            recover: quote!(#start #drain #recover),
            document: {
                let bind = has_views.then(|| quote!(.with_bindings(ALTERNATIVES)));
                quote!(LANGUAGE #set_flags.document_by::<scan::Lexer, _>(#entry, #input.into(), |tree| tree #bind))
            },
            prefix: quote!(#start #prefix),
            complete,
            stream: self
                .stream_bodies(index)
                .map(|stream::Bodies { new, next }| stream::Bodies {
                    new,
                    next: quote!(#start #next),
                }),
        }
    }

    /// With the caller's flags, from the user's module.
    fn language(&self) -> TokenStream {
        let set_flags = flags::setter(self.grammar);
        quote!(ll1::LANGUAGE #set_flags)
    }

    /// Code that builds the tree of an `rt::Input`, which has this text.
    fn tree(&self, index: usize, input: &TokenStream, text: &TokenStream) -> TokenStream {
        let entry = Literal::usize_unsuffixed(index);
        let language = self.language();
        if self.tree_descent.is_none() {
            return quote!(#language.tree_by_table::<ll1::scan::Lexer, _>(#entry, #input, #text));
        }
        let read = format_ident!("read{}", self.names.public.entries[index]);
        quote!(#language.tree_by(#entry, #input, #text, ll1::Tables::#read))
    }

    /// Code that parses an `rt::Input`, whose text is the local `text`.
    fn parse(&self, index: usize, input: &TokenStream) -> TokenStream {
        let driven = self.on_stacks("parse", index, input);
        let call = match self.descent {
            Some(descent) => self.entry_call(descent, index),
            None if self.tree_descent.is_none() => return driven,
            None => {
                let read = format_ident!("read{}", self.names.public.entries[index]);
                quote!(ll1::Tables::#read(&mut p, &mut ll1::rt::Recogniser))
            }
        };
        let entry = Literal::usize_unsuffixed(index);
        let text = self.text();
        let is_extern = self.grammar.extern_type.is_some();
        let tokens = is_extern.then(|| quote!(let mut tokens = tokens;));
        let language = self.language();
        let (copy, tables) = match flags::argument(self.grammar) {
            Some(_) => (
                Some(quote!(let tables = #language.tables();)),
                quote!(tables),
            ),
            None => (None, quote!(ll1::GRAMMAR)),
        };
        let ty = self.grammar.rules[self.grammar.entries[index]].output;
        let value = self.unwrapped(ty, &quote!(value));
        let descend = quote! {
            #tokens
            #copy
            let mut p = ll1::Parser::new(&#tables, #entry, #input, #text);
            match #call {
                ll1::rt::Ok(value) if p.expect_end().is_ok() => ll1::rt::Ok(#value),
                _ => ll1::rt::Err(#language.explain(#entry, #input, p)),
            }
        };
        match self.plan.drives_values() {
            true => quote!(if ll1::Rules::NEED_HEAP { #driven } else { #descend }),
            false => descend,
        }
    }

    /// Code for `recover_x`. Where only syntax can fail, sound input takes the way of `parse_x`.
    fn recover(&self, index: usize, input: &TokenStream) -> TokenStream {
        let (entry, language) = (Literal::usize_unsuffixed(index), self.language());
        let read = format_ident!("read{}", self.names.public.entries[index]);
        let is_sound = match self.tree_descent {
            Some(_) => {
                quote!(#language.is_sound(#entry, #input, |p| ll1::Tables::#read(p, &mut ll1::rt::Recogniser)))
            }
            None => quote!(#language.is_sound_by_table::<ll1::scan::Lexer>(#entry, #input)),
        };
        let mut actions = self.plan.machine.actions.iter();
        let may_fail = actions.any(|&action| self.grammar.reductions[action].may_fail());
        if may_fail || self.plan.heights.has_any() {
            return self.on_stacks("recover", index, &quote!((#input, #is_sound)));
        }
        let parse = self.parse(index, input);
        let recover = self.on_stacks("recover", index, &quote!((#input, false)));
        quote!(if #is_sound { ll1::rt::as_recovered({ #parse }) } else { #recover })
    }

    fn on_stacks(&self, verb: &str, index: usize, input: &TokenStream) -> TokenStream {
        let function = format_ident!("{verb}{}", self.names.public.entries[index]);
        let text = self.text();
        let tokens = self.grammar.extern_type.as_ref().map(|_| quote!(, tokens));
        let flags = flags::argument(self.grammar).into_iter();
        quote!(ll1::Tables::#function(#input, #text, #(#flags,)* &mut params #tokens))
    }

    fn text(&self) -> TokenStream {
        match self.grammar.extern_type {
            Some(_) => quote!(""),
            None => quote!(text),
        }
    }

    /// Where the offset decides what a token is, the parser reads the text up to the end of the prefix. Else
    /// it gets the tokens, since the end of a text makes more with layout, and hides what a condition saw.
    fn prefix(&self, index: usize, whole: &TokenStream) -> TokenStream {
        let entry = Literal::usize_unsuffixed(index);
        // The prefix takes over the input's name, which no constant of the user's can have.
        let prefix = input_name(self.grammar);
        let parse = if self.scanner.is_plain() {
            let function = format_ident!("parse{}", self.names.public.entries[index]);
            let params = (0..self.grammar.params.len()).map(Literal::usize_unsuffixed);
            let flags = flags::argument(self.grammar).into_iter();
            quote!(#function(#prefix.text(text) #(, #flags)* #(, params.#params)*))
        } else {
            let parse = self.parse(index, &quote!(#prefix.input()));
            match self.tree_descent.is_some() && !self.plan.drives_values() {
                true => quote!({ #parse }),
                false => parse,
            }
        };
        let language = self.language();
        let found = match self.grammar.extern_type {
            Some(_) => quote!(#language.pulled_prefix(#entry, &foreign)),
            None => quote!(#language.prefix(#entry, #whole)?),
        };
        quote!(let #prefix = #found; #prefix.finish(#parse))
    }
}

fn param_names(params: Vec<(Ident, TokenStream)>) -> Vec<Ident> {
    params.into_iter().map(|(name, _)| name).collect()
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
