//! A TextMate grammar for a language, from its tokens.
//!
//! The lexer takes the longest match, and reads across lines. TextMate takes the first pattern that
//! matches, and reads a line at a time. So patterns are put in an order in which the two agree as a rule,
//! and whatever spans lines becomes a pair of `begin` and `end`:
//!
//! | In the grammar | In TextMate |
//! |---|---|
//! | `"if"` beside a token for names | `if(?![a-z])`, before the names |
//! | `"/*" .. "*/"`, or a pattern such as `"[^"]*"` | `begin` and `end` |
//! | a token that pushes a mode | `begin`, with the tokens that pop it for `end` |

mod oniguruma;

use std::cmp::Reverse;

use ll1_runtime::encoding::{Class, Classes};
use serde_json::{Map, Value, json};

use crate::base::ids::Id;
use crate::grammar::{Grammar, Token, TokenId};
use crate::lexer::{Regex, regexes};
use oniguruma::{alternatives, flatten, print, print_token, shortest};

const KEYWORD: &str = "keyword.control";
const CONSTANT: &str = "constant.language";

/// One way in which a token can be spelled.
struct Piece<'g> {
    id: TokenId,
    token: &'g Token,
    regex: Regex,
    closer: Option<Regex>,
    class: Option<Class>,
}

struct Writer<'g> {
    grammar: &'g Grammar,
    classes: &'g Classes,
    name: &'g str,
    pieces: Vec<Piece<'g>>,
}

/// `name` is that of the language, and the extension of its files.
pub fn textmate(grammar: &Grammar, classes: &Classes, name: &str) -> Value {
    let mut pieces = Vec::new();
    for (id, token) in grammar.tokens.entries() {
        let (Some(regex), closer) = regexes(grammar, id) else {
            continue;
        };
        let piece = |regex| Piece {
            id,
            token,
            regex,
            closer: closer.clone(),
            class: classes.of(id.index()),
        };
        let ways = alternatives(regex, token.is_skip && closer.is_none()).into_iter();
        let matters = |way: &Regex| {
            token.pop || token.push.is_some() || !token.is_skip || !oniguruma::is_blank(way)
        };
        pieces.extend(ways.filter(matters).map(piece));
    }
    let writer = Writer {
        grammar,
        classes,
        name,
        pieces,
    };
    let mut repository = Map::new();
    for (mode, name) in grammar.modes.iter().enumerate() {
        repository.insert(name.clone(), json!({ "patterns": writer.mode(mode) }));
    }
    for piece in writer.pieces.iter().filter(|it| is_nested(it)) {
        let rules = repository
            .entry(nested_name(piece))
            .or_insert(json!({ "patterns": [] }));
        rules["patterns"]
            .as_array_mut()
            .into_iter()
            .for_each(|all| all.extend(writer.rules(piece)));
    }
    json!({
        "name": name,
        "scopeName": format!("source.{name}"),
        "fileTypes": [name],
        "patterns": [{ "include": "#main" }],
        "repository": repository,
    })
}

fn is_conditional(piece: &Piece<'_>) -> bool {
    piece.token.contextual.is_some() || piece.token.after.is_some()
}

fn is_nested(piece: &Piece<'_>) -> bool {
    piece
        .token
        .closer
        .as_ref()
        .is_some_and(|closer| closer.is_nested)
}

/// No mode can have this name.
fn nested_name(piece: &Piece<'_>) -> String {
    format!("nested-{}", piece.id.index())
}

