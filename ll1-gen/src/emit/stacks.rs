//! What the machine needs to run typed actions, for the table back end, deep input and `recover_x`: a stack for
//! each type, and for each action a function that pops its arguments and pushes its value.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::descent::locals;
use super::names::Scope;
use super::shared::Shared;
use super::{Emitter, flags, lints};
use crate::grammar::{Action, Reduction, ReductionId, TypeId};

/// The variables below, apart from the operands of actions.
const OWN_LOCALS: &str = "action depth error errors has_value input kind node_starts p params \
    site span stack stacks text token tokens value";

impl Emitter<'_> {
    pub(super) fn stacks(&self) -> TokenStream {
        let machine = &self.plan.machine;
        let generics = &self.user.generics;
        let lifetimes = &self.user.lifetimes;
        let fields: Vec<_> = machine
            .stacks
            .iter()
            .map(|&ty| self.stack_field(ty))
            .collect();
        let types = machine.stacks.iter().map(|&ty| self.carried_type(ty));
        let tokens: Vec<_> = self.foreign_tokens_type().into_iter().collect();
        let token_field = tokens.iter().map(|_| quote!(tokens));
        let keep = self.keep();
        let params = self.params_type();
        let allow = self.user.allow(lints::STACKS);
        let acting = || {
            machine
                .actions
                .iter()
                .filter(|&&action| self.grammar.reductions[action].acts())
        };
        // All lists of one type have the same actions.
        let mut bodies = Shared::default();
        let mut arms = TokenStream::new();
        for &action in acting() {
            let number = Literal::usize_unsuffixed(machine.action(action));
            let wish = || format_ident!("run_{}", self.names.actions[action]).to_string();
            let name = bodies.name(self.stack_action(action), wish);
            arms.extend(quote!(#number => self.#name(span, params),));
        }
        // One function each, since an unoptimised frame has room for the values of all its arms.
        let functions = bodies.pieces.iter().map(|(name, body)| {
            quote! {
                #[inline]
                fn #name(&mut self, span: ll1::Span, params: &mut #params) -> ll1::rt::Result<(), ll1::rt::Refusal<ll1::Failure>> {
                    #body
                }
            }
        });
        let recovers = self.grammar.recovers();
        // Recovery may drop any value.
        let may_discard = recovers || self.plan.discards();
        let dropped = fields.iter().enumerate().filter(|_| may_discard);
        let discards = dropped.map(|(number, field)| {
            let number = Literal::usize_unsuffixed(number);
            quote!(#number => ll1::rt::remove(&mut self.#field, depth),)
        });
        let needs_spans = recovers
            || self.plan.heights.has_any()
            || acting().any(|&action| self.grammar.reductions[action].needs_span());
        let narrows = acting().any(|&action| self.grammar.reductions[action].narrows_error());
        let error_span = Vec::from_iter(narrows.then(|| quote!(error_span)));
        let operands = acting().flat_map(|&id| operand_names(&self.grammar.reductions[id]));
        let descent = self.descent.filter(|descent| !descent.bridges.is_empty());
        let take_over = descent.map(|_| self.take_over());
        let (bridges, bridged) = descent.map(|it| self.bridges(it)).unwrap_or_default();
        let locals = operands
            .chain(bridged)
            .map(|name| name.to_string())
            .chain(OWN_LOCALS.split(' ').map(String::from));
        let shield = self.shield(&locals.collect());
        let entries =
            (0..self.grammar.entries.len()).map(|index| self.stack_entries(index, recovers));
        quote! {
            #allow
            const _: () = {
                #shield

                struct Ll1Stacks #generics {
                    #(#fields: ll1::rt::Vec<#types>,)*
                    #(tokens: #tokens,)*
                    #(#error_span: ll1::rt::Option<ll1::Span>,)*
                    lifetimes: ::core::marker::PhantomData<(#(&#lifetimes (),)*)>,
                }

                impl #generics ll1::rt::Stacks<'input> for Ll1Stacks<#(#lifetimes),*> {
                    const NEEDS_SPANS: bool = #needs_spans;

                    #[inline]
                    fn keep(&mut self, kind: ll1::rt::Kind, token: ll1::rt::Taken<'input>) { #keep }

                    fn discard(&mut self, stack: u16, depth: usize) {
                        match stack { #(#discards)* _ => {} }
                    }

                    #(fn take_error_span(&mut self) -> ll1::rt::Option<ll1::Span> { self.#error_span.take() })*
                }

                impl #generics Ll1Stacks<#(#lifetimes),*> {
                    fn new(#(tokens: #tokens)*) -> Self {
                        Self { #(#fields: ll1::rt::Vec::new(),)* #(#token_field,)* #(#error_span: ll1::rt::None,)* lifetimes: ::core::marker::PhantomData }
                    }

                    #[inline]
                    fn act(&mut self, action: u32, span: ll1::Span, params: &mut #params)
                        -> ll1::rt::Result<(), ll1::rt::Refusal<ll1::Failure>>
                    {
                        match action { #arms _ => ll1::rt::Ok(()), }
                    }

                    #take_over
                    #(#functions)*
                }

                impl ll1::Tables { #(#entries)* #bridges }
            };
        }
    }

    /// The tuple in which params travel.
    pub(super) fn params_type(&self) -> TokenStream {
        let types = self.user.params().into_iter().map(|(_, ty)| ty);
        quote!((#(#types,)*))
    }

    /// Where the tokens of an `extern` lexer wait for actions to take their values.
    pub(super) fn foreign_tokens_type(&self) -> Option<TokenStream> {
        let ty = self.user.extern_type()?;
        Some(quote!(ll1::rt::Pulled<#ty>))
    }

    pub(super) fn stack_field(&self, ty: TypeId) -> &Ident {
        &self.names.stacks[self.plan.machine.stack(ty)]
    }

    fn keep(&self) -> TokenStream {
        let has_stack = |ty: TypeId| self.plan.machine.stacks.binary_search(&ty).is_ok();
        if self.grammar.extern_type.is_none() {
            let stack = has_stack(TypeId::TEXT)
                .then(|| self.stack_field(TypeId::TEXT))
                .into_iter();
            return quote!(#(ll1::rt::push(&mut self.#stack, token.text());)*);
        }
        let kept = self
            .grammar
            .tokens
            .entries()
            .filter(|(_, token)| token.external.is_some() && has_stack(token.ty));
        let arms = kept.map(|(id, token)| {
            let kind = self.kind(id);
            let stack = self.stack_field(token.ty);
            let value = self.token_value(id, &quote!(token), &quote!(&self.tokens));
            let value = self.carried(token.ty, value);
            quote!(#kind => self.#stack.push(#value),)
        });
        quote!(match kind { #(#arms)* _ => {} })
    }

    /// Statements that pop the operands of an action, and push its value.
    fn stack_action(&self, id: ReductionId) -> TokenStream {
        let action = &self.grammar.reductions[id];
        let grows_list = matches!(action.action, Action::NextItem);
        let operands: Vec<_> = operand_names(action)
            .into_iter()
            .zip(action.operands())
            .collect();
        let pops = operands
            .iter()
            .enumerate()
            .rev()
            .map(|(index, (item, ty))| {
                let stack = self.stack_field(*ty);
                let take = if grows_list && index == 0 {
                    quote!(last)
                } else {
                    quote!(pop)
                };
                quote!(let #item = ll1::rt::#take(&mut self.#stack);)
            });
        let items: Vec<_> = operands.iter().map(|(item, _)| quote!(#item)).collect();
        let run = |mut operands: Vec<TokenStream>| {
            if grows_list && self.plan.heights.is_tall(action.output) {
                let list = &operands[0];
                operands[0] = quote!(&mut #list);
            }
            let mut value = self.action_value(id, &operands, &quote!(span));
            if action.narrows_error() {
                value.extend(quote!(.map_err(|error| { self.error_span = ll1::rt::Some(error.span); error.value })));
            }
            value.extend(action.may_fail().then(|| quote!(?)));
            value
        };
        let mut value = self.measured(id, &items, run, &quote!(.ok_or(ll1::rt::Refusal::TooTall)?));
        if action.output != TypeId::UNIT && !grows_list {
            let stack = self.stack_field(action.output);
            value = quote!(let value = #value; ll1::rt::push(&mut self.#stack, value));
        }
        quote!(#(#pops)* #value; ll1::rt::Ok(()))
    }

    fn stack_entries(&self, index: usize, recovers: bool) -> TokenStream {
        let ty = self.grammar.rules[self.grammar.entries[index]].output;
        let entry = Literal::usize_unsuffixed(index);
        let generics = &self.user.generics;
        let output = self.user.ty(ty);
        let params = self.params_type();
        let tokens = self.foreign_tokens_type().map(|ty| quote!(, tokens: #ty));
        let flags = flags::argument(self.grammar).map(|name| quote!(#name: ll1::Flags,));
        let set_flags = flags::setter(self.grammar);
        let parameters = quote!(text: &'input str, #flags params: &mut #params #tokens);
        let tokens = tokens.map(|_| quote!(tokens));
        let start = quote!(let mut stacks = Ll1Stacks::new(#tokens););
        let act = quote!(&mut stacks, |stacks, action, span| stacks
            .act(action, span, params));
        let value = if ty == TypeId::UNIT {
            quote!(())
        } else {
            let stack = self.stack_field(ty);
            self.unwrapped(ty, &quote!(ll1::rt::pop(&mut stacks.#stack)))
        };

        let has_stream = tokens.is_none() && !self.plan.can_be_empty[index];
        let drive = (self.plan.drives_values() && self.plan.has_values() && has_stream).then(|| {
            let name = format_ident!("drive{}", self.names.public.entries[index]);
            quote! {
                #[inline]
                fn #name #generics(p: &mut ll1::Parser<'input, '_>, params: &mut #params) -> ll1::rt::Step<#output> {
                    #start p.run_values(#entry, #act)?; ll1::rt::Ok(#value)
                }
            }
        });
        let parse = self.plan.drives_values().then(|| {
            let name = format_ident!("parse{}", self.names.public.entries[index]);
            quote! {
                fn #name #generics(input: ll1::rt::Input<'_>, #parameters) -> ll1::rt::Result<#output, ll1::Error> {
                    #start ll1::LANGUAGE #set_flags.run::<ll1::scan::Lexer, _>(#entry, input, text, #act)?; ll1::rt::Ok(#value)
                }
            }
        });
        let recover = recovers.then(|| {
            let name = format_ident!("recover{}", self.names.public.entries[index]);
            quote! {
                fn #name #generics(input: (ll1::rt::Input<'_>, bool), #parameters) -> (ll1::rt::Option<#output>, ll1::rt::Vec<ll1::Error>) {
                    #start
                    let (has_value, errors) = ll1::LANGUAGE #set_flags.recover::<ll1::scan::Lexer, _>(#entry, input, text, #act);
                    (has_value.then(|| #value), errors)
                }
            }
        });
        quote!(#parse #drive #recover)
    }
}

/// The variables that the operands of an action are popped into.
fn operand_names(action: &Reduction) -> Vec<Ident> {
    let mut scope = Scope::default();
    scope.take("span", "_");
    let name = |(index, binding): (usize, Option<String>)| match action.action {
        Action::NextItem if index == 0 => scope.take("items", "_"),
        _ => scope.take(binding.as_deref().unwrap_or("item"), "_"),
    };
    let bindings = locals::bindings(action).into_iter();
    bindings.enumerate().map(name).collect()
}
