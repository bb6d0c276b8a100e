#![deny(warnings)]

ll1_macro::grammar! {
    pub used = "x";
    spare = "y";
}

fn main() {}
