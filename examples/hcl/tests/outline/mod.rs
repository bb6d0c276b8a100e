//! One form for our syntax tree and for hcl-edit's, which has all that they both record.

mod ours;
mod theirs;

#[derive(Debug, PartialEq)]
pub enum Outline {
    Leaf(String),
    /// Literal text in a template.
    Text(String),
    Node(&'static str, Vec<Outline>),
}

pub trait Outlined {
    fn outline(&self) -> Outline;
}

fn leaf(text: impl ToString) -> Outline {
    Outline::Leaf(text.to_string())
}

fn node(name: &'static str, children: impl IntoIterator<Item = Outline>) -> Outline {
    Outline::Node(name, children.into_iter().collect())
}

fn list<'a, T: Outlined + 'a>(
    name: &'static str,
    items: impl IntoIterator<Item = &'a T>,
) -> Outline {
    node(name, items.into_iter().map(T::outline))
}

fn strip(before: bool, after: bool) -> Outline {
    node("strip", [leaf(before), leaf(after)])
}

/// Neighbouring pieces of text become one.
fn template(parts: impl IntoIterator<Item = Outline>) -> Outline {
    let mut joined = Vec::new();
    for part in parts {
        match (joined.last_mut(), part) {
            (Some(Outline::Text(text)), Outline::Text(more)) => *text += &more,
            (_, Outline::Text(text)) if text.is_empty() => {}
            (_, part) => joined.push(part),
        }
    }
    node("template", joined)
}
