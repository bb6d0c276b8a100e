use ll1_gen::{Backend, Builder};

fn main() {
    for stem in ["everything", "lints"] {
        let builder = || Builder::new(format!("src/{stem}.ll1"));
        builder().backend(Backend::Descent).name(format!("{stem}_descent")).build();
        builder().backend(Backend::Table).name(format!("{stem}_table")).build();
    }
}
