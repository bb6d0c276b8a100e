//! The pages whose Rust examples run as doctests.

#[doc = include_str!("../../README.md")]
struct Readme;

#[doc = include_str!("../../docs/grammar.md")]
struct Grammars;

#[doc = include_str!("../../docs/tokens.md")]
struct Tokens;

#[doc = include_str!("../../docs/context.md")]
struct Context;

#[doc = include_str!("../../docs/errors.md")]
struct Errors;

#[doc = include_str!("../../docs/editors.md")]
struct Editors;

#[doc = include_str!("../../docs/streams.md")]
struct Streams;

#[doc = include_str!("../../docs/trees.md")]
struct Trees;

#[doc = include_str!("../../docs/names.md")]
struct Names;

#[doc = include_str!("../../docs/servers.md")]
struct Servers;

#[doc = include_str!("../../docs/recipes.md")]
struct Recipes;
