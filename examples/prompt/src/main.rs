//! `prompt` runs statements of `tiny` as they are typed. Enter asks for more while the input is incomplete, and Tab
//! completes a keyword.

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Editor, Helper, Highlighter, Hinter, Result};
use tiny::eval::Environment;
use tiny::parser::{ll1, parse_program};

#[derive(Helper, Highlighter, Hinter)]
struct Tiny;

impl Validator for Tiny {
    fn validate(&self, context: &mut ValidationContext<'_>) -> Result<ValidationResult> {
        Ok(match parse_program(context.input()) {
            Err(error) if error.is_incomplete() => ValidationResult::Incomplete,
            _ => ValidationResult::Valid(None),
        })
    }
}

impl Completer for Tiny {
    type Candidate = &'static str;

    fn complete(
        &self,
        text: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> Result<(usize, Vec<&'static str>)> {
        let completion = ll1::complete_program(text, cursor);
        let start = completion.span().start;
        let literals = completion.tokens().iter().filter_map(|token| token.text());
        let keywords = literals.filter(|word| word.starts_with(char::is_alphabetic));
        let matches = keywords.filter(|word| word.starts_with(&text[start..cursor]));
        Ok((start, matches.collect()))
    }
}

fn main() -> Result<()> {
    let mut editor = Editor::<Tiny, DefaultHistory>::new()?;
    editor.set_helper(Some(Tiny));
    let mut environment = Environment::default();
    loop {
        // The names and functions that an entry defines borrow it for as long as the program runs.
        let entry: &str = match editor.readline("> ") {
            Ok(entry) => entry.leak(),
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(error),
        };
        editor.add_history_entry(entry)?;
        match parse_program(entry) {
            Ok(program) => {
                if let Err(fault) = environment.run(program.leak(), |value| println!("{value}")) {
                    eprintln!("error: {}", fault.value);
                }
            }
            Err(error) => eprintln!("error: {error}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn completions(text: &str) -> (usize, Vec<&'static str>) {
        let history = DefaultHistory::new();
        let context = Context::new(&history);
        Tiny.complete(text, text.len(), &context).unwrap()
    }

    #[test]
    fn only_keywords_that_can_stand_there_are_offered() {
        assert_eq!(completions("let a = 1; wh"), (11, vec!["while"]));
        assert_eq!(completions("if a { } e"), (9, vec!["else"]));
        assert_eq!(completions("while a { } e"), (12, vec![]));
        assert_eq!(completions("let a = ; pr"), (10, vec!["print"]));
    }
}
