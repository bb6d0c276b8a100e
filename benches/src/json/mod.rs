//! JSON as in RFC 8259. Every contender checks the whole syntax of strings and numbers.

pub mod baseline;
pub mod generate;
#[cfg(feature = "peers")]
pub mod lalrpop;
#[cfg(feature = "peers")]
pub mod lelwel;
#[cfg(feature = "peers")]
pub mod peg;
#[cfg(feature = "peers")]
pub mod pest;
pub mod serde_json;
#[cfg(feature = "peers")]
pub mod winnow;

/// Numbers, strings and keys are slices of the input, quotes included: decoding them would cost
/// every contender the same and hide the differences.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    String(&'a str),
    Array(Vec<Value<'a>>),
    Object(Vec<(&'a str, Value<'a>)>),
}
