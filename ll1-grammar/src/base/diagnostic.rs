//! What is wrong with a grammar, as data.

use super::ids::Id;

/// Which of a grammar's sources a place is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u16);

/// A place in a grammar: bytes of a file, or tokens of the macro's input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// How often the parser had entered or left an included file. So spans compare as if each `include`
    /// were replaced by its file, which is what "the earlier declaration" means.
    pub stretch: u16,
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Id for FileId {
    fn new(index: usize) -> Self {
        Self(index as u16)
    }

    fn index(self) -> usize {
        self.0.into()
    }
}

impl FileId {
    /// The file that the user named, or the macro's input.
    pub const ROOT: Self = Self(0);

    pub fn span(self, range: std::ops::Range<usize>) -> Span {
        Span {
            stretch: 0,
            file: self,
            start: range.start as u32,
            end: range.end as u32,
        }
    }
}

impl Span {
    /// Contains each place in each file.
    pub const EVERYWHERE: Self = Self {
        stretch: 0,
        file: FileId::ROOT,
        start: 0,
        end: u32::MAX,
    };

    pub fn to(self, last: Span) -> Span {
        debug_assert_eq!(self.file, last.file, "a span lies in one file");
        Span {
            end: last.end,
            ..self
        }
    }

    /// The empty place where it starts.
    pub fn before(self) -> Span {
        Span {
            end: self.start,
            ..self
        }
    }

    /// The empty place where it ends.
    pub fn after(self) -> Span {
        Span {
            start: self.end,
            ..self
        }
    }

    pub fn contains(self, inner: Span) -> bool {
        self == Self::EVERYWHERE
            || self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[cfg(feature = "workbench")]
impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Encoding,
    Syntax,
    Include,
    Attribute,
    Undefined,
    Duplicate,
    Arguments,
    NoEntry,
    Unproductive,
    Type,
    Pattern,
    Conflict,
    Cycle,
    LeftRecursion,
    Limit,
    UnusedRule,
    UnusedToken,
    ShadowedToken,
    SwallowedToken,
    MissingInMode,
    LeadingBar,
    Habit,
    UnusedGreedy,
    UnusedAlternative,
    LossyGreedy,
    #[cfg(feature = "workbench")]
    Lookahead,
    Compact,
    #[cfg(feature = "workbench")]
    Dropped,
    #[cfg(feature = "workbench")]
    Guessed,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Self::Encoding => "encoding",
            Self::Syntax => "syntax",
            Self::Include => "include",
            Self::Attribute => "attribute",
            Self::Undefined => "undefined",
            Self::Duplicate => "duplicate",
            Self::Arguments => "arguments",
            Self::NoEntry => "no_entry",
            Self::Unproductive => "unproductive",
            Self::Type => "type",
            Self::Pattern => "pattern",
            Self::Conflict => "conflict",
            Self::Cycle => "cycle",
            Self::LeftRecursion => "left_recursion",
            Self::Limit => "limit",
            Self::UnusedRule => "unused_rule",
            Self::UnusedToken => "unused_token",
            Self::ShadowedToken => "shadowed_token",
            Self::SwallowedToken => "swallowed_token",
            Self::MissingInMode => "missing_in_mode",
            Self::LeadingBar => "leading_bar",
            Self::Habit => "habit",
            Self::UnusedGreedy => "unused_greedy",
            Self::UnusedAlternative => "unused_alternative",
            Self::LossyGreedy => "lossy_greedy",
            #[cfg(feature = "workbench")]
            Self::Lookahead => "lookahead",
            Self::Compact => "compact",
            #[cfg(feature = "workbench")]
            Self::Dropped => "dropped",
            #[cfg(feature = "workbench")]
            Self::Guessed => "guessed",
        }
    }

    /// Those that `#[allow(…)]` can turn off.
    pub const WARNINGS: &[Self] = &[
        Self::UnusedRule,
        Self::UnusedToken,
        Self::UnusedGreedy,
        Self::UnusedAlternative,
        Self::LossyGreedy,
        Self::ShadowedToken,
        Self::SwallowedToken,
        Self::MissingInMode,
        Self::LeadingBar,
        Self::Habit,
    ];

    /// The warnings that `#[allow(name)]` turns off.
    pub fn allowed_by(name: &str) -> Vec<Code> {
        let is_named =
            |code: &Code| code.name() == name || code.name().split('_').next() == Some(name);
        Self::WARNINGS.iter().copied().filter(is_named).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The first is the primary one.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Ways to mend it, the likeliest first. Each is complete without the others.
    pub fixes: Vec<Fix>,
    pub conflict: Option<ConflictFacts>,
}

/// An edit that an editor can make as it stands. An empty span inserts.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub title: String,
    pub span: Span,
    pub replacement: String,
}

/// What a conflict has beside its wording, with names as the grammar spells them.
#[derive(Clone, Debug, PartialEq)]
pub struct ConflictFacts {
    pub rule: String,
    pub tokens: Vec<String>,
    /// An input that reaches the choice, up to the token in doubt.
    pub example: Vec<String>,
    /// Two trees of one input, if the search found them.
    pub trees: Option<[String; 2]>,
    /// The same two, to be drawn.
    pub items: Option<[Vec<TreeItem>; 2]>,
}

