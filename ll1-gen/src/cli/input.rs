//! The inputs of `parse` and `trace`, and what is wrong with them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use ll1_runtime::{LineIndex, Position, Span};

use super::args::InputArgs;
use super::console::{Console, Failure, Status};
use super::session::Session;
use crate::base::diagnostic::{self, Code, Diagnostic};
use crate::base::source::{Source, Undecodable, decode};
use crate::inspect::show::json::{Fields, Json};

/// A tree's offsets have 32 bits.
const MAX_SIZE: u64 = u32::MAX as u64;

pub struct Input {
    /// Its path, or `<text>` or `<stdin>`.
    pub name: String,
    pub text: String,
}

/// An error in an input.
pub struct Fault {
    pub code: Code,
    pub span: Span,
    /// As the grammar spells them.
    pub expected: Vec<String>,
    pub message: String,
    pub advice: Option<String>,
}

/// Gives each input to `work`, and goes on after one that cannot be read or decoded. The JSON for such
/// a one has the fields of `nothing` in place of a result.
pub fn for_each(
    args: &InputArgs,
    session: &mut Session,
    console: &mut Console<'_>,
    nothing: impl Fn() -> Fields,
    mut work: impl FnMut(&Input, &mut Session, &mut Console<'_>) -> io::Result<Status>,
) -> Result<Status, Failure> {
    let mut paths: Vec<_> =
        args.files.iter().map(|path| Some(&**path).filter(|&path| path != Path::new("-"))).collect();
    paths.extend(paths.is_empty().then_some(None));
    let mut worst = Status::Success;
    for path in paths {
        let (name, bytes) = match (&args.text, path) {
            (Some(text), _) => ("<text>".into(), Ok(text.as_encoded_bytes().to_vec())),
            (None, Some(path)) => (path.display().to_string(), File::open(path).and_then(read)),
            (None, None) => ("<stdin>".into(), read(&mut console.stdin)),
        };
        let (text, fault, status) = match bytes.map(decode) {
            Ok(Ok(text)) => {
                worst = worst.max(work(&Input { name, text }, session, console)?);
                continue;
            }
            Ok(Err(Undecodable { text, offset, message })) => {
                let fault = Fault::new(Code::Encoding, Span::from(offset..offset), message);
                (text, Fault { advice: Some(Undecodable::HELP.into()), ..fault }, Status::Rejected)
            }
            Err(error) => {
                let message = format!("cannot read {name}: {error}");
                console.error(&message);
                (String::new(), Fault::new(Code::Encoding, Span::default(), message), Status::Trouble)
            }
        };
        let input = Input { name, text };
        if session.is_json {
            session.print_json(input.json(nothing(), &[fault]), console)?;
        } else if status == Status::Rejected {
            input.show(&fault, console);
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

impl Fault {
    pub fn new(code: Code, span: Span, message: String) -> Self {
        Self { code, span, expected: Vec::new(), message, advice: None }
    }
}

impl Input {
    /// The line of JSON for this input.
    pub fn json(&self, result: Fields, faults: &[Fault]) -> Fields {
        let lines = LineIndex::new(if faults.is_empty() { "" } else { &self.text });
        let error = |fault: &Fault| {
            let Position { line, column } = lines.position(fault.span.start);
            Json::object([
                ("span", fault.span.into()),
                ("line", line.into()),
                ("column", column.into()),
                ("expected", Json::array(&fault.expected)),
                ("message", (&fault.message).into()),
                ("advice", fault.advice.as_ref().into()),
            ])
        };
        let head = [("file", (&self.name).into()), ("ok", faults.is_empty().into())];
        head.into_iter().chain(result).chain([("errors", Json::array(faults.iter().map(error)))]).collect()
    }

    /// With its source line.
    pub fn show(&self, fault: &Fault, console: &mut Console<'_>) {
        let text = self.text.strip_prefix('\u{feff}').unwrap_or(&self.text);
        let [start, end] = [fault.span.start, fault.span.end].map(|at| at.saturating_sub(self.text.len() - text.len()));
        let mut error = Diagnostic::error(fault.code, diagnostic::Span::new(start, end), &fault.message);
        error.help = fault.advice.clone();
        let source = Source { name: self.name.clone(), text: text.into(), fault: None };
        console.tell(source.render(&error, console.err.colored) + "\n");
    }

    /// The input reaches the parser as it would reach a generated one. If text that is no token comes
    /// from the way that the file was saved, this says so.
    pub fn hint(&self, invalid: Span) -> Option<&'static str> {
        match &self.text[invalid.start..] {
            _ if self.text.bytes().take(2).any(|byte| byte == 0) => {
                Some("the file may be UTF-16 without a byte-order mark: save it as UTF-8")
            }
            "\n" | "\r\n" => Some(r#"the input ends with a line break: skip it in the grammar, or use `--text`"#),
            rest if rest.starts_with('\r') => {
                Some(r#"lines end with a carriage return: add `skip "\r";` to the grammar"#)
            }
            _ => None,
        }
    }
}
