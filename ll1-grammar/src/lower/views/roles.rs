//! Reads `#[defines]`, `#[refers]` and `#[scope]`. They stand on the patterns that `#![ast]` has too, which
//! tell what a binding is in a tree.

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};
use crate::grammar::views::{Match, Role};
use crate::syntax::ast::{Alternative, Argument, Attribute, File, Name};

const ATTRIBUTES: [&str; 3] = ["scope", "defines", "refers"];

/// The place of the first attribute that is about names.
pub fn first_in(file: &File) -> Option<Span> {
    file.rules.iter().find_map(|rule| {
        let own = rule.alternatives.iter().flat_map(|it| &it.attributes);
        first_among(rule.attributes.iter().chain(own))
    })
}

pub fn first_among<'a>(attributes: impl IntoIterator<Item = &'a Attribute>) -> Option<Span> {
    let mut attributes = attributes.into_iter();
    attributes
        .find(|it| ATTRIBUTES.contains(&&it.name.text[..]))
        .map(|it| it.span)
}

pub fn has_any(alternative: &Alternative) -> bool {
    alternative.has_attribute("defines") || alternative.has_attribute("refers")
}

/// Those of an alternative with this pattern, as far as they are sound.
pub fn read(
    alternative: &Alternative,
    pattern: &[Match],
    diagnostics: &mut Diagnostics,
) -> Vec<Role> {
    let attributes = alternative.attributes.iter();
    let attributes = attributes.filter(|it| matches!(&it.name.text[..], "defines" | "refers"));
    let roles = attributes.map(|attribute| role(attribute, pattern));
    roles
        .filter_map(|role| role.map_err(|error| diagnostics.push(*error)).ok())
        .collect()
}

fn role(attribute: &Attribute, pattern: &[Match]) -> Result<Role, Box<Diagnostic>> {
    let defines = attribute.name.text == "defines";
    let (allowed, usage): (&[&str], _) = match defines {
        true => (
            &["after", "global"],
            "`#[defines(name: function)]`, with `after` or `global` after a comma",
        ),
        false => (
            &["required"],
            "`#[refers(name: variable | function)]`, with `required` after a comma",
        ),
    };
    let misused = |span, message: String| {
        Box::new(
            Diagnostic::error(Code::Attribute, span, message)
                .help(format!("write it like {usage}")),
        )
    };
    let [Argument::Kinds(binding, kinds), options @ ..] = &attribute.arguments[..] else {
        return Err(misused(
            attribute.span,
            format!("`{}` needs a binding and a kind", attribute.name.text),
        ));
    };
    if let (true, [_, second, ..]) = (defines, &kinds[..]) {
        return Err(misused(second.span, "a definition has one kind".into()));
    }
    let mut words = Vec::new();
    for option in options {
        match option {
            Argument::Name(word) if allowed.contains(&&word.text[..]) => words.push(&word.text[..]),
            Argument::Name(Name { text, span }) => {
                return Err(misused(
                    *span,
                    format!("`{text}` is not an option of `{}`", attribute.name.text),
                ));
            }
            _ => {
                let message = format!(
                    "each `{}` takes one binding, and may be repeated",
                    attribute.name.text
                );
                return Err(misused(attribute.span, message));
            }
        }
    }
    Ok(Role {
        steps: steps_of(binding, pattern)?,
        kinds: kinds.iter().map(|kind| kind.text.clone()).collect(),
        defines,
        is_after: words.contains(&"after"),
        is_global: words.contains(&"global"),
        is_required: words.contains(&"required"),
    })
}

fn steps_of(binding: &Name, pattern: &[Match]) -> Result<Vec<u16>, Box<Diagnostic>> {
    fn names(step: &Match) -> &[String] {
        match step {
            Match::Token(_, names) | Match::Rule(_, names) => names,
            Match::Either(_) | Match::GoTo(_) => &[],
        }
    }
    let steps = (0..=u16::MAX)
        .zip(pattern)
        .filter(|(_, step)| names(step).contains(&binding.text));
    let steps: Vec<_> = steps.map(|(index, _)| index).collect();
    if !steps.is_empty() {
        return Ok(steps);
    }
    let message = format!("this alternative has no binding `{}`", binding.text);
    let error = Diagnostic::error(Code::Undefined, binding.span, message);
    let all = pattern.iter().flat_map(names).map(String::as_str);
    Err(Box::new(match nearest(&binding.text, all) {
        Some(near) => error.did_you_mean(binding.span, near),
        None => error.help(format!(
            "bind the item that is the name, as in `{}:NAME`",
            binding.text
        )),
    }))
}
