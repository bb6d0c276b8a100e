//! The first statement of a function that can be deep in the stack, and the bridges that it calls:
//!
//! ```text
//! if p.is_deep(depth) {
//!     return ll1::Tables::heap_sum(p, Site::at(87, depth, Callers::NONE), &[start], left);
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::blocks::Body;
use super::numbers::place;
use crate::base::ids::Id;
use crate::emit::Emitter;
use crate::grammar::TypeId;
use crate::plan::descent::{Bailout, BridgeId, Descent, Holds};

impl Body<'_> {
    pub(super) fn bailout(&mut self) -> Option<TokenStream> {
        let function = self.function;
        let parameters = self.variables(&function.parameters);
        let call = match &function.bailouts[..] {
            [] => return None,
            [only] => self.bridge_call(only, parameters),
            heads => {
                let mut arms = TokenStream::new();
                for (index, head) in heads.iter().enumerate() {
                    let names = operand_names(head.signature.len());
                    self.needs.locals.extend(names.iter().map(Ident::to_string));
                    let fields: Vec<_> = names.iter().map(|name| quote!(#name)).collect();
                    let pattern = self.variant(index, heads.len(), fields.clone());
                    let call = self.bridge_call(head, fields);
                    arms.extend(quote!(#pattern => #call,));
                }
                let selector = &parameters[0];
                quote!(match #selector { #arms })
            }
        };
        Some(match function.is_tabled {
            true => call,
            false => quote!(if p.is_deep(depth) { return #call; }),
        })
    }

    fn bridge_call(&self, bailout: &Bailout, arguments: Vec<TokenStream>) -> TokenStream {
        let mut minimum = None;
        let mut starts = Vec::new();
        let mut values = Vec::new();
        for (holds, argument) in bailout.signature.iter().zip(arguments) {
            match holds {
                Holds::NodeStart => starts.push(argument),
                Holds::MinPrecedence => minimum = Some(argument),
                _ => values.push(argument),
            }
        }
        let site = self.own_site(Some(&place(&bailout.places, minimum)));
        let Some(bridge) = bailout.bridge else {
            return quote!(tree.bail_out(p, #site, &[#(#starts),*]));
        };
        let name = self.emitter.bridge_name(self.descent, bridge);
        let context = self.emitter.context_names(self.descent);
        quote!(ll1::Tables::#name(#(#context,)* #site, &[#(#starts),*] #(, #values)*))
    }
}

impl Emitter<'_> {
    /// Functions of `ll1::Tables`, with the names of their variables.
    pub(in crate::emit) fn bridges(&self, descent: &Descent) -> (TokenStream, Vec<Ident>) {
        let most = descent
            .bridges
            .iter()
            .map(|bridge| bridge.inputs.len())
            .max();
        let bridges = descent.bridges.ids().map(|id| self.bridge(descent, id));
        (bridges.collect(), operand_names(most.unwrap_or(0)))
    }

    fn bridge_name(&self, descent: &Descent, id: BridgeId) -> Ident {
        let user = descent.bridges[id].user;
        let earlier = descent.bridges.iter().take(id.index());
        match earlier.filter(|other| other.user == user).count() {
            0 => format_ident!("heap_{}", self.names.functions[user]),
            head => format_ident!("heap{head}_{}", self.names.functions[user]),
        }
    }

    fn bridge(&self, descent: &Descent, id: BridgeId) -> TokenStream {
        let bridge = &descent.bridges[id];
        let name = self.bridge_name(descent, id);
        let generics = &self.user.generics;
        let context = self.context_names(descent);
        let context_types = self.context_types();
        let operands = operand_names(bridge.inputs.len());
        let types = bridge.inputs.iter().map(|&ty| self.carried_type(ty));
        let fields = bridge.inputs.iter().map(|&ty| self.stack_field(ty));
        let output = self.carried_type(bridge.output);
        let lend = self
            .grammar
            .extern_type
            .as_ref()
            .map(|_| quote!(tokens.share()));
        let params = match self.grammar.params.is_empty() {
            true => quote!(&mut ()),
            false => quote!(params),
        };
        let value = match bridge.output {
            TypeId::UNIT => quote!(()),
            ty => {
                let field = self.stack_field(ty);
                quote!(ll1::rt::pop(&mut stacks.#field))
            }
        };
        quote! {
            #[cold]
            #[inline(never)]
            fn #name #generics(
                #(#context: &mut #context_types,)*
                site: ll1::rt::Site, node_starts: &[usize] #(, #operands: #types)*
            ) -> ll1::rt::Step<#output> {
                let mut stacks = Ll1Stacks::new(#lend);
                #(stacks.#fields.push(#operands);)*
                stacks.take_over(p, site, node_starts, #params)?;
                ll1::rt::Ok(#value)
            }
        }
    }

    /// The method of the value stacks that all bridges call.
    pub(in crate::emit) fn take_over(&self) -> TokenStream {
        let parser = &self.context_types()[0];
        let params = self.params_type();
        quote! {
            fn take_over(&mut self, p: &mut #parser, site: ll1::rt::Site, node_starts: &[usize], params: &mut #params)
                -> ll1::rt::Step<()>
            {
                p.bail_out(site, node_starts, self, |stacks, action, span| stacks.act(action, span, params))
            }
        }
    }
}

fn operand_names(count: usize) -> Vec<Ident> {
    (1..=count)
        .map(|number| format_ident!("operand_{number}"))
        .collect()
}
