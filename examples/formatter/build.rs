fn main() {
    ll1_gen::build("src/script.ll1");
}
