//! The tokens that both tokenizers give the parser.

use unicode_normalization::UnicodeNormalization;

use crate::base::diagnostic::Span;

pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(PartialEq)]
pub enum Kind {
    /// [`normalized`], and without the `r#` of a raw identifier.
    Word(String),
    /// A bracket or any other mark.
    Punct(char),
    /// A mark that another follows with no space between, like the first of `**`.
    Joint(char),
    Str {
        value: String,
        is_raw: bool,
    },
    Number(u64),
    /// One line of a doc comment.
    Doc(String),
    /// Any other comment, or a first line `#!/…`. Only a file has them, and the parser sets them aside.
    Comment,
    /// A byte, a byte string or a C string. Only Rust code may hold one.
    Bytes,
    /// What else only Rust code may hold: a lifetime, a character, a float.
    Rust,
    /// What the tokenizer has already reported.
    Invalid,
    End,
}

/// A name in NFC. To rustc, `é` is one name whether it is one character or `e` and an accent.
pub fn normalized(name: &str) -> String {
    if name.is_ascii() {
        name.into()
    } else {
        name.nfc().collect()
    }
}

/// A Rust literal, from its text.
pub fn literal(text: &str) -> Kind {
    match syn::parse_str(text) {
        Ok(syn::Lit::Str(string)) if string.suffix().is_empty() => Kind::Str {
            value: string.value(),
            is_raw: text.starts_with('r'),
        },
        Ok(syn::Lit::Int(number)) => number
            .base10_parse()
            .map_or(Kind::Number(u64::MAX), Kind::Number),
        Ok(syn::Lit::ByteStr(_) | syn::Lit::Byte(_) | syn::Lit::CStr(_)) => Kind::Bytes,
        Ok(_) => Kind::Rust,
        Err(_) => Kind::Invalid,
    }
}
