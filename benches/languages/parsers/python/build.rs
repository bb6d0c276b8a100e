fn main() {
    ll1_gen::build("../../../../examples/python/src/python.ll1");
}
