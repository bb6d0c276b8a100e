//! The types of expressions. They tell which fields can follow a dot, and which operands fit.

use ll1_lsp::Diagnostic;
use ll1_runtime::Use;

use crate::parser::ll1::ast::{self, Expr};
use crate::parser::ll1::{Rule, Token};

type File<'a> = ll1_lsp::File<'a, Rule, Token>;
type Symbol<'a> = ll1_lsp::Symbol<'a, Rule, Token>;

#[derive(Clone, Copy, PartialEq)]
struct Type<'a> {
    name: &'a str,
    /// `None` if it is built in.
    entity: Option<Symbol<'a>>,
}

fn built_in(name: &str) -> Option<Type<'_>> {
    let is_known = matches!(name, "Bool" | "Number" | "Text");
    is_known.then_some(Type { name, entity: None })
}

/// The type that is written in the definition of a field or a parameter.
fn declared(symbol: Symbol<'_>) -> Option<Type<'_>> {
    let written = symbol
        .node()
        .children()
        .find_map(ast::TypeName::cast)?
        .name();
    let name = written.text();
    match symbol.file().symbol_at(written.span().start) {
        Some(entity) => Some(Type {
            name,
            entity: Some(entity),
        }),
        None => built_in(name),
    }
}

/// `None` where an error has been reported already, so that it causes no second one.
fn type_of<'a>(file: File<'a>, mut expr: Expr<'a, 'a>) -> Option<Type<'a>> {
    while let Expr::Brackets(brackets) = expr {
        expr = brackets.inner();
    }
    let leaf = match expr {
        Expr::Member(member) => member.name(),
        Expr::Variable(variable) => variable.name(),
        Expr::Literal(literal) => literal.value(),
        _ => return built_in("Bool"),
    };
    match leaf.token().filter(|_| !leaf.is_missing())? {
        Token::Name => declared(file.symbol_at(leaf.span().start)?),
        Token::Number => built_in("Number"),
        Token::String => built_in("Text"),
        _ => built_in("Bool"),
    }
}

/// What can stand after the dot of `owner.name`.
pub fn fields<'a>(file: File<'a>, name: &Use<'_>) -> Option<Vec<Symbol<'a>>> {
    let member = ast::Member::cast(file.covering(name.span())?.parent()?)?;
    let entity = type_of(file, member.owner())?.entity;
    Some(entity.map_or_else(Vec::new, Symbol::members))
}

pub fn check(file: File<'_>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    // Each expression that must have some type, with that type.
    let mut wanted = Vec::new();
    for node in file.root().descendants() {
        let test = ast::Condition::cast(node).map(|it| it.test());
        let test = test.or(ast::Policy::cast(node).map(|it| it.test()));
        wanted.extend(test.map(|it| (it, built_in("Bool"))));
        match Expr::cast(node) {
            Some(Expr::Logic(it)) => {
                wanted.extend([it.left(), it.right()].map(|it| (it, built_in("Bool"))))
            }
            Some(Expr::Order(it)) => {
                wanted.extend([it.left(), it.right()].map(|it| (it, built_in("Number"))))
            }
            Some(Expr::Not(it)) => wanted.push((it.operand(), built_in("Bool"))),
            Some(Expr::Equality(it)) => wanted.push((it.right(), type_of(file, it.left()))),
            Some(Expr::Call(call)) if !call.name().is_missing() => {
                let Some(condition) = file.symbol_at(call.name().span().start) else {
                    continue;
                };
                let parameters = condition.members();
                let (takes, gets) = (parameters.len(), call.arguments().count());
                if takes == gets {
                    wanted.extend(call.arguments().zip(parameters.into_iter().map(declared)));
                } else if !file.is_broken() && !condition.file().is_broken() {
                    let message =
                        format!("`{}` needs {takes} arguments, not {gets}", condition.name());
                    errors.push(Diagnostic::error(node.span(), message));
                }
            }
            _ => {}
        }
    }
    for (expr, wanted) in wanted {
        if let Some((wanted, found)) = wanted.zip(type_of(file, expr)).filter(|(a, b)| a != b) {
            let message = format!("expected a {}, found a {}", wanted.name, found.name);
            errors.push(Diagnostic::error(expr.node().span(), message));
        }
    }
    errors
}
