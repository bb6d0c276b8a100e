//! `extern-lexer FILE…` prints the settings in files such as this, whose tokens come from logos:
//!
//! ```text
//! name = "demo"  # a comment
//! ports = [80, 443]
//! ```

use logos::Logos;

#[derive(Logos, Clone, Debug)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token<'input> {
    #[token("=")]
    Equals,
    #[token(",")]
    Comma,
    #[token("[")]
    Open,
    #[token("]")]
    Close,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name(&'input str),
    #[regex("-?[0-9]+", |lexer| lexer.slice().parse().ok())]
    Integer(i64),
    #[regex(r#""[^"\n]*""#, |lexer| lexer.slice().trim_matches('"'))]
    Text(&'input str),
}

#[derive(Debug, PartialEq)]
pub enum Value<'input> {
    Integer(i64),
    Text(&'input str),
    List(Vec<Value<'input>>),
}

mod parser {
    ll1_macro::grammar! {
        use super::{Token, Value};

        extern Token<'input> {
            "=" = Token::Equals;
            "," = Token::Comma;
            "[" = Token::Open;
            "]" = Token::Close;
            #[label("a name")] NAME: &'input str = Token::Name(name);
            #[label("an integer")] INTEGER: i64 = Token::Integer(value);
            #[label("a string")] TEXT: &'input str = Token::Text(text);
        }

        /// Each name with its value.
        pub settings: Vec<(&'input str, Value<'input>)> = (NAME "=" value)*;

        #[label("a value")]
        value: Value<'input>
            = integer:INTEGER { Value::Integer(integer) }
            | text:TEXT { Value::Text(text) }
            | "[" items:value ** "," "]" { Value::List(items) };
    }
}

fn parse(text: &str) -> Result<Vec<(&str, Value<'_>)>, parser::ll1::Error> {
    // The parser sees only tokens and their spans. Lines and columns take the text.
    parser::parse_settings(Token::lexer(text).spanned()).map_err(|error| error.locate(text))
}

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| match parse(text) {
        Ok(settings) => settings
            .iter()
            .for_each(|(name, value)| console.print(format_args!("{name}: {value:?}"))),
        Err(error) => console.error(&error),
    })
}

#[cfg(test)]
mod tests {
    use common::testing::{NESTING, nest, on_small_stack};

    use super::parser::ll1::ErrorKind;
    use super::{Value, parse};

    #[test]
    fn values_come_from_the_tokens() {
        let list = Value::List(vec![Value::Integer(-80), Value::List(Vec::new())]);
        assert_eq!(
            parse("a = \"#\" # note\nb = [-80, []]").unwrap(),
            [("a", Value::Text("#")), ("b", list)]
        );
    }

    #[test]
    fn a_syntax_error_has_the_place_of_its_token() {
        assert_eq!(
            parse("a = 1\nb = ]").unwrap_err().to_string(),
            r#"2:5: expected a value, found "]""#
        );
    }

    #[test]
    fn so_has_an_error_of_the_lexer() {
        let error = parse("a = 99999999999999999999").unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::InvalidToken));
        assert_eq!(error.span().range(), 4..24);
    }

    #[test]
    fn nesting_is_deep_but_bounded() {
        on_small_stack(|| {
            parse(&format!("a = {}", nest(NESTING, "[", "1", "]"))).unwrap();
            assert!(matches!(
                parse(&format!("a = {}", "[".repeat(1_000_000)))
                    .unwrap_err()
                    .kind(),
                ErrorKind::TooDeep
            ));
        });
    }
}
