//! Functions of the module `ll1` that take or give the user's types.
//!
//! `ll1` cannot name those: a grammar may stand in a function, whose items no module sees. So the real
//! function goes into an `impl` in the user's module, and the one in `ll1` is generic and calls it. There
//! is only that one `impl`, so to a caller the types are as fixed as if they were written.
//!
//! ```text
//! impl<'input> ll1::rt::Forward<0, fn(&'input str, &mut Env) -> Result<(Sum, usize), ll1::Error>> for ll1::Rule { … }
//!
//! pub fn prefix_sum<'input, Param1, Value, F>(input: &'input str, env: Param1) -> Result<(Value, usize), Error>
//! where Rule: rt::Forward<0, F>, F: FnOnce(&'input str, Param1) -> Result<(Value, usize), Error>
//! ```

use proc_macro2::{Group, Ident, Literal, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::lints;
use super::user::UserCode;
use crate::grammar::Grammar;

/// Code for two places.
#[derive(Default)]
pub struct Items {
    /// For the user's module.
    pub outer: TokenStream,
    /// For the module `ll1`.
    pub inner: TokenStream,
}

pub struct Function {
    pub docs: TokenStream,
    pub name: Ident,
    /// The name of the first argument.
    pub input: Ident,
    /// The others, with their types.
    pub params: Vec<(Ident, TokenStream)>,
    /// As the user's module spells it.
    pub output: TokenStream,
    /// As `ll1` does, with `Value` for a type of the user's.
    pub generic_output: TokenStream,
    pub has_value: bool,
    pub body: TokenStream,
}

impl Function {
    fn arguments(&self) -> Vec<&Ident> {
        let params = self.params.iter().map(|(name, _)| name);
        [&self.input].into_iter().chain(params).collect()
    }
}

/// What the first argument of a function is.
#[derive(Clone, Copy)]
enum Input {
    Text,
    Tokens,
    Stream,
}

pub struct Forwarder<'a> {
    grammar: &'a Grammar,
    user: &'a UserCode<'a>,
    slots: usize,
    pub items: Items,
}

impl<'a> Forwarder<'a> {
    pub fn new(grammar: &'a Grammar, user: &'a UserCode<'a>) -> Self {
        Self {
            grammar,
            user,
            slots: 0,
            items: Items::default(),
        }
    }

    pub fn add(&mut self, function: &Function) {
        let generic = match &self.grammar.extern_type {
            Some(token) => self.forward(function, foreign_input(&token.tokens), Input::Tokens),
            None => self.forward(function, quote!(&'input str), Input::Text),
        };
        self.items.inner.extend(generic);
    }

    /// Returns the function for `ll1`, as a method of a type whose one field is the input.
    pub fn method_of_stream(&mut self, function: &Function) -> TokenStream {
        self.forward(
            function,
            quote!(&'input mut ll1::rt::Stream<'static>),
            Input::Stream,
        )
    }

    fn forward(&mut self, function: &Function, input: TokenStream, kind: Input) -> TokenStream {
        let slot = Literal::usize_unsuffixed(self.slots);
        self.slots += 1;
        self.items.outer.extend(self.real(function, input, &slot));
        Self::generic(function, kind, &slot)
    }

    fn real(&self, function: &Function, input: TokenStream, slot: &Literal) -> TokenStream {
        let Function { output, body, .. } = function;
        let arguments = function.arguments();
        let params = function.params.iter().map(|(_, ty)| ty.clone());
        let mut bounds = Vec::new();
        let types = [input].into_iter().chain(params);
        let types: Vec<_> = types
            .map(|ty| self.user.tokens(&name_impls(ty, &mut bounds)))
            .collect();
        let names = (0..bounds.len()).map(impl_name);
        let bounds = bounds.iter().map(|bound| self.user.tokens(bound));
        let lifetimes = &self.user.declared_lifetimes;
        let pointer = quote!(fn(#(#types),*) -> #output);
        let allow = self.user.allow(lints::FORWARD);
        quote! {
            #allow
            impl<#lifetimes #(, #names: #bounds)*> ll1::rt::Forward<#slot, #pointer> for ll1::Rule {
                const FUNCTION: #pointer = |#(#arguments),*| { #body };
            }
        }
    }

    fn generic(function: &Function, input: Input, slot: &Literal) -> TokenStream {
        let Function {
            docs,
            name,
            generic_output: output,
            ..
        } = function;
        let arguments = function.arguments();
        let (generic, ty) = match input {
            Input::Text => (quote!('input), quote!(&'input str)),
            Input::Tokens => (quote!(Tokens), quote!(Tokens)),
            Input::Stream => (quote!('input), quote!(&'input mut rt::Stream<'static>)),
        };
        let (first, others) = (arguments[0], &arguments[1..]);
        let (parameter, argument) = match input {
            Input::Stream => (quote!(&'input mut self), quote!(&mut self.0)),
            _ => (quote!(#first: #ty), quote!(#first)),
        };
        let (mut generics, mut types) = (vec![generic], vec![ty]);
        for index in 1..arguments.len() {
            let ty = format_ident!("Param{index}");
            generics.push(quote!(#ty));
            types.push(quote!(#ty));
        }
        generics.extend(function.has_value.then(|| quote!(Value)));
        let other_types = &types[1..];
        quote! {
            #docs
            pub fn #name<#(#generics,)* F>(#parameter #(, #others: #other_types)*) -> #output
            where
                Rule: rt::Forward<#slot, F>,
                F: ::core::ops::FnOnce(#(#types),*) -> #output,
            {
                <Rule as rt::Forward<#slot, F>>::FUNCTION(#argument #(, #others)*)
            }
        }
    }
}

/// What entry points take in place of text, for the user's own type of token.
pub fn foreign_input(token: &TokenStream) -> TokenStream {
    quote! {
        impl ::core::iter::IntoIterator<
            Item = (ll1::rt::Result<#token, impl ::core::marker::Sized>, ::core::ops::Range<usize>)
        >
    }
}

fn impl_name(index: usize) -> Ident {
    format_ident!("Ll1Impl{index}")
}

/// Puts a type parameter in place of each `impl Bounds`, which a function pointer cannot hold, and
/// collects their bounds.
fn name_impls(ty: TokenStream, bounds: &mut Vec<TokenStream>) -> TokenStream {
    let trees: Vec<_> = ty.into_iter().collect();
    let mut named = TokenStream::new();
    let mut rest = &trees[..];
    while let Some(tree) = rest.split_off_first() {
        named.extend([match tree {
            TokenTree::Ident(word) if word == "impl" => {
                let (own, after) = rest.split_at(bounds_length(rest));
                rest = after;
                let own = name_impls(own.iter().cloned().collect(), bounds);
                bounds.push(own);
                impl_name(bounds.len() - 1).into()
            }
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), name_impls(group.stream(), bounds)).into()
            }
            other => other.clone(),
        }]);
    }
    named
}

/// Bounds end at a `,`, a `;` or a `>` that belongs to the type around them.
fn bounds_length(trees: &[TokenTree]) -> usize {
    let mut depth = 0;
    let mut is_in_arrow = false;
    for (index, tree) in trees.iter().enumerate() {
        let TokenTree::Punct(mark) = tree else {
            continue;
        };
        match mark.as_char() {
            '>' if is_in_arrow => {}
            ',' | ';' | '>' if depth == 0 => return index,
            '<' => depth += 1,
            '>' => depth -= 1,
            _ => {}
        }
        is_in_arrow = mark.as_char() == '-' && mark.spacing() == Spacing::Joint;
    }
    trees.len()
}
