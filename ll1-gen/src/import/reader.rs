//! Parses foreign files, each format by a grammar of ll1's own, and gathers comments and warnings.

use std::convert::Infallible;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ll1_runtime::v1::Input;

use super::comments::Comments;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::limits;
use crate::base::source::Source;
use crate::base::sources::Sources;
use crate::grammar::{NodeId, TokenId};
use crate::lower::Overrides;
use crate::pipeline::{self, Compiled, Written};
use crate::plan::Goal;
use crate::syntax;

/// The import stops at its first error.
pub type Outcome<T> = Result<T, Box<Diagnostic>>;

/// What the grammars of several formats include.
const SHARED: [(&str, &str); 3] = [
    ("code.ll1", include_str!("code.ll1")),
    ("brackets.ll1", include_str!("ebnf/brackets.ll1")),
    ("terms.ll1", include_str!("ebnf/terms.ll1")),
];

pub fn fail<T>(code: Code, span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Diagnostic::error(code, span, message)))
}

pub struct Reader {
    pub sources: Sources,
    pub load: super::Load,
    pub comments: Comments,
    /// Each of them says how the language changes, so there is no limit to their number.
    pub warnings: Vec<Diagnostic>,
}

impl Reader {
    /// Reads a file from the folder of the root. `wanted_at` is the place that names it.
    pub fn open(&mut self, file_name: &str, wanted_at: Span) -> Outcome<Rc<Source>> {
        self.open_path(
            self.sources.root().path.with_file_name(file_name),
            wanted_at,
        )
    }

    pub fn open_path(&mut self, path: PathBuf, wanted_at: Span) -> Outcome<Rc<Source>> {
        if self.sources.iter().len() >= limits::FILES {
            let message = format!("the grammar has more than {} files", limits::FILES);
            return fail(Code::Limit, wanted_at, message);
        }
        let name = path.display().to_string();
        let bytes = (self.load)(&path).or_else(|error| {
            fail(
                Code::Include,
                wanted_at,
                format!("cannot read {name}: {error}"),
            )
        })?;
        let source = Source::decoded(self.sources.next_id(), name, bytes);
        Ok(self.sources.push(Source {
            short_name: path.file_name().unwrap_or_default().display().to_string(),
            path,
            ..source
        }))
    }

    /// Parses a whole file, and keeps its comments.
    pub fn parse(&mut self, notation: &Notation, source: &Rc<Source>) -> Outcome<Node> {
        let file = notation.parse(source, 0..source.text.len())?;
        self.keep_comments(&file);
        Ok(file)
    }

    pub fn keep_comments(&mut self, file: &Node) {
        for node in file.walk() {
            for &span in &node.comments {
                self.comments.keep(span, &file.source.text[span.range()]);
            }
        }
    }

    /// Says, as a warning and in the file, that something is left out.
    pub fn dropped(&mut self, span: Span, message: impl Into<String>) {
        self.remark(Code::Dropped, span, message.into());
    }

    /// The same for something that is made up, or only comes close.
    pub fn guessed(&mut self, span: Span, message: impl Into<String>) {
        self.remark(Code::Guessed, span, message.into());
    }

    /// The same for a piece of code, which is quoted. `what` is "action", for example.
    pub fn dropped_code(&mut self, what: &str, code: &Node) {
        let message = format!("dropped the {what} `{}`", excerpt(code.text()));
        self.dropped(code.span, message);
    }

    fn remark(&mut self, code: Code, span: Span, message: String) {
        self.comments.remark(span, &message);
        self.warnings.push(Diagnostic::warning(code, span, message));
    }
}

/// Code on one line, cut short if it is long.
pub fn excerpt(code: &str) -> String {
    const SHOWN: usize = 60;
    let mut line = code.split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some((cut, _)) = line.char_indices().nth(SHOWN) {
        line.replace_range(cut.., "…");
    }
    line
}

