//! Turns the states of the DFA that a matcher can reach into loops and labelled blocks, with each state written once (Ramsey,
//! "Beyond Relooper", ICFP 2022). A state goes where its only predecessor branches to it, or else after
//! a block in its dominator. A cycle with several ways in is first given one, by copying states.
//!
//! In `[0-9]+(\.[0-9]+)?(e[0-9]+)?` the state after the `e` has two predecessors, and the state of the
//! first digits dominates both:
//!
//! ```text
//! run of digits
//! 'exponent: {
//!     match byte { '.' => {}, 'e' => break 'exponent, _ => return NUMBER }
//!     a digit, and a run of digits
//!     match byte { 'e' => break 'exponent, _ => return NUMBER }
//! }
//! a digit, and a run of digits
//! return NUMBER
//! ```

use super::ClassId;
use super::bytes::{ByteDfa, Edge, LAST_BYTE};
use crate::base::graph::{Graph, depth_first};
use crate::base::ids::{Id, IdVec, id};
use crate::grammar::TokenId;
use crate::lexer::StateId;

/// What keeps a matcher light for rustc. States past either bound are left to the tables.
const MAX_STATES: usize = 128;
const MAX_NESTING: usize = 24;
/// The most bytes that a vector loop compares with.
const MAX_STOPS: usize = 4;
/// The most ranges that one does.
const MAX_RANGES: usize = 6;

id! {
    /// A state of the DFA within one matcher.
    VertexId
}

/// A list of steps never runs off its end, except in an arm of a branch.
pub enum Step {
    /// Moves past one byte.
    Byte,
    /// Moves past one character of several bytes.
    Char,
    /// Moves past this text, or defers.
    Text(Vec<u8>),
    /// Moves past a byte of this class, or defers.
    InClass {
        class: ClassId,
        is_first: bool,
    },
    Run(Run),
    /// On the next byte, which at the start the caller has read.
    Branch {
        is_first: bool,
        arms: Vec<(Vec<u8>, Vec<Step>)>,
        otherwise: Exit,
    },
    /// Steps that replace all those after them, if a line or the input starts with the token.
    AtLineStart(Vec<Step>),
    Block(VertexId, Vec<Step>),
    Break(VertexId),
    Loop(VertexId, Vec<Step>),
    Continue(VertexId),
    Return(Exit),
}

/// A state's edge to itself.
pub enum Run {
    /// With the first and last bytes of its ranges, if they are few enough for vectors.
    InClass(ClassId, Vec<[u8; 2]>),
    /// Up to one of the `stops`, or a byte that is less than `below`.
    Until { stops: Vec<u8>, below: u8 },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Token(TokenId),
    KeywordOr(TokenId),
    Defer,
}

#[derive(Clone)]
struct Vertex {
    /// The bytes that lead back to it.
    run: Vec<u8>,
    arms: Vec<(Vec<u8>, Edge, Target)>,
    exit: Exit,
}

#[derive(Clone, Copy)]
enum Target {
    Vertex(VertexId),
    Exit(Exit),
}

struct Shaper<'a> {
    vertices: IdVec<VertexId, Vertex>,
    /// Each vertex's place in reverse postorder. Only an edge that closes a cycle goes to a lower one.
    ranks: IdVec<VertexId, usize>,
    dominators: IdVec<VertexId, VertexId>,
    /// How many arms lead forwards to each vertex.
    entries: IdVec<VertexId, usize>,
    is_loop: IdVec<VertexId, bool>,
    classes: &'a mut IdVec<ClassId, Vec<u8>>,
}

const ROOT: VertexId = VertexId(0);

pub fn of(
    dfa: &ByteDfa<'_>,
    first_bytes: &[u8],
    classes: &mut IdVec<ClassId, Vec<u8>>,
) -> Vec<Step> {
    let edges = dfa.edges(StateId::START);
    let [within_line, at_start] = [false, true].map(|starts_line| {
        let own = |(mut bytes, edge): (Vec<u8>, _)| {
            bytes.retain(|byte| first_bytes.contains(byte));
            let edge = dfa.past_anchors(edge, starts_line)?;
            (!bytes.is_empty()).then_some((bytes, edge))
        };
        edges.iter().cloned().filter_map(own).collect::<Vec<_>>()
    });
    let mut steps = Vec::new();
    if at_start != within_line {
        steps.push(Step::AtLineStart(shape(vertices(dfa, at_start), classes)));
    }
    steps.extend(shape(vertices(dfa, within_line), classes));
    steps
}

fn shape(vertices: IdVec<VertexId, Vertex>, classes: &mut IdVec<ClassId, Vec<u8>>) -> Vec<Step> {
    let mut shaper = Shaper::new(vertices, classes);
    while shaper.vertices.len() < MAX_STATES
        && let Some((from, arm, to)) = shaper.edge_from_the_side()
    {
        let mut vertices = shaper.vertices;
        let copy = vertices.push(vertices[to].clone());
        vertices[from].arms[arm].2 = Target::Vertex(copy);
        shaper = Shaper::new(vertices, shaper.classes);
    }
    shaper.steps(ROOT, 0)
}

