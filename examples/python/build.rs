use ll1_gen::{Backend, Builder};

fn main() {
    ll1_gen::build("src/python.ll1");
    // One back end is all that a program needs. The tests compare the two.
    Builder::new("src/python.ll1")
        .backend(Backend::Table)
        .name("python_table")
        .build();
}
