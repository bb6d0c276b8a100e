//! The native syntax of HCL, HashiCorp's configuration language, to a typed syntax tree.
//!
//! ```
//! use hcl::ast::{Expression, Structure};
//!
//! let body = hcl::descent::parse_ConfigFile("port = 80\n").unwrap();
//! let [Structure::Attribute(attribute)] = &body.0[..] else { panic!() };
//! assert_eq!((attribute.name.value, &attribute.value), ("port", &Expression::Number("80")));
//! ```
//!
//! Strip markers and the indentation of `<<-` are recorded, and left to whoever evaluates a template.

pub mod ast;
mod text;

use std::fmt;

/// The parser, by recursive descent.
pub mod descent {
    ll1_runtime::include_parser!("hcl");
}

/// The same parser, driven by tables.
pub mod table {
    ll1_runtime::include_parser!("hcl_table");
}

/// An attribute that its body has already.
#[derive(Debug, PartialEq)]
pub struct Redefined(pub String);

impl fmt::Display for Redefined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the attribute `{}` is defined twice", self.0)
    }
}
