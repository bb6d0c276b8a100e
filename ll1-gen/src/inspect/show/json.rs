//! What the results in JSON have in common. Each is a struct beside the code that works it out.

use std::fmt::Write;

use serde::{Serialize, Serializer};

use crate::base::diagnostic;
use crate::base::sources::Sources;

/// An object whose keys come from the grammar, and keep its order.
pub struct Object<'a, V>(Vec<(&'a str, V)>);

#[derive(Serialize)]
pub struct Diagnostic<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    file: &'a str,
    line: usize,
    column: usize,
    notes: &'a [String],
    help: Option<&'a str>,
    #[serde(flatten)]
    conflict: Option<Conflict<'a>>,
}

#[derive(Serialize)]
struct Conflict<'a> {
    rule: &'a str,
    tokens: &'a [String],
    example: &'a [String],
    trees: Option<&'a [String; 2]>,
}

/// The value on one line. JSON allows the C1 controls in a string, but a terminal would obey them.
pub fn encode(value: impl Serialize) -> String {
    let json = serde_json::to_string(&value).expect("every key is a string");
    let is_c1 = |c| matches!(c, '\u{80}'..='\u{9F}');
    if !json.contains(is_c1) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if is_c1(c) {
            _ = write!(escaped, "\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

impl<'a> Diagnostic<'a> {
    pub fn new(sources: &'a Sources, diagnostic: &'a diagnostic::Diagnostic) -> Self {
        let source = &sources[diagnostic.span().file];
        let position = source.position(diagnostic.span());
        Self {
            severity: diagnostic.severity.name(),
            code: diagnostic.code.name(),
            message: &diagnostic.message,
            file: &source.name,
            line: position.line,
            column: position.column,
            notes: &diagnostic.notes,
            help: diagnostic.help.as_deref(),
            conflict: diagnostic.conflict.as_ref().map(|facts| Conflict {
                rule: &facts.rule,
                tokens: &facts.tokens,
                example: &facts.example,
                trees: facts.trees.as_ref(),
            }),
        }
    }
}

impl<'a, V> FromIterator<(&'a str, V)> for Object<'a, V> {
    fn from_iter<I: IntoIterator<Item = (&'a str, V)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

impl<V: Serialize> Serialize for Object<'_, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}