/// A node or a token, in a list that has each node before its children.
#[derive(Clone, Debug, PartialEq)]
pub struct TreeItem {
    pub name: String,
    pub depth: usize,
    pub is_rule: bool,
}

impl Diagnostic {
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        let labels = vec![(span, String::new())];
        Self {
            severity: Severity::Error,
            code,
            message,
            labels,
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
            conflict: None,
        }
    }

    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, span, message)
        }
    }

    /// Words the primary place.
    pub fn here(mut self, label: impl Into<String>) -> Self {
        self.labels[0].1 = label.into();
        self
    }

    pub fn also(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers to put `replacement` in the place of `span`. The title is a command: "Change to `expr`".
    pub fn fix(
        mut self,
        title: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        self.fixes.push(Fix {
            title: title.into(),
            span,
            replacement: replacement.into(),
        });
        self
    }

    /// Says that what stands at `span` is likely a slip for `near`, and offers to put that there.
    pub fn did_you_mean(self, span: Span, near: &str) -> Self {
        self.help(format!("did you mean `{near}`?"))
            .fix(format!("Change to `{near}`"), span, near)
    }

    pub fn span(&self) -> Span {
        self.labels[0].0
    }
}

/// What the stages have reported so far.
#[derive(Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
    /// Each `#[allow]`, with the item that it covers.
    allowed: Vec<(Code, Span)>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity == Severity::Error;
        let shown = if is_error {
            self.errors
        } else {
            self.list.len()
        };
        self.errors += usize::from(is_error);
        // A rule with parameters repeats its faults in each instance.
        if shown < super::limits::DIAGNOSTICS
            && !self.allows(&diagnostic)
            && !self.list.contains(&diagnostic)
        {
            self.list.push(diagnostic);
        }
    }

    /// It also covers the warnings of earlier stages.
    pub fn allow(&mut self, code: Code, item: Span) {
        self.list
            .retain(|known| known.code != code || !item.contains(known.span()));
        self.allowed.push((code, item));
    }

    /// Whether an `#[allow]` covers it.
    pub fn allows(&self, diagnostic: &Diagnostic) -> bool {
        let covers = |&(code, item): &(Code, Span)| {
            code == diagnostic.code && item.contains(diagnostic.span())
        };
        self.allowed.iter().any(covers)
    }

    /// Takes back the errors of one kind in an item, to make way for a better one.
    pub fn withdraw(&mut self, code: Code, item: Span) {
        let before = self.list.len();
        self.list
            .retain(|known| known.code != code || !item.contains(known.span()));
        self.errors -= before - self.list.len();
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further errors would not be shown, so that costly advice is wasted.
    pub fn is_full(&self) -> bool {
        self.errors >= super::limits::DIAGNOSTICS
    }

    /// All of them, in the order of the grammar.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.list
            .sort_by_key(|diagnostic| (diagnostic.span().file, diagnostic.span().start));
        self.list
    }
}

/// `a`, `a or b`, `a, b or c`, cut short if there are many.
pub fn list(words: impl IntoIterator<Item = impl AsRef<str>>, conjunction: &str) -> String {
    let words = words.into_iter().map(|word| word.as_ref().to_owned());
    join(words.collect::<Vec<_>>(), conjunction)
}

fn join(mut words: Vec<String>, conjunction: &str) -> String {
    const SHOWN: usize = 8;
    if words.len() > SHOWN + 1 {
        let more = words.drain(SHOWN..).count();
        words.push(format!("{more} more"));
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => words.concat(),
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_of(name, candidates.into_iter().collect::<Vec<_>>())
}

fn nearest_of<'a>(name: &str, candidates: Vec<&'a str>) -> Option<&'a str> {
    let letters = |word: &str| {
        word.chars()
            .flat_map(char::to_lowercase)
            .collect::<Vec<_>>()
    };
    let wanted = letters(name);
    let bound = (wanted.len() / 3).clamp(1, 3);
    let close = candidates
        .into_iter()
        .filter(|other| other.len().abs_diff(name.len()) <= 2 * bound && other.len() < 100);
    let scored = close.map(|other| (edit_distance(&wanted, &letters(other)), other));
    scored
        .filter(|&(distance, _)| distance <= bound)
        .min()
        .map(|(_, other)| other)
}

/// Insertions, deletions, replacements and swaps of neighbours.
fn edit_distance(a: &[char], b: &[char]) -> usize {
    let (mut older, mut above) = (Vec::<usize>::new(), (0..=b.len()).collect::<Vec<_>>());
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let mut best = (above[j] + usize::from(a[i] != b[j]))
                .min(above[j + 1] + 1)
                .min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                best = best.min(older[j - 1] + 1);
            }
            row.push(best);
        }
        older = std::mem::replace(&mut above, row);
    }
    above[b.len()]
}
