//! What a case cannot state: signatures, types, and lexers of the user's own.

use std::ops::Range;

/// Neither `Copy` nor `Clone`, so the parser has to move each value out.
#[derive(Debug)]
pub enum Tok<'input> {
    Plus,
    Open,
    Close,
    Int(i64),
    Name(&'input str),
    Text { owned: String },
    NotInTheGrammar,
}

/// Each character but a space is a token.
fn lex(text: &str) -> impl Iterator<Item = (Result<Tok<'_>, ()>, Range<usize>)> {
    text.match_indices(|c| c != ' ').map(|(at, word)| {
        let token = match word {
            "+" => Ok(Tok::Plus),
            "(" => Ok(Tok::Open),
            ")" => Ok(Tok::Close),
            "-" => Ok(Tok::Int(-1)),
            "'" => Ok(Tok::Text {
                owned: "text".into(),
            }),
            "%" => Ok(Tok::NotInTheGrammar),
            "?" => Err(()),
            _ => Ok(word.parse().map_or(Tok::Name(word), Tok::Int)),
        };
        (token, at..at + word.len())
    })
}

in_both_back_ends!(external, "external_descent", "external_table", {
    use ll1_runtime::ErrorKind;

    use crate::api::lex;

    #[test]
    fn tokens_give_their_values_and_spans() {
        assert_eq!(
            parser::parse_sum(lex("1 + (x + ')")).unwrap(),
            "1+x@5..6+text"
        );
    }

    #[test]
    fn errors_are_exact() {
        use parser::ll1::Token;
        let error = parser::parse_sum(lex("1 + )")).unwrap_err();
        assert_eq!(
            error.expected(),
            [Token::LeftParen, Token::Int, Token::Name, Token::Text]
        );
        assert_eq!(
            error.to_string(),
            r#"byte 4: expected "(", INT, NAME or a text, found ")""#
        );
        assert_eq!((error.line(), error.column()), (0, 0));
        assert!(error.render("sum", "1\n+ )").contains("sum:2:3\n"));
        assert_eq!(error.locate("1\n+ )").to_string().get(..4), Some("2:3:"));
        assert_eq!(
            parser::parse_sum(lex("1 +")).unwrap_err().span().range(),
            3..3
        );
        for text in ["1 ?", "1 %"] {
            let error = parser::parse_sum(lex(text)).unwrap_err();
            assert!(
                matches!(error.kind(), ErrorKind::InvalidToken) && error.span().range() == (2..3),
                "{error:?}"
            );
        }
        let error = parser::parse_sum(lex("1 + -")).unwrap_err();
        assert!(
            matches!(error.kind(), ErrorKind::Action(_)) && error.span().range() == (4..5),
            "{error:?}"
        );
    }

    #[test]
    fn trees_and_recovery_work_on_spans() {
        let tree = parser::tree_sum(lex(" 1 + ( 2"));
        let leaves: Vec<_> = tree
            .root()
            .leaves()
            .filter(|leaf| !leaf.is_trivia())
            .map(|leaf| leaf.span().range())
            .collect();
        assert_eq!(leaves, [1..2, 3..4, 5..6, 7..8, 8..8]);
        assert_eq!(tree.errors()[0].advice(), Some("insert `)`"));
        let (value, errors) = parser::recover_sum(lex("1 + (2 +) + 3"));
        assert_eq!((value.as_deref(), errors.len()), (Some("1+?5..8+3"), 1));
    }
});

