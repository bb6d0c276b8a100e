//! The shape of the generated scanner.
