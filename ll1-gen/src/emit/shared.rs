//! Pieces of code that many functions repeat. Each is declared once, under a name that says what it is.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};

use crate::emit::names::Scope;

#[derive(Default)]
pub struct Shared {
    /// Each piece with its name, in the order of their first uses.
    pub pieces: Vec<(Ident, TokenStream)>,
    /// The names, by the text of their pieces.
    names: HashMap<String, Ident>,
    scope: Scope,
}

impl Shared {
    /// The name that this code has got. If it is new, it gets `wish`, with a number if that is taken.
    pub fn name(&mut self, code: TokenStream, wish: impl FnOnce() -> String) -> Ident {
        let name = self.names.entry(code.to_string()).or_insert_with(|| {
            let name = self.scope.take(&wish(), "_");
            self.pieces.push((name.clone(), code));
            name
        });
        name.clone()
    }
}
