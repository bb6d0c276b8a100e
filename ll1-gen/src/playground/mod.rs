//! What the page in `playground/` asks, and the answers. Both are JSON, and `playground/src/protocol.ts` has their types.
//!
//! Each question carries its whole grammar, so the page can stop a worker and start another at any time. What is
//! kept here only saves work.

mod colours;
mod drawing;
mod input;
mod marks;
mod rules;
mod trace;
mod version;

use std::path::Path;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::base::source::Source;
use crate::grammar::Backend;
use crate::import::{self, Format, Request};
use crate::inspect::trace::Method;
use version::{Settings, Version};

/// Answers the questions of one page.
#[derive(Default)]
pub struct Playground {
    /// The grammar with its own entry points, and with the one that the input starts at.
    latest: Option<[Rc<Version>; 2]>,
    /// The last whose rules could be read, so that a slip in the grammar does not blank the page.
    readable: Option<Rc<Version>>,
}

#[derive(Deserialize)]
struct Question {
    settings: Settings,
    topic: Topic,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Topic {
    Grammar {},
    Format {},
    Rust {
        table: bool,
    },
    Import {
        format: Format,
        text: String,
        /// The flex scanner of a yacc grammar, or the lexer of an ANTLR parser.
        lexer: String,
    },
    Input {
        text: String,
    },
    Sample {
        seed: u64,
    },
    Ambiguity {
        text: String,
        /// Which tree stands beside the first.
        rank: usize,
    },
    Sets {
        rewrite: bool,
        /// `None` for the finished sets.
        pass: Option<usize>,
    },
    Table {
        rewrite: bool,
        synch: bool,
    },
    Transforms {},
    Trace {
        text: String,
        rewrite: bool,
        method: Method,
        step: usize,
    },
    Diagrams {},
}

/// An answer, or a sentence that says why there is none.
type Outcome<T> = Result<T, String>;

#[derive(Serialize)]
struct Imported {
    grammar: String,
    warnings: usize,
}

impl Playground {
    /// Gives `{"Ok": answer}`, or `{"Err": "why there is none"}`.
    pub fn answer(&mut self, question: &[u8]) -> String {
        let Question { settings, topic } = match serde_json::from_slice(question) {
            Ok(question) => question,
            Err(error) => return encode(Outcome::<()>::Err(error.to_string())),
        };
        let own = self.update(settings);
        let readable = self.readable.as_deref();
        let rules = readable.ok_or_else(|| "Mend the grammar's errors to see this.".to_owned());
        match topic {
            Topic::Grammar {} => encode(Outcome::Ok(own.describe(readable.is_some()))),
            Topic::Format {} => encode(own.formatted()),
            Topic::Rust { table: true } => encode(own.rust(Some(Backend::Table))),
            Topic::Rust { table: false } => encode(own.rust(None)),
            Topic::Import {
                format,
                text,
                lexer,
            } => encode(import(format, text, lexer)),
            Topic::Input { text } => encode(rules.map(|it| input::parse(it, &text))),
            Topic::Sample { seed } => encode(rules.and_then(|it| input::sample(it, seed))),
            Topic::Ambiguity { text, rank } => {
                encode(rules.map(|it| drawing::ambiguities(it, &text, rank)))
            }
            Topic::Sets { rewrite, pass } => {
                encode(rules.and_then(|it| rules::sets(it.rules(rewrite)?, pass)))
            }
            Topic::Table { rewrite, synch } => {
                encode(rules.and_then(|it| rules::table(it.rules(rewrite)?, synch)))
            }
            Topic::Transforms {} => encode(rules.and_then(rules::transforms)),
            Topic::Trace {
                text,
                rewrite,
                method,
                step,
            } => encode(rules.and_then(|it| trace::step(it, rewrite, &text, method, step))),
            Topic::Diagrams {} => encode(rules.and_then(rules::diagrams)),
        }
    }

    /// Gives the grammar with its own entry points.
    fn update(&mut self, settings: Settings) -> Rc<Version> {
        let known = self.latest.take();
        let version = |settings: Settings| {
            let same = known.iter().flatten().find(|it| it.settings == settings);
            same.cloned()
                .unwrap_or_else(|| Rc::new(Version::new(settings)))
        };
        let own = version(Settings {
            start: None,
            ..settings.clone()
        });
        let started = match &settings.start {
            Some(start) if own.starts().contains(&&start[..]) => version(settings),
            _ => Rc::clone(&own),
        };
        if started.is_readable() {
            self.readable = Some(Rc::clone(&started));
        }
        self.latest = Some([Rc::clone(&own), started]);
        own
    }
}

/// As with the command, a result that ll1 refuses is given all the same, so that it can be mended.
fn import(format: Format, text: String, lexer: String) -> Outcome<Imported> {
    let name = match format {
        Format::Antlr => "pasted.g4",
        Format::Yacc => "pasted.y",
        Format::Ebnf => "pasted.ebnf",
    };
    let has_lexer = !lexer.trim().is_empty();
    let request = Request {
        format,
        start: None,
        scanner: (has_lexer && format == Format::Yacc).then_some(Path::new("pasted.l")),
        dialect: None,
        output_name: "grammar.ll1",
        load: Rc::new(move |_| match has_lexer {
            true => Ok(lexer.clone().into()),
            false => Err(std::io::Error::other("paste it into the second field")),
        }),
    };
    let import = import::import(Source::new(name, text.into()), &request);
    let (result, warnings) = import
        .outcome
        .map_err(|error| import.sources.render(&error, false))?;
    Ok(Imported {
        grammar: result.sources.root().text.clone(),
        warnings: warnings.len(),
    })
}

fn encode(outcome: Outcome<impl Serialize>) -> String {
    serde_json::to_string(&outcome).expect("every key is a string")
}