impl Writer<'_> {
    fn pieces_in(&self, mode: usize) -> impl Iterator<Item = &Piece<'_>> {
        self.pieces
            .iter()
            .filter(move |it| it.token.modes.contains(&mode))
    }

    /// The rules of a mode, but for those that leave it.
    fn mode(&self, mode: usize) -> Vec<Value> {
        let stays = |it: &&Piece<'_>| {
            !it.regex.reads_capture() && (!it.token.pop || it.token.push.is_some())
        };
        let mut pieces: Vec<_> = self.pieces_in(mode).filter(stays).collect();
        pieces.sort_by_key(|it| (self.turn(it), Reverse(shortest(&it.regex))));
        let boundary = self.boundary(mode);
        let mut rules: Vec<Value> = Vec::new();
        for rule in pieces.iter().flat_map(|piece| self.rules(piece)) {
            let is_alike =
                |last: &&mut Value| last["name"] == rule["name"] && last["match"].is_string();
            match (rules.last_mut().filter(is_alike), rule["match"].as_str()) {
                (Some(last), Some(more)) => {
                    last["match"] =
                        format!("{}|{more}", last["match"].as_str().unwrap_or_default()).into();
                }
                _ => rules.push(rule),
            }
        }
        for rule in &mut rules {
            let scope = rule["name"]
                .as_str()
                .or(rule["beginCaptures"]["0"]["name"].as_str());
            if scope.is_some_and(|it| [KEYWORD, CONSTANT].iter().any(|word| it.starts_with(word))) {
                let key = if rule["match"].is_string() {
                    "match"
                } else {
                    "begin"
                };
                rule[key] =
                    format!("(?:{}){boundary}", rule[key].as_str().unwrap_or_default()).into();
            }
        }
        rules
    }

    /// Of pieces that match at one place, the one with the lowest wins, and then the longer.
    fn turn(&self, piece: &Piece<'_>) -> u8 {
        let is_literal = matches!(piece.regex, Regex::Text { .. });
        match piece.class {
            Some(Class::Comment | Class::String | Class::Regex)
                if piece.token.modes.contains(&0) =>
            {
                0
            }
            _ if piece.closer.is_some() => 0,
            Some(Class::Keyword) => 1,
            _ if is_conditional(piece) && !is_literal => 5,
            Some(Class::Number) => 2,
            Some(Class::Variable) => 3,
            Some(Class::Operator) => 4,
            // Such as `@name`, beside a literal `@`.
            _ if !is_literal && shortest(&piece.regex) > 1 => 3,
            _ if is_literal => 4,
            _ => 5,
        }
    }

    /// What must follow a keyword, lest it be the start of a name.
    fn boundary(&self, mode: usize) -> String {
        let names = self
            .pieces_in(mode)
            .filter(|it| it.class == Some(Class::Variable));
        let tails = names.filter_map(|name| match flatten(&name.regex).pop()? {
            Regex::Repeat {
                item, max: None, ..
            } => Some(print(&item)),
            Regex::Chars(_) => None,
            _ => Some(r"\w".into()),
        });
        let mut tails: Vec<_> = tails.collect();
        tails.dedup();
        if tails.is_empty() {
            String::new()
        } else {
            format!("(?!{})", tails.join("|"))
        }
    }

    fn scope(&self, piece: &Piece<'_>) -> Option<String> {
        let is_constant = |text: &String| {
            ["true", "false", "null", "nil", "none"].contains(&&text.to_lowercase()[..])
        };
        let is_block = piece.closer.is_some() || oniguruma::span_lines(&piece.regex).is_some();
        let scope = match piece.class {
            Some(Class::Keyword)
                if self
                    .classes
                    .samples(piece.id.index())
                    .iter()
                    .all(is_constant) =>
            {
                CONSTANT
            }
            Some(Class::Keyword) => KEYWORD,
            Some(Class::Operator) => "keyword.operator",
            Some(Class::String) => "string.quoted",
            Some(Class::Regex) => "string.regexp",
            Some(Class::Number) => "constant.numeric",
            Some(Class::Comment) if is_block => "comment.block",
            Some(Class::Comment) => "comment.line",
            Some(Class::Variable) => "variable.other",
            None if piece.token.literal().is_some() && !piece.token.is_skip => "punctuation",
            None => return None,
        };
        Some(format!("{scope}.{}", self.name))
    }

    fn rules(&self, piece: &Piece<'_>) -> Vec<Value> {
        let scope = self.scope(piece);
        let named = |mut rule: Value| {
            scope
                .iter()
                .for_each(|scope| rule["name"] = scope.clone().into());
            rule
        };
        let guarded = |text: String| format!("{}{text}", self.guard(piece));
        let pushed = piece.token.push.filter(|_| !piece.token.pop);
        if let Some(closer) = &piece.closer {
            let inner =
                is_nested(piece).then(|| json!({ "include": format!("#{}", nested_name(piece)) }));
            let rule = |begin| {
                named(
                    json!({ "begin": guarded(begin), "end": print(closer), "patterns": Vec::from_iter(&inner) }),
                )
            };
            oniguruma::openers(&piece.regex, closer.reads_capture())
                .into_iter()
                .map(rule)
                .collect()
        } else if let Some(mode) = pushed {
            let reads_capture = self.exits(mode).any(|it| it.regex.reads_capture());
            let rule = |begin| {
                let mut rule = self.until_popped(mode);
                rule["begin"] = guarded(begin).into();
                rule["beginCaptures"] = json!({ "0": named(json!({})) });
                rule
            };
            oniguruma::openers(&piece.regex, reads_capture)
                .into_iter()
                .map(rule)
                .collect()
        } else if let Some(parts) = oniguruma::span_lines(&piece.regex) {
            vec![named(json!({
                "begin": guarded(parts.begin),
                "end": parts.end,
                "patterns": [{ "match": parts.inside }],
                "applyEndPatternLast": !parts.is_lazy,
            }))]
        } else {
            vec![named(
                json!({ "match": guarded(print_token(&piece.regex)) }),
            )]
        }
    }

    /// TextMate has no parser to ask. A contextual token that starts like a literal, as a regular
    /// expression starts like a division, is taken to be that literal after an operand.
    fn guard(&self, piece: &Piece<'_>) -> &'static str {
        let samples = self.classes.samples(piece.id.index());
        let starts = |literal: &str| {
            samples
                .iter()
                .any(|it| it.len() > literal.len() && it.starts_with(literal))
        };
        let is_doubtful = is_conditional(piece)
            && self
                .grammar
                .tokens
                .iter()
                .filter_map(Token::literal)
                .any(starts);
        if is_doubtful && self.turn(piece) == 0 {
            r"(?<![\w)\]])(?<![\w)\]] )"
        } else {
            ""
        }
    }

    /// A mode, and those that a token with both `pop` and `push` puts in its place. TextMate cannot swap
    /// one for another, and so has them all at once.
    fn successors(&self, mode: usize) -> Vec<usize> {
        let mut modes = vec![mode];
        for index in 0.. {
            let Some(&mode) = modes.get(index) else { break };
            for next in self
                .pieces_in(mode)
                .filter(|it| it.token.pop)
                .filter_map(|it| it.token.push)
            {
                if !modes.contains(&next) {
                    modes.push(next);
                }
            }
        }
        modes
    }

    fn exits(&self, mode: usize) -> impl Iterator<Item = &Piece<'_>> {
        let all = self
            .successors(mode)
            .into_iter()
            .flat_map(|mode| self.pieces_in(mode));
        all.filter(|it| it.token.pop && it.token.push.is_none())
    }

    /// A rule that lacks only its `begin`.
    fn until_popped(&self, mode: usize) -> Value {
        let mut exits: Vec<_> = self.exits(mode).collect();
        exits.sort_by_key(|it| Reverse(shortest(&it.regex)));
        let end = |exit: &&Piece<'_>| {
            // `end` is tried first, and must leave a longer literal alone, such as `}}` beside `}`.
            let is_longer = |other: &&Piece<'_>| {
                let texts = other.token.literal().zip(exit.token.literal());
                !other.token.pop && texts.is_some_and(|(other, own)| other.starts_with(own))
            };
            let longer = self
                .pieces_in(mode)
                .filter(is_longer)
                .map(|it| format!("(?!{})", print(&it.regex)));
            longer.chain([print_token(&exit.regex)]).collect::<String>()
        };
        let ends: Vec<_> = exits.iter().map(end).collect();
        let modes = self.successors(mode).into_iter();
        let patterns =
            modes.map(|mode| json!({ "include": format!("#{}", self.grammar.modes[mode]) }));
        let mut rule = json!({
            "end": if ends.is_empty() { "(?!)".into() } else { ends.join("|") },
            "patterns": patterns.collect::<Vec<_>>(),
        });
        if let Some(scope) = exits.first().and_then(|it| self.scope(it)) {
            rule["endCaptures"] = json!({ "0": { "name": scope } });
        }
        rule
    }
}
