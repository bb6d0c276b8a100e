use ll1_gen::{Backend, Builder};

fn main() {
    ll1_gen::build("src/json.ll1");
    // One back end is all that a program needs. The tests compare the two.
    Builder::new("src/json.ll1")
        .backend(Backend::Table)
        .name("json_table")
        .build();
}
