//! The inputs of `parse` and `trace`, and what is wrong with them.

use std::fs::File;
use std::io::{self, Read};

use ll1_runtime::{LineIndex, Position, Span};
use serde::Serialize;

use super::args::InputArgs;
use super::console::{Console, Failure, Status};
use super::session::Session;
use crate::base::diagnostic::{Code, Diagnostic, FileId};
use crate::base::source::{Source, Undecodable, decode};
use crate::base::sources::Sources;
use crate::inspect::rejection::Rejection;

/// A tree's offsets have 32 bits.
const MAX_SIZE: u64 = u32::MAX as u64;

pub struct Input {
    /// Its path, or `<text>` or `<stdin>`.
    pub name: String,
    pub text: String,
}

#[derive(Serialize)]
pub struct InputJson<'a, R> {
    pub file: &'a str,
    pub ok: bool,
    #[serde(flatten)]
    pub result: R,
    pub errors: Vec<ErrorJson<'a>>,
}

#[derive(Serialize)]
pub struct ErrorJson<'a> {
    span: [usize; 2],
    line: usize,
    column: usize,
    expected: &'a [String],
    message: &'a str,
    advice: Option<&'a str>,
}

impl<'a> ErrorJson<'a> {
    pub fn new(rejection: &'a Rejection, line: usize, column: usize) -> Self {
        Self {
            span: [rejection.span.start, rejection.span.end],
            line,
            column,
            expected: &rejection.expected,
            message: &rejection.message,
            advice: rejection.advice.as_deref(),
        }
    }
}

/// Gives each input to `work`, and goes on after one that cannot be read or decoded. The JSON for such
/// a one has the fields of `nothing` in place of a result.
pub fn for_each(
    args: &InputArgs,
    session: &mut Session,
    console: &mut Console<'_>,
    nothing: impl Serialize,
    mut work: impl FnMut(&Input, &mut Session, &mut Console<'_>) -> io::Result<Status>,
) -> Result<Status, Failure> {
    let mut worst = Status::Success;
    for path in args.paths() {
        let (name, bytes) = match (&args.text, path) {
            (Some(text), _) => ("<text>".into(), Ok(text.as_encoded_bytes().to_vec())),
            (None, Some(path)) => (path.display().to_string(), File::open(path).and_then(read)),
            (None, None) => ("<stdin>".into(), read(&mut console.stdin)),
        };
        let (text, rejection, status) = match bytes.map(decode) {
            Ok(Ok(text)) => {
                worst = worst.max(work(&Input { name, text }, session, console)?);
                continue;
            }
            Ok(Err(Undecodable { text, offset })) => {
                let message = Undecodable::MESSAGE.to_owned();
                let rejection = Rejection::new(Code::Encoding, Span::from(offset..offset), message);
                (text, rejection.advice(Undecodable::HELP), Status::Rejected)
            }
            Err(error) => {
                let message = format!("cannot read {name}: {error}");
                console.error(&message);
                (
                    String::new(),
                    Rejection::new(Code::Encoding, Span::default(), message),
                    Status::Trouble,
                )
            }
        };
        let input = Input { name, text };
        if session.is_json {
            session.print_json(input.json(&nothing, &[rejection]), console)?;
        } else if status == Status::Rejected {
            input.show(&rejection, console);
        }
        worst = worst.max(status);
    }
    Ok(worst)
}

fn read(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match stream.take(MAX_SIZE + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_SIZE => Ok(bytes),
        _ => Err(io::Error::other("it is larger than the limit of 4 GiB")),
    }
}

impl Input {
    /// The line of JSON for this input.
    pub fn json<'a>(
        &'a self,
        result: impl Serialize,
        rejections: &'a [Rejection],
    ) -> impl Serialize {
        let lines = LineIndex::new(if rejections.is_empty() {
            ""
        } else {
            &self.text
        });
        let error = |rejection: &'a Rejection| {
            let Position { line, column } = lines.position(rejection.span.start);
            ErrorJson::new(rejection, line, column)
        };
        InputJson {
            file: &self.name,
            ok: rejections.is_empty(),
            result,
            errors: rejections.iter().map(error).collect(),
        }
    }

    /// With its source line.
    pub fn show(&self, rejection: &Rejection, console: &mut Console<'_>) {
        let text = self.text.strip_prefix('\u{feff}').unwrap_or(&self.text);
        let [start, end] = [rejection.span.start, rejection.span.end]
            .map(|at| at.saturating_sub(self.text.len() - text.len()));
        let mut error = Diagnostic::error(
            rejection.code,
            FileId::ROOT.span(start..end),
            &rejection.message,
        );
        error.help = rejection.advice.clone();
        let source = Source {
            name: self.name.clone(),
            text: text.into(),
            ..Source::default()
        };
        console.tell(Sources::new(source).render(&error, console.err.colored) + "\n");
    }
}
