//! Each way through a tree, against what `children` alone says.

use ll1_tests::seeds::{check_all, chosen};
use parser::ll1::{Node, Span, WalkEvent};

use crate::damage::damaged;

mod parser {
    ll1_macro::grammar! {
        skip r"\s+";
        token NAME = r"[a-z]+";
        pub items = item*;
        item = nothing NAME nothing | "(" items ")" | item "!";
        nothing = ;
    }
}

const TEXT: &str = " a ( b ! ! ( ) ( ( cd ) ) ! ) ef ";

fn on_broken_trees(check: impl Fn(&parser::ll1::Tree<'_>, &str)) {
    let draw = |seed| damaged(TEXT, seed);
    check_all(chosen(100), draw, |text, _| {
        check(&parser::tree_items(text), text);
        Ok(())
    });
}

fn events<'t, 'i>(node: Node<'t, 'i>) -> Vec<WalkEvent<Node<'t, 'i>>> {
    let mut all = vec![WalkEvent::Enter(node)];
    all.extend(node.children().flat_map(events));
    all.push(WalkEvent::Leave(node));
    all
}

#[test]
fn siblings_are_the_neighbours_among_the_children() {
    on_broken_trees(|tree, _| {
        assert_eq!(tree.root().next_sibling(), None);
        assert_eq!(tree.root().previous_sibling(), None);
        for node in tree.root().descendants() {
            let children: Vec<_> = node.children().collect();
            for (index, child) in children.iter().enumerate() {
                assert_eq!(child.next_sibling(), children.get(index + 1).copied());
                assert_eq!(child.previous_sibling(), children[..index].last().copied());
            }
        }
    });
}

#[test]
fn a_walk_enters_and_leaves_each_node() {
    on_broken_trees(|tree, _| {
        for node in tree.root().descendants() {
            assert_eq!(node.walk().collect::<Vec<_>>(), events(node));
        }
    });
}

#[test]
fn a_walk_can_skip_children() {
    let tree = parser::tree_items("(a)");
    let item = tree.root().children().next().unwrap();
    let mut walk = tree.root().walk();
    assert_eq!(walk.nth(1), Some(WalkEvent::Enter(item)));
    walk.skip_children();
    assert_eq!(walk.next(), Some(WalkEvent::Leave(item)));
    walk.skip_children();
    assert_eq!(walk.collect::<Vec<_>>(), [WalkEvent::Leave(tree.root())]);
}

#[test]
fn the_next_leaf_is_the_first_outside_the_node() {
    on_broken_trees(|tree, _| {
        let all = events(tree.root());
        let leaf = |event: &WalkEvent<_>| match *event {
            WalkEvent::Enter(node) => Node::token(node).map(|_| node),
            WalkEvent::Leave(_) => None,
        };
        for (index, event) in all.iter().enumerate() {
            match event {
                WalkEvent::Enter(node) => {
                    let before = all[..index].iter().rev().find_map(leaf);
                    assert_eq!(node.previous_leaf(), before);
                }
                WalkEvent::Leave(node) => {
                    assert_eq!(node.next_leaf(), all[index..].iter().find_map(leaf));
                }
            }
        }
    });
}

#[test]
fn the_covering_node_is_the_deepest_that_holds_the_span() {
    on_broken_trees(|tree, text| {
        for start in 0..text.len() {
            for end in start + 1..text.len() + 2 {
                let holds =
                    |node: &Node<'_, '_>| node.span().start <= start && end <= node.span().end;
                let deepest = tree.root().descendants().rfind(holds);
                assert_eq!(tree.covering(start..end), deepest);
            }
            assert_eq!(tree.covering(start..start), tree.node_at(start));
        }
        assert_eq!(tree.covering(text.len()..text.len()), Some(tree.root()));
        assert_eq!(tree.covering(usize::MAX..usize::MAX), None);
    });
}

#[test]
fn a_span_indexes_text() {
    let span = Span::from(1..3);
    assert_eq!(&"abcd"[span], "bc");
    assert_eq!(&String::from("abcd")[span], "bc");
}
