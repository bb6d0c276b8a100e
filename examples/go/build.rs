fn main() {
    ll1_gen::build("src/go.ll1");
}
