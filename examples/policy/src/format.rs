//! Prints a file in the one style. Only the blanks between its leaves change, so no comment is lost.

use crate::parser::ll1::{Node, Rule, Token};

pub fn format(root: Node<'_, '_>) -> String {
    let mut out = String::new();
    let mut last: Option<Node<'_, '_>> = None;
    let mut breaks = 0;
    for leaf in root.leaves() {
        let is_comment = leaf.token() == Some(Token::Comment);
        if leaf.is_trivia() && !is_comment {
            breaks += leaf.text().matches('\n').count();
            continue;
        }
        if let Some(last) = last {
            let trails = is_comment && breaks == 0;
            let ends_line =
                last.token() == Some(Token::Comment) || matches!(last.text(), ";" | "{" | "}");
            if !trails && (ends_line || is_comment || leaf.text() == "when") {
                out += &"\n".repeat(breaks.clamp(1, 2));
                out += if is_indented(leaf) { "    " } else { "" };
            } else if trails || is_spaced(last, leaf) {
                out.push(' ');
            }
        }
        out += leaf.text().trim_end();
        (last, breaks) = (Some(leaf), 0);
    }
    out.extend(last.map(|_| '\n'));
    out
}

/// All of an item is, but its first line and its closing brace.
fn is_indented(leaf: Node<'_, '_>) -> bool {
    let item = leaf
        .ancestors()
        .take_while(|it| it.rule() != Some(Rule::File))
        .last();
    item.is_some_and(|item| item.span().start < leaf.span().start) && leaf.text() != "}"
}

fn is_spaced(last: Node<'_, '_>, next: Node<'_, '_>) -> bool {
    let is_call = next.text() == "(" && last.token() == Some(Token::Name);
    !is_call
        && !matches!(last.text(), "(" | "." | "!")
        && !matches!(next.text(), ")" | "." | "," | ":" | ";")
}
