//! Long and deep inputs, on a stack of 128 KiB.

use ll1_runtime::{Error, ErrorKind};

const LONG: usize = 300_000;

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    on_stack(128 << 10, test);
}

pub fn on_stack(size: usize, test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new()
        .stack_size(size)
        .spawn(test)
        .expect("a thread should start");
    thread.join().expect("the test should pass");
}

fn nested(depth: usize) -> String {
    format!("{}0{}", "(".repeat(depth), ")".repeat(depth))
}

fn is_too_deep<V, T, E>(result: &Result<V, Error<T, E>>) -> bool {
    result
        .as_ref()
        .is_err_and(|error| matches!(error.kind(), ErrorKind::TooDeep))
}

in_both_back_ends!(large, "large_descent", "large_table", {
    use crate::hard_input::{LONG, is_too_deep, nested, on_small_stack};

    #[test]
    fn loops_do_not_count_as_depth() {
        on_small_stack(|| {
            let joined = |separator| vec!["1"; LONG].join(separator);
            assert_eq!(parser::parse_list(&joined("")).unwrap(), LONG as u64);
            assert_eq!(parser::parse_separated(&joined(",")).unwrap(), LONG as u64);
            assert_eq!(parser::parse_textbook(&joined(",")).unwrap(), LONG as u64);
            assert!(parser::tree_textbook(&joined(",")).errors().is_empty());
            assert_eq!(
                parser::tree_textbook(&(joined(",") + ",")).errors().len(),
                1
            );
            assert_eq!(parser::parse_chain(&joined("+")).unwrap(), LONG as u64);
            assert_eq!(parser::parse_operators(&joined("+")).unwrap(), LONG as u64);
            assert_eq!(parser::parse_repetition(&joined("")).unwrap(), LONG);
            assert_eq!(
                parser::parse_heavy_list(&"1".repeat(20_000)).unwrap()[0],
                20_000
            );
        });
    }

    #[test]
    fn a_tree_of_any_height_is_walked_printed_and_dropped() {
        on_small_stack(|| {
            let list = "1".repeat(LONG);
            let chain = vec!["1"; LONG].join("+") + "+";
            let tree = parser::tree_list(&list);
            assert_eq!(tree.node_at(LONG - 1).unwrap().ancestors().count(), LONG);
            assert!(tree.to_string().ends_with(&")".repeat(LONG + 1)));
            let tree = parser::tree_chain(&chain);
            assert_eq!(tree.errors()[0].span().start, chain.len());
            assert_eq!(
                tree.root()
                    .leaves()
                    .map(|leaf| leaf.text())
                    .collect::<String>(),
                chain
            );
        });
    }

    #[test]
    fn the_default_limit_is_a_thousand() {
        on_small_stack(|| {
            assert_eq!(parser::parse_nested(&nested(1000)).unwrap(), 1000);
            assert!(parser::tree_nested(&nested(1000)).errors().is_empty());
            assert!(is_too_deep(&parser::parse_nested(&nested(1001))));
        });
    }

    #[test]
    fn a_million_open_brackets_are_one_error() {
        on_small_stack(|| {
            let text = "(".repeat(1_000_000);
            assert!(is_too_deep(&parser::parse_nested(&text)));
            assert!(is_too_deep(&parser::parse_heavy(&text)));
            let tree = parser::tree_nested(&text);
            assert!(
                matches!(tree.errors(), [error] if matches!(error.kind(), ll1_runtime::ErrorKind::TooDeep))
            );
            assert_eq!(
                tree.root()
                    .leaves()
                    .map(|leaf| leaf.text())
                    .collect::<String>(),
                text
            );
        });
    }

    /// Whether these are loops is the generator's choice.
    #[test]
    fn operators_that_nest_never_overflow() {
        on_small_stack(|| {
            for text in [
                vec!["1"; LONG].join("^"),
                "-".repeat(LONG - 1) + "1",
                "1^-".repeat(LONG / 2 - 1) + "1^1",
            ] {
                let result = parser::parse_operators(&text);
                assert!(is_too_deep(&result) || result.unwrap() == LONG as u64);
            }
        });
    }

    #[test]
    fn values_of_kilobytes_never_overflow() {
        on_small_stack(|| {
            for depth in [5, 50, 200, 1000] {
                assert_eq!(
                    parser::parse_heavy(&nested(depth)).unwrap()[0],
                    depth as u64
                );
            }
        });
    }
});

in_both_back_ends!(crowded, "crowded_descent", "crowded_table", {
    #[test]
    fn a_rule_full_of_large_values_still_nests() {
        // Without an optimiser, the one function that runs these actions has 8 KiB for each of their values.
        crate::hard_input::on_stack(512 << 10, || {
            let text = "1+(".repeat(200) + "1" + &")".repeat(200);
            assert_eq!(parser::parse_e(&text).unwrap()[0], 201);
        });
    }
});

in_both_back_ends!(unlimited, "unlimited_descent", "unlimited_table", {
    use crate::hard_input::{LONG, nested, on_small_stack};

    #[test]
    fn the_stack_is_no_limit() {
        on_small_stack(|| {
            assert_eq!(parser::parse_nested(&nested(LONG)).unwrap(), LONG as u64);
        });
    }

    #[test]
    fn recovery_closes_any_number_of_brackets() {
        on_small_stack(|| {
            let (value, errors) = parser::recover_nested(&("(".repeat(LONG) + "0"));
            assert_eq!((value, errors.len()), (Some(LONG as u64), 1));
        });
    }
});

