//! No input gives a value that overflows a thread of 2 MiB when it is dropped.

use ll1_runtime::{Error, ErrorKind};

const LONG: usize = 300_000;
const LIMIT: usize = 8000;

fn on_default_stack(test: impl FnOnce() + Send + 'static) {
    crate::hard_input::on_stack(2 << 20, test);
}

fn is_too_tall<V, T, E: std::fmt::Display>(result: Result<V, Error<T, E>>) -> bool {
    result.is_err_and(|error| {
        matches!(error.kind(), ErrorKind::TooDeep) && error.to_string().contains("max_height")
    })
}

fn chain(operator: &str, terms: usize) -> String {
    vec!["1"; terms].join(operator)
}

in_both_back_ends!(tall, "tall_descent", "tall_table", {
    use crate::heights::{LIMIT, LONG, chain, is_too_tall, on_default_stack};

    #[test]
    fn chains_are_refused_before_they_overflow() {
        on_default_stack(|| {
            for terms in [3000, LONG] {
                let refusals = [
                    is_too_tall(parser::parse_sum(&chain("+", terms))),
                    is_too_tall(parser::parse_sum(&chain("-", terms))),
                    is_too_tall(parser::parse_sum(&chain("/", terms))),
                    is_too_tall(parser::parse_operators(&chain("+", terms))),
                    is_too_tall(parser::parse_tail(&chain("", terms))),
                    is_too_tall(parser::parse_textbook(&chain(",", terms))),
                    is_too_tall(parser::parse_nodes(&chain("", terms))),
                    is_too_tall(parser::parse_node(&chain("", terms))),
                    is_too_tall(parser::parse_shared(&chain("", terms))),
                    is_too_tall(parser::ll1::prefix_sum(&chain("+", terms))),
                ];
                assert_eq!(refusals, [terms == LONG; 10]);
            }
        });
    }

    #[test]
    fn the_error_is_where_the_limit_is_passed() {
        on_default_stack(|| {
            assert!(parser::parse_sum(&chain("+", LIMIT + 1)).is_ok());
            let error = parser::parse_sum(&chain("+", LONG)).err().unwrap();
            assert_eq!(error.span().start, chain("+", LIMIT + 2).len());
        });
    }

    #[test]
    fn chains_in_brackets_add_up() {
        on_default_stack(|| {
            for (open, depth) in [("(", 900), ("f(", 900), ("(", 2)] {
                let rest = |terms| format!("{})", "+1".repeat(terms));
                let text = |terms| format!("{}1{}", open.repeat(depth), rest(terms).repeat(depth));
                assert!(parser::parse_sum(&text(4000 / depth)).is_ok());
                assert!(is_too_tall(parser::parse_sum(&text(9000 / depth))));
            }
            let side_by_side = format!("f({})", vec![chain("+", 3000); 20].join(","));
            assert!(parser::parse_sum(&side_by_side).is_ok());
        });
    }

    #[test]
    fn recovery_goes_on_after_a_tall_value() {
        on_default_stack(|| {
            let (list, errors) = parser::recover_pushed(&format!("({})1", chain("+", LONG)));
            assert_eq!(list.map(|list| list.0.len()), Some(2));
            assert!(matches!(&errors[..], [error] if error.to_string().contains("max_height")));
        });
    }

    #[test]
    fn lists_and_values_without_a_drop_have_no_limit() {
        assert_eq!(
            parser::parse_pushed(&chain("", LONG)).unwrap().0.len(),
            LONG
        );
        assert_eq!(
            parser::parse_pushed(&chain(",", LONG)).unwrap().0.len(),
            LONG
        );
        assert_eq!(
            parser::parse_appended(&chain("", LONG)).unwrap().len(),
            LONG
        );
        assert_eq!(parser::parse_count(&chain("", LONG)).unwrap().0, LONG);
    }
});

#[test]
fn the_grammar_can_set_the_limit() {
    mod parser {
        ll1_macro::grammar! {
            #![max_height(20000)]
            use ll1_tests::tall::Link;
            pub links: Link = l:links "1" { Link(Some(Box::new(l))) } | { Link(None) };
        }
    }
    crate::hard_input::on_stack(16 << 20, || {
        assert!(parser::parse_links(&chain("", 20_000)).is_ok());
        assert!(is_too_tall(parser::parse_links(&chain("", 20_001))));
    });
}
