//! `include "words.ll1";` stands for the items of that file, so they are read at that very place.

use std::collections::HashSet;
use std::io;
use std::path::{Component, Path, PathBuf};

use super::ast::{File, Str};
use super::cursor::{Cursor, Origin};
use super::{items, text};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::files::identity;
use crate::base::limits;
use crate::base::source::Source;
use crate::base::sources::Sources;

/// Gives the bytes of a file. An editor has texts that are not on the disk yet.
pub type Load<'a> = &'a dyn Fn(&Path) -> io::Result<Vec<u8>>;

/// Reads the files of one grammar.
pub struct Reader<'a> {
    pub sources: Sources,
    load: Load<'a>,
    /// The compiler's span of each token, if the root is the input of a macro.
    macro_spans: Option<&'a [proc_macro2::Span]>,
    /// The [`identity`] of each file so far.
    seen: HashSet<PathBuf>,
    /// See [`Span::stretch`].
    pub stretch: u16,
}

impl<'a> Reader<'a> {
    pub fn new(root: Source, load: Load<'a>, macro_spans: Option<&'a [proc_macro2::Span]>) -> Self {
        Self {
            seen: HashSet::from([identity(&root.path)]),
            sources: Sources::new(root),
            load,
            macro_spans,
            stretch: 0,
        }
    }

    /// Adds the items of a text to `file`.
    pub fn read(&mut self, source: &Source, file: &mut File, diagnostics: &mut Diagnostics) {
        if let Some(fault) = &source.fault {
            return give_up(fault.clone(), file, diagnostics);
        }
        // To rustc, the code of an included file is typed where the macro names that file.
        let include = source.included_at.map(|at| self.sources.place_in_root(at));
        let site = self.macro_spans.zip(include);
        let site = site.map(|(spans, include)| spans[include.range().start]);
        let tokens = text::tokenize(source.file, &source.text, diagnostics);
        let mut cursor = Cursor::new(tokens, Origin::Text(&source.text, site), diagnostics);
        items::file(&mut cursor, file, Some(self));
    }

    pub fn include(&mut self, path: &Str, file: &mut File, diagnostics: &mut Diagnostics) {
        match self.open(path) {
            Ok(None) => {}
            Ok(Some(source)) => {
                let source = self.sources.push(source);
                self.stretch += 1;
                self.read(&source, file, diagnostics);
                self.stretch += 1;
            }
            Err(error) => give_up(*error, file, diagnostics),
        }
    }

    /// `None` if the file has been read, or is being read.
    fn open(&mut self, written: &Str) -> Result<Option<Source>, Box<Diagnostic>> {
        let error = |code, message: String, help: &str| {
            Box::new(Diagnostic::error(code, written.span, message).help(help))
        };
        let parent = &self.sources[written.span.file];
        let path = beside(&parent.path, &written.value);
        let name = beside(parent.name.as_ref(), &written.value);
        let name = name.display().to_string();
        let real_path = identity(&path);
        if self.seen.contains(&real_path) {
            return Ok(None);
        } else if Source::is_bnf(&name) {
            let message = format!("{name} is in textbook notation, so it cannot be included");
            return Err(error(Code::Include, message, "write it as a `.ll1` file"));
        }
        let bytes = (self.load)(&path).map_err(|cause| {
            let help = match (self.macro_spans, parent.included_at) {
                (Some(_), None) => "the path is relative to the crate's Cargo.toml",
                _ => "the path is relative to the file that has the `include`",
            };
            error(Code::Include, format!("cannot read {name}: {cause}"), help)
        })?;
        let size: usize = self.sources.iter().map(|source| source.text.len()).sum();
        if self.sources.iter().len() == limits::FILES || size + bytes.len() > limits::FILE_SIZE {
            let message = format!(
                "with {name}, the grammar is past the limit of {} files or {} MiB",
                limits::FILES,
                limits::FILE_SIZE >> 20
            );
            let help = "split it into several grammars";
            return Err(error(Code::Limit, message, help));
        }
        // Generated code has this name in it, and must be the same on each machine.
        let short_name = beside(parent.short_name.as_ref(), &written.value);
        let short_name = short_name.display().to_string().replace('\\', "/");
        self.seen.insert(real_path);
        Ok(Some(Source {
            path,
            short_name,
            included_at: Some(written.span),
            ..Source::decoded(self.sources.next_id(), name, bytes)
        }))
    }
}

/// Where a path leads that is written in `file`. A `..` stays, since it may follow a link.
pub fn beside(file: &Path, written: &str) -> PathBuf {
    let path = file.parent().unwrap_or(file).join(written);
    let parts = path.components();
    parts.filter(|part| *part != Component::CurDir).collect()
}

/// A file that cannot be read may define any name, so none is reported as undefined.
fn give_up(error: Diagnostic, file: &mut File, diagnostics: &mut Diagnostics) {
    diagnostics.push(error);
    diagnostics.allow(Code::Undefined, Span::EVERYWHERE);
    file.has_gaps = true;
}
