//! `complete_x`: what can stand at a cursor.
//!
//! The lexer says what is being typed there. It is the lexeme that holds a letter at the cursor, and
//! where the text has none, one is put in:
//!
//! | Text | Is read as | The letter is in | So |
//! |---|---|---|---|
//! | `x = wh▏` | the same | the name `wh` | that is to be replaced |
//! | `x = (▏` | `x = (a` | a token of its own | nothing is |
//! | `max-a▏` | the same | the name `a` | that is, unless a keyword such as `max-age` starts earlier |
//! | `// x ▏` | `// x a` | a comment | nothing can stand here |
//! | `if x:⏎␣␣▏` | `if x:⏎␣␣a` | a token after `INDENT` | a statement can |
//!
//! A probe then takes the tokens before that lexeme, and is asked what it expects.

use alloc::{format, vec::Vec};

use crate::Span;
use crate::explain::Problem;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::lexer::{END, Input, Kind, Lexeme, Lexer, Mode, Status, spellings};
use crate::machine::{Probe, Sink, enclosing};
use crate::parser::Interpreted;
use crate::question::{Gap, READ};
use crate::recovery::{CONVINCING, Checkpoint, follow};

/// What can stand at a cursor. A parser's `ll1::Completion` is this type, with its `Rule` for `R` and
/// its `Token` for `T`.
///
/// ```
/// mod script {
///     ll1_macro::grammar! {
///         skip " ";
///         token NAME = r"[a-z]+";
///         pub script = ("print" NAME ";" | "pause" ";" | "stop" ";")*;
///     }
/// }
/// let text = "print; pr";
/// let completion = script::ll1::complete_script(text, text.len());
/// let typed = &text[completion.span()];
/// let keywords = completion.tokens().iter().filter_map(|token| token.text());
/// assert!(keywords.filter(|keyword| keyword.starts_with(typed)).eq(["print"]));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion<R, T> {
    tokens: Vec<T>,
    rules: Vec<R>,
    enclosing: Vec<R>,
    span: Span,
}

impl<R, T> Completion<R, T> {
    /// The tokens that can come where [`Self::span`] starts, whatever has been typed of one. In a comment
    /// there are none. A soft keyword is among them only where it would be a keyword.
    pub fn tokens(&self) -> &[T] {
        &self.tokens
    }

    /// The rules that can start there, in the order of the grammar. They tell what a name would be: a
    /// type, say, or a variable.
    pub fn rules(&self) -> &[R] {
        &self.rules
    }

    /// The rules that are open there, the innermost first: those that have begun, and can go on. The last
    /// is the entry rule. They tell whether the cursor is in a loop, say.
    pub fn enclosing(&self) -> &[R] {
        &self.enclosing
    }

    /// All of the word or string that is being typed, which a completion replaces. If there is none, it
    /// is empty and at the cursor.
    pub fn span(&self) -> Span {
        self.span
    }
}

/// With the numbers of rules and tokens.
type Kinds = Completion<u16, Kind>;

/// Where reading can start.
#[derive(Clone, Copy)]
struct Starts<'a> {
    entry: usize,
    checkpoints: &'a [Checkpoint],
}

/// A probe, and the tokens that it has taken since a checkpoint or the start.
struct Progress<'g> {
    probe: Probe<'g>,
    from: Option<&'g Checkpoint>,
    taken: Vec<Lexeme>,
}

impl<'g> Progress<'g> {
    fn new(grammar: &'g Grammar<'g>, entry: usize, from: Option<&'g Checkpoint>) -> Self {
        Self {
            probe: from.map_or_else(
                || Probe::new(grammar, entry),
                |it| it.machine.probe(grammar),
            ),
            from,
            taken: Vec::new(),
        }
    }

    fn feed(&mut self, token: Lexeme) -> Option<()> {
        self.taken.push(token);
        self.probe.feed(token).ok()
    }
}

