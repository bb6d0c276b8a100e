use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::plan::scanner::ranges;

/// A pattern for these sorted bytes, such as `b'_' | b'a'..=b'z'`. For none it is a byte that UTF-8 never holds.
pub fn byte_pattern(bytes: &[u8]) -> TokenStream {
    if bytes.is_empty() {
        return quote!(0xFE);
    }
    let runs = ranges(bytes).into_iter().map(|range| {
        let [first, last] = range.map(Literal::byte_character);
        match range[1] - range[0] {
            0 => quote!(#first),
            1 => quote!(#first | #last),
            _ => quote!(#first..=#last),
        }
    });
    quote!(#(#runs)|*)
}
