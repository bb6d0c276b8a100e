//! The build helper: from a grammar file to a parser in `OUT_DIR`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fmt, fs, io};

use crate::base::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::base::files;
use crate::base::source::Source;
use crate::grammar::Backend;
use crate::lower::Overrides;
use crate::pipeline;

/// Makes a parser of a grammar file, from `build.rs`. `ll1_runtime::include_parser!` includes it by the
/// file's stem. The path is relative to the crate's `Cargo.toml`.
///
/// ```no_run
/// ll1_gen::build("src/json.ll1");
/// ```
///
/// If the grammar has errors, this shows them and ends the build script. See [`Builder`] for options.
pub fn build(grammar: impl AsRef<Path>) {
    Builder::new(grammar).build();
}

/// [`build`] with options.
///
/// ```no_run
/// use ll1_gen::{Backend, Builder};
///
/// Builder::new("src/json.ll1").backend(Backend::Table).name("json_table").build();
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is generated until `build` is called"]
pub struct Builder {
    grammar: PathBuf,
    overrides: Overrides,
    name: Option<String>,
    out_dir: Option<PathBuf>,
}

/// Why [`Builder::try_build`] made no parser.
#[derive(Debug)]
#[non_exhaustive]
pub enum BuildError {
    /// The grammar at this path could not be read.
    Read(PathBuf, io::Error),
    /// The grammar has errors. The text shows them with their source lines.
    Grammar(String),
    /// There is no `OUT_DIR`, as outside a build script, and [`Builder::out_dir`] was not called.
    NoOutDir,
    /// The parser could not be written to this path.
    Write(PathBuf, io::Error),
    /// Two grammars would have the same parser file. Give one a [`Builder::name`].
    SameName {
        /// The grammar whose parser this process has already written.
        first: PathBuf,
        /// The grammar whose parser would replace it.
        second: PathBuf,
    },
}

impl Builder {
    /// Starts with the path of the grammar file.
    pub fn new(grammar: impl AsRef<Path>) -> Self {
        Self {
            grammar: grammar.as_ref().into(),
            overrides: Overrides::default(),
            name: None,
            out_dir: None,
        }
    }

    /// Overrides the grammar's `#![backend]`.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.overrides.backend = Some(backend);
        self
    }

    /// Whether to refuse a grammar that is not LL(1) as written, as `#![strict]` does.
    pub fn strict(mut self, strict: bool) -> Self {
        self.overrides.strict = strict;
        self
    }

    /// Whether every rule may read as far ahead as its choices need, as with `#![lookahead]`.
    pub fn lookahead(mut self, lookahead: bool) -> Self {
        self.overrides.lookahead = lookahead;
        self
    }

    /// The name for `include_parser!`, in place of the grammar file's stem.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Where to write the parser, in place of `OUT_DIR`.
    pub fn out_dir(mut self, directory: impl AsRef<Path>) -> Self {
        self.out_dir = Some(directory.as_ref().into());
        self
    }

    /// Makes the parser, or shows why not and ends the build script.
    pub fn build(self) {
        if let Err(error) = self.try_build() {
            eprintln!("{error}");
            std::process::exit(1);
        }
    }

    /// Makes the parser and returns its path. Warnings go to Cargo, which is also told to run the script
    /// again when the grammar changes, or a file that it includes.
    ///
    /// ```
    /// let error = ll1_gen::Builder::new("missing.ll1").try_build().unwrap_err();
    /// assert!(matches!(error, ll1_gen::BuildError::Read(..)));
    /// ```
    ///
    /// # Errors
    ///
    /// See [`BuildError`]. An earlier parser at the same path is left as it was.
    pub fn try_build(self) -> Result<PathBuf, BuildError> {
        // With two colons, Cargo would refuse these lines in a crate whose `rust-version` is below 1.77.
        println!("cargo:rerun-if-changed={}", self.grammar.display());
        let bytes = files::read_grammar(&self.grammar)
            .map_err(|error| BuildError::Read(self.grammar.clone(), error))?;
        let source = Source::new(&self.grammar, bytes);
        let mut diagnostics = Diagnostics::default();
        let written = pipeline::read(&source, None, &self.overrides, &mut diagnostics);
        let sources = &written.sources;
        for included in sources.iter().skip(1) {
            println!("cargo:rerun-if-changed={}", included.path.display());
        }
        let compiled = pipeline::compile(&written, &mut diagnostics);
        let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics
            .finish()
            .into_iter()
            .partition(|diagnostic| diagnostic.severity == Severity::Error);
        for warning in warnings {
            println!("cargo:warning={}", sources.render_line(&warning));
        }
        let Some(compiled) = compiled else {
            let render = |error: &Diagnostic| sources.render(error, false);
            return Err(BuildError::Grammar(
                errors.iter().map(render).collect::<Vec<_>>().join("\n\n"),
            ));
        };

        let directory = self
            .out_dir
            .or_else(|| std::env::var_os("OUT_DIR").map(PathBuf::from));
        let directory = directory.ok_or(BuildError::NoOutDir)?;
        let stem = self.grammar.file_stem().unwrap_or_default();
        let path = directory.join(format!(
            "{}.rs",
            self.name.unwrap_or_else(|| stem.to_string_lossy().into())
        ));
        write_parser(&self.grammar, &path, &compiled.source())?;
        Ok(path)
    }
}

/// Refuses to replace the parser of another grammar. Only those of this run of the script count: the
/// directory also holds what earlier runs left.
fn write_parser(grammar: &Path, path: &Path, code: &str) -> Result<(), BuildError> {
    /// The grammar of each parser that has been written.
    static GRAMMARS: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());
    let mut grammars = GRAMMARS.lock().unwrap_or_else(PoisonError::into_inner);
    // The file system knows which spellings are one file, also where it ignores case.
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    if let Some(first) = grammars
        .get(&real(path))
        .filter(|first| real(first) != real(grammar))
    {
        return Err(BuildError::SameName {
            first: first.clone(),
            second: grammar.into(),
        });
    }
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| files::write_if_changed(path, code))
        .map_err(|error| BuildError::Write(path.into(), error))?;
    grammars.insert(real(path), grammar.into());
    Ok(())
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(path, error) => write!(f, "error: cannot read {}: {error}", path.display()),
            Self::Grammar(errors) => f.write_str(errors),
            Self::SameName { first, second } => write!(
                f,
                "error: the parsers of {} and {} would have the same name\n\
                 help: give one another, with `Builder::new(…).name(\"…\").build()`",
                first.display(),
                second.display()
            ),
            Self::NoOutDir => {
                f.write_str("error: OUT_DIR is not set: call this from build.rs, or give `out_dir`")
            }
            Self::Write(path, error) => {
                write!(f, "error: cannot write {}: {error}", path.display())
            }
        }
    }
}

impl std::error::Error for BuildError {}
