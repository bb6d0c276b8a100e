//! `complete_x`. In the inputs, `|` is the cursor.

use ll1_tests::seeds::{check_all, chosen};

use crate::damage::damaged;

const PROGRAM: &str = "let é = ( 1 + f ( a , \"s t\" ) ) && 2 < 3 ; // one\n while on { on ! key { } \
    /* two */ a . b = `x\ny` ; g ( ) ; }";

fn split(marked: &str) -> (String, usize) {
    (marked.replace('|', ""), marked.find('|').unwrap())
}

mod fused {
    use super::*;

    by_each_route!("grammars/prompt.ll1", "prompt_descent", "prompt_table", {
        use parser::ll1::{Token, complete_program};

        use super::*;

        /// The names of the tokens, and the text that they would replace.
        fn complete(marked: &str) -> (String, String) {
            let (text, offset) = split(marked);
            let completion = complete_program(&text, offset);
            let names: Vec<_> = completion
                .tokens()
                .iter()
                .map(|token| token.name())
                .collect();
            (
                names.join(" ").replace('"', ""),
                text[completion.span()].into(),
            )
        }

        #[test]
        fn after_valid_text_it_is_the_expected_set() {
            let tree = parser::tree_program(PROGRAM);
            assert!(tree.errors().is_empty());
            for token in tree.root().leaves().filter(|leaf| !leaf.is_trivia()) {
                let offset = token.span().start;
                let before = &PROGRAM[..offset];
                let stray = format!("{before}$");
                let error = parser::parse_program(&stray, &mut Vec::new()).unwrap_err();
                for text in [before, PROGRAM, &stray] {
                    let completion = complete_program(text, offset);
                    let mut expected = error.expected().to_vec();
                    let starts_statement = expected.contains(&Token::Let);
                    expected.retain(|&token| token != Token::On || starts_statement);
                    assert_eq!(completion.tokens(), expected, "{before}");
                    assert_eq!(completion.span().range(), offset..offset);
                }
            }
        }

        #[test]
        fn the_word_that_is_being_typed_is_replaced() {
            let events = || String::from("click key");
            assert_eq!(complete("on ! cl|"), (events(), "cl".into()));
            assert_eq!(complete("on ! c|lé { }"), (events(), "clé".into()));
            assert_eq!(complete("on ! key|"), (events(), "key".into()));
            assert_eq!(complete("on !|"), (events(), "".into()));
            assert_eq!(complete("on ! |key"), (events(), "".into()));
            assert_eq!(complete("on ! \"a |b\" {"), (events(), "\"a b\"".into()));
            assert_eq!(complete("on ! \"a |"), (events(), "\"a ".into()));
            assert_eq!(complete("let a = 12|"), ("&& + ; <".into(), "".into()));
        }

        #[test]
        fn the_rules_are_those_that_can_start() {
            let rules = |marked| {
                let (text, offset) = split(marked);
                let completion = complete_program(&text, offset);
                let names = completion.rules().iter().map(|rule| rule.name());
                names.collect::<Vec<_>>().join(" ")
            };
            assert_eq!(rules("|"), "program statement target call");
            assert_eq!(rules("f(); g|"), "statement target call");
            assert_eq!(rules("let |"), "");
            assert_eq!(rules("let a = 1 + |"), "call expr atom");
            assert_eq!(rules("while a |"), "block");
            assert_eq!(rules("let = 1; on ! k|"), "event");
            assert_eq!(rules("a . |"), "");
            assert_eq!(rules("// |"), "");
        }

        #[test]
        fn the_enclosing_rules_are_those_that_can_go_on() {
            let open = |marked| {
                let (text, offset) = split(marked);
                let completion = complete_program(&text, offset);
                let names = completion.enclosing().iter().map(|rule| rule.name());
                names.collect::<Vec<_>>().join(" ")
            };
            assert_eq!(open("|"), "program");
            assert_eq!(open("f(); wh|"), "program");
            assert_eq!(open("let a = 1 |"), "expr statement program");
            assert_eq!(open("while a { f(); | }"), "block statement program");
            assert_eq!(
                open("let = 1; while a { f(1, |"),
                "call statement block statement program"
            );
            assert_eq!(
                open("let a = (f(|"),
                "call atom expr atom expr statement program"
            );
        }

        #[test]
        fn nothing_can_fallback_a_comment() {
            for marked in [
                "// a|", "// a |\n", "/* | */", "/* a|", "let /*|", "1 1 // |",
            ] {
                assert_eq!(complete(marked), Default::default(), "{marked}");
            }
            assert_eq!(complete("let a /* b */|").0, "=");
            assert_eq!(complete("let a // b\n|").0, "=");
        }

        #[test]
        fn errors_elsewhere_change_nothing() {
            let before = [
                "let = 1;",
                "let a = 1 let b = 2;",
                "a = 1 2 3 4;",
                "$ $ let a = (1;",
                "} ) f();",
            ];
            for before in before {
                for after in ["", " } } $", "; let b = 2;"] {
                    for marked in ["let |", "let a |", "on ! k|", "while 1 { f(1, |"] {
                        let whole = format!("{before} {marked}{after}");
                        assert_eq!(complete(&whole), complete(marked), "{whole}");
                    }
                }
            }
        }

        #[test]
        fn any_offset_is_safe() {
            let draw = |seed| damaged(PROGRAM, seed);
            check_all(chosen(3), draw, |text, _| {
                for offset in (0..text.len() + 2).chain([usize::MAX]) {
                    let span = complete_program(text, offset).span();
                    assert!(text.get(span.range()).is_some(), "at {offset}");
                    assert!(span.start <= offset && offset.min(text.len()) <= span.end + 1);
                }
                Ok(())
            });
            let deep = format!("a = {}", "(".repeat(2000));
            assert!(
                complete_program(&deep, deep.len())
                    .tokens()
                    .contains(&Token::Number)
            );
        }
    });
}

