//! Each action as a function of its bindings, which both back ends call.

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use super::file::LineNumber;
use super::{Emitter, Target, lints, names};
use crate::base::diagnostic;
use crate::base::sources::Sources;
use crate::grammar::{Action, Reduction, ReductionId, Token, TokenId, TypeId, UserAction};
use crate::syntax::rust::with_span;

impl Emitter<'_> {
    pub(super) fn actions(&self) -> TokenStream {
        let mut functions = Vec::new();
        for &id in &self.plan.machine.actions {
            let action = &self.grammar.reductions[id];
            functions.push(match &action.action {
                Action::User(code) => (code.body.span, self.action(id, action, code)),
                Action::Gather => (action.span, self.gather(id, action)),
                _ => continue,
            });
        }
        let allow = self.user.allow(lints::ACTIONS);
        let externs = self.extern_functions();
        let Target::MacroOfFile(sources, span) = self.user.target else {
            let functions = functions.iter().map(|(_, function)| function);
            return quote!(#allow impl ll1::Actions { #(#functions)* #externs });
        };
        let (macros, functions) = self.in_macros_by_line(sources, functions);
        let items = quote!(#macros impl ll1::Actions { #functions #externs });
        // All of a function gets the one span, so that its parameters have the hygiene of its body.
        let items = with_span(items, span);
        quote!(#allow const _: () = { #items };)
    }

    /// No span can point into a file that a macro has read, but an error names the macro that it comes
    /// from. So the functions of each line go into a macro such as `calc_ll1_line_7`. This returns those
    /// macros, and what stands in place of the functions.
    fn in_macros_by_line(
        &self,
        sources: &Sources,
        functions: Vec<(diagnostic::Span, TokenStream)>,
    ) -> (TokenStream, TokenStream) {
        let mut by_line = BTreeMap::<(String, usize), TokenStream>::new();
        let mut items = TokenStream::new();
        for (span, function) in functions {
            // A macro of the action's own would have its `$` read as ours.
            if has_dollar(function.clone()) {
                items.extend(function);
            } else {
                let LineNumber { file, line } = self.user.line(span);
                let file_name = names::word(&sources[file].short_name);
                by_line
                    .entry((file_name, line))
                    .or_default()
                    .extend(function);
            }
        }
        let mut macros = TokenStream::new();
        for ((file_name, line), functions) in by_line {
            let name = format_ident!("{file_name}_line_{line}");
            macros.extend(quote!(macro_rules! #name { () => { #functions }; }));
            items.extend(quote!(#name!();));
        }
        (macros, items)
    }

    /// The value of an action, from those of its operands. It is a `Result` if the action may fail. The
    /// list of `NextItem` is a `&mut`, and grows in place.
    pub(super) fn action_value(
        &self,
        id: ReductionId,
        operands: &[TokenStream],
        span: &TokenStream,
    ) -> TokenStream {
        let action = &self.grammar.reductions[id];
        let mut operands = operands.iter().cloned();
        let input = |&ty: &TypeId| {
            if ty == TypeId::UNIT {
                Some(quote!(()))
            } else {
                operands.next()
            }
        };
        let mut inputs: Vec<_> = action.inputs.iter().filter_map(input).collect();
        let function = match &action.action {
            Action::Pass => return quote!((#(#inputs),*)),
            Action::Mistake(_) => return quote!(()),
            Action::None => return quote!(ll1::rt::None),
            Action::Some => quote!(ll1::rt::Some),
            Action::EmptyList => quote!(ll1::rt::Vec::new),
            Action::FirstItem => quote!(ll1::rt::list_of),
            Action::NextItem => quote!(ll1::rt::push),
            Action::Spanned => return quote!(ll1::Spanned { value: #(#inputs)*, span: #span }),
            Action::Gather | Action::User(_) => {
                if let Action::User(code) = &action.action {
                    inputs.extend(code.span.as_ref().map(|_| span.clone()));
                    inputs.extend(
                        self.params_of(code)
                            .map(|(index, _)| self.user.param_of_action(index).1),
                    );
                }
                let name = &self.names.actions[id];
                quote!(ll1::Actions::#name)
            }
        };
        quote!(#function(#(#inputs),*))
    }

    /// The value of a token, from the `Taken` that `taken` gives. `tokens` are those of an `extern` lexer.
    pub(super) fn token_value(
        &self,
        token: TokenId,
        taken: &TokenStream,
        tokens: &TokenStream,
    ) -> TokenStream {
        match self.grammar.tokens[token].external {
            Some(_) => {
                let name = &self.names.extractors[token];
                quote!(ll1::Actions::#name(ll1::rt::Pulled::take(#tokens, #taken)))
            }
            None => quote!(#taken.text()),
        }
    }

    /// The params that an action names, each by its own identifier.
    fn params_of<'c>(&'c self, code: &'c UserAction) -> impl Iterator<Item = (usize, Ident)> + 'c {
        self.grammar
            .params
            .iter()
            .enumerate()
            .filter_map(|(index, (name, _))| {
                let is_shadowed = code
                    .bindings
                    .iter()
                    .any(|pattern| pattern.mention(&name.text).is_some());
                let mention = code.body.mention(&name.text).filter(|_| !is_shadowed)?;
                // A format string names `r#type` without its `r#`.
                Some((index, names::ident(&name.text, mention.span())))
            })
    }

    fn action(&self, id: ReductionId, action: &Reduction, code: &UserAction) -> TokenStream {
        let name = &self.names.actions[id];
        let generics = &self.user.generics;
        let mut output = self.output(action);
        let bindings = code
            .bindings
            .iter()
            .zip(&action.inputs)
            .map(|(pattern, &ty)| {
                let pattern = self.user.code(pattern);
                let ty = self.user.ty(ty);
                quote!(#pattern: #ty)
            });
        let mutable = code.narrows_error.then(|| quote!(mut));
        let span = code
            .span
            .as_ref()
            .map(|span| (quote!(#mutable #span), quote!(ll1::Span)));
        let params = self
            .params_of(code)
            .map(|(index, name)| (quote!(#name), self.user.param_of_action(index).0));
        // The name in the action may turn out to be that of a field or of a local.
        let extras = span
            .into_iter()
            .chain(params)
            .map(|(name, ty)| quote!(#[allow(unused_variables)] #name: #ty));
        let parameters: Vec<_> = bindings.chain(extras).collect();

        let alias = |(name, ty): &(Ident, TypeId)| self.alias(name, *ty);
        let aliases: TokenStream = code.aliases.iter().map(alias).collect();
        let body = if code.may_fail {
            let value = self.user.code(&code.body);
            let ty = self.user.ty(action.output);
            let body = quote!({
                #aliases
                let _value: #ty = #value;
                #[allow(unreachable_code, clippy::used_underscore_binding)] { ll1::rt::Ok(_value) }
            });
            let result = quote!(ll1::rt::Result<#output, ll1::Failure>);
            if code.narrows_error {
                // The closure catches `?` and `return`, so that `span` can be read after them.
                let span = &code.span;
                output = quote!(ll1::rt::Result<#output, ll1::Spanned<ll1::Failure>>);
                quote!({ ll1::rt::once(|| -> #result #body).map_err(|_value| ll1::Spanned { value: _value, #span }) })
            } else {
                output = result;
                body
            }
        } else if aliases.is_empty() {
            self.user.body(&code.body)
        } else {
            let body = self.user.code(&code.body);
            quote!({ #aliases #[allow(unused_braces)] { #body } })
        };
        quote!(#[inline] fn #name #generics(#(#parameters),*) -> #output #body)
    }

    /// The type that an action gives. If that is wrong, the action is the nearest place to show.
    fn output(&self, action: &Reduction) -> TokenStream {
        let ty = &self.grammar.types.all[action.output].tokens;
        self.user.tokens_at(ty, action.span)
    }

    /// A rule's parameter as a type. Where it is used, rustc infers the lifetimes.
    fn alias(&self, name: &Ident, ty: TypeId) -> TokenStream {
        let lifetimes = self.grammar.types.all[ty]
            .text
            .contains('\'')
            .then_some(&self.user.lifetimes);
        let lifetimes = lifetimes.map(|all| quote!(<#(#all),*>));
        let ty = self.user.ty(ty);
        quote!(#[allow(dead_code, non_camel_case_types)] type #name #lifetimes = #ty;)
    }

    /// Only rustc can tell whether two spellings are one type. It is to blame the alternative.
    fn gather(&self, id: ReductionId, action: &Reduction) -> TokenStream {
        let name = &self.names.actions[id];
        let generics = &self.user.generics;
        let output = self.output(action);
        let span = proc_macro2::Span::call_site().located_at(self.user.span(action.span));
        let item = |index| match action.inputs.len() {
            1 => Ident::new("value", span),
            _ => format_ident!("item_{index}", span = span),
        };
        let items: Vec<_> = (0..action.inputs.len()).map(item).collect();
        let types = action.inputs.iter().map(|&ty| self.user.ty(ty));
        let value = if let [item] = &items[..] {
            quote!(#item)
        } else {
            quote_spanned!(span=> (#(#items),*))
        };
        let value = self.user.tokens_at(&value, action.span);
        quote!(#[inline] fn #name #generics(#(#items: #types),*) -> #output { #value })
    }

    /// For `extern`: the kind of each of the user's tokens, and the value of those that have one.
    fn extern_functions(&self) -> Option<TokenStream> {
        let ty = self.user.extern_type()?;
        let generics = &self.user.generics;
        let tokens = self
            .grammar
            .tokens
            .entries()
            .filter_map(|(id, token)| Some((id, token, token.external.as_ref()?)));
        let mut tokens: Vec<_> = tokens.collect();
        // `Word("if")` has to be tried before `Word(name)`.
        tokens.sort_by_key(|(_, token, external)| (external.variable.is_some(), token.span));
        let patterns = tokens
            .iter()
            .map(|(_, _, external)| self.user.code(&external.pattern));
        let kinds = tokens.iter().map(|&(id, ..)| self.kind(id));
        let extractor = |&(id, token, _): &(TokenId, &Token, _)| {
            let name = &self.names.extractors[id];
            let output = self.user.ty(token.ty);
            // A soft keyword gives its text, unless the pattern of its host takes it too.
            let keywords = tokens
                .iter()
                .filter(|(_, other, _)| other.serves_as == Some(id) && other.ty == token.ty);
            let arms = tokens
                .iter()
                .filter(|(other, ..)| *other == id)
                .chain(keywords)
                .map(|(_, token, external)| {
                    let pattern = self.user.code(&external.pattern);
                    let text = token.literal();
                    let value = external
                        .variable
                        .as_ref()
                        .map_or_else(|| quote!(#text), |variable| quote!(#variable));
                    quote!(ll1::rt::Some(#pattern) => #value,)
                });
            quote! {
                #[inline]
                fn #name #generics(token: ll1::rt::Option<#ty>) -> #output {
                    match token { #(#arms)* _ => ::core::unreachable!(), }
                }
            }
        };
        let extractors = tokens
            .iter()
            .filter(|(_, token, _)| token.ty != TypeId::UNIT)
            .map(extractor);
        let allow = self.user.allow(lints::EXTERN);
        Some(quote! {
            #allow
            fn token_kind #generics(token: &#ty) -> ll1::rt::Option<ll1::rt::Kind> {
                match token { #(#patterns => ll1::rt::Some(#kinds),)* _ => ll1::rt::None, }
            }
            #(#allow #extractors)*
        })
    }
}

fn has_dollar(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => has_dollar(group.stream()),
        TokenTree::Punct(punct) => punct.as_char() == '$',
        _ => false,
    })
}
