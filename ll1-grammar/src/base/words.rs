//! Identifiers out of the names of a grammar.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, Span};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn \
    for gen if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type \
    typeof unsafe unsized use virtual where while yield";
/// Not even `r#` makes names of these.
const RESERVED: [&str; 5] = ["_", "crate", "self", "Self", "super"];
const PUNCTUATION: &str = "!Bang \"Quote #Hash $Dollar %Percent &Amp 'Apostrophe (LeftParen )RightParen *Star +Plus \
    ,Comma -Minus .Dot /Slash :Colon ;Semicolon <Less =Equal >Greater ?Question @At [LeftBracket \\Backslash \
    ]RightBracket ^Caret _Underscore `Backtick {LeftBrace |Pipe }RightBrace ~Tilde";
/// How much of a literal goes into its name.
const MAX_LETTERS: usize = 32;

/// Names that must differ from each other.
#[derive(Default)]
pub struct Scope {
    taken: HashSet<String>,
    /// The last number that each wish has got, so that many equal wishes take linear time.
    numbers: HashMap<String, usize>,
}

impl Scope {
    pub fn is_free(&self, name: &str) -> bool {
        !is_reserved(name) && !self.taken.contains(name)
    }

    /// Takes the name `wish`, or that with a number after `separator`.
    pub fn take(&mut self, wish: &str, separator: &str) -> Ident {
        let mut name = wish.to_owned();
        while !self.is_free(&name) {
            let number = self.numbers.entry(wish.into()).or_insert(1);
            *number += 1;
            name = format!("{wish}{separator}{number}");
        }
        let ident = ident(&name, Span::call_site());
        self.taken.insert(name);
        ident
    }
}

pub fn is_reserved(name: &str) -> bool {
    RESERVED.contains(&name)
}

pub fn is_keyword(name: &str) -> bool {
    is_reserved(name) || KEYWORDS.split(' ').any(|keyword| keyword == name)
}

pub fn ident(name: &str, span: Span) -> Ident {
    if is_keyword(name) && !is_reserved(name) {
        Ident::new_raw(name, span)
    } else {
        Ident::new(name, span)
    }
}

/// A name as an identifier. Only one from textbook notation, or of an instance, can be none already.
pub fn word(name: &str) -> String {
    let name = name.replace('\'', "_prime");
    let parts: Vec<_> = name
        .split(|c| !unicode_ident::is_xid_continue(c))
        .filter(|part| !part.is_empty())
        .collect();
    let word = parts.join("_");
    if word.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        word
    } else {
        format!("rule_{word}")
    }
}

/// `LeftParen` and `LEFT_PAREN` as `left_paren`.
pub fn snake(word: &str) -> String {
    let mut snake = String::new();
    for (at, c) in word.char_indices() {
        if c.is_ascii_uppercase()
            && word[..at].ends_with(|before: char| before.is_ascii_lowercase())
        {
            snake.push('_');
        }
        snake.push(c.to_ascii_lowercase());
    }
    snake
}

/// `prefix` goes before a name that would not start with a letter.
pub fn camel(word: &str, prefix: &str) -> String {
    let mut camel = String::new();
    for part in snake(word).split('_') {
        let mut letters = part.chars();
        camel.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        camel.extend(letters.flat_map(char::to_lowercase));
    }
    camel.retain(unicode_ident::is_xid_continue);
    if camel.starts_with(unicode_ident::is_xid_start) {
        camel
    } else {
        format!("{prefix}{camel}")
    }
}

/// What a rule is called as a variant of `Rule`, and as a type.
pub fn rule_name(name: &str) -> String {
    camel(&word(name), "Rule")
}

/// `<=` as `LessEqual`.
pub fn literal_name(text: &str) -> String {
    let is_word = text.contains(|c: char| c.is_ascii_alphanumeric());
    let spell = |c: char| match PUNCTUATION
        .split(' ')
        .find_map(|entry| entry.strip_prefix(c))
    {
        _ if c.is_ascii_alphanumeric() || is_word && c == '_' => c.to_string(),
        Some(name) => format!("_{name}_"),
        None if c == '\n' => "_Newline_".into(),
        None if c == ' ' => "_Space_".into(),
        None => format!("_U{:x}_", u32::from(c)),
    };
    camel(
        &text
            .chars()
            .take(MAX_LETTERS)
            .map(spell)
            .collect::<String>(),
        "Token",
    )
}
