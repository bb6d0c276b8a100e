//! Walks of directed graphs. None recurses, since a grammar can be a chain of thousands of rules.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::ids::{Id, IdVec};

/// Each node's successors.
pub type Graph<I> = IdVec<I, Vec<I>>;

/// The strongly connected components of a graph.
pub struct Components<I> {
    /// Each component comes after all that it reaches, with its nodes in id order.
    pub members: Vec<Vec<I>>,
    /// Each node's index in `members`.
    pub of: IdVec<I, usize>,
}

impl<I: Id + Ord> Components<I> {
    /// Kosaraju's algorithm.
    pub fn new(graph: &Graph<I>) -> Self {
        let mut reversed = graph.map(|_| Vec::new());
        for (from, targets) in graph.entries() {
            targets.iter().for_each(|&to| reversed[to].push(from));
        }
        let mut components = Self {
            members: Vec::new(),
            of: graph.map(|_| usize::MAX),
        };
        for root in depth_first(&reversed, graph.ids(), |_, _| {})
            .into_iter()
            .rev()
        {
            let mut members = Vec::new();
            let mut stack = vec![root];
            while let Some(node) = stack.pop() {
                if components.of[node] == usize::MAX {
                    components.of[node] = components.members.len();
                    members.push(node);
                    stack.extend(&graph[node]);
                }
            }
            if !members.is_empty() {
                members.sort();
                components.members.push(members);
            }
        }
        components
    }

    /// The components in which a node can reach itself.
    pub fn cycles<'a>(&'a self, graph: &'a Graph<I>) -> impl Iterator<Item = &'a Vec<I>> {
        self.members
            .iter()
            .filter(|members| members.len() > 1 || graph[members[0]].contains(&members[0]))
    }
}

/// The nodes that `roots` reach, each after its successors. `back_edge` hears of each edge to a node
/// that is still being visited; every cycle has one.
pub fn depth_first<I: Id>(
    graph: &Graph<I>,
    roots: impl IntoIterator<Item = I>,
    mut back_edge: impl FnMut(I, I),
) -> Vec<I> {
    visit(
        graph,
        &roots.into_iter().collect::<Vec<_>>(),
        &mut back_edge,
    )
}

/// [`depth_first`], compiled once for each type of id instead of for each caller.
fn visit<I: Id>(graph: &Graph<I>, roots: &[I], back_edge: &mut dyn FnMut(I, I)) -> Vec<I> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut visits = graph.map(|_| Visit::New);
    let mut order = Vec::new();
    for &root in roots {
        let mut path = if visits[root] == Visit::New {
            vec![(root, 0)]
        } else {
            continue;
        };
        while let Some((node, edge)) = path.pop() {
            visits[node] = Visit::Open;
            let Some(&next) = graph[node].get(edge) else {
                visits[node] = Visit::Done;
                order.push(node);
                continue;
            };
            path.push((node, edge + 1));
            match visits[next] {
                Visit::New => path.push((next, 0)),
                Visit::Open => back_edge(node, next),
                Visit::Done => {}
            }
        }
    }
    order
}

/// Whether `roots` reach each node.
pub fn reachable<I: Id>(graph: &Graph<I>, roots: impl IntoIterator<Item = I>) -> IdVec<I, bool> {
    let mut reached = graph.map(|_| false);
    for node in depth_first(graph, roots, |_, _| {}) {
        reached[node] = true;
    }
    reached
}

/// A shortest path, both ends included, from `from` to a node that `is_goal` accepts.
pub fn shortest_path<I: Id>(
    graph: &Graph<I>,
    from: I,
    is_goal: impl Fn(I) -> bool,
) -> Option<Vec<I>> {
    let mut came_from = graph.map(|_| None);
    came_from[from] = Some(from);
    let mut queue = VecDeque::from([from]);
    while let Some(node) = queue.pop_front() {
        if is_goal(node) {
            let back = |&node: &I| came_from[node].filter(|_| node.index() != from.index());
            let mut path: Vec<_> = std::iter::successors(Some(node), back).collect();
            path.reverse();
            return Some(path);
        }
        for &next in &graph[node] {
            if came_from[next].is_none() {
                came_from[next] = Some(node);
                queue.push_back(next);
            }
        }
    }
    None
}

/// Knuth's generalisation of Dijkstra's algorithm. A way to complete a node is that node, the way's index,
/// its own length, and the nodes that it needs. Returns the shortest way of each node that has one, as the
/// node, the index and the whole length. Each comes after all that it needs.
pub fn shortest_ways<I: Id + Ord>(
    nodes: usize,
    ways: impl IntoIterator<Item = (I, usize, u32, impl IntoIterator<Item = I>)>,
) -> Vec<(I, usize, u32)> {
    let mut waiting = Vec::new();
    let mut users = vec![Vec::new(); nodes];
    let mut ready = BinaryHeap::new();
    for (node, index, length, needs) in ways {
        let open = needs
            .into_iter()
            .inspect(|need| users[need.index()].push(waiting.len()))
            .count();
        ready.extend((open == 0).then_some(Reverse((length, node, index))));
        waiting.push((open, length, node, index));
    }
    let mut is_settled = vec![false; nodes];
    let mut best = Vec::new();
    while let Some(Reverse((length, node, index))) = ready.pop() {
        if !std::mem::replace(&mut is_settled[node.index()], true) {
            best.push((node, index, length));
            for &user in &users[node.index()] {
                let (open, total, node, index) = &mut waiting[user];
                (*open, *total) = (*open - 1, total.saturating_add(length));
                ready.extend((*open == 0).then_some(Reverse((*total, *node, *index))));
            }
        }
    }
    best
}