/// About how many statements these steps are. Anything that loops or looks up a keyword counts for many.
pub fn cost(steps: &[Step]) -> usize {
    let of_step = |step: &Step| match step {
        Step::Run(_) | Step::Loop(..) | Step::Return(Exit::KeywordOr(_)) => MAX_STATES,
        Step::Branch {
            otherwise: Exit::KeywordOr(_),
            ..
        } => MAX_STATES,
        Step::Branch { arms, .. } => 1 + arms.iter().map(|(_, steps)| cost(steps)).sum::<usize>(),
        Step::Block(_, steps) | Step::AtLineStart(steps) => cost(steps),
        _ => 1,
    };
    steps.iter().map(of_step).sum()
}

/// The root is a copy of the start state that has only these edges.
fn vertices(dfa: &ByteDfa<'_>, first_edges: Vec<(Vec<u8>, Edge)>) -> IdVec<VertexId, Vertex> {
    let mut first_edges = Some(first_edges);
    let mut states = vec![StateId::START];
    let mut vertices = IdVec::default();
    while let Some(&state) = states.get(vertices.len()) {
        let mut vertex = Vertex {
            run: Vec::new(),
            arms: Vec::new(),
            exit: dfa.exit(state),
        };
        for (mut bytes, edge) in first_edges.take().unwrap_or_else(|| dfa.edges(state)) {
            if !vertices.is_empty() && edge == Edge::Byte(state) {
                vertex.run = std::mem::take(&mut bytes);
            }
            let target = match edge {
                _ if bytes.is_empty() => continue,
                Edge::Stop(exit) if vertex.exit == exit => continue,
                Edge::Stop(exit) => Target::Exit(exit),
                Edge::Byte(to) | Edge::Char(to) if dfa.is_last(to) => Target::Exit(dfa.exit(to)),
                Edge::Byte(to) | Edge::Char(to) => {
                    match states[1..].iter().position(|&known| known == to) {
                        Some(index) => Target::Vertex(VertexId::new(index + 1)),
                        None if states.len() == MAX_STATES => Target::Exit(Exit::Defer),
                        None => {
                            states.push(to);
                            Target::Vertex(VertexId::new(states.len() - 1))
                        }
                    }
                }
            };
            vertex.arms.push((bytes, edge, target));
        }
        vertices.push(vertex);
    }
    vertices
}

impl<'a> Shaper<'a> {
    fn new(vertices: IdVec<VertexId, Vertex>, classes: &'a mut IdVec<ClassId, Vec<u8>>) -> Self {
        let graph: Graph<VertexId> = vertices.map(|vertex| {
            vertex
                .arms
                .iter()
                .filter_map(|arm| arm.2.vertex())
                .collect::<Vec<_>>()
        });
        let order: Vec<_> = depth_first(&graph, [ROOT], |_, _| {})
            .into_iter()
            .rev()
            .collect();
        let mut ranks = vertices.map(|_| 0);
        order
            .iter()
            .enumerate()
            .for_each(|(rank, &id)| ranks[id] = rank);
        let dominators = vertices.map(|_| ROOT);
        let entries = vertices.map(|_| 0);
        let is_loop = vertices.map(|_| false);
        let mut shaper = Self {
            vertices,
            ranks,
            dominators,
            entries,
            is_loop,
            classes,
        };
        for (from, &to) in order
            .into_iter()
            .flat_map(|from| graph[from].iter().map(move |to| (from, to)))
        {
            if shaper.ranks[to] > shaper.ranks[from] {
                shaper.entries[to] += 1;
                let so_far = if shaper.entries[to] == 1 {
                    from
                } else {
                    shaper.dominators[to]
                };
                shaper.dominators[to] = shaper.common_dominator(from, so_far);
            } else {
                shaper.is_loop[to] |= shaper.common_dominator(from, to) == to;
            }
        }
        shaper
    }

    /// An arm that closes a cycle at a vertex which is not the only way into it, with its own vertex and that one.
    fn edge_from_the_side(&self) -> Option<(VertexId, usize, VertexId)> {
        self.vertices.entries().find_map(|(from, vertex)| {
            vertex.arms.iter().enumerate().find_map(|(index, arm)| {
                let to = arm.2.vertex()?;
                let goes_back = self.ranks[to] <= self.ranks[from];
                (goes_back && self.common_dominator(from, to) != to).then_some((from, index, to))
            })
        })
    }

    fn common_dominator(&self, mut a: VertexId, mut b: VertexId) -> VertexId {
        while a != b {
            let later = if self.ranks[a] > self.ranks[b] {
                &mut a
            } else {
                &mut b
            };
            *later = self.dominators[*later];
        }
        a
    }

