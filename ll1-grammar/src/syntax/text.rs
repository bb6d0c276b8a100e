//! Tokenizes a grammar file. It knows enough Rust to find the end of an action, gives exact places,
//! and goes on after a bad character; proc-macro2 does neither of the last two.

use super::token::{Kind, Token, literal, normalized};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, FileId};

const MARKS: &str = "!#$%&*+,-./:;<=>?@^|~";

/// Only blanks lie between the tokens, so that the text can be put together again from them.
pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut at = 0;
    if has_shebang(text) {
        at = text.find('\n').unwrap_or(text.len());
        tokens.push(Token {
            kind: Kind::Comment,
            span: file.span(0..at),
        });
    }
    while at < text.len() {
        let rest = &text[at..];
        let (length, kind) = next(rest).unwrap_or_else(|fault| {
            let shown = fault.length.min(rest.find('\n').unwrap_or(rest.len()));
            diagnostics.push(
                Diagnostic::error(Code::Syntax, file.span(at..at + shown), fault.message)
                    .help(fault.help),
            );
            (fault.length, Some(Kind::Invalid))
        });
        tokens.extend(kind.map(|kind| Token {
            kind,
            span: file.span(at..at + length),
        }));
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push(Token {
        kind: Kind::End,
        span: file.span(end..end),
    });
    tokens
}

/// What rustc takes for white space. It leaves out the no-break space and the other wide ones.
pub fn is_rust_blank(c: char) -> bool {
    matches!(
        c,
        '\t'..='\r' | ' ' | '\u{85}' | '\u{200E}' | '\u{200F}' | '\u{2028}' | '\u{2029}'
    )
}

/// As in Rust, a `#!` at the very start is an attribute only if the next token is `[`.
fn has_shebang(text: &str) -> bool {
    let Some(mut rest) = text.strip_prefix("#!") else {
        return false;
    };
    while let Ok((length, None | Some(Kind::Comment))) = next(rest) {
        rest = &rest[length..];
    }
    !rest.starts_with('[')
}

struct Fault {
    length: usize,
    message: String,
    help: &'static str,
}

fn fault<T>(length: usize, message: impl Into<String>, help: &'static str) -> Result<T, Fault> {
    Err(Fault {
        length,
        message: message.into(),
        help,
    })
}

/// The length of what `rest` starts with, and its token unless it is blank.
fn next(rest: &str) -> Result<(usize, Option<Kind>), Fault> {
    let first = rest.chars().next().unwrap_or_default();
    let line = || rest.find('\n').unwrap_or(rest.len());
    let (length, kind) = match first {
        _ if first.is_whitespace() || is_rust_blank(first) => return Ok((first.len_utf8(), None)),
        '/' if rest.starts_with("//") => {
            let doc = rest[..line()]
                .strip_prefix("///")
                .filter(|doc| !doc.starts_with('/'));
            (
                line(),
                doc.map_or(Kind::Comment, |doc| Kind::Doc(doc.into())),
            )
        }
        '/' if rest.starts_with("/*") => {
            let length = block_comment(rest)?;
            let doc = rest[..length - 2]
                .strip_prefix("/**")
                .filter(|doc| !doc.is_empty() && !doc.starts_with('*'));
            (
                length,
                doc.map_or(Kind::Comment, |doc| Kind::Doc(doc.into())),
            )
        }
        '"' => string(rest, 0)?,
        '\'' => (character_or_lifetime(rest), Kind::Rust),
        '0'..='9' => {
            let length = word_length(rest);
            (
                length,
                Some(literal(&rest[..length]))
                    .filter(|kind| *kind != Kind::Invalid)
                    .unwrap_or(Kind::Rust),
            )
        }
        _ if first == '_' || unicode_ident::is_xid_start(first) => word_or_prefixed_literal(rest)?,
        '(' | ')' | '[' | ']' | '{' | '}' => (1, Kind::Punct(first)),
        _ if MARKS.contains(first) && rest[1..].starts_with(|next| MARKS.contains(next)) => {
            (1, Kind::Joint(first))
        }
        _ if MARKS.contains(first) => (1, Kind::Punct(first)),
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            let inside = rest[first.len_utf8()..]
                .char_indices()
                .take(200)
                .take_while(|&(_, c)| c != '\n');
            let closer = inside
                .filter(|&(_, c)| "“”‘’»".contains(c))
                .map(|(at, c)| at + c.len_utf8())
                .next();
            let message = format!("`{first}` is a curly quote, as a word processor makes them");
            return fault(
                first.len_utf8() + closer.unwrap_or(0),
                message,
                "write text between straight quotes: \"…\"",
            );
        }
        '→' | 'ε' => {
            return fault(
                first.len_utf8(),
                format!("unexpected `{first}`"),
                super::items::BNF_HINT,
            );
        }
        _ => {
            let message = format!(
                "unexpected character `{}` (U+{:04X})",
                first.escape_debug(),
                u32::from(first)
            );
            return fault(
                first.len_utf8(),
                message,
                "text to match goes between double quotes",
            );
        }
    };
    Ok((length, Some(kind)))
}