impl<R: Copy, T: Copy> Language<'_, R, T> {
    /// `offset` may be any number. One inside a character stands for its start.
    pub fn complete(&self, entry: usize, input: Input<'_>, offset: usize) -> Completion<R, T> {
        self.complete_from(&[], entry, input, offset)
    }

    /// The same for a document, which need be read only from the last checkpoint before the cursor.
    pub(crate) fn complete_from(
        &self,
        checkpoints: &[Checkpoint],
        entry: usize,
        input: Input<'_>,
        offset: usize,
    ) -> Completion<R, T> {
        let starts = Starts { entry, checkpoints };
        let mut cursor = offset.min(input.len());
        let text = match input {
            Input::Text(text) => text,
            Input::Pulled(_) => unreachable!("the tokens have been drained"),
            Input::Tokens(tokens) => {
                let ends_word = |token: &Lexeme| token.end == cursor && self.may_be_word(token);
                let letter = cursor - usize::from(tokens.iter().any(ends_word));
                return self.named(self.complete_at(starts, input, cursor, letter));
            }
        };
        while !text.is_char_boundary(cursor) {
            cursor -= 1;
        }
        let (before, after) = text.split_at(cursor);
        let completion = if is_in_word(before, after) {
            self.complete_at(starts, input, cursor, cursor - 1)
        } else {
            let typed = format!("{before}a{after}");
            let mut completion = self.complete_at(starts, Input::Text(&typed), cursor, cursor);
            completion.span.end -= usize::from(!completion.span.is_empty());
            completion
        };
        let whole = self.complete_keyword(starts, text, cursor, completion.span);
        self.named(whole.unwrap_or(completion))
    }

    /// The start of a keyword such as `max-age` or `@import` may be several tokens, or none. `last` is that
    /// at the cursor.
    fn complete_keyword(
        &self,
        starts: Starts<'_>,
        text: &str,
        cursor: usize,
        last: Span,
    ) -> Option<Kinds> {
        let touches = |c: char| !c.is_whitespace();
        text[..last.start].ends_with(touches).then_some(())?;
        let mut begun = Vec::new();
        for (kind, keyword) in (0..).zip(spellings(self.grammar)) {
            let Some(keyword) = keyword.filter(|it| it.contains(char::is_alphabetic)) else {
                continue;
            };
            let lengths = cursor - last.start + 1..=keyword.len().min(cursor);
            let is_typed = |&length: &usize| {
                let typed = text.as_bytes()[cursor - length..cursor].iter();
                text.is_char_boundary(cursor - length)
                    && typed
                        .as_slice()
                        .eq_ignore_ascii_case(&keyword.as_bytes()[..length])
            };
            begun.extend(
                lengths
                    .filter(is_typed)
                    .map(|length| (cursor - length, kind)),
            );
        }
        begun.sort_unstable();
        begun
            .chunk_by(|one, other| one.0 == other.0)
            .find_map(|keywords| {
                let start = keywords[0].0;
                let mut completion = self.complete_at(starts, Input::Text(text), cursor, start);
                // Marks that are a token by themselves, such as the `@` of a decorator, are finished.
                let typed = Some(&text[start..cursor]);
                let is_typed = |&kind: &Kind| self.grammar.token(kind).literal == typed;
                let is_finished = completion.tokens.iter().any(is_typed)
                    && !text[start..cursor].contains(is_word_character);
                let fits = keywords.iter().any(|it| completion.tokens.contains(&it.1));
                let is_whole = completion.span.start == start && fits && !is_finished;
                completion.span.end = completion.span.end.max(last.end);
                is_whole.then_some(completion)
            })
    }

    fn named(&self, completion: Kinds) -> Completion<R, T> {
        let rules = |kinds: Vec<u16>| {
            kinds
                .iter()
                .map(|&it| self.rules[usize::from(it)])
                .collect()
        };
        let tokens = completion.tokens.iter();
        Completion {
            tokens: tokens.map(|&it| self.tokens[usize::from(it)]).collect(),
            rules: rules(completion.rules),
            enclosing: rules(completion.enclosing),
            span: completion.span,
        }
    }

    /// `letter` is the offset of a byte beside the cursor, in the lexeme that is being typed.
    fn complete_at(
        &self,
        starts: Starts<'_>,
        input: Input<'_>,
        cursor: usize,
        letter: usize,
    ) -> Kinds {
        let grammar = &*self.tables();
        let Starts { entry, checkpoints } = starts;
        let from = checkpoints[..checkpoints.partition_point(|it| it.reach <= letter)].last();
        let (Progress { probe, taken, from }, typed) =
            read_up_to(grammar, entry, from, input, letter)
                .unwrap_or_else(|| recover_up_to(grammar, entry, input, letter));
        let mut completion = Completion {
            tokens: Vec::new(),
            rules: Vec::new(),
            enclosing: Vec::new(),
            span: Span::from(cursor..cursor),
        };
        let meant = match typed.status {
            Status::Unterminated(kind) => kind,
            _ => typed.kind,
        };
        if !grammar.token(meant).skip {
            let (probe, gap) = (probe.share(), typed.skipped());
            let kinds: Vec<_> = probe.expected(gap).iter().map(|next| next.kind).collect();
            completion.rules = probe.rules_starting(&kinds, gap).into_iter().collect();
            completion.tokens = kinds;
            completion
                .tokens
                .retain(|&kind| !is_only_a_name(grammar, &probe, kind, gap));
            let next = completion
                .tokens
                .iter()
                .map(|&kind| Lexeme::supposed(kind, gap));
            completion.enclosing =
                enclosing(grammar, entry, from, &taken, next).expect("the probe took these tokens");
            if typed.start < cursor {
                completion.span = typed.span();
            }
        }
        completion
    }

    /// For the user's own tokens, whose text is unknown.
    fn may_be_word(&self, token: &Lexeme) -> bool {
        let literal = self.grammar.token(token.kind).literal;
        !token.span().is_empty() && literal.is_none_or(|text| text.ends_with(is_word_character))
    }
}

