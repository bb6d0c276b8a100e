//! Sets of contextual tokens, as expressions of type `u64`.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::blocks::Body;
use crate::plan::context::Verdict;
use crate::plan::descent::Context;

impl Body<'_> {
    pub(super) fn context(&self, context: &Context) -> TokenStream {
        let follow = context.follow.map(|id| self.variable(id));
        let set = |&Verdict { takes, passes }: &Verdict| {
            let [own, passed] = [takes, passes].map(bits);
            match (takes, passes) {
                (_, 0) => own,
                (0, _) => quote!(#follow & #passed),
                _ => quote!(#own | (#follow & #passed)),
            }
        };
        let (last, others) = context.verdicts.split_last().expect("there is a verdict");
        let Some(minimum) = context.minimum else {
            return set(last);
        };
        let minimum = self.variable(minimum);
        let levels = (0..others.len()).map(Literal::usize_unsuffixed);
        let others = others.iter().map(set);
        let last = set(last);
        quote!(match #minimum { #(#levels => #others,)* _ => #last })
    }
}

fn bits(set: u64) -> TokenStream {
    format!("{set:#b}").parse().expect("it is a literal")
}
