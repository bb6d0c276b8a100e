//! The flex file beside a yacc grammar.

mod actions;
mod beside;
mod bytes;
mod ends;
mod pattern;

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::Path;

pub use pattern::unescaped;

use super::model::{Chars, Expr, Grammar, MAIN, Names, Repetition, Role, Times, Token, identifier};
use super::patterns::Definitions;
use super::reader::{Node, Notation, Outcome, Reader, fail};
use crate::base::diagnostic::{Code, Span};
use crate::base::words::{literal_name, snake};
use actions::{Actions, Effect, Move, Returned};
use pattern::Patterns;

/// What a comment that code reads ends with, by how it starts.
const COMMENTS: [(&str, &str); 9] = [
    ("/*", "*/"),
    ("(*", "*)"),
    ("{-", "-}"),
    ("{", "}"),
    ("<!--", "-->"),
    ("//", "\n"),
    ("#", "\n"),
    ("--", "\n"),
    ("%", "\n"),
];

/// Tells whether there is such a file. `terminals` are the names that the grammar declares, and `place` is where
/// to say why there is none.
pub fn add_tokens(
    wanted: Option<&Path>,
    place: Span,
    terminals: &HashSet<String>,
    grammar: &mut Grammar,
    reader: &mut Reader,
) -> Outcome<bool> {
    let Some(path) = wanted
        .map(Path::to_owned)
        .or_else(|| beside::scanner(place, reader))
    else {
        return Ok(false);
    };
    let source = reader.open_path(path, Span::default())?;
    let file = reader.parse(&Notation::new("flex", include_str!("flex.ll1")), &source)?;
    let directives = |is_wanted: &dyn Fn(&str) -> bool| -> Vec<_> {
        let lines = file
            .all("DIRECTIVE")
            .map(|line| line.text().split("/*").next().unwrap_or_default());
        let lines = lines.filter(|line| is_wanted(&line[1..2].to_lowercase()));
        lines
            .flat_map(|line| line.split_whitespace().skip(1))
            .collect()
    };
    let options = directives(&|letter| letter == "o");
    grammar.ignores_case = options
        .iter()
        .any(|it| ["case-insensitive", "caseless"].contains(it));

    let mut names = grammar.names();
    terminals.iter().for_each(|name| drop(names.take(name)));
    let defined = file.all("DEFINITION").map(definition);
    let definitions = defined
        .map(|(name, range)| (name.to_owned(), (names.take(&identifier(name)), range)))
        .collect();
    let modes = |conditions: Vec<&str>| {
        [MAIN.into()]
            .into_iter()
            .chain(conditions.into_iter().map(mode_name))
            .collect()
    };
    let mut scanner = Scanner {
        patterns: Patterns::new(source.clone(), definitions, grammar.ignores_case),
        actions: Actions::new(terminals, &file)?,
        inclusive_modes: modes(directives(&|letter| letter == "s")),
        all_modes: modes(directives(&|letter| letter == "s" || letter == "x")),
        has_stack: source.text.contains("yy_push_state"),
        characters: grammar
            .items()
            .filter_map(Expr::literal)
            .filter(|it| it.chars().count() == 1)
            .map(String::from)
            .collect(),
        names,
        yielded: HashSet::new(),
        at_end: None,
        grammar,
        reader,
    };
    scanner.items(&file, &[])?;
    if let Some(terminal) = scanner.at_end {
        ends::allow_end_for(&terminal, grammar);
    }
    Ok(true)
}

/// The name of a line, and where its pattern is.
fn definition(line: &Node) -> (&str, Range<usize>) {
    let (name, rest) = line
        .text()
        .split_once([' ', '\t'])
        .expect("a definition has a blank");
    let rest = rest.trim_start();
    // Some lexers allow a comment after it.
    let text = [" /*", "\t/*"].iter().fold(rest, |text, opener| {
        text.split(opener).next().unwrap_or(text)
    });
    let start = line.span.end as usize - rest.len();
    (name, start..start + text.trim_end().len())
}

