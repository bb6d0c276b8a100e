ll1_macro::grammar! {
    token NUMBER = r"[0-9]+";
    pub number: u32 = digits:NUMBER { digits.len() };
}

fn main() {}
