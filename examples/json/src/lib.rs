//! JSON to a value that borrows from its text.
//!
//! ```
//! use json::Value;
//!
//! let value = json::descent::parse_value(r#"[1, "two"]"#).unwrap();
//! assert_eq!(value, Value::Array(vec![Value::Integer(1), Value::String("two".into())]));
//! ```

mod decode;

use std::borrow::Cow;

pub use decode::LoneSurrogate;

/// The parser, by recursive descent.
pub mod descent {
    ll1_runtime::include_parser!("json");
}

/// The same parser, driven by tables.
pub mod table {
    ll1_runtime::include_parser!("json_table");
}

/// A JSON value. A string is copied only if it has an escape.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'input> {
    Null,
    Bool(bool),
    Integer(i64),
    /// Any number that is no `Integer`, rounded.
    Float(f64),
    String(Cow<'input, str>),
    Array(Vec<Value<'input>>),
    /// The members in the order written, with any repeated keys.
    Object(Vec<(Cow<'input, str>, Value<'input>)>),
}
