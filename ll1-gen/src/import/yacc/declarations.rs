//! `%token`, `%left` and the other declarations.

use std::collections::{HashMap, HashSet};

use crate::base::diagnostic::Span;
use crate::import::flex::unescaped;
use crate::import::model::{Expr, Fixity, Identifiers, Precedence};
use crate::import::reader::{Node, Reader};

#[derive(Default)]
pub struct Declarations<'t> {
    /// The named terminals, in order.
    pub tokens: Vec<(String, Span)>,
    pub aliases: HashMap<String, String>,
    /// Those whose text is also a character's: `"*"` and `'*'` are two terminals.
    other_aliases: HashMap<String, String>,
    pub start: Option<&'t Node>,
    pub identifiers: Identifiers,
    pub is_glr: bool,
    /// `%no-default-prec`
    pub lacks_default_precedence: bool,
    /// Where `lr.type` asks for more than LALR.
    pub other_automaton: Option<Span>,
    /// `%precedence` has [`Fixity::Unary`].
    precedences: HashMap<String, Precedence>,
    /// The names of the end of the input.
    ends: HashSet<String>,
}

impl<'t> Declarations<'t> {
    pub fn new(file: &'t Node, reader: &mut Reader) -> Self {
        let declared = file
            .all("declaration")
            .filter(|it| it.get("DIRECTIVE").text() != "%define")
            .flat_map(|it| it.all("NAME"))
            .map(Node::text);
        let names = file.all("rule").map(super::head).chain(declared);
        let mut all = Self {
            identifiers: Identifiers::new(names.map(String::from).collect()),
            ends: HashSet::from(["YYEOF".into()]),
            ..Self::default()
        };
        let mut levels = Vec::new();
        for node in &file.children {
            let directive = node.find("DIRECTIVE").map(Node::text);
            let fixity = match directive {
                Some("%left") => Some(Fixity::Left),
                Some("%right") => Some(Fixity::Right),
                Some("%nonassoc" | "%binary") => Some(Fixity::NonAssociative),
                Some("%precedence") => Some(Fixity::Unary),
                _ => None,
            };
            levels.extend(fixity.map(|fixity| (node, fixity)));
            match (node.kind(), directive) {
                (_, Some("%token" | "%term")) => all.declare(node, true),
                _ if fixity.is_some() => all.declare(node, false),
                (_, Some("%start")) => all.start = node.find("NAME"),
                (_, Some("%glr-parser")) => all.is_glr = true,
                (_, Some("%no-default-prec")) => all.lacks_default_precedence = true,
                (_, Some("%define"))
                    if node.text().contains("lr.type") && !node.text().contains("lalr") =>
                {
                    all.other_automaton = Some(node.span)
                }
                ("PROLOGUE", _) => reader.dropped_code("code", node),
                ("EPILOGUE", _) if node.text().trim_end() != "%%" => {
                    reader.dropped_code("code", node)
                }
                ("declaration", _) if node.has("action") => reader.dropped_code("code", node),
                _ => {}
            }
        }
        for character in file.walk().filter(|it| it.kind() == "CHAR") {
            all.other_aliases
                .extend(all.aliases.remove_entry(&quoted_text(character)));
        }
        let mut seen = HashSet::new();
        all.tokens.retain(|(name, _)| seen.insert(name.clone()));
        for (level, (node, fixity)) in (1..).zip(levels) {
            for symbol in node
                .children
                .iter()
                .filter(|it| ["NAME", "CHAR", "STRING"].contains(&it.kind()))
            {
                let key = all.key(&all.symbol(symbol));
                all.precedences.insert(key, Precedence { level, fixity });
            }
        }
        all
    }

    /// What a name, a character or a string is in a rule.
    pub fn symbol(&self, node: &Node) -> Expr {
        let symbol = match node.kind() {
            "NAME" => Expr::Name(self.identifiers.of(node.text())),
            kind => match self.other_aliases.get(&quoted_text(node)) {
                Some(name) if kind == "STRING" => Expr::Name(name.clone()),
                _ => Expr::text(&quoted_text(node)),
            },
        };
        match self.terminal(&symbol).name() {
            Some(name) if self.ends.contains(name) => Expr::End,
            _ => symbol,
        }
    }

    /// An item by its name, if it is an alias.
    pub fn terminal(&self, item: &Expr) -> Expr {
        match item
            .unbound()
            .literal()
            .and_then(|text| self.aliases.get(text))
        {
            Some(name) => Expr::Name(name.clone()),
            None => item.unbound().clone(),
        }
    }

    pub fn precedence(&self, item: &Expr) -> Option<Precedence> {
        self.precedences.get(&self.key(item)).copied()
    }

    /// The same for all spellings of one terminal.
    pub fn key(&self, item: &Expr) -> String {
        match self.terminal(item) {
            Expr::Name(name) => name,
            other => format!("'{}'", other.literal().unwrap_or_default()),
        }
    }

    /// `%token <type> NAME 300 "alias" …`
    fn declare(&mut self, declaration: &Node, has_aliases: bool) {
        let mut last = None;
        for node in &declaration.children {
            match (node.kind(), &last) {
                ("NAME", _) => {
                    let name = self.identifiers.of(node.text());
                    self.tokens.push((name.clone(), node.span));
                    last = Some(name);
                }
                ("NUMBER", Some(name)) if node.text() == "0" => _ = self.ends.insert(name.clone()),
                ("NUMBER", _) => {}
                ("STRING", Some(name)) if has_aliases => {
                    _ = self.aliases.insert(quoted_text(node), name.clone())
                }
                _ => last = None,
            }
        }
    }
}

/// Of `'a'`, `"a"` or `_("a")`.
fn quoted_text(node: &Node) -> String {
    let translated = node
        .text()
        .strip_prefix("_(\"")
        .and_then(|it| it.strip_suffix("\")"));
    unescaped(translated.unwrap_or(node.inside()))
}
