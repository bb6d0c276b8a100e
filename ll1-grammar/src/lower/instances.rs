//! Rules with parameters. An instance is the rule with each argument put where its parameter stands.

use crate::syntax::ast::{Alternative, Expr, ExprKind, Item, Name};

/// The alternatives with `arguments` in place of `parameters`.
pub fn substitute(
    alternatives: &[Alternative],
    parameters: &[Name],
    arguments: &[Expr],
) -> Vec<Alternative> {
    let item = |item: &Item| Item {
        binding: item.binding.clone(),
        expr: expr(&item.expr, parameters, arguments),
    };
    let alternative = |alternative: &Alternative| Alternative {
        attributes: alternative.attributes.clone(),
        items: alternative.items.iter().map(item).collect(),
        action: alternative.action.clone(),
        span: alternative.span,
    };
    alternatives.iter().map(alternative).collect()
}

fn expr(original: &Expr, parameters: &[Name], arguments: &[Expr]) -> Expr {
    let inner = |inner: &Expr| expr(inner, parameters, arguments);
    let kind = match &original.kind {
        ExprKind::Name(name, own) => match parameters
            .iter()
            .position(|parameter| parameter.text == *name)
        {
            Some(index) => arguments[index].kind.clone(),
            None => ExprKind::Name(name.clone(), own.iter().map(inner).collect::<Vec<_>>()),
        },
        ExprKind::Literal(text) => ExprKind::Literal(text.clone()),
        ExprKind::Group(alternatives) => {
            ExprKind::Group(substitute(alternatives, parameters, arguments))
        }
        ExprKind::Optional(item) => ExprKind::Optional(Box::new(inner(item))),
        ExprKind::Test { item, is_negated } => ExprKind::Test {
            item: Box::new(inner(item)),
            is_negated: *is_negated,
        },
        ExprKind::Spanned(item) => ExprKind::Spanned(Box::new(inner(item))),
        ExprKind::Repeat {
            item,
            separator,
            may_be_empty,
        } => {
            let item = Box::new(inner(item));
            let separator = separator.as_deref().map(inner).map(Box::new);
            ExprKind::Repeat {
                item,
                separator,
                may_be_empty: *may_be_empty,
            }
        }
    };
    Expr {
        kind,
        span: original.span,
    }
}

/// How many expressions the instance would have, without making it.
pub fn size(alternatives: &[Alternative], arguments: &[Expr]) -> usize {
    let count = |exprs: &mut dyn Iterator<Item = &Expr>| {
        let mut count = 0;
        exprs.for_each(|expr| expr.visit(&mut |_| count += 1));
        count
    };
    count(&mut alternatives.iter().flat_map(Alternative::exprs))
        * count(&mut arguments.iter()).max(1)
}
