//! Formats scripts. This file says where spaces and lines go, by the types of `#![ast]`. The comments
//! are between the leaves of the tree, and [`Writer`] carries them along.
//!
//! ```
//! let tree = formatter::parser::tree_program("if a{print(1+ 2)*3;// why\n}");
//! assert_eq!(formatter::format(&tree).unwrap(), "if a {\n    print (1 + 2) * 3; // why\n}\n");
//! ```

mod writer;

/// The parser.
pub mod parser {
    ll1_runtime::include_parser!("script");
}

use parser::ll1::ast::{Block, Expr, Program, Statement};
use parser::ll1::{Node, Tree};
use writer::Writer;

/// `None` if the tree has errors.
pub fn format(tree: &Tree<'_>) -> Option<String> {
    let program = Program::cast(tree.root()).filter(|_| tree.errors().is_empty())?;
    let mut out = Writer::new(program.node());
    for item in program.statements() {
        statement(&mut out, item);
    }
    Some(out.finish())
}

fn statement(out: &mut Writer<'_, '_>, statement: Statement<'_, '_>) {
    out.line();
    match statement {
        Statement::Assignment(it) => {
            keyword(out, it.keyword());
            out.token(it.name().text()).space().token("=").space();
            expr(out, it.value());
            out.token(";");
        }
        Statement::Evaluation(it) => {
            keyword(out, it.keyword());
            expr(out, it.value());
            out.token(";");
        }
        Statement::While(it) => {
            expr(out.token("while").space(), it.condition());
            block(out, it.body());
        }
        Statement::Function(it) => {
            out.token("fn").space().token(it.name().text());
            list(out, it.parameters().items(), |out, name| {
                out.token(name.text());
            });
            block(out, it.body());
        }
        Statement::If(it) => {
            for (index, (condition, then)) in it.conditions().zip(it.blocks()).enumerate() {
                if index > 0 {
                    out.space().token("else").space();
                }
                expr(out.token("if").space(), condition);
                block(out, then);
            }
            if let Some(otherwise) = it.otherwise() {
                block(out.space().token("else"), otherwise);
            }
        }
    }
}

fn keyword(out: &mut Writer<'_, '_>, keyword: Option<Node<'_, '_>>) {
    if let Some(keyword) = keyword {
        out.token(keyword.text()).space();
    }
}

fn block(out: &mut Writer<'_, '_>, block: Block<'_, '_>) {
    out.space().token("{").indent();
    for item in block.statements() {
        statement(out, item);
    }
    out.dedent().token("}");
}

fn expr(out: &mut Writer<'_, '_>, whole: Expr<'_, '_>) {
    // The tree of `1 + 1 + …` is as deep as the sum is long, so left operands are followed in a loop.
    let mut operations = Vec::new();
    let mut first = whole;
    loop {
        match first {
            Expr::Binary(it) => {
                operations.push(it);
                first = it.left();
                continue;
            }
            Expr::Negation(it) => expr(out.token("-"), it.operand()),
            Expr::Atom(it) => _ = out.token(it.text().text()),
            Expr::Call(it) => list(out.token(it.name().text()), it.arguments().items(), expr),
            Expr::Nested(it) => {
                expr(out.token("("), it.inner());
                out.token(")");
            }
        }
        break;
    }
    for it in operations.into_iter().rev() {
        expr(out.space().token(it.op().text()).space(), it.right());
    }
}

fn list<T>(
    out: &mut Writer<'_, '_>,
    items: impl Iterator<Item = T>,
    write: impl Fn(&mut Writer<'_, '_>, T),
) {
    out.token("(");
    for (index, item) in items.enumerate() {
        if index > 0 {
            out.token(",").space();
        }
        write(out, item);
    }
    out.token(")");
}
