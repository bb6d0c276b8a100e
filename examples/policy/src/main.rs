use std::ffi::OsString;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: policy check PATH...   Report what is wrong in these files and folders
       policy fmt FILE        Print a file in the one style
       policy lsp             Run the language server";

fn main() -> ExitCode {
    let args: Vec<OsString> = std::env::args_os().skip(1).collect();
    match &args[..] {
        [command, paths @ ..] if command == "check" => policy::server().check_files(paths),
        [command, ..] if command == "lsp" => policy::server().serve(),
        [command, path] if command == "fmt" => fmt(path).unwrap_or_else(|why| {
            eprintln!("{why}");
            ExitCode::FAILURE
        }),
        _ => {
            eprintln!("{USAGE}");
            ExitCode::from(2)
        }
    }
}

fn fmt(path: &OsString) -> Result<ExitCode, String> {
    let name = path.to_string_lossy();
    let text =
        std::fs::read_to_string(path).map_err(|it| format!("error: cannot read {name}: {it}"))?;
    let tree = policy::parser::tree_file(&text);
    if let Some(error) = tree.errors().first() {
        return Err(error.render(&name, &text));
    }
    print!("{}", policy::format(tree.root()));
    Ok(ExitCode::SUCCESS)
}