/// Whether a token is a soft keyword that leads just where its host does.
fn is_only_a_name(grammar: &Grammar<'_>, probe: &Probe<'_>, kind: Kind, gap: Gap) -> bool {
    let after = |kind| {
        let mut probe = probe.clone();
        probe.feed(Lexeme::supposed(kind, gap)).ok().map(|()| probe)
    };
    let as_name = grammar.token(kind).serves_as.and_then(after);
    as_name.is_some() && as_name == after(kind)
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a cursor between these is in a word or at its end. At the end of a number it is not.
fn is_in_word(before: &str, after: &str) -> bool {
    let word = &before[before.trim_end_matches(is_word_character).len()..];
    let is_whole_number =
        word.starts_with(char::is_numeric) && !after.starts_with(is_word_character);
    !word.is_empty() && !is_whole_number
}

fn reaches_past(lexeme: &Lexeme, offset: usize) -> bool {
    lexeme.end > offset || lexeme.kind == END
}

/// The probe before the lexeme that holds an offset, and that lexeme. `None` after an error.
fn read_up_to<'g>(
    grammar: &'g Grammar<'g>,
    entry: usize,
    from: Option<&'g Checkpoint>,
    input: Input<'_>,
    offset: usize,
) -> Option<(Progress<'g>, Lexeme)> {
    let mut lexer = Lexer::new(grammar, input);
    if let Some(checkpoint) = from {
        lexer.restore(&checkpoint.lexer);
    }
    let mut progress = Progress::new(grammar, entry, from);
    let mut gap = READ;
    loop {
        let mut lexeme = lexer.next_in(&mut |kind| progress.probe.allows(kind));
        lexeme.gap |= gap;
        if reaches_past(&lexeme, offset) {
            return Some((progress, lexeme));
        } else if grammar.token(lexeme.kind).skip {
            gap |= lexer.gap_of(lexeme);
        } else {
            progress.feed(lexeme)?;
            gap = READ;
        }
    }
}

