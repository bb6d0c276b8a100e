//! `ll1 highlight`

use ll1_runtime::encoding::Classes;

use super::args::GrammarArgs;
use super::console::{Console, Failure, Status};
use super::session::Session;
use crate::highlight::textmate;
use crate::plan::with_tokens;

#[derive(clap::Args)]
pub struct Highlight {
    /// The name of the language, and the extension of its files [default: that of the grammar's file]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    grammar: GrammarArgs,
}

pub fn highlight(args: &Highlight, console: &mut Console<'_>) -> Result<Status, Failure> {
    let stem = args
        .grammar
        .path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let text = render(
        &args.grammar,
        args.name.as_deref().unwrap_or(&stem),
        console,
    )?;
    console.print(text)?;
    Ok(Status::Success)
}

pub fn render(
    args: &GrammarArgs,
    name: &str,
    console: &mut Console<'_>,
) -> Result<String, Failure> {
    let (mut session, written) = Session::open(args, false)?;
    let lexer = session.lexer(&written, console)?;
    let grammar = &written.grammar;
    if grammar.extern_type.is_some() {
        let why = "a grammar with `extern` tokens does not say what they look like, so it cannot colour them";
        return Err(Failure::Trouble(why.into()));
    }
    let classes = with_tokens(grammar, &lexer, Classes::new);
    // Blanks and dots would part the names of scopes.
    let name = name.replace(|c: char| c.is_whitespace() || c == '.', "-");
    Ok(format!("{:#}\n", textmate(grammar, &classes, &name)))
}
