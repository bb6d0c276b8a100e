//! Makes types, and tells when two surely differ. Whether two spellings are one type is left to rustc.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::grammar::{Shape, TypeId, Types};
use crate::syntax::rust::lifetimes;

const SCALARS: [&str; 17] = [
    "bool", "char", "String", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8",
    "u16", "u32", "u64", "u128", "usize",
];
const CONTAINERS: [&str; 4] = ["Vec", "Option", "Spanned", "Box"];

pub fn written(types: &mut Types, tokens: TokenStream) -> TypeId {
    let shape = shape_of(&tokens.clone().into_iter().collect::<Vec<_>>(), 0);
    types.intern(tokens, shape)
}

/// `Vec`, `Option` or `Spanned` of a type.
pub fn container(types: &mut Types, name: &str, item: TypeId) -> TypeId {
    let ident = format_ident!("{name}");
    let item = &types.all[item];
    let tokens = &item.tokens;
    let shape = Shape::Standard(name.into(), Some(Box::new(item.shape.clone())));
    types.intern(quote!(ll1::rt::#ident<#tokens>), shape)
}

/// `()`, the one type, or a tuple of them.
pub fn gather(types: &mut Types, items: &[TypeId]) -> TypeId {
    if let [item] = items {
        return *item;
    }
    let tokens = items.iter().map(|&item| &types.all[item].tokens);
    let shape = Shape::Tuple(
        items
            .iter()
            .map(|&item| types.all[item].shape.clone())
            .collect::<Vec<_>>(),
    );
    types.intern(quote!((#(#tokens),*)), shape)
}

/// Whether a value of the first shape cannot have the second.
pub fn differ(value: &Shape, wanted: &Shape) -> bool {
    match (value, wanted) {
        (Shape::Tuple(a), Shape::Tuple(b)) => {
            a.len() != b.len() || a.iter().zip(b).any(|(a, b)| differ(a, b))
        }
        (Shape::Standard(a, Some(x)), Shape::Standard(b, Some(y))) => a != b || differ(x, y),
        (Shape::Tuple(items), Shape::Unknown { .. }) if items.is_empty() => true,
        (_, Shape::Unknown { borrows }) => !borrows && holds_text(value),
        (Shape::Unknown { .. }, _) => false,
        _ => value != wanted,
    }
}

fn holds_text(shape: &Shape) -> bool {
    match shape {
        Shape::Text => true,
        Shape::Tuple(items) => items.iter().any(holds_text),
        Shape::Standard(_, item) => item.as_deref().is_some_and(holds_text),
        Shape::Unknown { .. } => false,
    }
}

fn shape_of(trees: &[TokenTree], depth: usize) -> Shape {
    let word = |at: usize| {
        trees
            .get(at)
            .filter(|tree| !matches!(tree, TokenTree::Group(_)))
            .map(ToString::to_string)
            .unwrap_or_default()
    };
    match trees {
        _ if depth > crate::base::limits::NESTING => Shape::Unknown { borrows: true },
        [_] if SCALARS.contains(&&word(0)[..]) => Shape::Standard(word(0), None),
        [_, _, _, _] if (0..4).map(word).eq(["&", "'", "input", "str"]) => Shape::Text,
        [_, _, inside @ .., _]
            if CONTAINERS.contains(&&word(0)[..])
                && word(1) == "<"
                && word(trees.len() - 1) == ">" =>
        {
            Shape::Standard(word(0), Some(Box::new(shape_of(inside, depth + 1))))
        }
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
            let inside: Vec<_> = group.stream().into_iter().collect();
            let mut angles = 0;
            let mut previous = ' ';
            let is_comma = |tree: &TokenTree| {
                let mark = if let TokenTree::Punct(mark) = tree {
                    mark.as_char()
                } else {
                    ' '
                };
                let is_closer = mark == '>' && previous != '-';
                angles += i32::from(mark == '<') - i32::from(is_closer);
                previous = mark;
                mark == ',' && angles == 0
            };
            match &inside.split(is_comma).collect::<Vec<_>>()[..] {
                [only] if !only.is_empty() => shape_of(only, depth + 1),
                items => Shape::Tuple(
                    items
                        .iter()
                        .filter(|item| !item.is_empty())
                        .map(|item| shape_of(item, depth + 1))
                        .collect::<Vec<_>>(),
                ),
            }
        }
        _ => Shape::Unknown {
            borrows: word(0) == "&" || !lifetimes(&trees.iter().cloned().collect()).is_empty(),
        },
    }
}
