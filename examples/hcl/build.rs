use ll1_gen::{Backend, Builder};

fn main() {
    ll1_gen::build("src/hcl.ll1");
    // One back end is all that a program needs. The tests compare the two.
    Builder::new("src/hcl.ll1")
        .backend(Backend::Table)
        .name("hcl_table")
        .build();
}
