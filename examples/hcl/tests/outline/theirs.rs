use hcl_edit::expr::{Expression, ObjectKey, TraversalOperator};
use hcl_edit::structure::{BlockLabel, Body, Structure};
use hcl_edit::template::{Directive, Element, Strip, Template};
use hcl_edit::{Decorated, Ident};

use super::{Outline, Outlined, leaf, list, node, strip, template};

impl Outlined for Body {
    fn outline(&self) -> Outline {
        list("body", self)
    }
}

impl Outlined for Structure {
    fn outline(&self) -> Outline {
        match self {
            Self::Attribute(it) => node("attribute", [it.key.outline(), it.value.outline()]),
            Self::Block(it) => node(
                "block",
                [
                    it.ident.outline(),
                    list("labels", &it.labels),
                    it.body.outline(),
                ],
            ),
        }
    }
}

impl Outlined for Decorated<Ident> {
    fn outline(&self) -> Outline {
        leaf(self.as_str())
    }
}

impl Outlined for BlockLabel {
    fn outline(&self) -> Outline {
        match self {
            Self::String(text) => Outline::Text(text.value().clone()),
            Self::Ident(name) => name.outline(),
        }
    }
}

impl Outlined for Expression {
    fn outline(&self) -> Outline {
        match self {
            Self::Null(_) => node("null", []),
            Self::Bool(value) => node("bool", [leaf(value.value())]),
            Self::Number(number) => {
                let written: &str = number.as_repr().expect("it was parsed");
                match written.strip_prefix('-') {
                    Some(digits) => node("-", [node("number", [leaf(digits.trim())])]),
                    None => node("number", [leaf(written)]),
                }
            }
            Self::String(text) => template([Outline::Text(text.value().clone())]),
            Self::StringTemplate(parts) => template(parts.iter().map(Element::outline)),
            Self::HeredocTemplate(it) => {
                node("heredoc", [leaf(&it.delimiter), it.template.outline()])
            }
            Self::Array(items) => list("tuple", items),
            Self::Object(elements) => node(
                "object",
                elements
                    .iter()
                    .flat_map(|(key, value)| [key.outline(), value.expr().outline()]),
            ),
            Self::Variable(name) => name.outline(),
            Self::FuncCall(it) => {
                let path = it.name.namespace.iter().chain([&it.name.name]);
                let path: Vec<_> = path.map(|name| name.as_str()).collect();
                node(
                    "call",
                    [
                        leaf(path.join("::")),
                        list("arguments", &it.args),
                        leaf(it.args.expand_final()),
                    ],
                )
            }
            Self::ForExpr(it) => {
                let intro = iteration(
                    &it.intro.key_var,
                    &it.intro.value_var,
                    &it.intro.collection_expr,
                );
                let condition = list("if", it.cond.iter().map(|cond| &cond.expr));
                node(
                    "for",
                    [
                        intro,
                        list("key", &it.key_expr),
                        it.value_expr.outline(),
                        leaf(it.grouping),
                        condition,
                    ],
                )
            }
            Self::Traversal(it) => {
                let steps = list("steps", it.operators.iter().map(|step| step.value()));
                node("traversal", [it.expr.outline(), steps])
            }
            Self::Parenthesis(it) => node("()", [it.inner().outline()]),
            Self::UnaryOp(it) => list(it.operator.as_str(), [&it.expr]),
            Self::BinaryOp(it) => list(it.operator.as_str(), [&it.lhs_expr, &it.rhs_expr]),
            Self::Conditional(it) => list("?", [&it.cond_expr, &it.true_expr, &it.false_expr]),
        }
    }
}

impl Outlined for ObjectKey {
    fn outline(&self) -> Outline {
        match self {
            Self::Ident(name) => name.outline(),
            Self::Expression(key) => key.outline(),
        }
    }
}

impl Outlined for TraversalOperator {
    fn outline(&self) -> Outline {
        match self {
            Self::GetAttr(name) => name.outline(),
            Self::Index(key) => node("index", [key.outline()]),
            Self::LegacyIndex(index) => leaf(index.value()),
            Self::AttrSplat(_) => leaf(".*"),
            Self::FullSplat(_) => leaf("[*]"),
        }
    }
}

fn iteration(
    key: &Option<Decorated<Ident>>,
    value: &Decorated<Ident>,
    collection: &Expression,
) -> Outline {
    node(
        "in",
        [list("key", key), value.outline(), collection.outline()],
    )
}

impl Outlined for Template {
    fn outline(&self) -> Outline {
        template(self.iter().map(Element::outline))
    }
}

impl Outlined for Element {
    fn outline(&self) -> Outline {
        let marked = |value, marks: Strip| node("marked", [value, marks.outline()]);
        match self {
            Self::Literal(text) => Outline::Text(text.value().clone()),
            Self::Interpolation(it) => marked(it.expr.outline(), it.strip),
            Self::Directive(directive) => match &**directive {
                Directive::If(it) => {
                    let condition = marked(it.if_expr.cond_expr.outline(), it.if_expr.strip);
                    let otherwise = it
                        .else_expr
                        .iter()
                        .flat_map(|it| [it.strip.outline(), it.template.outline()]);
                    node(
                        "%if",
                        [
                            condition,
                            it.if_expr.template.outline(),
                            node("else", otherwise),
                            it.endif_expr.strip.outline(),
                        ],
                    )
                }
                Directive::For(it) => {
                    let head = &it.for_expr;
                    let intro = iteration(&head.key_var, &head.value_var, &head.collection_expr);
                    node(
                        "%for",
                        [
                            marked(intro, head.strip),
                            head.template.outline(),
                            it.endfor_expr.strip.outline(),
                        ],
                    )
                }
            },
        }
    }
}

impl Outlined for Strip {
    fn outline(&self) -> Outline {
        strip(self.strip_start(), self.strip_end())
    }
}
