ll1_macro::grammar! {
    #![backend(table)]
    token NUMBER = r"[0-9]+";
    pub number: usize = digits:NUMBER { digit.len() };
}

fn main() {}
