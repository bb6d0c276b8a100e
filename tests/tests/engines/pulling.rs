//! When the tokens of an `extern` lexer are pulled.

use std::cell::RefCell;
use std::ops::Range;

pub enum Tok {
    Mark(char),
    Name(char),
}

/// Has each token as it is pulled, and each action in square brackets as it runs.
#[derive(Default)]
pub struct Witness(RefCell<String>);

impl Witness {
    pub fn note(&self, action: char) {
        self.0.borrow_mut().extend(['[', action, ']']);
    }

    fn lex(&self, text: &str) -> impl Iterator<Item = (Result<Tok, ()>, Range<usize>)> {
        text.char_indices().map(|(at, c)| {
            self.0.borrow_mut().push(c);
            let token = if c.is_alphabetic() {
                Tok::Name(c)
            } else {
                Tok::Mark(c)
            };
            (Ok(token), at..at + 1)
        })
    }
}

in_both_back_ends!(pulled, "pulled_descent", "pulled_table", {
    use crate::pulling::Witness;

    #[test]
    fn an_action_runs_before_the_next_token_is_pulled() {
        let witness = &Witness::default();
        parser::parse_requests(witness.lex("a;(b);"), witness).unwrap();
        assert_eq!(witness.0.take(), "a[^][a];[;]([^]b[b])[)];[;]");
        parser::parse_sum(witness.lex("a+b+c"), witness).unwrap();
        assert_eq!(witness.0.take(), "a[a]+b[b][+]+c[c][+]");
    }

    #[test]
    fn so_it_does_deep_in_the_stack() {
        let witness = &Witness::default();
        let text = format!("{}a{}", "(".repeat(500), ")".repeat(500));
        parser::parse_sum(witness.lex(&text), witness).unwrap();
        assert!(
            witness
                .0
                .take()
                .ends_with(&format!("(a[a]{}", ")[)]".repeat(500)))
        );
    }

    #[test]
    fn nothing_is_pulled_past_an_error() {
        let witness = &Witness::default();
        for (text, error, seen) in [
            (
                "a;b)c;",
                r#"byte 3: expected ";", found ")""#,
                "a[^][a];[;]b[^][b])",
            ),
            ("a;?b;", "byte 2: no questions", "a[^][a];[;]?"),
        ] {
            let found = parser::parse_requests(witness.lex(text), witness);
            assert_eq!(found.unwrap_err().to_string(), error);
            assert_eq!(witness.0.take(), seen);
        }
    }

    #[test]
    fn a_prefix_pulls_only_what_could_continue_it() {
        let witness = &Witness::default();
        let mut lexer = witness.lex("a;(b,c);(d)!e+f;g+;h");
        assert_eq!(
            parser::ll1::prefix_request(&mut lexer, witness).unwrap().1,
            2
        );
        assert_eq!(witness.0.take(), "a[^][a];[;]");
        assert_eq!(
            parser::ll1::prefix_forked(&mut lexer, witness).unwrap().1,
            8
        );
        assert_eq!(witness.0.take(), "(b,c);[b][c][;]");
        assert_eq!(
            parser::ll1::prefix_forked(&mut lexer, witness).unwrap().1,
            12
        );
        assert_eq!(witness.0.take(), "(d)![!]");
        assert_eq!(parser::ll1::prefix_sum(&mut lexer, witness).unwrap().1, 15);
        assert_eq!(witness.0.take(), "e[e]+f[f][+];");
        let error = parser::ll1::prefix_sum(&mut lexer, witness).unwrap_err();
        assert_eq!(error.span().range(), 18..19);
        assert_eq!(witness.0.take(), "g[g]+;");
    }
});