fn word_length(text: &str) -> usize {
    text.find(|c| !unicode_ident::is_xid_continue(c))
        .unwrap_or(text.len())
}

fn word_or_prefixed_literal(rest: &str) -> Result<(usize, Kind), Fault> {
    let (word, after) = rest.split_at(word_length(rest));
    let hashes = after.len() - after.trim_start_matches('#').len();
    match word {
        "b" | "c" if after.starts_with('"') => string(rest, 1),
        "b" if after.starts_with('\'') => Ok((1 + character_or_lifetime(after), Kind::Bytes)),
        "r" | "br" | "cr" if after[hashes..].starts_with('"') => {
            let start = word.len() + hashes + 1;
            let closer = format!("\"{}", &after[..hashes]);
            let Some(length) = rest[start..].find(&closer) else {
                return fault(
                    rest.len(),
                    "this raw string is never closed",
                    "close it with a quote and as many `#` as it opens with",
                );
            };
            let value = rest[start..start + length].to_owned();
            Ok((
                start + length + closer.len(),
                if word == "r" {
                    Kind::Str {
                        value,
                        is_raw: true,
                    }
                } else {
                    Kind::Bytes
                },
            ))
        }
        "r" if hashes == 1
            && after[1..].starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) =>
        {
            let name = &after[1..][..word_length(&after[1..])];
            Ok((2 + name.len(), Kind::Word(normalized(name))))
        }
        _ => Ok((word.len(), Kind::Word(normalized(word)))),
    }
}

/// A string whose opening quote is at `quote`.
fn string(rest: &str, quote: usize) -> Result<(usize, Kind), Fault> {
    let bytes = rest.as_bytes();
    let mut at = quote + 1;
    while bytes.get(at).is_some_and(|&byte| byte != b'"') {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    if at >= bytes.len() {
        return fault(
            rest.len(),
            "this string is never closed",
            "close it with `\"`; a quote inside it is written `\\\"`",
        );
    }
    // Inside a macro the compiler's own lexer would report a bad escape, in the wrong place.
    if let Some(escape) = bad_escape(&rest[quote + 1..at], quote > 0) {
        let help = "a regular expression is a raw string, r\"…\"; a backslash in plain text is written `\\\\`";
        return fault(
            at + 1,
            format!(
                "`\\{}` is not an escape of a Rust string",
                escape.escape_debug()
            ),
            help,
        );
    }
    match literal(&rest[..=at]) {
        Kind::Invalid => fault(
            at + 1,
            "this is not a valid Rust string",
            "check its escapes",
        ),
        kind => Ok((at + 1, kind)),
    }
}

fn bad_escape(content: &str, is_bytes: bool) -> Option<char> {
    let mut rest = content;
    while let Some((_, escape)) = rest.split_once('\\') {
        let letter = escape.chars().next()?;
        rest = &escape[letter.len_utf8()..];
        let hex = |digits: &str| u32::from_str_radix(&digits.replace('_', ""), 16).ok();
        let is_valid = match letter {
            'x' => rest
                .get(..2)
                .and_then(hex)
                .is_some_and(|code| is_bytes || code < 0x80),
            'u' => rest
                .strip_prefix('{')
                .and_then(|rest| hex(rest.split_once('}')?.0))
                .and_then(char::from_u32)
                .is_some(),
            _ => "nrt\\0'\"\n".contains(letter),
        };
        if !is_valid {
            return Some(letter);
        }
    }
    None
}

fn character_or_lifetime(rest: &str) -> usize {
    let mut chars = rest.char_indices().skip(1);
    match (chars.next(), chars.next()) {
        (Some((_, '\\')), Some(_)) => chars
            // The longest escape is `\u{…}`, which may hold any number of underscores.
            .find(|&(_, c)| !c.is_ascii_hexdigit() && !"{_}".contains(c))
            .filter(|&(_, c)| c == '\'')
            .map_or(1, |(at, _)| at + 1),
        (Some(_), Some((at, '\''))) => at + 1,
        _ => 1 + word_length(&rest[1..]),
    }
}

fn block_comment(rest: &str) -> Result<usize, Fault> {
    let mut depth = 0;
    let mut at = 0;
    while let Some(pair) = rest.as_bytes().get(at..at + 2) {
        (depth, at) = match pair {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
        if depth == 0 {
            return Ok(at);
        }
    }
    fault(
        rest.len(),
        "this comment is never closed",
        "close it with `*/`; comments nest, as in Rust",
    )
}
