//! What the runtime's trials need of the functions that recognise. See [`crate::plan::trials`].

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::blocks::Body;
use crate::emit::Emitter;
use crate::plan::descent::{Descent, Holds};

impl Body<'_> {
    /// The statements of a function, with their result remembered if trials need that.
    pub(super) fn remembered(&self, statements: TokenStream) -> TokenStream {
        let Some(tried) = self.function.tried.filter(|it| it.is_remembered) else {
            return statements;
        };
        let number = Literal::usize_unsuffixed(tried.number);
        let minimum = self.function.parameter(Holds::MinPrecedence);
        let minimum = minimum.map(|id| self.variable(id)).into_iter();
        let site = self.own_site(&quote!(0));
        quote!(tree.remember(p, #number #(+ #minimum)*, #site, |p, tree| { #statements }))
    }
}

impl Emitter<'_> {
    /// The function that calls another by the number that trials know it by.
    pub(super) fn by_number(&self, descent: &Descent) -> TokenStream {
        let arms = descent.functions.entries().filter_map(|(id, function)| {
            let tried = function.tried?;
            let name = &self.names.functions[id];
            let first = Literal::usize_unsuffixed(tried.number);
            let last = (tried.minimums > 1)
                .then(|| Literal::usize_unsuffixed(tried.number + tried.minimums - 1));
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
        quote! {
            #[inline]
            fn by_number(p: &mut ll1::Parser<'_, '_>, function: u32, site: ll1::rt::Site) -> ll1::rt::Step<()> {
                let tree = &mut ll1::rt::Recogniser;
                match function { #(#arms)* _ => p.fail() }
            }
        }
    }
}
