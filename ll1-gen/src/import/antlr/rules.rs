//! The rules of the parser.

use std::collections::HashSet;

use super::{Definition, drop_embedded, escapes, is_token, name_in, with_suffix};
use crate::base::diagnostic::Code;
use crate::base::words::{is_reserved, rule_name};
use crate::import::model::{Alternative, Expr, Fixity, Precedence, Rule, binding, identifier};
use crate::import::reader::{Node, Outcome, Reader, fail};

pub fn rule(
    definition: &Definition<'_>,
    defined: &HashSet<&str>,
    reader: &mut Reader,
) -> Outcome<Rule> {
    let Definition { name, node, .. } = definition;
    for child in &node.children {
        match child.kind() {
            "call" => reader.dropped_code("declaration", child),
            "named_action" => reader.dropped_code("code", child),
            _ => {}
        }
    }
    let mut items = Items { defined, reader };
    let written: Vec<_> = node.get("alternatives").all("alternative").collect();
    let mut alternatives = Vec::new();
    for alternative in &written {
        alternatives.push(Alternative {
            node: alternative
                .find("NAME")
                .map(|label| node_name(label.text())),
            ..Alternative::new(items.sequence(alternative)?, alternative.span)
        });
    }
    add_precedence(name, &written, &mut alternatives);
    let has_operators = alternatives.iter().any(|it| it.precedence.is_some());
    Ok(Rule {
        operand: has_operators.then(|| name.clone()),
        ..Rule::new(name.clone(), alternatives, node.span)
    })
}

/// ANTLR too makes a type's name of a label by raising its first letter.
fn node_name(label: &str) -> String {
    let label = identifier(label);
    let mut chars = label.chars();
    chars
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(chars)
        .collect()
}

/// Each rule has a type too, which a label may not take the name of.
pub fn free_node_names(rules: &mut [Rule]) {
    let taken: HashSet<_> = rules.iter().map(|rule| rule_name(&rule.name)).collect();
    let alternatives = rules.iter_mut().flat_map(|rule| &mut rule.alternatives);
    for name in alternatives.filter_map(|it| it.node.as_mut()) {
        while taken.contains(name) || is_reserved(name) {
            *name += "Node";
        }
    }
}

/// In a rule that starts with itself, an earlier operator binds tighter. Prefix operators that follow
/// each other can share a level, and so can postfix ones.
fn add_precedence(name: &str, written: &[&Node], alternatives: &mut [Alternative]) {
    let is_operand = |item: Option<&Expr>| item.and_then(|it| it.unbound().name()) == Some(name);
    let operands = |alternative: &Alternative| match alternative.body.items() {
        [first, .., last] => (is_operand(Some(first)), is_operand(Some(last))),
        _ => (false, false),
    };
    let shapes: Vec<_> = alternatives.iter().map(operands).collect();
    if !shapes.iter().any(|shape| shape.0) || !shapes.iter().any(|shape| shape.1) {
        return;
    }
    let mut level = 0;
    let mut below = None;
    for ((alternative, node), shape) in alternatives.iter_mut().zip(written).zip(shapes).rev() {
        let fixity = match shape {
            (false, false) => continue,
            (true, true) if groups_right(node) => Fixity::Right,
            (true, true) => Fixity::Left,
            _ => Fixity::Unary,
        };
        level += usize::from(fixity != Fixity::Unary || below != Some(shape));
        below = Some(shape);
        alternative.precedence = Some(Precedence { level, fixity });
    }
}

fn groups_right(alternative: &Node) -> bool {
    let mut options = alternative.all("settings").flat_map(|it| it.all("option"));
    options.any(|option| {
        option.get("NAME").text() == "assoc"
            && option.find("value").is_some_and(|it| it.text() == "right")
    })
}

struct Items<'a> {
    defined: &'a HashSet<&'a str>,
    reader: &'a mut Reader,
}

impl Items<'_> {
    fn sequence(&mut self, alternative: &Node) -> Outcome<Expr> {
        if let Some(command) = alternative.find("command") {
            return fail(
                Code::Syntax,
                command.span,
                "only a token can have a command",
            );
        }
        drop_embedded(alternative, self.reader);
        let items = alternative
            .all("element")
            .map(|element| self.element(element));
        Ok(Expr::sequence(items.collect::<Outcome<Vec<_>>>()?))
    }

    fn element(&mut self, element: &Node) -> Outcome<Expr> {
        let item = with_suffix(self.atom(element.get("atom"))?, element);
        Ok(match element.find("NAME") {
            Some(label) if !item.has_end() => Expr::Bound(binding(label.text()), Box::new(item)),
            _ => item,
        })
    }

    fn atom(&mut self, atom: &Node) -> Outcome<Expr> {
        let first = &atom.children[0];
        match first.kind() {
            "NAME" | "call" => self.reference(atom),
            "STRING" if !atom.has("..") => match escapes::text(first)? {
                Some(text) if !text.is_empty() => Ok(Expr::Text(text)),
                _ => fail(Code::Pattern, first.span, "no token can be this literal"),
            },
            "." => Ok(Expr::AnyToken),
            "~" => Ok(Expr::AnyToken.except(self.atom(atom.get("atom"))?)),
            // The group stays even if it has one alternative: to ANTLR, a call in it is no operand.
            "(" => {
                let alternatives = atom.get("alternatives").all("alternative");
                let alternatives = alternatives.map(|alternative| self.sequence(alternative));
                Ok(Expr::Choice(alternatives.collect::<Outcome<_>>()?))
            }
            _ => fail(
                Code::Syntax,
                atom.span,
                "only a token can have a set or a range",
            ),
        }
    }

    fn reference(&mut self, atom: &Node) -> Outcome<Expr> {
        if let Some(call) = atom.find("call") {
            self.reader.dropped_code("arguments of", call);
        }
        match name_in(atom) {
            name if name == "EOF" => Ok(Expr::End),
            name if is_token(&name) || self.defined.contains(&name[..]) => Ok(Expr::Name(name)),
            name => fail(
                Code::Undefined,
                atom.span,
                format!("`{name}` is not defined"),
            ),
        }
    }
}
