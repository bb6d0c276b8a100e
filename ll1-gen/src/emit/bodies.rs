//! What the functions that users call do. `entries` gives them their signatures and docs.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::entries::{functions, input_name, param_names};
use super::forward::Items;
use super::{Emitter, flags, stream};
use crate::plan::purity::are_actions_pure;

/// The bodies of an entry point's functions.
pub struct Bodies {
    pub parse: TokenStream,
    pub tree: TokenStream,
    pub recover: TokenStream,
    /// It stands in `ll1`. An `extern` grammar has none.
    pub document: TokenStream,
    pub prefix: TokenStream,
    /// For text it stands in `ll1`, and for `extern` tokens in the user's module like the others.
    pub complete: TokenStream,
    /// `None` if the rule can be empty.
    pub stream: Option<stream::Bodies>,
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

    /// Code for `recover_x`. Sound input takes the way of `parse_x` if no action would then be seen to run twice: if all
    /// are pure, or else if none can fail, and the input has been recognised first.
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
        let parse = self.parse(index, input);
        let recover = self.on_stacks("recover", index, &quote!((#input, false)));
        if are_actions_pure(self.grammar) && self.grammar.extern_type.is_none() {
            quote! {
                match { #parse } {
                    ll1::rt::Ok(value) => ll1::rt::as_recovered(ll1::rt::Ok(value)),
                    _ => #recover,
                }
            }
        } else if may_fail {
            self.on_stacks("recover", index, &quote!((#input, #is_sound)))
        } else {
            quote!(if #is_sound { ll1::rt::as_recovered({ #parse }) } else { #recover })
        }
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
