ll1_macro::grammar! {
    pub list = "[" item* "]"
    item = "x";
}

fn main() {}
