//! The module `ll1::ast`, and the table of alternatives that its types rely on.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};

use super::names::{Public, ident};
use super::{Emitter, docs};
use crate::base::ids::Id;
use crate::grammar::Grammar;
use crate::grammar::views::{AlternativeId, Count, Match, Method, View, ViewId, Views};

/// How many alternatives the docs of a type show.
const MAX_SHOWN: usize = 24;

struct Printer<'a> {
    grammar: &'a Grammar,
    names: &'a Public,
    views: &'a Views,
    // These go by their plain names unless a view has taken that.
    node: TokenStream,
    rule: TokenStream,
    option: TokenStream,
    some: TokenStream,
    none: TokenStream,
    iterator: TokenStream,
    clone: TokenStream,
}

/// Nothing for a grammar without `#![ast]`.
pub fn module(grammar: &Grammar, names: &Public) -> Option<TokenStream> {
    let views = grammar.typed_views()?;
    let mut imports = Vec::new();
    let mut import = |module: TokenStream, name: &str| {
        let name = format_ident!("{name}");
        if views.types.iter().any(|view| view.name == name) {
            return quote!(#module::#name);
        }
        imports.push(quote!(use #module::#name;));
        quote!(#name)
    };
    let printer = Printer {
        grammar,
        names,
        views,
        clone: import(quote!(::core::clone), "Clone"),
        iterator: import(quote!(::core::iter), "Iterator"),
        option: import(quote!(super::rt), "Option"),
        some: import(quote!(super::rt), "Some"),
        none: import(quote!(super::rt), "None"),
        node: import(quote!(super), "Node"),
        rule: import(quote!(super), "Rule"),
    };
    let types = views.types.iter().map(|view| printer.view(view));
    Some(quote! {
        #[doc = " A type for each rule: a view of its nodes in a [`Tree`]."]
        pub mod ast {
            #(#imports)*
            use super::rt;

            #(#types)*
        }
    })
}

impl Printer<'_> {
    fn view(&self, view: &View) -> TokenStream {
        let name = &view.name;
        let Self { node, option, .. } = self;
        let docs = self.docs(view);
        let (definition, cast, own_node) = match view.variants.is_empty() {
            true => (
                quote!(pub struct #name<'tree, 'input> { node: #node<'tree, 'input> }),
                self.cast_to_struct(view),
                quote!(self.node),
            ),
            false => (
                self.enum_definition(view),
                self.cast_to_enum(view),
                self.node_of_enum(view),
            ),
        };
        let methods = view.methods.iter().map(|method| self.method(view, method));
        quote! {
            #docs
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            #definition

            impl<'tree, 'input> #name<'tree, 'input> {
                #[doc = " The node as this type, if it is one."]
                #[must_use]
                pub fn cast(node: #node<'tree, 'input>) -> #option<Self> { #cast }

                #[doc = " The node that this is a view of."]
                #[must_use]
                pub fn node(self) -> #node<'tree, 'input> { #own_node }

                #(#methods)*
            }
        }
    }

    /// The comments of its rule, and its alternatives.
    fn docs(&self, view: &View) -> TokenStream {
        let mut text = String::from("```text\n");
        let mut last_rule = None;
        for &id in view.alternatives.iter().take(MAX_SHOWN) {
            let alternative = &self.views.alternatives[id];
            let rule = &self.grammar.nodes[alternative.rule].name;
            let lead = match last_rule.replace(rule) == Some(rule) {
                true => format!("{:1$} |", "", rule.chars().count()),
                false => format!("{rule} ="),
            };
            text += &format!("{lead} {}\n", alternative.spelling);
        }
        if view.alternatives.len() > MAX_SHOWN {
            text += "…\n";
        }
        let written = view.rule.map(|rule| &self.grammar.nodes[rule].docs[..]);
        docs::of_entry(written.unwrap_or_default(), &(text + "```"))
    }

    fn cast_to_struct(&self, view: &View) -> TokenStream {
        let Self {
            rule, some, none, ..
        } = self;
        // The rules' own views come first, and take every node of their rule.
        let whole_rule = view
            .rule
            .filter(|rule| self.views.types[ViewId::new(rule.index())].name == view.name);
        if let Some(whole) = whole_rule {
            let variant = &self.names.rules[whole];
            return quote!((node.rule()? == #rule::#variant).then_some(Self { node }));
        }
        let pattern = self.pattern(&view.alternatives);
        quote!(match rt::alternative(node)? { #pattern => #some(Self { node }), _ => #none })
    }

    fn enum_definition(&self, view: &View) -> TokenStream {
        let name = &view.name;
        let variants = view.variants.iter().map(|variant| {
            let held = self.name(variant.view);
            let doc = format!(" See [`{held}`].");
            quote!(#[doc = #doc] #held(#held<'tree, 'input>))
        });
        quote!(pub enum #name<'tree, 'input> { #(#variants,)* })
    }

    fn cast_to_enum(&self, view: &View) -> TokenStream {
        let arms = view.variants.iter().map(|variant| {
            let held = self.name(variant.view);
            let pattern = self.pattern(&variant.alternatives);
            let value = match variant.is_of_child {
                true => quote!(rt::only_child(node, #held::cast)),
                false => quote!(#held::cast(node)),
            };
            quote!(#pattern => #value.map(Self::#held),)
        });
        let none = &self.none;
        quote!(match rt::alternative(node)? { #(#arms)* _ => #none })
    }

    fn node_of_enum(&self, view: &View) -> TokenStream {
        let arms = view.variants.iter().map(|variant| {
            let held = self.name(variant.view);
            match variant.is_of_child {
                true => quote!(Self::#held(child) => rt::holder(child.node()),),
                false => quote!(Self::#held(view) => view.node(),),
            }
        });
        quote!(match self { #(#arms)* })
    }

    /// What `rt::alternative` gives for these: `(Rule::Expr, 0 | 1)`.
    fn pattern(&self, ids: &[AlternativeId]) -> TokenStream {
        let alternative = |id: AlternativeId| &self.views.alternatives[id];
        let rule = &self.rule;
        let by_rule = ids.chunk_by(|&a, &b| alternative(a).rule == alternative(b).rule);
        let patterns = by_rule.map(|ids| {
            let variant = &self.names.rules[alternative(ids[0]).rule];
            let numbers = ids.iter().map(|&id| number(alternative(id).number));
            quote!((#rule::#variant, #(#numbers)|*))
        });
        quote!(#(#patterns)|*)
    }

    fn method(&self, view: &View, method: &Method) -> TokenStream {
        let Self {
            option,
            iterator,
            clone,
            ..
        } = self;
        let (item, cast) = match method.view.map(|view| self.name(view)) {
            Some(name) => (quote!(#name), quote!(#name::cast)),
            None => (self.node.clone(), self.some.clone()),
        };
        let item = quote!(#item<'tree, 'input>);
        let text = &method.name;
        let (doc, output, function) = match method.count {
            Count::One => (format!(" Its `{text}`."), item, quote!(child)),
            Count::Optional => (
                format!(" Its `{text}`, if it has one."),
                quote!(#option<#item>),
                quote!(optional_child),
            ),
            Count::Many => (
                format!(" All that it binds to `{text}`, in order."),
                quote!(impl #iterator<Item = #item> + #clone),
                quote!(children),
            ),
        };
        let name = ident(text, Span::call_site());
        let node = match view.variants.is_empty() {
            true => quote!(self.node),
            false => quote!(self.node()),
        };
        quote! {
            #[doc = #doc]
            pub fn #name(self) -> #output { rt::#function(#node, #text, #cast) }
        }
    }

    fn name(&self, view: ViewId) -> &Ident {
        &self.views.types[view].name
    }
}

impl Emitter<'_> {
    /// Nothing for a grammar without `#![ast]`.
    pub(super) fn alternatives_table(&self) -> Option<TokenStream> {
        let alternatives = self.grammar.typed_views()?.alternatives.iter();
        let alternatives = alternatives.map(|alternative| {
            let number = number(alternative.number);
            let steps = alternative.pattern.iter().map(|step| self.step(step));
            let has_steps = !alternative.pattern.is_empty();
            let pattern = has_steps.then(|| quote!(pattern: &[#(#steps),*],));
            quote!(rt::Alternative { number: #number, #pattern ..rt::Alternative::EMPTY })
        });
        Some(quote!(pub(super) static ALTERNATIVES: &[rt::Alternative] = &[#(#alternatives),*];))
    }

    fn step(&self, step: &Match) -> TokenStream {
        match step {
            Match::Token(token, names) => {
                let kind = self.own_kind(*token);
                quote!(rt::Match::Token(#kind, &[#(#names),*]))
            }
            Match::Rule(alternatives, names) => {
                let [start, end] = [alternatives.start, alternatives.end].map(number);
                quote!(rt::Match::Rule(#start..#end, &[#(#names),*]))
            }
            Match::Either(target) => {
                let target = number(*target);
                quote!(rt::Match::Either(#target))
            }
            Match::GoTo(target) => {
                let target = number(*target);
                quote!(rt::Match::GoTo(#target))
            }
        }
    }
}

fn number(number: usize) -> Literal {
    Literal::usize_unsuffixed(number)
}