/// The same with the repairs of the errors before that lexeme.
///
/// Those of later errors do not count, though they may start before it: in `1 2; let ▏`, recovery may
/// well drop the unfinished `let`. So from the last earlier error on, tokens are taken as they were typed.
fn recover_up_to<'g>(
    grammar: &'g Grammar<'g>,
    entry: usize,
    input: Input<'_>,
    offset: usize,
) -> (Progress<'g>, Lexeme) {
    let (Record { mut repaired, real }, problems) = Record::of(grammar, entry, input);
    let before = real.partition_point(|lexeme| !reaches_past(lexeme, offset));
    let typed = real.get(before).copied();
    let typed = typed.unwrap_or(Lexeme::new(END, input.len(), input.len()));

    let errors = problems.iter().map(|problem| problem.span.start);
    let last_error = errors.take_while(|&start| start < typed.start).last();
    // Half a word is no proof of a repair: for its sake `print; pr` would lose its `;`.
    let is_proof = |it: &&Lexeme| !grammar.token(it.kind).skip && last_error <= Some(it.start);
    let is_word_proof = real[..before].iter().filter(is_proof).count() < CONVINCING;
    if let (Input::Text(text), true) = (input, is_word_proof) {
        repaired = Record::of(grammar, entry, Input::Text(&text[..typed.start]))
            .0
            .repaired;
    }
    // The repaired tokens count up to the first real one that shows that error to be mended.
    let mut trusted = 0;
    let mut resume = 0;
    for (index, token) in repaired.iter().enumerate() {
        if reaches_past(token, offset) || last_error.is_none_or(|error| error < resume) {
            break;
        } else if token.status == Status::Sound && !token.span().is_empty() {
            trusted = index + 1;
            resume = token.end;
        }
    }
    let as_typed = real[..before]
        .iter()
        .filter(|lexeme| lexeme.start >= resume);
    // An empty token that was skipped is the dedent of a block that the parser never entered.
    let is_orphan = |lexeme: &Lexeme| lexeme.status == Status::Skipped && lexeme.span().is_empty();
    let as_typed = as_typed.filter(|lexeme| !grammar.token(lexeme.kind).skip && !is_orphan(lexeme));

    let mut progress = Progress::new(grammar, entry, None);
    for &token in repaired[..trusted].iter().chain(as_typed) {
        if progress.probe.share().feed(token).is_ok() {
            progress.feed(token).expect("a copy took this token");
        }
    }
    (progress, typed)
}

/// The parser takes a soft keyword as its host where only that fits. Without a later repair it may not.
fn kind_as_lexed(grammar: &Grammar<'_>, input: Input<'_>, token: &Lexeme) -> Kind {
    let text = match input {
        _ if token.status != Status::Sound => return token.kind,
        Input::Tokens(tokens) => return tokens[token.index as usize].kind,
        Input::Pulled(tokens) => return tokens.lexeme(token.index as usize).kind,
        Input::Text(text) => &text[token.span().range()],
    };
    let keyword = |mode: &Mode<'_>| {
        mode.keywords
            .find(text.as_bytes(), 0, text.len(), token.kind)
    };
    let mut keywords = grammar.modes.iter().map(keyword);
    let soft = keywords.find(|&kind| grammar.serves_as(kind, token.kind));
    soft.unwrap_or(token.kind)
}

/// The lexemes of a recovered parse.
#[derive(Default)]
struct Record {
    /// The tokens that the parser took.
    repaired: Vec<Lexeme>,
    /// All that is in the input, taken or not.
    real: Vec<Lexeme>,
}

impl Record {
    fn of(grammar: &Grammar<'_>, entry: usize, input: Input<'_>) -> (Self, Vec<Problem>) {
        let (mut record, problems) =
            follow::<Interpreted, _>(grammar, entry, input, Self::default(), false);
        for token in record.repaired.iter_mut().chain(&mut record.real) {
            token.kind = kind_as_lexed(grammar, input, token);
        }
        // Skipped text may have come ahead of held tokens.
        record.real.sort_by_key(|lexeme| (lexeme.start, lexeme.end));
        (record, problems)
    }
}

impl Sink for Record {
    const IS_LOSSLESS: bool = true;

    fn token(&mut self, token: Lexeme, _keep: bool) {
        self.repaired.push(token);
        if token.status == Status::Sound {
            self.real.push(token);
        }
    }

    fn trivia(&mut self, text: Lexeme) {
        self.real.push(text);
    }
}
