//! What a grammar leaves to prose or to code.

use super::model::{Chars, Expr, Grammar, Role, Times, Token};
use super::patterns::Definitions;
use super::reader::Reader;
use crate::base::diagnostic::Span;
use crate::base::words::snake;

/// The usual pattern for a name such as `IDENT`, or for words such as "any visible character".
pub fn pattern(description: &str) -> Option<Expr> {
    let set = |members| Expr::Chars(Chars::parse(members).expect("the set is valid"));
    let digits = || set("0-9").repeated(Times::AtLeastOnce);
    let fraction = || Expr::sequence([Expr::text("."), digits()]);
    let lower = snake(description).to_lowercase();
    let mut words: Vec<_> = lower.split(|c: char| !c.is_alphanumeric()).collect();
    words.retain(|word| !["", "t", "tk", "tok", "token", "a", "an", "the"].contains(word));
    let is_literal = words.len() > 1
        && words
            .pop_if(|it| ["literal", "lit", "constant", "const"].contains(it))
            .is_some();
    let mentions = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
    Some(match &words.concat()[..] {
        "id" | "ident" | "identifier" | "name" | "variable" => {
            Expr::sequence([set("A-Za-z_"), set("A-Za-z0-9_").repeated(Times::Any)])
        }
        "num" | "number" => Expr::sequence([digits(), fraction().repeated(Times::AtMostOnce)]),
        "integer" => digits(),
        "int" if is_literal => digits(),
        "float" | "real" if is_literal => Expr::sequence([digits(), fraction()]),
        "string" | "str" => {
            let quote = || Expr::text("\"");
            Expr::sequence([quote(), set("^\"\\n").repeated(Times::Any), quote()])
        }
        "newline" | "nl" | "lf" | "eol" | "linefeed" | "endofline" => Expr::text("\n"),
        "crlf" => Expr::text("\r\n"),
        "hexdig" | "hexdigit" => set("0-9A-Fa-f"),
        "carriagereturn" | "cr" => Expr::text("\r"),
        "tab" => Expr::text("\t"),
        "space" | "sp" => Expr::text(" "),
        "whitespace" | "whitespacecharacter" | "whitespacecharacters" => set(r" \t\r\n"),
        "digit" | "decimaldigit" => set("0-9"),
        "letter" | "alpha" => set("A-Za-z"),
        "unicodeletter" => set(r"\p{L}"),
        "unicodedigit" => set(r"\p{Nd}"),
        "character" | "unicodechar" => set(r"^\n"),
        _ if mentions(&["any", "all", "arbitrary"])
            && mentions(&["character", "characters", "char", "point"]) =>
        {
            let named = [
                ("newline", '\n'),
                ("quote", '"'),
                ("quotes", '"'),
                ("backslash", '\\'),
            ];
            let named = named
                .into_iter()
                .filter(|(word, _)| mentions(&[word]))
                .map(|(_, c)| c);
            let quoted = description.chars().filter(|c| "\"'\\".contains(*c));
            Expr::Chars(Chars::all_of(&named.chain(quoted).collect::<String>()).negated())
        }
        _ => {
            let (_, rest) = description
                .split_once("U+")
                .filter(|(_, rest)| !rest.contains("U+"))?;
            let digits = rest.split(|c: char| !c.is_ascii_hexdigit()).next()?;
            Expr::Text(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?.into())
        }
    })
}

/// The word that a token such as `T_WHILE` is named after.
pub fn keyword(name: &str) -> String {
    let name = name.to_lowercase();
    let bare = ["t_", "tk_", "tok_", "k_", "kw_"]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix));
    bare.filter(|it| !it.is_empty()).unwrap_or(&name).into()
}

/// Skips the blanks that are no token, and tells whether it did. A grammar in which a space is one spells
/// all its blanks itself.
pub fn skip_blanks(place: Span, grammar: &mut Grammar, reader: &mut Reader) -> bool {
    let definitions = Definitions::of(grammar);
    let tokens = grammar
        .tokens
        .iter()
        .filter(|token| token.role != Role::Fragment);
    let literals = grammar.items().filter(|item| item.literal().is_some());
    let all: Vec<_> = tokens.map(|token| &token.pattern).chain(literals).collect();
    let is_free = |blank: &char| {
        !all.iter()
            .any(|it| definitions.run(it, &blank.to_string()).is_match())
    };
    let blanks: String = " \t\r\n".chars().filter(is_free).collect();
    if blanks.contains(' ') {
        reader.guessed(
            place,
            "the grammar does not say what stands between tokens, so blanks are skipped",
        );
        let pattern = Expr::Chars(Chars::all_of(&blanks)).repeated(Times::AtLeastOnce);
        grammar.tokens.push(Token {
            role: Role::Skip,
            ..Token::new("", pattern, place)
        });
    }
    blanks.contains(' ')
}
