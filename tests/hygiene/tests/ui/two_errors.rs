ll1_macro::grammar! {
    pub first = missing;
    pub first = "x";
}

fn main() {}
