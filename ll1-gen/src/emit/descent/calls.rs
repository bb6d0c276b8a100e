//! What lets the machine call the functions for trees. See [`crate::plan::calls`].

use ll1_runtime::encoding;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::blocks::Body;
use crate::emit::Emitter;
use crate::plan::calls::Numbered;
use crate::plan::descent::{Descent, Holds};
use crate::transform::Level;

impl Body<'_> {
    /// The statements of a function, with the runtime told of their result if it needs that.
    pub(super) fn watched(&self, statements: TokenStream) -> TokenStream {
        let Some(numbered) = self
            .function
            .numbered
            .filter(|it| it.is_remembered || it.is_item)
        else {
            return statements;
        };
        let entry = Literal::u16_unsuffixed(numbered.entry(Level::LOOSEST));
        let step = Literal::u32_unsuffixed(1 << encoding::Function::FLAG_BITS);
        let minimum = self.function.parameter(Holds::MinPrecedence);
        let minimum = minimum.map(|id| self.variable(id)).into_iter();
        let site = self.own_site(None);
        quote! {
            let function = #entry #(+ #step * #minimum)*;
            let body = |p: &mut ll1::Parser<'_, '_>, tree: &mut O| -> ll1::rt::Step<()> { #statements };
            tree.call(p, function, #site, body)
        }
    }
}

impl Emitter<'_> {
    /// The functions that call another by its number: for a trial, and for an item of a tree.
    pub(super) fn by_number(&self, descent: &Descent) -> TokenStream {
        let tried = self.arms(descent, |it| it.is_tried);
        let items = self.arms(descent, |it| it.is_item);
        quote! {
            #[inline]
            fn try_by_number(p: &mut ll1::Parser<'_, '_>, function: u32, site: ll1::rt::Site) -> ll1::rt::Step<()> {
                let tree = &mut ll1::rt::Recogniser;
                match function { #tried _ => p.fail() }
            }

            #[inline]
            fn build_by_number(p: &mut ll1::Parser<'_, '_>, tree: &mut ll1::rt::Builder, function: u32, site: ll1::rt::Site)
                -> ll1::rt::Step<()>
            {
                match function { #items _ => p.fail() }
            }
        }
    }

    fn arms(&self, descent: &Descent, is_wanted: fn(&Numbered) -> bool) -> TokenStream {
        let arms = descent.functions.entries().filter_map(|(id, function)| {
            let Numbered {
                number, minimums, ..
            } = function.numbered.filter(is_wanted)?;
            let name = &self.names.functions[id];
            let first = Literal::usize_unsuffixed(number);
            let last = (minimums > 1).then(|| Literal::usize_unsuffixed(number + minimums - 1));
            let last = last.into_iter();
            let arguments =
                function
                    .parameters
                    .iter()
                    .map(|&id| match function.variables[id].holds {
                        Holds::MinPrecedence => quote!(function - #first),
                        Holds::Follow => quote!(site.follow),
                        Holds::Callers => quote!(site.callers),
                        _ => quote!(()),
                    });
            Some(quote!(#first #(..=#last)* => Self::#name(p, tree, site.depth #(, #arguments)*),))
        });
        arms.collect()
    }
}
