use ll1_gen::{Backend, Builder};

fn main() {
    ll1_gen::build("src/graphql.ll1");
    // One back end is all that a program needs. The tests compare the two.
    Builder::new("src/graphql.ll1")
        .backend(Backend::Table)
        .name("graphql_table")
        .build();
}