fn mode_name(condition: &str) -> String {
    match condition {
        "INITIAL" | "0" => MAIN.into(),
        MAIN => format!("{MAIN}_"),
        _ => identifier(condition),
    }
}

struct Scanner<'a> {
    patterns: Patterns,
    actions: Actions<'a>,
    /// Those of a rule that names none.
    inclusive_modes: Vec<String>,
    all_modes: Vec<String>,
    /// Whether modes nest. If not, leaving one leads back to the main mode.
    has_stack: bool,
    /// The literals of the grammar that are single characters.
    characters: BTreeSet<String>,
    names: Names,
    /// The terminals that have a token of their own name.
    yielded: HashSet<String>,
    /// What `<<EOF>>` returns.
    at_end: Option<String>,
    grammar: &'a mut Grammar,
    reader: &'a mut Reader,
}

impl Scanner<'_> {
    /// Those of the file or of a scope, whose conditions are `outer`.
    fn items(&mut self, parent: &Node, outer: &[String]) -> Outcome<()> {
        for (at, node) in parent.children.iter().enumerate() {
            match node.kind() {
                "DEFINITION" => self.fragment(node)?,
                "scope" => self.items(node, &self.modes(node.find("SCOPE"), outer))?,
                "rule" => {
                    // `|` is the action of the next rule.
                    let mut actions = parent.children[at..]
                        .iter()
                        .filter_map(|it| it.find("action"));
                    let action = actions
                        .find(|it| it.text() != "|")
                        .unwrap_or(node.get("action"));
                    self.rule(node, action, self.modes(node.find("CONDITIONS"), outer))?;
                }
                "EPILOGUE" if node.text().trim_end() == "%%" => {}
                "BLOCK" | "TOP" | "INDENTED" | "EPILOGUE" => self.reader.dropped_code("code", node),
                _ => {}
            }
        }
        Ok(())
    }

    fn fragment(&mut self, line: &Node) -> Outcome<()> {
        let (name, range) = definition(line);
        let (pattern, _) = self.patterns.read(range)?;
        self.grammar.tokens.push(Token {
            role: Role::Fragment,
            ..Token::new(&self.patterns.definitions[name].0, pattern, line.span)
        });
        Ok(())
    }

    fn modes(&self, conditions: Option<&Node>, outer: &[String]) -> Vec<String> {
        let list = conditions
            .and_then(|it| it.text()[1..].split_once('>'))
            .map_or("", |(list, _)| list);
        if list == "*" {
            return self.all_modes.clone();
        }
        let own = list
            .split([',', ' '])
            .filter(|it| !it.is_empty())
            .map(mode_name);
        outer.iter().cloned().chain(own).collect()
    }

    fn rule(&mut self, rule: &Node, action: &Node, modes: Vec<String>) -> Outcome<()> {
        let written = rule.get("PATTERN");
        let effect = self.actions.effect(action)?;
        if written.text() == "<<EOF>>" {
            self.end_of_input(action, &effect, &modes);
            return Ok(());
        } else if effect.has_more && rule.span.contains(action.span) {
            self.reader.dropped_code("action", action);
        }
        let (pattern, starts_line) = self.patterns.read(written.span.range())?;
        let spelled = Definitions::of_fragments(self.grammar).spelled(&pattern);
        let decoded = bytes::decoded(&spelled);
        let pattern = match effect.reads_on {
            true => self
                .read_by_code(&spelled, &effect, action.span)
                .unwrap_or(pattern),
            false => decoded.unwrap_or(pattern),
        };
        let last = rule
            .children
            .iter()
            .rfind(|it| it.kind() != "LINE_END" && !it.text().is_empty());
        let mut token = Token::new("", pattern, rule.span.to(last.unwrap_or(written).span));
        token.modes = if modes.is_empty() {
            self.inclusive_modes.clone()
        } else {
            modes
        };
        token.starts_line = starts_line;
        if effect.results.last() != Some(&Returned::Itself) {
            self.set_move(effect.moves.last().map(|(last, _)| last), &mut token)?;
        }
        if effect.results.len() > 1 {
            self.reader.guessed(
                action.span,
                "the action can return several tokens, and here gives the last",
            );
        }
        match effect.results.last() {
            Some(Returned::Named(name)) => self.add(token, name),
            Some(Returned::Char(text)) => self.add_character(token, text),
            Some(Returned::Itself) => self.add_each_character(&token, &effect)?,
            Some(Returned::Unknown) => {
                self.add_unusable(token, "returns no token that the grammar declares")
            }
            None if effect.complains => self.add_unusable(token, "reports an error"),
            None => self.grammar.tokens.push(Token {
                role: Role::Skip,
                ..token
            }),
        }
        Ok(())
    }

    /// An error needs nothing: ll1 refuses an input that ends in skipped text, and the rules one that ends elsewhere.
    fn end_of_input(&mut self, action: &Node, effect: &Effect, modes: &[String]) {
        let terminal = effect.results.iter().find_map(|result| match result {
            Returned::Named(name) => Some(name.clone()),
            Returned::Char(text) => Some(self.character(text)),
            Returned::Itself | Returned::Unknown => None,
        });
        match terminal {
            Some(terminal) if modes.is_empty() || modes.iter().any(|it| it == MAIN) => {
                self.at_end = Some(terminal)
            }
            None if effect.complains || !effect.has_more => return,
            _ => return self.reader.dropped_code("action", action),
        }
        if effect.has_more {
            self.reader.dropped_code("action", action);
        }
    }

    /// The classic scanners match the start of a comment or a string, and read its rest in a loop.
    fn read_by_code(&mut self, start: &Expr, effect: &Effect, action: Span) -> Option<Expr> {
        let any_but = |text: &str| Expr::Chars(Chars::all_of(text).negated());
        let string = |quote: char| {
            let quote = quote.to_string();
            let escape = Expr::sequence([Expr::text("\\"), any_but("")]);
            let inside =
                Expr::choice([any_but(&format!("{quote}\\")), escape]).repeated(Times::Any);
            Expr::sequence([Expr::text(&quote), inside, Expr::text(&quote)])
        };
        let quotes = start
            .as_chars()
            .filter(|it| it.without(&Chars::all_of("\"'`")).is_empty());
        // Of `"/**"|"/*"`, the shorter has all the matches.
        let texts: Option<Vec<_>> = start.alternatives().iter().map(Expr::literal).collect();
        let texts = texts.unwrap_or_default();
        let text = texts
            .iter()
            .copied()
            .find(|text| texts.iter().all(|it| it.starts_with(text)))
            .unwrap_or_default();
        let start = &Expr::text(text);
        let comment = COMMENTS.iter().find(|(opener, _)| text.starts_with(opener));
        let (pattern, end) = match (quotes, comment) {
            (Some(quotes), _) => (
                Expr::choice(quotes.iter().map(string)),
                "the closing quote".into(),
            ),
            (_, Some((_, "\n"))) => (
                Expr::sequence([start.clone(), any_but("\n").repeated(Times::Any)]),
                "the end of the line".into(),
            ),
            (_, Some(&(opener, closer)))
                if effect.results.is_empty() || text != opener || opener.len() > 1 =>
            {
                // `/**/` is no `/**` that goes on.
                let overlaps = text != opener && text.ends_with(&closer[..1]);
                let guard = overlaps.then(|| Expr::Before(Box::new(any_but(&closer[1..]))));
                let lazily = Repetition {
                    times: Times::Any,
                    is_lazy: true,
                };
                let rest = [any_but("").repeated_as(lazily), Expr::text(closer)];
                (
                    Expr::sequence([start.clone()].into_iter().chain(guard).chain(rest)),
                    format!("`{closer}`"),
                )
            }
            _ => {
                self.reader.guessed(
                    action,
                    "the action reads on, but here the token ends with its pattern",
                );
                return None;
            }
        };
        self.reader
            .guessed(action, format!("the action is taken to read up to {end}"));
        Some(pattern)
    }

    fn set_move(&mut self, last: Option<&Move>, token: &mut Token) -> Outcome<()> {
        let Some(last) = last else {
            return Ok(());
        };
        (token.pop, token.push) = match last {
            Move::Pop => (true, None),
            Move::Push(name) => (false, Some(mode_name(name))),
            Move::Begin(name) if self.has_stack => (true, Some(mode_name(name))),
            Move::Begin(name) => (
                token.modes != [MAIN],
                Some(mode_name(name)).filter(|it| it != MAIN),
            ),
        };
        if token
            .push
            .take_if(|mode| !self.all_modes.contains(mode))
            .is_some()
        {
            if !token.pop {
                return fail(
                    Code::Undefined,
                    token.span,
                    "this enters a start condition that is not declared",
                );
            }
            self.reader.guessed(
                token.span,
                "this enters a start condition by a variable, and here goes back",
            );
        }
        Ok(())
    }

    fn add(&mut self, mut token: Token, terminal: &str) {
        token.role = Role::Yields(terminal.into());
        let how = |it: &Token| {
            (
                it.role.clone(),
                it.modes.clone(),
                it.pop,
                it.push.clone(),
                it.starts_line,
            )
        };
        if let Some(last) = self
            .grammar
            .tokens
            .last_mut()
            .filter(|last| how(last) == how(&token))
        {
            last.pattern = Expr::choice([last.pattern.clone(), token.pattern]);
            last.span = last.span.to(token.span);
            return;
        }
        token.name = match self.yielded.insert(terminal.into()) {
            true => terminal.into(),
            false => self.names.take(terminal),
        };
        self.grammar.tokens.push(token);
    }

    fn add_character(&mut self, token: Token, text: &str) {
        let terminal = self.character(text);
        self.add(token, &terminal);
    }

    /// The terminal for a character.
    fn character(&mut self, text: &str) -> String {
        let alias = self.grammar.aliases.entry(text.into());
        alias
            .or_insert_with(|| self.names.take(&snake(&literal_name(text)).to_uppercase()))
            .clone()
    }

    /// For `. return yytext[0];`, a token for each character that the grammar wants of it.
    fn add_each_character(&mut self, token: &Token, effect: &Effect) -> Outcome<()> {
        let definitions = Definitions::of(self.grammar);
        let mut texts = self.characters.clone();
        texts.retain(|text| definitions.run(&token.pattern, text).is_match());
        // An earlier rule for just this character wins in all of its modes.
        let is_taken = |text: &String, mode: &String| {
            let mut earlier = self
                .grammar
                .tokens
                .iter()
                .filter(|it| it.is_in(mode) && !it.starts_line);
            earlier.any(|it| it.pattern.alternatives().contains(&Expr::text(text)))
        };
        texts.retain(|text| !token.modes.iter().all(|mode| is_taken(text, mode)));
        for text in texts {
            let mut token = Token {
                pattern: Expr::text(&text),
                ..token.clone()
            };
            let mut moves = effect.moves.iter();
            let last = moves.rfind(|(_, tested)| tested.is_empty() || tested.contains(&text));
            self.set_move(last.map(|(last, _)| last), &mut token)?;
            self.add_character(token, &text);
        }
        Ok(())
    }

    /// A token that no rule takes, so that its text is a syntax error.
    fn add_unusable(&mut self, token: Token, cause: &str) {
        self.reader.guessed(
            token.span,
            format!("the action {cause}, so no rule takes this token"),
        );
        let terminal = self.names.take("UNEXPECTED");
        self.add(token, &terminal);
    }
}