    /// The code of a vertex and of all that it dominates.
    fn steps(&mut self, id: VertexId, nesting: usize) -> Vec<Step> {
        let is_join = |&other: &VertexId| self.entries[other] > 1 && self.dominators[other] == id;
        let mut joins: Vec<VertexId> = self.vertices.ids().filter(is_join).collect::<Vec<_>>();
        joins.sort_by_key(|&join| self.ranks[join]);
        let nesting = nesting + joins.len() + usize::from(self.is_loop[id]);
        if nesting > MAX_NESTING {
            return vec![Step::Return(Exit::Defer)];
        }
        let mut steps = self.own_steps(id, nesting);
        for join in joins {
            steps = vec![Step::Block(join, steps)];
            steps.extend(self.steps(join, nesting));
        }
        if self.is_loop[id] {
            vec![Step::Loop(id, steps)]
        } else {
            steps
        }
    }

    fn own_steps(&mut self, id: VertexId, nesting: usize) -> Vec<Step> {
        let Vertex { run, arms, exit } = &mut self.vertices[id];
        let run = std::mem::take(run);
        let arms = std::mem::take(arms);
        let otherwise = *exit;
        let mut steps =
            Vec::from_iter((!run.is_empty()).then(|| Step::Run(Run::new(run, self.classes))));

        // A lone way on follows the branch instead of nesting in it.
        let is_nested =
            |target: Target| target.vertex().is_some_and(|to| self.is_only_entry(id, to));
        let nested: Vec<_> = (0..arms.len())
            .filter(|&index| is_nested(arms[index].2))
            .collect();
        let way_on = if arms.len() == 1 {
            Some(0)
        } else {
            nested.first().copied().filter(|_| nested.len() == 1)
        };
        let mut rest = way_on.map_or(Vec::new(), |index| self.jump(id, arms[index].2, nesting));
        match &arms[..] {
            [] => steps.push(Step::Return(otherwise)),
            [(bytes, Edge::Byte(_), _)]
                if bytes.len() == 1 && otherwise == Exit::Defer && id != ROOT =>
            {
                match rest.first_mut() {
                    Some(Step::Text(text)) => text.insert(0, bytes[0]),
                    _ => steps.push(Step::Text(bytes.clone())),
                }
            }
            [(bytes, Edge::Byte(_), _)] if ranges(bytes).len() > 1 && otherwise == Exit::Defer => {
                steps.push(Step::InClass {
                    class: class_of(bytes, self.classes),
                    is_first: id == ROOT,
                });
            }
            _ => {
                let arms = arms
                    .into_iter()
                    .enumerate()
                    .map(|(index, (bytes, edge, target))| {
                        let mut steps = match edge {
                            Edge::Byte(_) => vec![Step::Byte],
                            Edge::Char(_) => vec![Step::Char],
                            Edge::Stop(exit) => return (bytes, vec![Step::Return(exit)]),
                        };
                        if way_on != Some(index) {
                            steps.extend(self.jump(id, target, nesting + 1));
                        }
                        (bytes, steps)
                    });
                steps.push(Step::Branch {
                    is_first: id == ROOT,
                    arms: arms.collect(),
                    otherwise,
                });
            }
        }
        steps.append(&mut rest);
        steps
    }

    fn is_only_entry(&self, from: VertexId, to: VertexId) -> bool {
        self.ranks[to] > self.ranks[from] && self.entries[to] == 1
    }

    fn jump(&mut self, from: VertexId, target: Target, nesting: usize) -> Vec<Step> {
        vec![match target {
            Target::Exit(exit) => Step::Return(exit),
            Target::Vertex(to) if self.is_only_entry(from, to) => return self.steps(to, nesting),
            Target::Vertex(to) if self.ranks[to] > self.ranks[from] => Step::Break(to),
            Target::Vertex(to) if self.common_dominator(from, to) == to => Step::Continue(to),
            Target::Vertex(_) => Step::Return(Exit::Defer),
        }]
    }
}

impl Run {
    /// Text that only a few bytes end, such as a string or a comment, tends to be long enough for vectors.
    pub(super) fn new(bytes: Vec<u8>, classes: &mut IdVec<ClassId, Vec<u8>>) -> Self {
        let below = bytes[0];
        let stops: Vec<u8> = (below..=LAST_BYTE)
            .filter(|byte| bytes.binary_search(byte).is_err())
            .collect::<Vec<_>>();
        if stops.len() <= MAX_STOPS {
            return Self::Until { stops, below };
        }
        let ranges = Some(ranges(&bytes)).filter(|ranges| ranges.len() <= MAX_RANGES);
        Self::InClass(class_of(&bytes, classes), ranges.unwrap_or_default())
    }
}

fn class_of(bytes: &[u8], classes: &mut IdVec<ClassId, Vec<u8>>) -> ClassId {
    classes
        .iter()
        .position(|class| class == bytes)
        .map_or_else(|| classes.push(bytes.to_vec()), ClassId::new)
}

/// The first and the last byte of each run of these sorted bytes.
pub fn ranges(bytes: &[u8]) -> Vec<[u8; 2]> {
    let runs = bytes.chunk_by(|&byte, &next| byte.checked_add(1) == Some(next));
    runs.map(|run| [run[0], run[run.len() - 1]]).collect()
}

impl Target {
    fn vertex(self) -> Option<VertexId> {
        if let Self::Vertex(id) = self {
            Some(id)
        } else {
            None
        }
    }
}
