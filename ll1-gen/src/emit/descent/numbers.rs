//! The numbers by which descent functions refer to the tables: kinds of nodes, questions, forks and instructions.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::blocks::Body;
use crate::base::ids::Id;
use crate::emit::names::{snake, word};
use crate::grammar::{FlagId, NodeId};
use crate::plan::descent::{Holds, Site, VarId};
use crate::plan::encoding;
use crate::transform::Question;

/// The comment that stands above the functions.
pub const LEGEND: &str = "`Site::at(n, …)` is where the table would be: before instruction `n` of the program in `GRAMMAR`.
It goes on from there if the input nests deeply, or a choice has to read far ahead.";

impl Body<'_> {
    pub(super) fn node_kind(&mut self, kind: usize) -> TokenStream {
        let grammar = self.emitter.grammar;
        let node = match (&grammar.views, kind.checked_sub(grammar.nodes.len())) {
            (Some(views), Some(alternative)) => views.alternatives[Id::new(alternative)].rule,
            _ => NodeId::new(kind),
        };
        self.constant(&grammar.nodes[node].name, quote!(u16), kind)
    }

    pub(super) fn question(&mut self, question: Question) -> TokenStream {
        let grammar = self.emitter.grammar;
        let name = match question {
            Question::Flag(FlagId::MISTAKES) => "is_in_input".into(),
            Question::Flag(flag) => format!("flag_{}", grammar.flags[flag].name),
            Question::Skipped(gap) => {
                let skip = grammar.tokens.iter().find(|token| token.gap & gap != 0);
                format!("after_{}", skip.map_or("trivia", |token| &token.name))
            }
        };
        self.constant(&name, quote!(u8), encoding::question(question).into())
    }

    pub(super) fn prediction(&mut self, first_state: usize) -> TokenStream {
        let name = format!("fork_in_{}", self.needs.function);
        self.constant(&name, quote!(usize), first_state)
    }

    fn constant(&mut self, wish: &str, ty: TokenStream, value: usize) -> TokenStream {
        let value = Literal::usize_unsuffixed(value);
        let wish = || snake(&word(wish)).to_uppercase();
        let name = self.needs.constants.name(quote!(#ty = #value), wish);
        quote!(ll1::Nodes::#name)
    }

    pub(super) fn site(&self, site: &Site) -> TokenStream {
        let place = place(&site.places, site.minimum.map(|id| self.variable(id)));
        self.site_at(Some(&place), site.follow, Some(site.callers))
    }

    /// The site at this place, or that of the whole call, with the parameters of the function.
    pub(super) fn own_site(&self, place: Option<&TokenStream>) -> TokenStream {
        let [follow, callers] =
            [Holds::Follow, Holds::Callers].map(|it| self.function.parameter(it));
        self.site_at(place, follow, callers)
    }

    fn site_at(
        &self,
        place: Option<&TokenStream>,
        follow: Option<VarId>,
        callers: Option<VarId>,
    ) -> TokenStream {
        let follow = follow.map(|id| self.variable(id)).into_iter();
        let callers = callers.map_or(quote!(ll1::rt::Callers::NONE), |id| self.variable(id));
        let site = match place {
            Some(place) => quote!(at(#place, depth, #callers)),
            None => quote!(of_call(depth, #callers)),
        };
        quote!(ll1::rt::Site::#site #(.with_follow(#follow))*)
    }
}

/// A place in the machine's program. If there are several, the minimum precedence picks one.
pub(super) fn place(by_minimum: &[usize], minimum: Option<TokenStream>) -> TokenStream {
    let places = by_minimum.iter().copied().map(Literal::usize_unsuffixed);
    match minimum {
        Some(minimum) => quote!(ll1::rt::at_level(&[#(#places),*], #minimum)),
        None => quote!(#(#places),*),
    }
}
