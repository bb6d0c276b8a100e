//! Parsers that version 0.1.0 made from the grammars beside them, as users commit theirs. Every later
//! runtime must compile and run them, so they are never generated again.

macro_rules! frozen {
    ($($module:ident)*) => {$(
        #[allow(warnings, reason = "later compilers will have lints that it could not know")]
        mod $module {
            include!(concat!("../frozen/", stringify!($module), ".rs"));
        }
    )*};
}

frozen!(items_descent items_table blocks_descent external_table);

macro_rules! test_items {
    ($name:ident, $parser:ident) => {
        #[test]
        fn $name() {
            let mut count = 0;
            let text = "é = 1 + (#.. + 3); /* /* */ */ b! on \"x\", [=[y]=];";
            assert_eq!(
                $parser::parse_items(text, &mut count).unwrap(),
                ["É=6", "b@32", "\"x\"[=[y]=]"]
            );
            assert_eq!(count, 1);

            let error = $parser::parse_items("a = ;", &mut count).unwrap_err();
            assert_eq!(
                error.to_string(),
                r##"1:5: expected "#", "(" or a number, found ";""##
            );
            assert_eq!(
                $parser::parse_items("a = 300;", &mut count)
                    .unwrap_err()
                    .span()
                    .range(),
                4..7
            );

            let tree = $parser::tree_items("a = 1");
            assert_eq!(
                tree.to_string(),
                r#"(items (item (key "a") "=" (sum "1") (!missing ";")))"#
            );
            let (items, errors) = $parser::recover_items("a = ; b = 2; c = 300;", &mut count);
            assert_eq!(
                (items.unwrap().join(" "), errors.len()),
                ("?0..5 B=2 ?13..21".into(), 2)
            );
        }
    };
}

test_items!(descent, items_descent);
test_items!(table, items_table);

#[test]
fn layout_and_modes() {
    assert_eq!(
        blocks_descent::parse_block(":\n  (< a >\n)\n(<b>)").unwrap(),
        "[ a ],b"
    );
    assert_eq!(
        blocks_descent::parse_block(":\n(<a>)").unwrap_err().line(),
        2
    );
}

#[test]
fn tokens_of_the_users_own() {
    let spanned = |tokens: Vec<Option<u8>>| {
        (0..)
            .zip(tokens)
            .map(|(at, token)| (Ok::<_, ()>(token), at..at + 1))
    };
    assert_eq!(
        external_table::parse_sum(spanned(vec![Some(1), None, Some(2)])).unwrap(),
        3
    );
    assert_eq!(
        external_table::parse_sum(spanned(vec![None]))
            .unwrap_err()
            .span()
            .range(),
        0..1
    );
}
