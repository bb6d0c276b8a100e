//! `ll1 parse --each`

use std::fs::File;
use std::io::{self, Read};

use ll1_runtime::Stream;

use super::console::{Console, Failure, Status};
use super::input::{ErrorJson, InputJson};
use super::parse::{Error, Interpreter, TreeJson, print_tree, rejection};
use super::session::Session;
use crate::inspect::outline::Outline;
use crate::inspect::show::{printable, trees};

impl Interpreter<'_> {
    /// Reads each input as a stream of records.
    pub fn each(
        &self,
        can_be_empty: bool,
        session: &mut Session,
        console: &mut Console<'_>,
    ) -> Result<Status, Failure> {
        if self.grammar.extern_type.is_some() {
            return Err(Failure::Trouble(
                "a grammar with `extern` tokens has no streams".into(),
            ));
        } else if can_be_empty {
            let name = &self.grammar.owner(self.grammar.entries[self.entry]).name;
            return Err(Failure::Trouble(format!(
                "`{name}` can be empty, so it is no record; name the rule for one record with `--rule`"
            )));
        }
        if let Some(text) = &self.args.input.text {
            return self.read(
                "<text>",
                Some(&mut text.as_encoded_bytes()),
                session,
                console,
            );
        }
        let mut worst = Status::Success;
        for path in self.args.input.paths() {
            worst = worst.max(match path.map(|path| (path, File::open(path))) {
                None => self.read("<stdin>", None, session, console)?,
                Some((path, Ok(mut file))) => self.read(
                    &path.display().to_string(),
                    Some(&mut file),
                    session,
                    console,
                )?,
                Some((path, Err(error))) => {
                    unreadable(&path.display().to_string(), &error, console)
                }
            });
        }
        Ok(worst)
    }

    /// Without a reader, it reads standard input.
    fn read(
        &self,
        name: &str,
        mut reader: Option<&mut dyn Read>,
        session: &mut Session,
        console: &mut Console<'_>,
    ) -> Result<Status, Failure> {
        let mut stream = self.language.stream(self.entry, true);
        let mut status = Status::Success;
        // The input may never end, so it is left once nobody reads the output.
        while !stream.is_finished() && !console.is_closed {
            let read = match &mut reader {
                Some(reader) => stream.read_from(reader),
                None => stream.read_from(console.stdin),
            };
            if let Err(error) = read {
                return Ok(unreadable(name, &error, console));
            }
            while let Some(is_ok) = self.print_next(name, &mut stream, session, console)? {
                status = status.max(Status::of(is_ok));
            }
            console.write(|sink| sink.flush())?;
        }
        Ok(status)
    }

    /// Tells whether the next record is valid, if there is one.
    fn print_next(
        &self,
        name: &str,
        stream: &mut Stream<'_>,
        session: &mut Session,
        console: &mut Console<'_>,
    ) -> io::Result<Option<bool>> {
        let result = match self.args.quiet {
            true => self.language.check_next(stream).map(|it| it.map(|()| None)),
            false => self.language.next_tree(stream).map(|result| {
                let (tree, text, origin) = result?;
                let outline = Outline::of_tree(self.grammar, text, tree.root());
                Ok(Some(Outline { origin, ..outline }))
            }),
        };
        match &result {
            None => {}
            Some(result) if session.is_json => self.print_json(name, result, session, console)?,
            Some(Ok(None)) => {}
            Some(Ok(Some(outline))) => print_tree(outline, self.args.format, console)?,
            Some(Err(error)) if console.err.colored => {
                console.tell(error.render_colored(&printable(name), "") + "\n")
            }
            Some(Err(error)) => console.tell(error.render(&printable(name), "") + "\n"),
        }
        Ok(result.map(|result| result.is_ok()))
    }

    fn print_json(
        &self,
        file: &str,
        result: &Result<Option<Outline<'_>>, Error>,
        session: &mut Session,
        console: &mut Console<'_>,
    ) -> io::Result<()> {
        let failure = result
            .as_ref()
            .err()
            .map(|error| (error, rejection(self.grammar, error)));
        let errors = failure
            .iter()
            .map(|(error, rejection)| ErrorJson::new(rejection, error.line(), error.column()));
        let line = InputJson {
            file,
            ok: result.is_ok(),
            result: TreeJson {
                tree: result
                    .as_ref()
                    .ok()
                    .and_then(Option::as_ref)
                    .map(trees::json),
            },
            errors: errors.collect(),
        };
        session.print_json(line, console)
    }
}

fn unreadable(name: &str, error: &io::Error, console: &mut Console<'_>) -> Status {
    console.error(&format!("cannot read {name}: {error}"));
    Status::Trouble
}
