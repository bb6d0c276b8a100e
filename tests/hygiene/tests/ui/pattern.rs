ll1_macro::grammar! {
    token WORD = r"[a-z]*";
    pub words = WORD+;
}

fn main() {}
