mod parser {
    ll1_macro::grammar! {
        token NUMBER = r"[0-9]+";
        pub sum: usize = terms:NUMBR ++ "+" NUMBER { terms.len() };
    }
}

fn main() {
    // The broken grammar causes no second error here.
    let _ = parser::parse_sum("1");
}
