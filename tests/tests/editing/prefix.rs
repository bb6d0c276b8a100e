//! `prefix_x`, and `Token::text`.

use std::fmt::{self, Write};
use std::ops::Range;

mod fused {
    by_each_route!("grammars/prompt.ll1", "prompt_descent", "prompt_table", {
        use parser::ll1::{Token, prefix_expr, prefix_program};

        #[test]
        fn it_stops_at_text_that_cannot_continue() {
            let cases = [
                ("1 + 2", 3, 5),
                (" 1 + 2 /* c */ ", 3, 6),
                ("\u{feff}1 + 2} and more", 3, 8),
                ("1 + 2 3 + 4", 3, 5),
                ("(1) $", 1, 3),
                ("1 & 2", 1, 1),
                ("1 \"never closed", 1, 1),
                ("1 /* never closed", 1, 1),
                ("1 < 2 < 3", 1, 5),
            ];
            for (text, value, end) in cases {
                let found = prefix_expr(text, &mut Vec::new()).unwrap();
                assert_eq!(found, (value, end), "{text}");
            }
            assert_eq!(prefix_program(" } ", &mut Vec::new()).unwrap(), ((), 0));
        }

        #[test]
        fn it_never_backs_up() {
            for text in ["1 + }", "1 +", "", "\n(1 2"] {
                let error = prefix_expr(text, &mut Vec::new()).unwrap_err();
                let wanted = parser::parse_expr(text, &mut Vec::new()).unwrap_err();
                assert_eq!(error.to_string(), wanted.to_string());
            }
        }

        #[test]
        fn actions_run_once_and_may_fail() {
            let seen = &mut Vec::new();
            prefix_expr("a + b c", seen).unwrap();
            let error = prefix_expr("\n d + (200 + 100) e", seen).unwrap_err();
            assert_eq!(error.to_string(), "2:7: overflow");
            assert_eq!(*seen, ["a", "b", "d"]);
        }

        #[test]
        fn nesting_past_the_limit_is_no_end() {
            let text = format!("{}1", "(".repeat(2000));
            let error = prefix_expr(&text, &mut Vec::new()).unwrap_err();
            assert!(matches!(error.kind(), parser::ll1::ErrorKind::TooDeep));
        }

        #[test]
        fn only_a_literal_has_a_text() {
            assert_eq!(Token::While.text(), Some("while"));
            assert_eq!(Token::AmpAmp.text(), Some("&&"));
            assert_eq!(Token::Name.text(), None);
            assert_eq!(Token::EndOfInput.text(), None);
        }
    });
}

mod with_layout {
    by_each_route!(
        "grammars/indented.ll1",
        "indented_descent",
        "indented_table",
        {
            use parser::ll1::{prefix_statement, prefix_sum};

            #[test]
            fn the_end_of_a_prefix_ends_no_line() {
                assert_eq!(prefix_sum("1 + 2 : 3").unwrap(), (3, 5));
                assert_eq!(prefix_sum("1 + 2").unwrap(), (3, 5));
                assert!(prefix_statement("1 + 2 : 3").is_err());
            }

            #[test]
            fn a_block_ends_with_its_last_line() {
                assert_eq!(prefix_statement("if a:\n  7\n\n8\n").unwrap(), (7, 10));
            }

            #[test]
            fn a_failed_action_has_its_line() {
                let error = prefix_statement("if a:\n  700\nb").unwrap_err();
                assert_eq!((error.line(), error.column()), (2, 3));
            }
        }
    );
}

#[test]
fn types_may_be_local_and_arguments_are_coerced() {
    #[derive(Debug, PartialEq)]
    struct Word<'a>(&'a str);
    struct Counter<'a>(&'a mut usize);

    ll1_macro::grammar! {
        param counter: &mut Counter;
        param log: &mut dyn Write;
        param suffixes: &[&str];
        param shown: &(impl Fn(&str) -> Option<String> + Sync);
        param parts: Option<&impl AsRef<[Vec<u8>]>>;
        token WORD = r"[a-z]+";
        pub word: Word<'input> = text:WORD {
            *counter.0 += parts.map_or(0, |parts| parts.as_ref().len());
            fmt::write(log, format_args!("{}{}", shown(text).ok_or("hidden")?, suffixes[0]))?;
            Word(text)
        };
    }
    let mut count = 0;
    let mut log = String::new();
    let counter = &mut Counter(&mut count);
    let shown = |text: &str| Some(text.to_uppercase());
    for _ in 0..2 {
        let found = ll1::prefix_word("ab!", counter, &mut log, &["."], &shown, Some(&[vec![]]));
        assert_eq!(found.unwrap(), (Word("ab"), 2));
    }
    assert_eq!((count, &log[..]), (2, "AB.AB."));
}

#[test]
fn tokens_may_be_the_users_own() {
    enum Tok {
        Plus,
        Int(i64),
    }
    fn lex(text: &str) -> impl Iterator<Item = (Result<Tok, ()>, Range<usize>)> {
        let token = |word: &str| match word {
            "+" => Ok(Tok::Plus),
            _ => word.parse().map(Tok::Int).map_err(drop),
        };
        let words = text.match_indices(|c| c != ' ');
        words.map(move |(at, word)| (token(word), at..at + 1))
    }
    ll1_macro::grammar! {
        extern Tok { "+" = Tok::Plus; INT: i64 = Tok::Int(value); }
        pub sum: i64 = l:sum "+" r:INT { l + r } | INT;
    }
    assert_eq!(ll1::prefix_sum(lex("1 + 2 ? 3")).unwrap(), (3, 5));
    assert_eq!(ll1::prefix_sum(lex("1 + ?")).unwrap_err().span().start, 4);

    let after_plus = ll1::complete_sum(lex("1 +"), 3);
    assert_eq!(after_plus.tokens(), [ll1::Token::Int]);
    assert_eq!(after_plus.span().range(), 3..3);
    let after_error = ll1::complete_sum(lex("1 1 + 2 + 3 + 4"), 99);
    assert_eq!(after_error.tokens(), [ll1::Token::Int]);
    assert_eq!(after_error.span().range(), 14..15);
}
