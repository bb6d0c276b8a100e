fn main() {
    ll1_gen::build("../../../../../shared/grammars/sql.ll1");
}
