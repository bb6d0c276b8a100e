//! The shortest command over the parser: it prints a script's tree, or its first error.

use tiny::parser;

fn main() -> std::io::Result<()> {
    let text = std::io::read_to_string(std::io::stdin())?;
    match parser::parse_program(&text) {
        Ok(program) => println!("{program:#?}"),
        Err(error) => eprintln!("{}", error.render("<stdin>", &text)),
    }
    Ok(())
}