/// A format's parser.
pub struct Notation {
    /// As in "this is not valid ANTLR 4".
    name: &'static str,
    parser: Compiled,
}

impl Notation {
    pub fn new(name: &'static str, grammar: &str) -> Self {
        let load = |path: &Path| {
            let shared = SHARED.iter().find(|(name, _)| path.ends_with(name));
            shared
                .map(|(_, text)| Vec::from(*text))
                .ok_or(io::ErrorKind::NotFound.into())
        };
        let mut diagnostics = Diagnostics::default();
        let root = Source::new("notation.ll1", grammar.into());
        let (file, sources) = syntax::parse_text(&root, &load, &mut diagnostics);
        let written = Written::new(&file, sources, &Overrides::default(), &mut diagnostics);
        let parser = pipeline::compile_for(Goal::Interpreting, &written, &mut diagnostics);
        let parser = parser.unwrap_or_else(|| {
            let first = &diagnostics.finish()[0];
            panic!(
                "the grammar of {name} is wrong: {}",
                written.sources.render(first, false)
            )
        });
        Self { name, parser }
    }

    pub fn parse(&self, source: &Rc<Source>, range: Range<usize>) -> Outcome<Node> {
        if let Some(fault) = &source.fault {
            return Err(Box::new(fault.clone()));
        }
        let text = &source.text[range.clone()];
        let place = |span: ll1_runtime::Span| {
            source
                .file
                .span(range.start + span.start..range.start + span.end)
        };
        self.parser.interpret(|language| {
            if let Some(error) = language.first_error::<Infallible>(0, Input::Text(text)) {
                let message = format!("this is not valid {}: {}", self.name, error.message());
                return fail(Code::Syntax, place(error.span()), message);
            }
            let tree = language.tree::<Infallible>(0, Input::Text(text), text);
            Ok(Node::new(tree.root(), source, &place))
        })
    }
}

/// A node or a token of a foreign file's tree. Its depth is bounded by the notation's `max_depth`.
pub struct Node {
    /// As the notation's grammar spells it, but a literal without its quotes.
    kind: String,
    pub span: Span,
    /// Without skipped text.
    pub children: Vec<Node>,
    comments: Vec<Span>,
    pub source: Rc<Source>,
}

impl Node {
    fn new(
        node: ll1_runtime::Node<'_, '_, NodeId, TokenId>,
        source: &Rc<Source>,
        place: &impl Fn(ll1_runtime::Span) -> Span,
    ) -> Self {
        let (skipped, children): (Vec<_>, Vec<_>) = node.children().partition(|it| it.is_trivia());
        let comments = skipped.iter().filter(|it| it.name().ends_with("COMMENT"));
        Self {
            kind: node.name().trim_matches('"').into(),
            span: place(node.span()),
            children: children
                .iter()
                .map(|&child| Self::new(child, source, place))
                .collect(),
            comments: comments.map(|comment| place(comment.span())).collect(),
            source: Rc::clone(source),
        }
    }

    pub fn kind(&self) -> &str {
        &self.kind
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.span.range()]
    }

    /// Its text without the first and the last character, which are quotes or brackets.
    pub fn inside(&self) -> &str {
        let mut chars = self.text().chars();
        chars.next();
        chars.next_back();
        chars.as_str()
    }

    pub fn all(&self, kind: &str) -> impl DoubleEndedIterator<Item = &Self> {
        self.children.iter().filter(move |child| child.kind == kind)
    }

    pub fn find(&self, kind: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.kind == kind)
    }

    /// A child that the notation's grammar requires.
    pub fn get(&self, kind: &str) -> &Self {
        self.find(kind)
            .unwrap_or_else(|| panic!("`{}` has a `{kind}`", self.kind))
    }

    pub fn has(&self, kind: &str) -> bool {
        self.find(kind).is_some()
    }

    /// Itself and all that it holds, in the order written.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            stack.extend(next.children.iter().rev());
            Some(next)
        })
    }
}
