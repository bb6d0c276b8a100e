//! The lints that generated code allows.
//!
//! An `allow` is an error in a crate that forbids that lint, and so is the `allow` of a group with it. So
//! the lists name only what our code can raise, and no group of rustc's, nor `clippy::restriction`, whose
//! members are made to be forbidden one by one. Clippy's other groups are allowed whole: they gain lints
//! with each release, and committed code has to stay quiet.

use proc_macro2::TokenStream;
use quote::quote;

use super::Target;
use super::file::Line;
use super::user::UserCode;

/// For every item. They are about its signature, or about these attributes.
const SIGNATURES: &str =
    "non_snake_case single_use_lifetimes unused_lifetimes unused_qualifications
    clippy::allow_attributes clippy::allow_attributes_without_reason";

/// For code that holds nothing of the user's but types.
const OWN: &str =
    "dead_code unused_mut unused_variables clippy::all clippy::nursery clippy::pedantic
    clippy::absolute_paths clippy::decimal_literal_representation clippy::implicit_return
    clippy::min_ident_chars clippy::shadow_reuse clippy::shadow_same clippy::shadow_unrelated
    clippy::std_instead_of_alloc clippy::std_instead_of_core";

const PRIVATE_ITEMS: &str = "clippy::arbitrary_source_item_ordering
    clippy::missing_docs_in_private_items clippy::multiple_inherent_impl clippy::single_call_fn";

const PUBLIC_ITEMS: &str =
    "private_interfaces unreachable_pub clippy::missing_inline_in_public_items";

/// For code that is printed from a plan, however that turns out.
const PLANNED: &str = "unreachable_code unreachable_patterns unused_assignments unused_braces
    unused_imports unused_labels unused_parens clippy::cognitive_complexity clippy::non_ascii_literal
    clippy::question_mark_used clippy::semicolon_inside_block clippy::semicolon_outside_block";

pub const ENTRY: &[&str] = &[
    SIGNATURES,
    OWN,
    PUBLIC_ITEMS,
    "clippy::impl_trait_in_params",
];

pub const FORWARD: &[&str] = &[SIGNATURES, OWN, "clippy::question_mark_used"];

/// The user's own code is in here, and every other lint should reach it.
pub const ACTIONS: &[&str] = &[
    SIGNATURES,
    PRIVATE_ITEMS,
    "clippy::box_collection clippy::boxed_local clippy::diverging_sub_expression
    clippy::elidable_lifetime_names clippy::extra_unused_lifetimes clippy::fn_params_excessive_bools
    clippy::ignored_unit_patterns clippy::large_types_passed_by_value clippy::let_unit_value
    clippy::missing_const_for_fn clippy::needless_lifetimes clippy::needless_pass_by_ref_mut
    clippy::needless_pass_by_value clippy::no_effect_underscore_binding clippy::option_option
    clippy::ptr_arg clippy::ref_option clippy::result_large_err clippy::semicolon_if_nothing_returned
    clippy::too_many_arguments clippy::trivially_copy_pass_by_ref clippy::type_complexity
    clippy::unnecessary_box_returns clippy::unnecessary_wraps clippy::unused_unit clippy::vec_box",
];

/// The functions for an `extern` lexer, which stand among the actions.
pub const EXTERN: &[&str] = &[
    OWN,
    "unreachable_patterns unused_parens clippy::pattern_type_mismatch clippy::unreachable
    clippy::wildcard_enum_match_arm",
];

pub const RULES: &[&str] = &[
    SIGNATURES,
    OWN,
    PRIVATE_ITEMS,
    PLANNED,
    "let_underscore_drop unused_results clippy::let_underscore_must_use clippy::let_underscore_untyped",
];

pub const STACKS: &[&str] = &[SIGNATURES, OWN, PRIVATE_ITEMS, PLANNED];

pub const MODULE: &[&str] = &[
    SIGNATURES,
    OWN,
    PRIVATE_ITEMS,
    PUBLIC_ITEMS,
    PLANNED,
    "non_camel_case_types non_upper_case_globals redundant_imports clippy::arithmetic_side_effects
    clippy::as_conversions clippy::error_impl_error clippy::exhaustive_enums
    clippy::missing_trait_methods clippy::pub_use clippy::pub_with_shorthand",
];

impl UserCode<'_> {
    /// The attribute for these lints, which white space separates.
    pub fn allow(&self, lints: &[&str]) -> TokenStream {
        let lints = lints.iter().flat_map(|list| list.split_whitespace());
        let list = match self.target {
            // prettyplease would give each a line of its own.
            Target::File(_) => self.pieces.placeholder(filled(lints)),
            _ => Vec::from_iter(lints)
                .join(",")
                .parse()
                .expect("lints are paths"),
        };
        quote!(#[allow(#list)])
    }
}

/// The lines of an indented list between two brackets.
fn filled<'a>(words: impl Iterator<Item = &'a str>) -> Vec<Line> {
    const WIDTH: usize = 96;
    let mut rows = Vec::<String>::new();
    for word in words {
        match rows.last_mut() {
            Some(row) if row.len() + word.len() < WIDTH => *row += &format!(" {word},"),
            _ => rows.push(format!("\t{word},")),
        }
    }
    let rows = [String::new()]
        .into_iter()
        .chain(rows)
        .chain([String::new()]);
    rows.map(|row| Line::new(row, None)).collect()
}
