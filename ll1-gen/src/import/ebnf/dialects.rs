//! A file does not name its dialect, and `[a-z]` is a set in one and an option in the others. Nor does it say
//! whether a backslash in a string is an escape. So it is read in each way.

use std::collections::HashSet;
use std::rc::Rc;

use super::spelling;
use crate::base::source::Source;
use crate::import::model::identifier;
use crate::import::reader::{Node, Notation, Outcome, Reader};

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Dialect {
    /// `a ::= b? [a-z]*`
    W3c,
    /// `a b = [c], {d} ;`
    Iso,
    /// `a = [b] {c} .`
    Wirth,
}

pub struct Reading {
    pub file: Node,
    pub dialect: Dialect,
    pub has_escapes: bool,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Self::W3c => "the EBNF of the W3C (`--dialect w3c`)",
            Self::Iso => "the EBNF of ISO 14977 (`--dialect iso`)",
            Self::Wirth => "the EBNF of Wirth (`--dialect wirth`)",
        }
    }

    fn read(self, source: &Rc<Source>, has_escapes: bool) -> Outcome<Reading> {
        let rules = match self {
            Self::W3c => include_str!("w3c.ll1"),
            Self::Iso => include_str!("iso.ll1"),
            Self::Wirth => include_str!("wirth.ll1"),
        };
        let strings = if has_escapes {
            include_str!("escaped.ll1")
        } else {
            include_str!("plain.ll1")
        };
        let notation = Notation::new("EBNF", &format!("{strings}{rules}"));
        Ok(Reading {
            file: notation.parse(source, 0..source.text.len())?,
            dialect: self,
            has_escapes,
        })
    }
}

/// Of the ways that can read the file, the one that leaves the least unexplained. If there is none, the error is
/// that of the one that read furthest.
pub fn likeliest(
    source: &Rc<Source>,
    wanted: Option<Dialect>,
    reader: &mut Reader,
) -> Outcome<Reading> {
    let mut dialects = vec![Dialect::Wirth, Dialect::Iso, Dialect::W3c];
    if source.text.contains("::=") {
        dialects.rotate_right(1);
    }
    dialects.retain(|&it| wanted.is_none_or(|wanted| it == wanted));
    let escapes = if source.text.contains('\\') {
        &[true, false][..]
    } else {
        &[false]
    };
    let ways = dialects
        .iter()
        .flat_map(|dialect| escapes.iter().map(|&it| dialect.read(source, it)));
    let mut readings: Vec<_> = ways.collect();
    readings.sort_by_cached_key(|reading| match reading {
        Ok(Reading { file, dialect, .. }) => {
            let has_commas = *dialect == Dialect::Wirth && file.walk().any(|it| it.kind() == ",");
            (0, 2 * oddities(file).len() + usize::from(has_commas))
        }
        Err(error) => (1, source.text.len() - error.span().start as usize),
    });
    let best = readings.remove(0)?;
    let has_sets = best.dialect == Dialect::W3c;
    let rival = readings
        .iter()
        .flatten()
        .find(|it| (it.dialect == Dialect::W3c) != has_sets);
    let with_sets = if has_sets { Some(&best) } else { rival };
    let is_bare = |set: &&Node| !set.text().contains([' ', '"', '\'']) && rival.is_some();
    let doubtful = with_sets.filter(|_| wanted.is_none()).and_then(|reading| {
        let odd = oddities(&reading.file).into_iter().filter(|_| has_sets);
        reading
            .file
            .walk()
            .filter(is_bare)
            .chain(odd)
            .find(|it| it.kind() == "SET")
    });
    if let Some(set) = doubtful {
        let (taken, other, flag) = match has_sets {
            true => ("a set of characters", "an option", "wirth"),
            false => ("an option", "a set of characters", "w3c"),
        };
        let message = format!(
            "`{}` is read as {taken}; if it is {other}, pass `--dialect {flag}`",
            set.text()
        );
        reader.guessed(set.span, message);
    }
    Ok(best)
}

/// The names that have no rule, and the sets that look like options.
fn oddities(file: &Node) -> Vec<&Node> {
    let heads = file
        .all("rule")
        .map(|rule| identifier(&spelling(rule.get("HEAD"))));
    let defined: HashSet<_> = heads.collect();
    let is_odd = |node: &&Node| match node.kind() {
        "NAME" => !defined.contains(&identifier(node.text())),
        "SET" => {
            let mut words = node.inside().split_whitespace();
            let is_quoted = |word: &str| {
                word.len() > 2 && word.starts_with(['"', '\'']) && word.ends_with(&word[..1])
            };
            words.any(|word| {
                is_quoted(word) || word.len() > 1 && defined.contains(&identifier(word))
            })
        }
        _ => false,
    };
    file.walk().filter(is_odd).collect()
}
