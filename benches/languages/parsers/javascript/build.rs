fn main() {
    ll1_gen::build("../../../../../shared/grammars/javascript.ll1");
}
