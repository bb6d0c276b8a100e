use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// A pattern for these sorted bytes, such as `b'_' | b'a'..=b'z'`. For none it is a byte that UTF-8 never holds.
pub fn byte_pattern(bytes: &[u8]) -> TokenStream {
    if bytes.is_empty() {
        return quote!(0xFE);
    }
    let runs = bytes.chunk_by(|&byte, &next| byte.checked_add(1) == Some(next)).map(|run| {
        let (first, last) = (Literal::byte_character(run[0]), Literal::byte_character(run[run.len() - 1]));
        match run.len() {
            1 => quote!(#first),
            2 => quote!(#first | #last),
            _ => quote!(#first..=#last),
        }
    });
    quote!(#(#runs)|*)
}
