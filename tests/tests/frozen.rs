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

frozen!(items_descent items_table query_descent query_table heavy_descent);
frozen!(blocks_descent blocks_table external_descent external_table);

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

macro_rules! test_query {
    ($name:ident, $parser:ident) => {
        #[test]
        fn $name() {
            let parse = |text: &str| $parser::parse_query(text).unwrap();
            assert_eq!(
                parse("IF 1 - 2 - 3 <= -4 ^ 5 ^ 6! Then if 7 then a, 1 = ELSE B, 2 ? -- end"),
                "if((((1-2)-3)<=(-(4^(5^(6!))))),if(7,set(A@45),get(b)))"
            );
            assert_eq!(
                parse("show ~~! Current_Timestamp ~"),
                "~~! Current_Timestamp ~"
            );
            // Each `~` starts a search for a ruler that fails only at the end.
            assert_eq!(
                parse(&format!("show {}", "~".repeat(99))),
                ["~"; 99].join(" ")
            );

            let error = $parser::parse_query("if 1 < 2 < 3 then show").unwrap_err();
            assert_eq!(error.span().range(), 9..10);
            let error = $parser::parse_query(&"if 1 then ".repeat(30)).unwrap_err();
            assert!(matches!(error.kind(), ll1_runtime::ErrorKind::TooDeep));
        }
    };
}

test_query!(operators_and_held_tokens_in_descent, query_descent);
test_query!(operators_and_held_tokens_in_the_table, query_table);

#[test]
fn values_too_large_for_descent() {
    let text = format!("{}0{}", "(".repeat(500), ")".repeat(500));
    let parse = move || heavy_descent::parse_heavy(&text).unwrap()[0];
    let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(parse);
    assert_eq!(thread.unwrap().join().unwrap(), 500);
}

#[test]
fn layout_and_modes() {
    let text = ":\n  (< a >\n)\n(<b>)";
    assert_eq!(blocks_descent::parse_block(text).unwrap(), "[ a ],b");
    assert_eq!(blocks_table::parse_block(text).unwrap(), "[ a ],b");

    let text = ":\n(<a>)";
    assert_eq!(blocks_descent::parse_block(text).unwrap_err().line(), 2);
    assert_eq!(blocks_table::parse_block(text).unwrap_err().line(), 2);
}

#[test]
fn tokens_of_the_users_own() {
    let spanned = |tokens: &'static [Option<u8>]| {
        (0..)
            .zip(tokens)
            .map(|(at, &token)| (Ok::<_, ()>(token), at..at + 1))
    };
    let sum = &[Some(1), None, Some(2)];
    assert_eq!(external_descent::parse_sum(spanned(sum)).unwrap(), 3);
    assert_eq!(external_table::parse_sum(spanned(sum)).unwrap(), 3);

    let error = external_descent::parse_sum(spanned(&[None])).unwrap_err();
    assert_eq!(error.span().range(), 0..1);
    let error = external_table::parse_sum(spanned(&[None])).unwrap_err();
    assert_eq!(error.span().range(), 0..1);
}
