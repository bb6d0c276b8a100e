fn main() {
    ll1_gen::build("src/javascript.ll1");
}
