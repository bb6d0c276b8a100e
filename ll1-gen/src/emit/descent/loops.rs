//! The loops of a descent function. One with two heads and deferred work is:
//!
//! ```text
//! let mut deferred = Pending::EMPTY;
//! let mut list = loop {
//!     match head {
//!         OneOf2::V0(()) => { …; head = OneOf2::V1(first); }
//!         OneOf2::V1(first) => { …; deferred.push(first); head = OneOf2::V0(()); }
//!     }
//! };
//! while let Some(work) = deferred.pop() {
//!     list = match work { first => Actions::list(first, list) };
//! }
//! ```
//!
//! The enums are generic in what they hold, so that they need not name the user's types or lifetimes.

use proc_macro2::TokenStream;
use quote::quote;

use super::blocks::{Body, Then};
use crate::emit::module::{one_of, variant};
use crate::plan::descent::{Case, Expr, Holds, Loop, SelectorId, VarId};

impl<'a> Body<'a> {
    pub(super) fn whole_loop(&mut self, whole: &'a Loop) -> TokenStream {
        let outer = std::mem::replace(&mut self.deferred, &whole.deferred);
        let round = match whole.selector {
            Some(selector) => self.cases(&self.variable(selector), &whole.heads, Then::Break),
            None => self.block(&whole.heads[0].block, Then::Break),
        };
        self.deferred = outer;
        if whole.deferred.is_empty() {
            return quote!(loop { #round });
        }
        let work = self.cases(&quote!(work), &whole.deferred, Then::Yield);
        let result = whole.result.map(|id| self.variable(id));
        let declare = result.as_ref().map(|result| quote!(let mut #result =));
        let assign = result.as_ref().map(|result| quote!(#result =));
        quote!({
            let mut deferred = ll1::rt::Pending::EMPTY;
            #declare loop { #round };
            while let ll1::rt::Some(work) = deferred.pop() { #assign #work; }
            #result
        })
    }

    /// A `match` that takes the variants of `value` apart.
    fn cases(&mut self, value: &TokenStream, cases: &'a [Case], then: Then) -> TokenStream {
        let mut arms = TokenStream::new();
        for (index, case) in cases.iter().enumerate() {
            let fields: Vec<_> = case.bindings.iter().map(|&id| self.binding(id)).collect();
            let pattern = self.variant(index, cases.len(), fields);
            let body = self.arm(&case.block, then);
            arms.extend(quote!(#pattern => #body));
        }
        quote!(match #value { #arms })
    }

    /// The end of a round.
    pub(super) fn repeat(
        &mut self,
        defers: Option<usize>,
        updates: Vec<(VarId, &'a Expr)>,
        then: Then,
    ) -> TokenStream {
        let push = defers.map(|index| {
            let fields = self.variables(&self.deferred[index].bindings);
            let work = self.variant(index, self.deferred.len(), fields);
            quote!(deferred.push(#work);)
        });
        let assignment = (!updates.is_empty()).then(|| {
            let variables = tuple(
                updates
                    .iter()
                    .map(|&(id, _)| self.variable(id))
                    .collect::<Vec<_>>(),
            );
            let values = updates
                .iter()
                .map(|(_, value)| self.expr(value, Then::Yield));
            let values = tuple(values.collect::<Vec<_>>());
            quote!(#variables = #values;)
        });
        // Where a value would end the loop, nothing follows in the round.
        let jump = (then != Then::Break).then(|| quote!(continue;));
        quote!(#push #assignment #jump)
    }

    /// The variant `index` of an enum with `size` of them. One alone needs no enum.
    pub(super) fn variant(
        &mut self,
        index: usize,
        size: usize,
        fields: Vec<TokenStream>,
    ) -> TokenStream {
        let fields = tuple(fields);
        if size == 1 {
            return fields;
        }
        self.needs.enums.insert(size);
        let name = one_of(size);
        let variant = variant(index);
        quote!(ll1::#name::#variant(#fields))
    }

    pub(super) fn selector_type(&self, selector: SelectorId) -> TokenStream {
        let variants = &self.descent.selectors[selector];
        let name = one_of(variants.len());
        let fields =
            |all: &Vec<Holds>| tuple(all.iter().map(|&one| self.type_of(one)).collect::<Vec<_>>());
        let types = variants.iter().map(fields);
        quote!(ll1::#name<#(#types),*>)
    }
}

/// One item stands for itself.
fn tuple(mut items: Vec<TokenStream>) -> TokenStream {
    if items.len() == 1 {
        items.remove(0)
    } else {
        quote!((#(#items),*))
    }
}