in_both_back_ends!(params, "params_descent", "params_table", {
    use std::collections::HashMap;

    use parser::ll1::{Error, Rule, Token, Tree};

    #[test]
    fn params_follow_the_input_in_order() {
        let mut names = Vec::new();
        let values = HashMap::from([("a", 1)]);
        let length = |name: &str| name.len() as i32;
        assert_eq!(
            parser::parse_sum("a + four", &mut names, &values, 10, &length).unwrap(),
            50
        );
        assert_eq!(
            parser::recover_sum("+ + +", &mut names, &values, 10, &length).0,
            Some(-10)
        );
        assert_eq!(names, ["a", "four"]);
    }

    #[test]
    fn an_error_outlives_its_input_and_crosses_threads() {
        let error: Error = parser::parse_sum(
            &String::from("a +"),
            &mut Vec::new(),
            &HashMap::new(),
            1,
            &|_| 0,
        )
        .unwrap_err();
        let boxed: Box<dyn std::error::Error + Send + Sync + 'static> = Box::new(error);
        assert_eq!(boxed.to_string(), "1:4: expected NAME, found end of input");
    }

    #[test]
    fn a_tree_is_navigated() {
        let tree: Tree<'_> = parser::tree_sum(" a + b");
        let children: Vec<_> = tree
            .root()
            .children()
            .map(|child| (child.rule(), child.text()))
            .collect();
        assert_eq!(
            children,
            [
                (None, " "),
                (Some(Rule::Sum), "a"),
                (None, " "),
                (None, "+"),
                (None, " "),
                (Some(Rule::Name), "b")
            ]
        );
        let leaf = tree.node_at(1).unwrap();
        assert_eq!((leaf.token(), leaf.is_trivia()), (Some(Token::Name), false));
        assert_eq!(
            leaf.ancestors().map(|node| node.name()).collect::<Vec<_>>(),
            ["name", "sum", "sum"]
        );
        assert!(tree.node_at(0).unwrap().is_trivia() && tree.node_at(6).is_none());
        assert_eq!(
            (Rule::Sum.to_string(), Token::Plus.to_string()),
            ("sum".into(), "\"+\"".into())
        );
    }

    #[test]
    fn debug_is_an_outline() {
        let outline = [
            "sum 0..2",
            "  sum 0..1",
            "    name 0..1",
            "      NAME 0..1 \"a\"",
            "  \"+\" 1..2 \"+\"",
            "  name 2..2",
            "    NAME 2..2 (missing)",
            "error 1:3: expected NAME, found end of input",
        ];
        assert_eq!(format!("{:?}", parser::tree_sum("a+")), outline.join("\n"));
    }
});

in_both_back_ends!(textbook, "textbook_descent", "textbook_table", {
    #[test]
    fn a_bnf_file_gives_a_parser() {
        assert_eq!(
            parser::tree_E("id! + id").to_string(),
            r#"(E (E (T "id" (T' "!"))) "+" (T "id" (T')))"#
        );
        assert_eq!(
            parser::parse_E("id +").unwrap_err().to_string(),
            "1:5: expected ( or id, found end of input"
        );
    }
});

in_both_back_ends!(dialects, "dialects_descent", "dialects_table", {
    use parser::ll1::{self, Flags, Token};

    const MSSQL: Flags = Flags {
        mssql: true,
        limits: false,
    };

    #[test]
    fn flags_choose_tokens_and_alternatives() {
        let parse = |text, flags| parser::parse_queries(text, flags, 7).unwrap().concat();
        assert_eq!(
            parse("select top limit 1;", Flags::default()),
            r#"None top Some("1") 7"#
        );
        assert_eq!(
            parse("select top 1 limit;", MSSQL),
            r#"Some("1") limit None 7"#
        );
        assert_eq!(parse("select [a];", Flags::default()), "None [a] None 7");
        assert_eq!(parse("select [a];", MSSQL), "None a None 7");
        assert_eq!(parse("select (((a)!));", MSSQL), "None a None 7");
        assert!(parser::parse_queries("select (((a)!));", Flags::default(), 7).is_err());
    }

    #[test]
    fn every_entry_point_heeds_them() {
        let text = "select a limit 1; select top 1 b;";
        let error = parser::parse_queries(text, MSSQL, 0).unwrap_err();
        assert_eq!(error.expected(), [Token::Semicolon]);
        let tree = parser::tree_queries(text, MSSQL);
        assert_eq!(tree.errors()[0].span(), error.span());
        let (queries, errors) = parser::recover_queries(text, MSSQL, 0);
        assert_eq!(queries.unwrap().last().unwrap(), r#"Some("1") b None 0"#);
        assert_eq!(errors.len(), 1);
        assert_eq!(
            ll1::prefix_queries("select top 1 b; ?", MSSQL, 0)
                .unwrap()
                .1,
            15
        );
        let offers_top = |flags| {
            ll1::complete_queries("select ", flags, 7)
                .tokens()
                .contains(&Token::Top)
        };
        assert!(offers_top(MSSQL) && !offers_top(Flags::default()));
    }

    #[test]
    fn they_hold_in_deep_input() {
        let text = format!("select {}[a]{};", "(".repeat(100), ")".repeat(100));
        assert_eq!(
            parser::parse_queries(&text, MSSQL, 0).unwrap(),
            ["None a None 0"]
        );
        assert!(parser::tree_queries(&text, MSSQL).errors().is_empty());
    }
});