mod with_layout {
    use super::*;

    by_each_route!(
        "grammars/indented.ll1",
        "indented_descent",
        "indented_table",
        {
            use parser::ll1::Token::{self, Else, If, Indent, Newline};

            fn complete(marked: &str) -> Vec<Token> {
                let (text, offset) = super::split(marked);
                parser::ll1::complete_program(&text, offset)
                    .tokens()
                    .to_vec()
            }

            #[test]
            fn the_column_of_the_cursor_counts() {
                assert_eq!(complete("if a:|"), [Newline]);
                assert_eq!(complete("if a:\n|"), [Indent]);
                assert!(complete("if a:\n  |").contains(&If));
                assert!(!complete("if a:\n  b\n  |").contains(&Else));
                assert!(complete("if a:\n  b\n|").contains(&Else));
                assert!(complete("if a:\n  b\nel|").contains(&Else));
                assert!(complete("a\n  |").contains(&If));
            }

            #[test]
            fn a_stray_indent_ends_no_block() {
                assert!(!complete("if a:\n  b\n    c\n  |").contains(&Else));
                assert!(complete("if a:\n  b\n    c\n|").contains(&Else));
            }
        }
    );
}

#[test]
fn a_keyword_is_replaced_from_its_start() {
    mod cache {
        ll1_macro::grammar! {
            skip " ";
            token NAME = r"[a-z]+";
            token STALE = r"(?i)stale-ok";
            pub rules = ("max-age" | "@import" | STALE | NAME | "-" | "#" NAME | "#if")*;
        }
    }
    for (marked, replaced) in [
        ("a max-a|", "max-a"),
        ("max-|", "max-"),
        ("max-a|g", "max-ag"),
        ("a @|", "@"),
        ("@im|", "@im"),
        ("Stale-o|", "Stale-o"),
        ("min-a|", "a"),
        ("#|", ""),
    ] {
        let (text, offset) = split(marked);
        let completion = cache::ll1::complete_rules(&text, offset);
        assert_eq!(&text[completion.span()], replaced, "{marked}");
    }
}

#[test]
fn rules_are_open_in_every_reading() {
    mod arrows {
        ll1_macro::grammar! {
            #![lookahead]
            skip " ";
            token NAME = r"[a-z]+";
            pub value = lambda | tuple | NAME;
            lambda = "(" NAME ** "," ")" "=>" value;
            tuple = "(" value ** "," ")";
        }
    }
    use arrows::ll1::Rule::{Lambda, Tuple, Value};
    let open = |text: &str| {
        arrows::ll1::complete_value(text, text.len())
            .enclosing()
            .to_vec()
    };
    assert_eq!(open("(a, b) => "), [Lambda, Value]);
    assert_eq!(open("((a), "), [Tuple, Value]);
    assert!(open("(a) ").contains(&Lambda) && open("(a, ").contains(&Tuple));
}
