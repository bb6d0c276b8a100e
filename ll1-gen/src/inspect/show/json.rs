//! JSON as finished text, so that no tree of values is built, walked or dropped.

use std::fmt::{self, Display, Formatter};

use ll1_runtime::Span;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Source;

pub struct Json(String);

/// The fields of an object that is not finished.
pub type Fields = Vec<(&'static str, Json)>;

impl Json {
    pub fn null() -> Self {
        Self::raw("null")
    }

    /// Something that displays as JSON.
    pub fn raw(value: impl Display) -> Self {
        Self(value.to_string())
    }

    pub fn array(items: impl IntoIterator<Item = impl Into<Json>>) -> Self {
        Self::joined('[', items.into_iter().map(|item| item.into().0), ']')
    }

    pub fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Json)>) -> Self {
        Self::joined(
            '{',
            fields
                .into_iter()
                .map(|(key, value)| format!("{}:{value}", string(key))),
            '}',
        )
    }

    fn joined(opener: char, parts: impl Iterator<Item = String>, closer: char) -> Self {
        let mut text = String::from(opener);
        for part in parts {
            text.extend((text.len() > 1).then_some(','));
            text += &part;
        }
        text.push(closer);
        Self(text)
    }
}

pub fn string(text: &str) -> impl Display {
    ll1_runtime::encoding::Json(text)
}

pub fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> Json {
    let position = source.position(diagnostic.span());
    let mut fields = vec![
        ("severity", diagnostic.severity.name().into()),
        ("code", diagnostic.code.name().into()),
        ("message", (&diagnostic.message).into()),
        ("line", position.line.into()),
        ("column", position.column.into()),
        ("notes", Json::array(&diagnostic.notes)),
        ("help", diagnostic.help.as_ref().into()),
    ];
    if let Some(conflict) = &diagnostic.conflict {
        fields.extend([
            ("rule", (&conflict.rule).into()),
            ("tokens", Json::array(&conflict.tokens)),
            ("example", Json::array(&conflict.example)),
            ("trees", conflict.trees.as_ref().map(Json::array).into()),
        ]);
    }
    Json::object(fields)
}

impl Display for Json {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Self::raw(string(text))
    }
}

impl From<&String> for Json {
    fn from(text: &String) -> Self {
        Self::raw(string(text))
    }
}

impl From<bool> for Json {
    fn from(value: bool) -> Self {
        Self::raw(value)
    }
}

impl From<usize> for Json {
    fn from(number: usize) -> Self {
        Self::raw(number)
    }
}

impl From<Span> for Json {
    fn from(span: Span) -> Self {
        Self::array([span.start, span.end])
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Self::null, Into::into)
    }
}
