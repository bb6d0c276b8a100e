//! `hcl FILE…` reports the errors in HCL files, such as Terraform's.

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| {
        let tree = hcl::descent::tree_ConfigFile(text);
        if !tree.errors().is_empty() {
            console.errors(tree.errors());
        } else if let Err(error) = hcl::descent::parse_ConfigFile(text) {
            console.error(&error);
        }
    })
}
