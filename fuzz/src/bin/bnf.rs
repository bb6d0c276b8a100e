//! Textbook notation, through the commands.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ll1_fuzz::try_grammar("grammar.bnf", bytes);
});
