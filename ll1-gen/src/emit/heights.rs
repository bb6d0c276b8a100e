//! Keeps count of the heights of values, around actions that know nothing of them:
//!
//! ```text
//! Tall::new(u32::max(l.height + 1, r.height + 1), Actions::sum(l.value, r.value)).within(8000)
//! ```

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Emitter;
use crate::grammar::{Action, ReductionId, TypeId};
use crate::plan::heights;

impl Emitter<'_> {
    /// The type in which values travel between actions.
    pub(super) fn carried_type(&self, ty: TypeId) -> TokenStream {
        let own = self.user.ty(ty);
        match self.plan.heights.is_tall(ty) {
            true => quote!(ll1::rt::Tall<#own>),
            false => own.clone(),
        }
    }

    /// A value that owns no other, as it travels.
    pub(super) fn carried(&self, ty: TypeId, value: TokenStream) -> TokenStream {
        match self.plan.heights.is_tall(ty) {
            true => quote!(ll1::rt::Tall::new(0, #value)),
            false => value,
        }
    }

    /// The user's value in one that travels.
    pub(super) fn unwrapped(&self, ty: TypeId, carried: &TokenStream) -> TokenStream {
        let field = self.plan.heights.is_tall(ty).then(|| quote!(.value));
        quote!(#carried #field)
    }

    /// Runs an action on the variables of its operands. `run` makes the expression for its own value from theirs.
    /// `refuse` is called on the `None` that stands for a value which is too tall, and must leave the function.
    ///
    /// Unless the output is tall, that is just the expression of `run`.
    pub(super) fn measured(
        &self,
        id: ReductionId,
        variables: &[TokenStream],
        run: impl FnOnce(Vec<TokenStream>) -> TokenStream,
        refuse: &TokenStream,
    ) -> TokenStream {
        let action = &self.grammar.reductions[id];
        let operands: Vec<_> = heights::operands(self.grammar, action)
            .zip(variables)
            .collect();
        let values = operands
            .iter()
            .map(|&((ty, _), variable)| self.unwrapped(ty, variable));
        let value = run(values.collect());
        if !self.plan.heights.is_tall(action.output) {
            return value;
        }
        let tall = operands
            .iter()
            .filter(|((ty, _), _)| self.plan.heights.is_tall(*ty));
        let grows = tall.clone().any(|&((_, is_wrapped), _)| is_wrapped);
        let heights = tall.map(|&((_, is_wrapped), variable)| match is_wrapped {
            true => quote!(#variable.height + 1),
            false => quote!(#variable.height),
        });
        let height = heights.reduce(|one, other| quote!(::core::cmp::max(#one, #other)));
        let height = height.unwrap_or(quote!(0));
        if let (Action::NextItem, [list, ..]) = (&action.action, variables) {
            // A list is only one above its items, so the check can wait for the action that takes it.
            return quote!({ #list.height = #height; #value });
        }
        let max_height = Literal::u32_unsuffixed(self.grammar.max_height.min(u32::MAX - 8));
        let check = (grows && matches!(action.action, Action::User(_)))
            .then(|| quote!(.within(#max_height) #refuse));
        quote!(ll1::rt::Tall::new(#height, #value) #check)
    }
}
