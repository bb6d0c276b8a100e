//! Whether nobody can tell how often the actions have run. A stream then runs them on a record before it knows that to be
//! whole, and so reads most records once instead of twice. `recover_x` does the same with its input.
//!
//! That holds for actions which only put values together, as `Value::Pair(Box::new(key), number.parse()?)` does. They
//! must not panic either, since they may be run on a token that is cut short. In doubt, an action is not pure.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::grammar::{Action, Grammar};

/// Functions that are called by a path.
const FUNCTIONS: [[&str; 2]; 6] = [
    ["Box", "new"],
    ["Rc", "new"],
    ["Arc", "new"],
    ["Vec", "new"],
    ["String", "new"],
    ["String", "from"],
];

const METHODS: [&str; 10] = [
    "is_none",
    "is_some",
    "len",
    "parse",
    "push",
    "to_owned",
    "to_string",
    "trim",
    "unwrap_or",
    "unwrap_or_default",
];

pub fn are_actions_pure(grammar: &Grammar) -> bool {
    let is_pure = |action: &Action| match action {
        Action::User(code) => only_builds(code.body.tokens.clone()),
        _ => true,
    };
    grammar.params.is_empty() && grammar.reductions.iter().all(|it| is_pure(&it.action))
}

fn only_builds(code: TokenStream) -> bool {
    let trees: Vec<_> = code.into_iter().collect();
    let words: Vec<_> = trees.iter().map(ToString::to_string).collect();
    trees.iter().enumerate().all(|(at, tree)| {
        let before: Vec<_> = words[at.saturating_sub(4)..at]
            .iter()
            .map(String::as_str)
            .collect();
        match tree {
            TokenTree::Group(group) => {
                may_follow(&before, group.delimiter()) && only_builds(group.stream())
            }
            TokenTree::Punct(mark) => ".,;:=<>?&!".contains(mark.as_char()),
            TokenTree::Ident(word) => ["unsafe", "loop", "while", "for"]
                .iter()
                .all(|it| word != it),
            TokenTree::Literal(_) => true,
        }
    })
}

/// Whether brackets after these tokens call nothing that is unknown, and index nothing.
fn may_follow(before: &[&str], delimiter: Delimiter) -> bool {
    match (before, delimiter) {
        ([.., name, "!"], _) => *name == "vec",
        ([] | [.., "," | ";" | ":" | "=" | "&"] | [.., "=", ">"], _) => true,
        (_, Delimiter::Brace | Delimiter::None) => true,
        (_, Delimiter::Bracket) => false,
        ([.., ".", method], _) => METHODS.contains(method),
        // A variant, or a struct with unnamed fields.
        ([.., name], _) if name.starts_with(char::is_uppercase) => true,
        ([ty, ":", ":", function], _) => FUNCTIONS.contains(&[ty, function]),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_putting_together_is_pure() {
        let is_pure = |code: &str| super::only_builds(code.parse().unwrap());
        for code in [
            "{ Value::Pair(Box::new(key), number.parse()?) }",
            "{ Entry { name: name.to_owned(), at: span.start, rest: vec![(a, b)] } }",
            "{ l.push(x); l }",
        ] {
            assert!(is_pure(code), "{code}");
        }
        for code in [
            "{ note(x) }",
            "{ Log::new(x) }",
            "{ Some(COUNT.fetch_add(1, Relaxed)) }",
            "{ println!(); x }",
            "{ (f)(x) }",
            "{ f::<u8>(x) }",
            "{ a / b }",
            "{ x[0] }",
            "{ x.parse().unwrap() }",
        ] {
            assert!(!is_pure(code), "{code}");
        }
    }
}
