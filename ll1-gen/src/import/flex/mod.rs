//! The flex file beside a yacc grammar.

mod actions;
mod pattern;

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::path::Path;

pub use pattern::unescaped;

use super::model::{Chars, Expr, Grammar, MAIN, Names, Repetition, Role, Times, Token, identifier};
use super::patterns::Definitions;
use super::reader::{Node, Notation, Outcome, Reader, fail};
use crate::base::diagnostic::{Code, Span};
use crate::base::words::{literal_name, snake};
use actions::{Actions, Effect, Move, Returned};
use pattern::Patterns;

/// Tells whether there is such a file. `terminals` are the names that the grammar declares.
pub fn add_tokens(
    terminals: &HashSet<String>,
    grammar: &mut Grammar,
    reader: &mut Reader,
) -> Outcome<bool> {
    let Some(name) = file_beside(&reader.sources.root().path) else {
        return Ok(false);
    };
    let source = reader.open(&name, Span::default())?;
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
    let defined = file.all("DEFINITION").map(|it| definition(it).0);
    let fragments = defined
        .map(|name| (name.to_owned(), names.take(&identifier(name))))
        .collect();
    let modes = |conditions: Vec<&str>| {
        [MAIN.into()]
            .into_iter()
            .chain(conditions.into_iter().map(mode_name))
            .collect()
    };
    let mut scanner = Scanner {
        patterns: Patterns::new(fragments, grammar.ignores_case),
        actions: Actions::new(terminals, file.find("EPILOGUE"))?,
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
        grammar,
        reader,
    };
    scanner.items(&file, &[])?;
    Ok(true)
}

/// `calc.l` for `calc.y`. Where the folder has one grammar and one scanner, their names do not matter.
fn file_beside(grammar: &Path) -> Option<String> {
    const SCANNERS: [&str; 4] = ["l", "ll", "lex", "flex"];
    let name = |path: &Path| path.file_name()?.to_str().map(String::from);
    if let Some(twin) = SCANNERS
        .map(|it| grammar.with_extension(it))
        .iter()
        .find(|it| it.is_file())
    {
        return name(twin);
    }
    let folder = std::fs::read_dir(grammar.with_file_name(".")).ok()?;
    let paths: Vec<_> = folder.flatten().map(|entry| entry.path()).collect();
    let with = |extensions: &[&str]| -> Vec<_> {
        let has = |path: &&std::path::PathBuf| {
            extensions
                .iter()
                .any(|it| path.extension() == Some(OsStr::new(it)))
        };
        paths.iter().filter(has).collect()
    };
    match (&with(&SCANNERS)[..], with(&super::YACC_EXTENSIONS).len()) {
        ([only], 1) => name(only),
        _ => None,
    }
}

/// The name and the pattern of a line.
fn definition(line: &Node) -> (&str, &str) {
    let (name, pattern) = line
        .text()
        .split_once([' ', '\t'])
        .expect("a definition has a blank");
    (name, pattern.trim_start())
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
        let (name, rest) = definition(line);
        // Some lexers allow a comment after it.
        let text = [" /*", "\t/*"].iter().fold(rest, |text, opener| {
            text.split(opener).next().unwrap_or(text)
        });
        let start = line.span.end as usize - rest.len();
        let pattern = self.patterns.read(
            &line.source,
            start..start + text.trim_end().len(),
            self.reader,
        )?;
        self.grammar.tokens.push(Token {
            role: Role::Fragment,
            ..Token::new(&self.patterns.names[name], pattern, line.span)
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
        if written.text() == "<<EOF>>" {
            self.reader.dropped_code("rule", rule);
            return Ok(());
        }
        let effect = self.actions.effect(action)?;
        if effect.has_more && rule.span.contains(action.span) {
            self.reader.dropped_code("action", action);
        }
        let pattern = self
            .patterns
            .read(&written.source, written.span.range(), self.reader)?;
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
        self.set_move(&effect, &mut token)?;
        if effect.results.len() > 1 {
            self.reader.guessed(
                action.span,
                "the action can return several tokens, and here gives the last",
            );
        }
        match effect.results.last() {
            Some(Returned::Named(name)) => self.add(token, name),
            Some(Returned::Char(text)) => self.add_character(token, text),
            Some(Returned::Itself) => self.add_each_character(&token),
            Some(Returned::Unknown) => {
                self.add_unusable(token, "returns no token that the grammar declares")
            }
            None if effect.complains => self.add_unusable(token, "reports an error"),
            None => self.add_skip(token, &effect),
        }
        Ok(())
    }

    fn set_move(&mut self, effect: &Effect, token: &mut Token) -> Outcome<()> {
        let Some(last) = effect.moves.last() else {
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
        let how = |it: &Token| (it.role.clone(), it.modes.clone(), it.pop, it.push.clone());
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
        let alias = self.grammar.aliases.entry(text.into());
        let terminal = alias
            .or_insert_with(|| self.names.take(&snake(&literal_name(text)).to_uppercase()))
            .clone();
        self.add(token, &terminal);
    }

    /// For `. return yytext[0];`, a token for each character that the grammar wants of it.
    fn add_each_character(&mut self, token: &Token) {
        let definitions = Definitions::of(self.grammar);
        let mut texts = self.characters.clone();
        texts.retain(|text| definitions.run(&token.pattern, text).is_match());
        texts.retain(|text| {
            self.grammar
                .aliases
                .get(text)
                .is_none_or(|it| !self.yielded.contains(it))
        });
        for text in texts {
            self.add_character(
                Token {
                    pattern: Expr::text(&text),
                    ..token.clone()
                },
                &text,
            );
        }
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

    fn add_skip(&mut self, mut token: Token, effect: &Effect) {
        // The classic scanners of C read the rest of a comment in a function.
        if token.pattern.literal() == Some("/*") && effect.has_more && effect.moves.is_empty() {
            self.reader
                .guessed(token.span, "the action is taken to read up to `*/`");
            let lazily = Repetition {
                times: Times::Any,
                is_lazy: true,
            };
            let inside = Expr::Chars(Chars::any()).repeated_as(lazily);
            token.pattern = Expr::sequence([token.pattern, inside, Expr::text("*/")]);
        }
        token.role = Role::Skip;
        self.grammar.tokens.push(token);
    }
}
