//! `Error::is_incomplete`.

mod plain {
    by_each_route!("grammars/prompt.ll1", "prompt_descent", "prompt_table", {
        fn is_incomplete(text: &str) -> bool {
            let error = parser::parse_program(text, &mut Vec::new()).unwrap_err();
            let tree = parser::tree_program(text);
            assert_eq!(tree.errors()[0].is_incomplete(), error.is_incomplete());
            error.is_incomplete()
        }

        #[test]
        fn each_prefix_of_a_program_can_go_on() {
            let text = "while a && b { /* c\n */ f(\"d\", `e\nf`); // g\n let h = (1 + 2); }";
            for end in 1..text.len() {
                assert!(is_incomplete(&text[..end]), "{}", &text[..end]);
            }
        }

        #[test]
        fn nothing_mends_a_mistake() {
            let texts = [
                "let = 1",
                "f(1))",
                "f(\"a\n",
                "let \"a",
                "f(1) `a",
                "f(§",
                "let a = 300;",
            ];
            for text in texts {
                let error = parser::parse_program(text, &mut Vec::new()).unwrap_err();
                assert!(!error.is_incomplete(), "{text}");
            }
        }
    });
}

mod with_layout {
    by_each_route!(
        "grammars/indented.ll1",
        "indented_descent",
        "indented_table",
        {
            #[test]
            fn an_open_line_or_block_can_go_on() {
                let is_incomplete = |text| parser::parse_program(text).unwrap_err().is_incomplete();
                for text in [
                    "if a:",
                    "if a:\n",
                    "if a:\n  if b:\n",
                    "if a:\n  if b:\n\n  # c\n ",
                    "1 +",
                    "1 + # c",
                    "(1 +\n",
                ] {
                    assert!(is_incomplete(text), "{text:?}");
                }
                for text in ["1 +\n", "if a:\n1", "if a:\n  1\n 2"] {
                    assert!(!is_incomplete(text), "{text:?}");
                }
            }
        }
    );
}
