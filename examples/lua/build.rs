use ll1_gen::{Backend, Builder};

fn main() {
    ll1_gen::build("src/lua.ll1");
    // One back end is all that a program needs. The tests compare the two.
    Builder::new("src/lua.ll1")
        .backend(Backend::Table)
        .name("lua_table")
        .build();
}
