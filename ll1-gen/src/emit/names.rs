//! Rust's names for the things of a grammar.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};

use crate::base::ids::IdVec;
use crate::grammar::{Grammar, NodeId, Token, TokenId};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn \
    for gen if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type \
    typeof unsafe unsized use virtual where while yield";
/// Not even `r#` makes names of these.
const RESERVED: [&str; 5] = ["_", "crate", "self", "Self", "super"];
const BUILT_IN: [&str; 3] = ["EndOfInput", "InvalidText", "SkippedText"];
const PUNCTUATION: &str = "!Bang \"Quote #Hash $Dollar %Percent &Amp 'Apostrophe (LeftParen )RightParen *Star +Plus \
    ,Comma -Minus .Dot /Slash :Colon ;Semicolon <Less =Equal >Greater ?Question @At [LeftBracket \\Backslash \
    ]RightBracket ^Caret _Underscore `Backtick {LeftBrace |Pipe }RightBrace ~Tilde";
/// How much of a literal goes into its name.
const MAX_LETTERS: usize = 32;

pub struct Names {
    /// The variants of `ll1::Token`.
    pub tokens: IdVec<TokenId, Ident>,
    /// The constants of `ll1::kind`.
    pub kinds: IdVec<TokenId, Ident>,
    /// The variants of `ll1::Rule`.
    pub rules: IdVec<NodeId, Ident>,
    /// The descent functions of the entry points, and the scope in which the others join them.
    pub entries: Vec<Ident>,
    pub functions: Scope,
}

/// Names that must differ from each other.
#[derive(Clone, Default)]
pub struct Scope {
    taken: HashSet<String>,
    /// The last wish that was taken already, and its number. It keeps a run of equal wishes linear.
    repeated: (String, usize),
}

impl Scope {
    /// `wish`, or that with a number after `separator`.
    pub fn claim(&mut self, wish: &str, separator: &str) -> Ident {
        let mut name = wish.to_owned();
        while RESERVED.contains(&&name[..]) || !self.taken.insert(name.clone()) {
            self.repeated = (
                wish.into(),
                if self.repeated.0 == wish {
                    self.repeated.1 + 1
                } else {
                    2
                },
            );
            name = format!("{wish}{separator}{}", self.repeated.1);
        }
        ident(&name, Span::call_site())
    }
}

impl Names {
    pub fn new(grammar: &Grammar) -> Self {
        // The names that the user chose come before those that we make of literals.
        let mut order: Vec<_> = grammar.tokens.ids().collect();
        order[BUILT_IN.len()..].sort_by_key(|&token| !grammar.tokens[token].is_named);
        let mut scope = Scope::default();
        let mut variants = grammar.tokens.map(|_| None);
        for (index, token) in order.into_iter().enumerate() {
            let wish = BUILT_IN
                .get(index)
                .map_or_else(|| token_name(&grammar.tokens[token]), |&name| name.into());
            variants[token] = Some(scope.claim(&wish, ""));
        }
        let tokens: IdVec<_, _> = variants.iter().flatten().cloned().collect();
        let [mut kinds, mut rules, mut functions]: [Scope; 3] = Default::default();
        functions.claim("NEED_HEAP", "_");
        Self {
            kinds: tokens.map(|variant: &Ident| {
                kinds.claim(&snake(&variant.to_string()).to_ascii_uppercase(), "_")
            }),
            rules: grammar
                .nodes
                .map(|node| rules.claim(&camel(&word(&node.name), "Rule"), "")),
            entries: grammar
                .entries
                .iter()
                .map(|&rule| functions.claim(&word(&grammar.rules[rule].name), "_"))
                .collect(),
            functions,
            tokens,
        }
    }
}

pub fn ident(name: &str, span: Span) -> Ident {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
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
fn camel(word: &str, prefix: &str) -> String {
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

fn token_name(token: &Token) -> String {
    let text = match token.literal() {
        _ if token.is_named => return camel(&word(&token.name), "Token"),
        Some(text) if !token.is_skip => text,
        _ => return "Skip".into(),
    };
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
