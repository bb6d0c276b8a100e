//! `grammar!`. After a change of wording, `TRYBUILD=overwrite` renews the `.stderr` files.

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
fn errors_point_at_the_users_own_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
