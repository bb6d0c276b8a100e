use hcl::ast::*;

use super::{Outline, Outlined, leaf, list, node, strip, template};

impl Outlined for Body<'_> {
    fn outline(&self) -> Outline {
        list("body", &self.0)
    }
}

impl Outlined for Structure<'_> {
    fn outline(&self) -> Outline {
        match self {
            Self::Attribute(it) => node("attribute", [leaf(it.name.value), it.value.outline()]),
            Self::Block(it) => node(
                "block",
                [leaf(it.kind), list("labels", &it.labels), it.body.outline()],
            ),
        }
    }
}

impl Outlined for Label<'_> {
    fn outline(&self) -> Outline {
        match self {
            Self::String(text) => Outline::Text(text.to_string()),
            Self::Identifier(name) => leaf(name),
        }
    }
}

impl Outlined for Expression<'_> {
    fn outline(&self) -> Outline {
        match self {
            Self::Null => node("null", []),
            Self::Bool(value) => node("bool", [leaf(value)]),
            Self::Number(digits) => node("number", [leaf(digits)]),
            Self::Quoted(parts) => parts.outline(),
            Self::Heredoc(it) => node("heredoc", [leaf(it.delimiter), it.template.outline()]),
            Self::Tuple(items) => list("tuple", items),
            Self::Object(elements) => list(
                "object",
                elements.iter().flat_map(|it| [&it.key, &it.value]),
            ),
            Self::Variable(name) => leaf(name),
            Self::Call(it) => node(
                "call",
                [
                    leaf(it.path.join("::")),
                    list("arguments", &it.arguments),
                    leaf(it.expands_last),
                ],
            ),
            Self::For(it) => node(
                "for",
                [
                    it.intro.outline(),
                    list("key", &it.key),
                    it.value.outline(),
                    leaf(it.groups),
                    list("if", &it.condition),
                ],
            ),
            Self::Traversal(start, steps) => {
                node("traversal", [start.outline(), node("steps", flat(steps))])
            }
            Self::Parenthesised(inner) => node("()", [inner.outline()]),
            Self::Negate(operand) => node("-", [operand.outline()]),
            Self::Not(operand) => node("!", [operand.outline()]),
            Self::Binary(operator, operands) => list(sign(*operator), &operands[..]),
            Self::Conditional(it) => list("?", [&it.condition, &it.then, &it.otherwise]),
        }
    }
}

/// hcl-edit puts the steps of a splat after it.
fn flat(steps: &[Step<'_>]) -> Vec<Outline> {
    let mut outlines = Vec::new();
    for step in steps {
        let (outline, inner) = match step {
            Step::Attribute(name) => (leaf(name), &[][..]),
            Step::Index(key) => (node("index", [key.outline()]), &[][..]),
            Step::LegacyIndex(digits) => (leaf(digits), &[][..]),
            Step::AttributeSplat(inner) => (leaf(".*"), &inner[..]),
            Step::FullSplat(inner) => (leaf("[*]"), &inner[..]),
        };
        outlines.push(outline);
        outlines.extend(flat(inner));
    }
    outlines
}

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Remainder => "%",
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Less => "<",
        Operator::Greater => ">",
        Operator::LessOrEqual => "<=",
        Operator::GreaterOrEqual => ">=",
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::And => "&&",
        Operator::Or => "||",
    }
}

impl Outlined for Iteration<'_> {
    fn outline(&self) -> Outline {
        node(
            "in",
            [
                node("key", self.key.map(leaf)),
                leaf(self.value),
                self.collection.outline(),
            ],
        )
    }
}

impl Outlined for Template<'_> {
    fn outline(&self) -> Outline {
        template(self.iter().map(|part| match part {
            Part::Literal(text) => Outline::Text(text.to_string()),
            Part::Interpolation(it) => it.outline(),
            Part::If(it) => {
                let otherwise = it
                    .otherwise
                    .iter()
                    .flat_map(|(marks, parts)| [marks.outline(), parts.outline()]);
                node(
                    "%if",
                    [
                        it.condition.outline(),
                        it.then.outline(),
                        node("else", otherwise),
                        it.end.outline(),
                    ],
                )
            }
            Part::For(it) => node(
                "%for",
                [it.iteration.outline(), it.body.outline(), it.end.outline()],
            ),
        }))
    }
}

impl<T: Outlined> Outlined for Marked<T> {
    fn outline(&self) -> Outline {
        node("marked", [self.value.outline(), self.strip.outline()])
    }
}

impl Outlined for Strip {
    fn outline(&self) -> Outline {
        strip(self.before, self.after)
    }
}
