ll1_macro::grammar! {
    pub sum = sum "+" sum | "x";
}

fn main() {}
