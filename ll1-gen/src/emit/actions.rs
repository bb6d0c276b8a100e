//! Each action as a function of its bindings, which both back ends call.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Emitter;
use crate::grammar::{Action, Code, Marker, MarkerId, Token, TokenId, TypeId};

impl Emitter<'_> {
    pub(super) fn actions(&self) -> TokenStream {
        let actions = self.plan.machine.actions.iter().map(|&id| {
            let action = &self.grammar.markers[id];
            match &action.action {
                Action::Code(code) => self.action(id, action, code),
                Action::Gather => self.gather(id, action),
                _ => TokenStream::new(),
            }
        });
        let externs = self.extern_functions();
        // Lints reach the user's code. Those allowed are about signatures, which the user did not choose.
        quote! {
            #[allow(
                non_snake_case, unused_lifetimes, single_use_lifetimes, unused_qualifications, clippy::boxed_local,
                clippy::box_collection, clippy::diverging_sub_expression, clippy::elidable_lifetime_names,
                clippy::extra_unused_lifetimes, clippy::fn_params_excessive_bools, clippy::ignored_unit_patterns,
                clippy::large_types_passed_by_value, clippy::let_unit_value, clippy::missing_const_for_fn,
                clippy::multiple_inherent_impl, clippy::needless_lifetimes, clippy::needless_pass_by_ref_mut,
                clippy::needless_pass_by_value, clippy::option_option, clippy::ptr_arg, clippy::ref_option,
                clippy::result_large_err, clippy::semicolon_if_nothing_returned, clippy::too_many_arguments,
                clippy::trivially_copy_pass_by_ref, clippy::type_complexity, clippy::unnecessary_box_returns,
                clippy::unnecessary_wraps, clippy::unused_unit, clippy::no_effect_underscore_binding, clippy::vec_box
            )]
            impl ll1::Actions { #(#actions)* #externs }
        }
    }

    /// The value of an action, from those of its operands. It is a `Result` if the action may fail. The
    /// list of `NextItem` is a `&mut`, and grows in place.
    pub(super) fn action_value(
        &self,
        id: MarkerId,
        operands: &[TokenStream],
        span: &TokenStream,
    ) -> TokenStream {
        let action = &self.grammar.markers[id];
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
            Action::None => return quote!(ll1::rt::None),
            Action::Some => quote!(ll1::rt::Some),
            Action::EmptyList => quote!(ll1::rt::Vec::new),
            Action::FirstItem => quote!(ll1::rt::list_of),
            Action::NextItem => quote!(ll1::rt::push),
            Action::Spanned => return quote!(ll1::Spanned { value: #(#inputs)*, span: #span }),
            Action::Gather | Action::Code(_) => {
                if let Action::Code(code) = &action.action {
                    inputs.extend(code.span.as_ref().map(|_| span.clone()));
                    inputs.extend(
                        self.params_of(code)
                            .map(|(index, _)| self.user.lent_param(index).1),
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
                quote!(ll1::Actions::#name(#taken.take_from(#tokens)))
            }
            None => quote!(#taken.text()),
        }
    }

    /// The params that an action names, each by its own identifier.
    fn params_of<'c>(&'c self, code: &'c Code) -> impl Iterator<Item = (usize, Ident)> + 'c {
        self.grammar
            .params
            .iter()
            .enumerate()
            .filter_map(|(index, (name, _))| {
                let is_shadowed = code
                    .bindings
                    .iter()
                    .any(|pattern| pattern.mention(&name.text).is_some());
                code.body
                    .mention(&name.text)
                    .filter(|_| !is_shadowed)
                    .map(|name| (index, name))
            })
    }

    fn action(&self, id: MarkerId, action: &Marker, code: &Code) -> TokenStream {
        let name = &self.names.actions[id];
        let generics = &self.user.generics;
        let output = self.user.ty(action.output);
        let bindings = code
            .bindings
            .iter()
            .zip(&action.inputs)
            .map(|(pattern, &ty)| {
                let pattern = self.user.code(pattern);
                let ty = self.user.ty(ty);
                quote!(#pattern: #ty)
            });
        let span = code.span.clone().map(|span| (span, quote!(ll1::Span)));
        let params = self
            .params_of(code)
            .map(|(index, name)| (name, self.user.lent_param(index).0));
        // The name in the action may turn out to be that of a field or of a local.
        let extras = span
            .into_iter()
            .chain(params)
            .map(|(name, ty)| quote!(#[allow(unused)] #name: #ty));
        let parameters: Vec<_> = bindings.chain(extras).collect();

        let body = self.user.code(&code.body);
        let aliases: TokenStream = code
            .aliases
            .iter()
            .map(|(name, ty)| self.alias(name, *ty))
            .collect();
        let (output, body) = match code.may_fail {
            true => (
                quote!(ll1::rt::Result<#output, ll1::Failure>),
                quote!({
                    #aliases
                    let _value: #output = #body;
                    #[allow(unreachable_code, clippy::used_underscore_binding)] { ll1::rt::Ok(_value) }
                }),
            ),
            false if !aliases.is_empty() => (
                output.clone(),
                quote!({ #aliases #[allow(unused_braces)] { #body } }),
            ),
            false if code.body.is_block() => (output.clone(), body),
            false => (output.clone(), quote!({ #body })),
        };
        quote!(#[inline] fn #name #generics(#(#parameters),*) -> #output #body)
    }

    /// A rule's parameter as a type. Where it is used, rustc infers the lifetimes.
    fn alias(&self, name: &Ident, ty: TypeId) -> TokenStream {
        let lifetimes = self.grammar.types.all[ty]
            .text
            .contains('\'')
            .then_some(&self.user.lifetimes);
        let lifetimes = lifetimes.map(|all| quote!(<#(#all),*>));
        let ty = self.user.ty(ty);
        quote!(#[allow(unused, nonstandard_style)] type #name #lifetimes = #ty;)
    }

    /// Only rustc can tell whether two spellings are one type. It is to blame the alternative.
    fn gather(&self, id: MarkerId, action: &Marker) -> TokenStream {
        let name = &self.names.actions[id];
        let generics = &self.user.generics;
        let output = self.user.ty(action.output);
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
        quote!(#[inline] fn #name #generics(#(#items: #types),*) -> #output { #value })
    }

    /// For `extern`: the kind of each of the user's tokens, and the value of those that have one.
    fn extern_functions(&self) -> Option<TokenStream> {
        let ty = self.user.code(self.grammar.extern_type.as_ref()?);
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
        let allow = super::allow_all();
        Some(quote! {
            #allow
            fn token_kind #generics(token: &#ty) -> ll1::rt::Option<ll1::rt::Kind> {
                match token { #(#patterns => ll1::rt::Some(#kinds),)* _ => ll1::rt::None, }
            }
            #(#allow #extractors)*
        })
    }
}
