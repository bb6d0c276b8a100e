//! `#[override]` and `|=` change an item that stands elsewhere, most often in an included file. Once
//! they are applied, the grammar reads as if it had been written in one piece.

use std::collections::HashMap;

use super::ast::{Attribute, File, Name, Rule};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};

/// Those of an extension that are about its own alternatives. The others go to the rule.
const OF_ALTERNATIVES: [&str; 3] = ["allow", "when", "with"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Names,
    Literals,
    Flags,
}

/// The last place at which each name has been defined so far.
type Latest = HashMap<(Namespace, String), Span>;

pub fn apply(file: &mut File, diagnostics: &mut Diagnostics) {
    let (extensions, rules) = std::mem::take(&mut file.rules)
        .into_iter()
        .partition(|rule| rule.is_extension);
    file.rules = rules;
    let successors = overrides(file, diagnostics);
    remove_overridden(file, &successors);
    for extension in extensions {
        // An override replaces the rule with all that has been added to it.
        let is_replaced = file.rules.iter().any(|rule| {
            rule.name.text == extension.name.text
                && extension.span < rule.name.span
                && successors.values().any(|&new| new == rule.name.span)
        });
        if !is_replaced && let Err(error) = extend(file, extension) {
            file.has_gaps = true;
            if let Some(error) = error {
                diagnostics.push(*error);
            }
        }
    }
}

/// Takes each `#[override]` off its item. Returns, for the name of each overridden item, that of its successor.
fn overrides(file: &mut File, diagnostics: &mut Diagnostics) -> HashMap<Span, Span> {
    let mut definitions = Vec::new();
    let mut add = |namespace, name: &Name, mark| {
        definitions.push((name.span, (namespace, name.text.clone()), mark));
    };
    for rule in &mut file.rules {
        add(
            Namespace::Names,
            &rule.name,
            take_mark(&mut rule.attributes),
        );
    }
    for token in &mut file.tokens {
        if let Some(name) = &token.name {
            add(Namespace::Names, name, take_mark(&mut token.attributes));
        }
    }
    for fragment in &mut file.fragments {
        add(
            Namespace::Names,
            &fragment.name,
            take_mark(&mut fragment.attributes),
        );
    }
    for flag in &mut file.flags {
        add(
            Namespace::Flags,
            &flag.name,
            take_mark(&mut flag.attributes),
        );
    }
    for literals in &mut file.literals {
        let mark = take_mark(&mut literals.attributes);
        for text in &literals.texts {
            definitions.push((text.span, (Namespace::Literals, text.value.clone()), mark));
        }
    }
    definitions.sort_by_key(|&(span, ..)| span);

    let mut latest = Latest::new();
    let mut successors = HashMap::new();
    for (span, key, mark) in definitions {
        match (mark, latest.get(&key)) {
            (Some(_), Some(&earlier)) => _ = successors.insert(earlier, span),
            (Some(mark), None) if !file.has_gaps => {
                let message = format!("there is no earlier `{}` to override", key.1);
                let known = latest.keys().filter(|known| known.0 == key.0);
                let error = Diagnostic::error(Code::Undefined, span, message);
                diagnostics.push(match nearest(&key.1, known.map(|known| &known.1[..])) {
                    Some(near) if key.0 != Namespace::Literals => error.did_you_mean(span, near),
                    _ => error
                        .help("put it after the item that it replaces, or after that item's `include`")
                        .fix("Remove `#[override]`", mark, ""),
                });
            }
            _ => {}
        }
        latest.insert(key, span);
    }
    successors
}

/// One with arguments stays, and is reported with the other attributes.
fn take_mark(attributes: &mut Vec<Attribute>) -> Option<Span> {
    let is_mark = |it: &Attribute| it.name.text == "override" && it.arguments.is_empty();
    let index = attributes.iter().position(is_mark)?;
    Some(attributes.remove(index).span)
}

fn remove_overridden(file: &mut File, successors: &HashMap<Span, Span>) {
    let stays = |name: Span| !successors.contains_key(&name);
    file.rules.retain(|it| stays(it.name.span));
    file.fragments.retain(|it| stays(it.name.span));
    file.flags.retain(|it| stays(it.name.span));
    file.tokens
        .retain(|it| it.name.as_ref().is_none_or(|name| stays(name.span)));
    for literals in &mut file.literals {
        literals.texts.retain(|text| stays(text.span));
    }
    let predecessors: HashMap<_, _> = successors.iter().map(|(&old, &new)| (new, old)).collect();
    for token in &mut file.tokens {
        let name = token.name.as_ref().map(|name| name.span);
        let line = std::iter::successors(name, |name| predecessors.get(name).copied());
        token.replaces = line.skip(1).last();
    }
}

/// The error is `None` if its cause has been reported.
fn extend(file: &mut File, extension: Rule) -> Result<(), Option<Box<Diagnostic>>> {
    let Name { text, span } = &extension.name;
    let Some(index) = file.rules.iter().position(|rule| rule.name.text == *text) else {
        let message = format!("there is no rule `{text}` to add to");
        let error = Diagnostic::error(Code::Undefined, *span, message);
        let error = match nearest(text, file.rules.iter().map(|rule| &rule.name.text[..])) {
            Some(near) => error.did_you_mean(*span, near),
            None => error.help("a new rule has `=` in place of `|=`"),
        };
        return Err((!file.has_gaps).then(|| Box::new(error)));
    };
    let rule = &mut file.rules[index];
    let header = header(rule);
    if extension.is_public || extension.ty.is_some() || self::header(&extension) != header {
        let message = "`|=` takes only the name and the parameters of its rule";
        let error = Diagnostic::error(Code::Syntax, *span, message)
            .also(rule.name.span, "the rule is defined here")
            .help(format!("write `{header} |= …;`"));
        return Err(Some(Box::new(error)));
    }
    let (own, shared): (Vec<_>, Vec<_>) = (extension.attributes.into_iter())
        .partition(|it| OF_ALTERNATIVES.contains(&&it.name.text[..]));
    rule.attributes.extend(shared);
    rule.docs.extend(extension.docs);
    for mut alternative in extension.alternatives {
        alternative.attributes.extend(own.iter().cloned());
        rule.alternatives.push(alternative);
    }
    Ok(())
}

/// `list<T>`
fn header(rule: &Rule) -> String {
    let parameters: Vec<_> = rule.parameters.iter().map(|it| &it.text[..]).collect();
    match &parameters[..] {
        [] => rule.name.text.clone(),
        _ => format!("{}<{}>", rule.name.text, parameters.join(", ")),
    }
}
