//! A tree as a flat list, which is what every tree format prints, so that none recurses.

use ll1_runtime::{Node, Span};

use crate::grammar::{Grammar, NodeId, TokenId};

pub struct Outline<'a> {
    pub grammar: &'a Grammar,
    pub text: &'a str,
    /// The offset of the text in its stream.
    pub origin: usize,
    /// Each node before its children, without the text that the grammar skips.
    pub items: Vec<Item>,
}

#[derive(Clone, Copy)]
pub struct Item {
    pub kind: Kind,
    pub depth: usize,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Rule(NodeId),
    Token(TokenId),
    /// Put in by recovery.
    Missing(TokenId),
    /// Passed over by recovery.
    Skipped(TokenId),
}

impl<'a> Outline<'a> {
    pub fn of_tree(
        grammar: &'a Grammar,
        text: &'a str,
        root: Node<'_, '_, NodeId, TokenId>,
    ) -> Self {
        let mut items = Vec::new();
        let mut ancestors = Vec::new();
        for node in root.descendants().filter(|node| !node.is_trivia()) {
            let parent = node.parent();
            while ancestors.pop_if(|last| Some(*last) != parent).is_some() {}
            let token = node.token().unwrap_or(TokenId::INVALID);
            let kind = match node.rule() {
                Some(rule) => Kind::Rule(rule),
                None if node.is_missing() => Kind::Missing(token),
                None if node.is_skipped() => Kind::Skipped(token),
                None => Kind::Token(token),
            };
            items.push(Item {
                kind,
                depth: ancestors.len(),
                span: node.span(),
            });
            ancestors.push(node);
        }
        Self::new(grammar, text, items)
    }

    /// Works out the spans of rules from those of the leaves. A node runs from its first token to its
    /// last. One without text stands after the token before it, but never outside its parent.
    pub fn new(grammar: &'a Grammar, text: &'a str, mut items: Vec<Item>) -> Self {
        let mut open = Vec::<usize>::new();
        let mut unstarted = 0;
        let mut end = 0;
        for index in 0..=items.len() {
            let item = items.get(index).copied();
            open.drain(item.map_or(0, |item| item.depth)..)
                .for_each(|closed| items[closed].span.end = end);
            unstarted = unstarted.min(open.len());
            let Some(Item { kind, span, .. }) = item else {
                break;
            };
            if matches!(kind, Kind::Rule(_)) || span.is_empty() {
                items[index].span = Span::from(end..end);
                open.push(index);
            } else {
                let first = open.get(unstarted).map_or(index, |&first| first);
                items[first..index]
                    .iter_mut()
                    .for_each(|item| item.span = Span::from(span.start..span.start));
                (unstarted, end) = (open.len(), span.end);
            }
        }
        Self {
            grammar,
            text,
            origin: 0,
            items,
        }
    }

    /// Its rule or token as the grammar spells it.
    pub fn name(&self, item: &Item) -> &'a str {
        match item.kind {
            Kind::Rule(node) => &self.grammar.nodes[node].name,
            Kind::Token(token) | Kind::Missing(token) | Kind::Skipped(token) => {
                &self.grammar.tokens[token].name
            }
        }
    }

    pub fn text_of(&self, item: &Item) -> &'a str {
        &self.text[item.span.range()]
    }

    /// For each item, the index of the next one with the same parent.
    pub fn next_siblings(&self) -> Vec<Option<usize>> {
        let mut siblings = vec![None; self.items.len()];
        let mut path = Vec::<usize>::new();
        for (index, item) in self.items.iter().enumerate() {
            if let Some(previous) = path.drain(item.depth..).next() {
                siblings[previous] = Some(index);
            }
            path.push(index);
        }
        siblings
    }

    pub fn first_child(&self, index: usize) -> Option<usize> {
        self.items
            .get(index + 1)
            .filter(|next| next.depth > self.items[index].depth)
            .map(|_| index + 1)
    }
}
