//! The rules of the lexer.

use std::collections::HashSet;

use super::{
    Definition, drop_embedded, escapes, ignores_case, is_token, mode_name, more, with_suffix,
};
use crate::base::diagnostic::Code;
use crate::import::model::{Chars, Expr, Grammar, Role, Token, identifier};
use crate::import::reader::{Node, Outcome, Reader, fail};

pub fn add(
    definitions: &[&Definition<'_>],
    defined: &HashSet<&str>,
    grammar: &mut Grammar,
    reader: &mut Reader,
) -> Outcome<()> {
    let mut unfinished = HashSet::new();
    for Definition { name, mode, node } in definitions {
        let mut patterns = Patterns {
            defined,
            ignores_case: ignores_case(node).unwrap_or(grammar.ignores_case),
            literals_ignore_case: grammar.ignores_case,
            reader,
        };
        let body = node.get("alternatives");
        let mut token = Token::new(name, patterns.choice(body)?, node.span);
        token.modes = vec![mode.clone()];
        if node
            .all("modifier")
            .any(|modifier| modifier.has("fragment"))
        {
            token.role = Role::Fragment;
        } else {
            if let Some(text) = sole_literal(body)? {
                grammar.aliases.entry(text).or_insert_with(|| name.clone());
            }
            for command in body.all("alternative").flat_map(|it| it.all("command")) {
                if body.has("|") {
                    let message =
                        "a command needs a rule of one alternative: put the others in brackets";
                    return fail(Code::Syntax, command.span, message);
                } else if command.text() == "more" {
                    unfinished.insert(name.clone());
                } else {
                    obey(command, &mut token, reader)?;
                }
            }
        }
        grammar.tokens.push(token);
    }
    more::join(&unfinished, grammar, reader);
    Ok(())
}

/// The literal that a rule consists of, by which the parser may then name it.
fn sole_literal(body: &Node) -> Outcome<Option<String>> {
    let elements: Vec<_> = body
        .all("alternative")
        .flat_map(|it| it.all("element"))
        .collect();
    match elements[..] {
        [only] if !only.has("suffix") && !body.has("|") => match &only.get("atom").children[..] {
            [literal] if literal.kind() == "STRING" => escapes::text(literal),
            _ => Ok(None),
        },
        _ => Ok(None),
    }
}

fn obey(command: &Node, token: &mut Token, reader: &mut Reader) -> Outcome<()> {
    let argument = command.children.get(2).map(Node::text);
    match (command.children[0].text(), argument) {
        ("channel", Some("DEFAULT_TOKEN_CHANNEL" | "0")) => {}
        ("skip", None) | ("channel", Some(_)) => token.role = Role::Skip,
        ("type", Some(_)) if token.role == Role::Skip => {}
        ("type", Some(terminal)) => token.role = Role::Yields(identifier(terminal)),
        ("pushMode", Some(mode)) if token.push.is_none() => token.push = Some(mode_name(mode)),
        ("mode", Some(mode)) => token.pop |= token.push.replace(mode_name(mode)).is_none(),
        ("popMode", None) if token.push.is_some() => token.push = None,
        ("popMode", None) if !token.pop => token.pop = true,
        ("pushMode", Some(_)) | ("popMode", None) => {
            let message = format!(
                "dropped `{}`: a token enters one mode and leaves one",
                command.text()
            );
            reader.dropped(command.span, message);
            token.push = argument.map(mode_name);
        }
        _ => {
            return fail(
                Code::Syntax,
                command.span,
                format!("`{}` is no command", command.text()),
            );
        }
    }
    Ok(())
}

struct Patterns<'a> {
    defined: &'a HashSet<&'a str>,
    ignores_case: bool,
    /// What holds for the grammar, which the rule may overrule.
    literals_ignore_case: bool,
    reader: &'a mut Reader,
}

impl Patterns<'_> {
    fn choice(&mut self, alternatives: &Node) -> Outcome<Expr> {
        let mut all = Vec::new();
        for alternative in alternatives.all("alternative") {
            drop_embedded(alternative, self.reader);
            let items = alternative
                .all("element")
                .map(|element| Ok(with_suffix(self.atom(element.get("atom"))?, element)));
            all.push(Expr::sequence(items.collect::<Outcome<Vec<_>>>()?));
        }
        Ok(Expr::choice(all))
    }

    fn atom(&mut self, atom: &Node) -> Outcome<Expr> {
        let first = &atom.children[0];
        Ok(match first.kind() {
            "STRING" if atom.has("..") => self.set(escapes::range(first, &atom.children[2])?),
            "STRING" => escapes::text(first)?.map_or(Expr::NOTHING, |text| self.text(&text)),
            "SET" => self.set(escapes::set(first)?),
            "." => Expr::Chars(Chars::any()),
            "(" => self.choice(atom.get("alternatives"))?,
            "~" => {
                let Some(set) = self.atom(atom.get("atom"))?.as_chars() else {
                    return fail(
                        Code::Pattern,
                        atom.span,
                        "`~` takes only characters, ranges and sets",
                    );
                };
                Expr::chars(self.folded(set).negated())
            }
            _ => match identifier(first.text()) {
                name if name == "EOF" => Expr::End,
                name if is_token(&name) && self.defined.contains(&name[..]) => Expr::Name(name),
                name => {
                    return fail(
                        Code::Undefined,
                        atom.span,
                        format!("`{name}` is no token or fragment"),
                    );
                }
            },
        })
    }

    fn text(&self, text: &str) -> Expr {
        match self.ignores_case == self.literals_ignore_case || !text.contains(char::is_alphabetic)
        {
            true => Expr::text(text),
            false => Expr::spelled(text, self.ignores_case),
        }
    }

    fn set(&self, set: Chars) -> Expr {
        Expr::chars(self.folded(set))
    }

    fn folded(&self, set: Chars) -> Chars {
        if self.ignores_case {
            set.in_any_case()
        } else {
            set
        }
    }
}
