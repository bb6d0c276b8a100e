//! `.ll1` text, through the commands and through the macro. `tests/cases` makes a good corpus to start from.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ll1_fuzz::try_grammar("grammar.ll1", bytes);
    let tokens = str::from_utf8(bytes)
        .ok()
        .and_then(|text| text.parse::<proc_macro2::TokenStream>().ok());
    // A lone string would name a file.
    if let Some(tokens) = tokens.filter(|tokens| tokens.clone().into_iter().nth(1).is_some()) {
        ll1_gen::expand(tokens);
    }
});