in_both_back_ends!(forks, "forks_descent", "forks_table", {
    use ll1_runtime::ErrorKind;

    use crate::hard_input::{is_too_deep, on_small_stack};

    #[test]
    fn forks_nest() {
        on_small_stack(|| {
            let lambdas = "((x) => ".repeat(300) + "x" + &")".repeat(300);
            assert_eq!(parser::parse_expr(&lambdas).unwrap(), 300);
            // Each `else` goes to the nearest `if`, so the outer ones have none.
            let ifs = "if ".repeat(300) + "x" + &" else x".repeat(200);
            assert_eq!(
                parser::parse_branch(&ifs).unwrap(),
                "-".repeat(100) + &"e".repeat(200)
            );
            let lists = "[".repeat(900) + &"]".repeat(900);
            assert_eq!(parser::parse_statement(&lists).unwrap(), 900);
            assert_eq!(parser::parse_statement(&(lists + "=")).unwrap(), -900);
        });
    }

    #[test]
    fn one_choice_spans_a_long_input() {
        let list = format!("[{}]", "[]".repeat(50_000));
        assert_eq!(parser::parse_statement(&list).unwrap(), 50_001);
        assert_eq!(parser::parse_statement(&(list + "=")).unwrap(), -50_001);
    }

    #[test]
    fn a_choice_depends_on_a_caller_at_any_depth() {
        for depth in [0, 20, 31, 32, 33, 100, 500] {
            let parse = |first, rest| {
                let text = format!("{first} {} n {rest}", "(".repeat(depth as usize));
                let nest = parser::parse_outer(&text).ok();
                assert_eq!(
                    parser::tree_outer(&text).errors().is_empty(),
                    nest.is_some()
                );
                nest
            };
            assert_eq!(parse("a", "x y"), Some(2 * depth));
            assert_eq!(parse("a", "x x y"), Some(2 * depth + 1));
            assert_eq!(parse("b", "x y"), Some(2 * depth + 1));
            assert_eq!(parse("b", "x x y"), None);
        }
    }

    #[test]
    fn work_is_bounded() {
        assert!(is_too_deep(&parser::parse_statement(
            &"[".repeat(1_000_000)
        )));
        assert!(parser::parse_tangle(&"a".repeat(60)).is_ok());
        let error = parser::parse_tangle(&"a".repeat(900)).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::TooAmbiguous), "{error}");
    }
});

#[test]
fn the_interpreter_takes_deep_and_long_input() {
    on_stack(1 << 20, || {
        let grammar = concat!(env!("CARGO_MANIFEST_DIR"), "/grammars/large.ll1");
        let run = |rule, text: String| {
            ll1_gen::cli::run(&["parse", grammar, "--rule", rule], text.as_bytes())
        };
        let long = run("list", "1".repeat(LONG));
        assert_eq!(
            (long.status, long.stdout.matches("(list").count()),
            (0, LONG + 1)
        );
        let deep = run("nested", "(".repeat(1_000_000));
        assert_eq!(
            (
                deep.status,
                deep.stderr.matches("nested too deeply").count()
            ),
            (1, 1)
        );
    });
}

in_both_back_ends!(far_reading, "far_reading_descent", "far_reading_table", {
    use ll1_runtime::ErrorKind;

    use crate::hard_input::LONG;

    /// Each of these would take hours if every token read the rest again.
    #[test]
    #[ignore = "takes long: run by .ci/run"]
    fn conditions_closers_and_captures_are_linear() {
        let count = |text: String| parser::parse_count(&text).unwrap();
        assert_eq!(count("\n".repeat(LONG) + "."), 1);
        assert_eq!(count("\n".repeat(LONG)), LONG);
        assert_eq!(count("/".repeat(LONG)), LONG);
        assert_eq!(count("(".repeat(LONG) + &"*)".repeat(LONG)), 1);
        assert_eq!(count(format!("@A{}B", " ".repeat(LONG))), LONG + 2);

        let openers: String = (0..LONG / 6)
            .map(|at| ["<<AB \n", "<<CD \n"][at % 2])
            .collect();
        let tree = parser::tree_count(&openers);
        assert!(matches!(tree.errors()[0].kind(), ErrorKind::Unterminated));
    }
});

// Each of these would take hours if it were quadratic.
in_both_back_ends!(far_context, "far_context_descent", "far_context_table", {
    use crate::hard_input::LONG;

    #[test]
    fn a_question_does_not_cost_the_stack() {
        let lines = "a\n\n".repeat(LONG);
        assert_eq!(parser::parse_lines(&lines).unwrap(), LONG);
    }

    #[test]
    fn a_token_that_cannot_come_is_not_read() {
        let words = "ab ".repeat(LONG) + "! # c d!";
        assert_eq!(parser::parse_words(&words).unwrap(), LONG);
        assert!(parser::tree_words(&words).errors().is_empty());
        assert!(parser::parse_words(&(words + "!")).is_err());

        let handlers = "on a; on < b; ".repeat(LONG / 10) + "!";
        assert_eq!(parser::parse_handlers(&handlers).unwrap(), LONG / 5);
        let quotient = "a / ".repeat(LONG) + "a;";
        assert_eq!(parser::parse_quotient(&quotient).unwrap(), LONG + 1);
    }
});
