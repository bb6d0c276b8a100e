//! `grammar!`. After a change of wording, `TRYBUILD=overwrite` renews the `.stderr` files.

use ll1_tests_hygiene::comments;
use ll1_tests_hygiene::parsers::{self, descent, inline, table, Item};

extern crate alloc;

mod from_file {
    ll1_macro::grammar!("src/everything.ll1");
}

#[test]
fn each_route_gives_the_same_parser() {
    let text = "on ([[a]], \"b\"), u; é = 1 + -#.. /* /* */ */; if x! else y! z = ;";
    let wanted = Some(vec![
        Item::Count(2),
        Item::Set("é", -1),
        Item::Set("x", 0),
        Item::Broken,
    ]);
    assert_eq!(descent::recover_items(text, &mut 0).0, wanted);
    assert_eq!(table::recover_items(text, &mut 0).0, wanted);
    assert_eq!(from_file::recover_items(text, &mut 0).0, wanted);
    assert_eq!(inline::parse_sum("+1+2").unwrap(), 3);
}

#[test]
fn hostile_text_stays_text() {
    let text = "\u{202e}\u{202e}\"*/\u{2067}skipped\u{2069}*/\n\u{202d}\n*/\r";
    assert_eq!(parsers::hostile_descent::parse_marks(text).unwrap(), 3);
    assert_eq!(parsers::hostile_table::parse_marks(text).unwrap(), 3);
}

#[test]
fn actions_keep_their_strings_and_comments() {
    let wanted = "one // \n        two\n    three \n        four";
    assert_eq!(comments::from_build::parse_strings("").unwrap(), wanted);
    assert_eq!(comments::from_file::parse_strings("").unwrap(), wanted);

    let file = include_str!(concat!(env!("OUT_DIR"), "/comments_descent.rs"));
    let action = "
        // This comment stays,
        if true { // comments.ll1:28
            1 /* and so do */ // these. // comments.ll1:29
        } else { 2 } // comments.ll1:30

        // Even at the end.
    }";
    assert!(file.replace('\t', "    ").contains(action), "{file}");
}

#[test]
fn a_grammar_may_fallback_a_function() {
    ll1_macro::grammar!("tests/local.ll1");
    assert_eq!(parse_number("7", 3).unwrap(), "7  |007|1.000|(1+1)");
    assert!(parse_number("777", 3).is_err());
    assert_eq!(parse_included("", 0).unwrap(), include_str!("local.ll1"));
    assert_eq!(parse_edition("", 0).unwrap(), 2021);
}

#[test]
fn an_inline_grammar_may_fallback_a_function() {
    ll1_macro::grammar! {
        use std::num::{self, NonZeroU8};
        error num::ParseIntError;
        token N = r"[0-9]+";
        pub number: NonZeroU8 = digits:N { digits.parse()? };
    }
    assert_eq!(parse_number("7").unwrap().get(), 7);
    assert!(parse_number("0").is_err());
}

#[test]
fn a_format_string_names_a_raw_param() {
    ll1_macro::grammar! {
        param r#type: u8;
        pub shown: String = { format!("{type}") };
    }
    assert_eq!(parse_shown("", 7).unwrap(), "7");
}

#[test]
#[ignore = "takes long: run by .ci/run"]
fn errors_point_at_the_users_own_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn a_constant_may_be_named_like_the_tree() {
    mod parser {
        #[allow(non_upper_case_globals)]
        pub const tree: &str = "(s \"a\")";

        ll1_macro::grammar! { pub s = "a"; }
    }
    assert_eq!(parser::tree_s("a").to_string(), parser::tree);
}
