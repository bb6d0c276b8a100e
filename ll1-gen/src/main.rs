fn main() -> std::process::ExitCode {
    ll1_gen::cli::main()
}
