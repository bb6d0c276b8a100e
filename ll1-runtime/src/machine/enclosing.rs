//! Finds the rules that are open at a cursor.
//!
//! The machine knows a node only when it closes. So each token that can come next is tried, and the
//! input is then finished by the shortest way. A rule is open if its node holds that token and an
//! earlier one. After `let a = 1`:
//!
//! | Next | Finished as | Holds both |
//! |---|---|---|
//! | `;` | `let a = 1 ;` | `statement`, `program` |
//! | `+` | `let a = 1 + 0 ;` | `sum`, `statement`, `program` |

use alloc::{collections::BTreeMap, vec::Vec};
use core::cmp::Reverse;

use super::{Driver, Halt, Known, Probe, Sink, Way};
use crate::grammar::Grammar;
use crate::lexer::{END, Lexeme};
use crate::recovery::Checkpoint;

/// The kinds of their nodes, the innermost first. A probe must have taken `taken` since the checkpoint or the
/// start, and expect `next`.
pub(crate) fn enclosing(
    grammar: &Grammar<'_>,
    entry: usize,
    from: Option<&Checkpoint>,
    taken: &[Lexeme],
    next: impl Iterator<Item = Lexeme>,
) -> Result<Vec<u16>, Halt> {
    let (mut probe, mut driver) = match from {
        Some(Checkpoint { machine, .. }) => (machine.probe(grammar), Driver::at(grammar, machine)),
        None => (Probe::new(grammar, entry), Driver::new(grammar, 1 + entry)),
    };
    // Only the order of places matters, so those before a checkpoint can be counted in leaves.
    let read = from.map_or(0, |it| it.size.leaves() as usize);
    let starts = from.iter().flat_map(|it| &it.node_starts);
    let cursor = read + taken.len();
    let mut ways = Vec::new();
    for &token in taken {
        probe.feed_with(token, Some(&mut ways))?;
    }
    // The driver stops at a fork that only the next token settles. All that it reads before is shared.
    let ways = &mut &ways[..];
    let mut nodes = Nodes {
        cursor,
        read,
        starts: starts.map(|start| start.leaf as usize).collect(),
        ..Nodes::default()
    };
    let tokens = taken.iter().enumerate();
    let mut tokens = tokens
        .map(|(index, &token)| placed(token, read + index))
        .peekable();
    while (tokens.next_if(|&it| driver.step(&mut Known(it, ways), &mut nodes).is_ok())).is_some() {}

    // For each start and name, the node's kind and how many are around it.
    let mut open = BTreeMap::new();
    for next in next {
        let Ok((ways, invented)) = finish(probe.clone(), next) else {
            continue;
        };
        let mut trial = driver.with_frames(driver.frames.clone());
        let ways = &mut &ways[..];
        trial.held.clone_from(&driver.held);
        let mut nodes = nodes.clone();
        for token in tokens.clone().chain([placed(next, cursor)]) {
            trial.step(&mut Known(token, ways), &mut nodes)?;
        }
        for _ in 0..invented {
            trial.invent(
                &mut Known(placed(Lexeme::supposed(END, 0), cursor + 1), ways),
                &mut nodes,
            )?;
        }
        // The root is open even before its first token and after its last.
        if nodes.open.last() != nodes.last.as_ref() {
            nodes.open.extend(nodes.last);
        }
        for (depth, &(start, rule)) in nodes.open.iter().rev().enumerate() {
            let key = (start, grammar.rules[usize::from(rule)]);
            let known = open.entry(key).or_insert((depth, rule));
            known.0 = known.0.max(depth);
        }
    }
    let mut open: Vec<_> = open.into_iter().collect();
    open.sort_by_key(|&((start, _), (depth, _))| Reverse((start, depth)));
    Ok(open.into_iter().map(|(_, (_, rule))| rule).collect())
}

/// The ways of the forks from this token to the end, and how many tokens are invented after it.
fn finish(mut probe: Probe<'_>, next: Lexeme) -> Result<(Vec<Way>, usize), Halt> {
    let mut ways = Vec::new();
    probe.feed_with(next, Some(&mut ways))?;
    let (mut kind, mut invented) = (next.kind, 0);
    while kind != END {
        kind = probe.invent_with(Some(&mut ways))?;
        invented += 1;
    }
    Ok((ways, invented))
}

/// Places are counted in tokens.
fn placed(token: Lexeme, index: usize) -> Lexeme {
    Lexeme {
        start: index,
        end: index + 1,
        ..token
    }
}

#[derive(Clone, Default)]
struct Nodes {
    cursor: usize,
    read: usize,
    starts: Vec<usize>,
    /// The start and the kind of each node that holds tokens on both sides of the cursor.
    open: Vec<(usize, u16)>,
    last: Option<(usize, u16)>,
}

impl Sink for Nodes {
    fn token(&mut self, _: Lexeme, _: bool) {
        self.read += 1;
    }

    fn start_node(&mut self, start: usize) {
        self.starts.push(start);
    }

    fn drop_start(&mut self, depth: usize) {
        crate::values::remove(&mut self.starts, depth);
    }

    fn mistake(&mut self, _: usize) -> Result<(), Halt> {
        Ok(())
    }

    fn close(&mut self, rule: u16) {
        let start = *self.starts.last().expect("a node has a start");
        self.last = Some((start, rule));
        if start < self.cursor && self.cursor < self.read {
            self.open.push((start, rule));
        }
    }
}
