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
mod value;
#[cfg(feature = "peers")]
pub mod winnow;

pub use value::Value;
