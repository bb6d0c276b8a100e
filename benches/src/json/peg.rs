//! rust-peg, on bytes, with the commonest alternatives first and tokens kept `quiet!`.

use peg::error::ParseError;

use super::Value;

pub fn parse(text: &str) -> Result<Value<'_>, ParseError<usize>> {
    grammar::document(text.as_bytes(), text)
}

pub fn recognise(text: &str) -> Result<(), ParseError<usize>> {
    grammar::skip_document(text.as_bytes(), text)
}

peg::parser! {
    grammar grammar<'a>(text: &'a str) for [u8] {
        pub rule document() -> Value<'a> = _ value:value() _ { value }

        rule value() -> Value<'a>
            = string:text_of(<string() {}>) { Value::String(string) }
            / number:text_of(<number() {}>) { Value::Number(number) }
            / "{" _ members:member() ** ("," _) "}" { Value::Object(members) }
            / "[" _ items:item() ** ("," _) "]" { Value::Array(items) }
            / "null" { Value::Null }
            / "true" { Value::Bool(true) }
            / "false" { Value::Bool(false) }

        rule item() -> Value<'a> = value:value() _ { value }

        rule member() -> (&'a str, Value<'a>)
            = key:text_of(<string() {}>) _ ":" _ value:value() _ { (key, value) }

        pub rule skip_document() = _ skip_value() _

        rule skip_value()
            = string()
            / number()
            / "{" _ (string() _ ":" _ skip_value() _) ** ("," _) "}"
            / "[" _ (skip_value() _) ** ("," _) "]"
            / "null"
            / "true"
            / "false"

        rule string() = quiet! { "\"" ([^ b'"' | b'\\' | 0..=0x1F]+ / escape())* "\"" }

        rule escape()
            = "\\" [b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't']
            / "\\u" [b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F']*<4>

        rule number() = quiet! {
            "-"? ("0" / [b'1'..=b'9'] [b'0'..=b'9']*)
            ("." [b'0'..=b'9']+)?
            ([b'e' | b'E'] [b'+' | b'-']? [b'0'..=b'9']+)?
        }

        rule _ = quiet! { [b' ' | b'\t' | b'\r' | b'\n']* }

        // Cutting the text, not the bytes, saves validating UTF-8 again.
        rule text_of(token: rule<()>) -> &'a str
            = start:position!() token() end:position!() { &text[start..end] }
    }
}
