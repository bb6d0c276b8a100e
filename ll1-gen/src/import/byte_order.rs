//! A grammar that spells the byte-order mark. ll1 skips a leading one before any token can take it.

use super::model::{Chars, Expr, Grammar, Times};
use super::reader::Reader;

const MARK: char = '\u{feff}';

/// Makes the mark optional in the rules, and at the start of a longer token.
pub fn make_optional(grammar: &mut Grammar, reader: &mut Reader) {
    let is_mark = |it: &Expr| it.as_chars() == Some(Chars::one(MARK));
    let message =
        "a leading byte-order mark is skipped, so here it is optional, and no part of the tree";
    let mut marks = vec![Expr::Text(MARK.into())];
    for token in &mut grammar.tokens {
        let mut items = token.pattern.items().to_vec();
        if let Some(rest) = items
            .first()
            .and_then(|it| it.literal()?.strip_prefix(MARK))
            .filter(|it| !it.is_empty())
        {
            items.splice(..1, [marks[0].clone(), Expr::text(rest)]);
        }
        match &mut items[..] {
            [only] if is_mark(only) => {
                marks.extend(token.terminal().map(|it| Expr::Name(it.into())))
            }
            [first, ..] if is_mark(first) && token.terminal().is_some() => {
                *first = first.clone().repeated(Times::AtMostOnce);
                token.pattern = Expr::sequence(items);
                reader.guessed(token.span, message);
            }
            _ => {}
        }
    }
    for alternative in grammar.rules.iter_mut().flat_map(|it| &mut it.alternatives) {
        let Some((first, rest)) = alternative.body.items().split_first() else {
            continue;
        };
        if first.walk().any(|it| marks.contains(it)) {
            let optional = first.replaced(&mut |it| match it {
                Expr::Repeat(..) | Expr::Except(..) => Some(it.clone()),
                _ => marks
                    .contains(it)
                    .then(|| it.clone().repeated(Times::AtMostOnce)),
            });
            alternative.body = Expr::sequence([optional].into_iter().chain(rest.iter().cloned()));
            reader.guessed(alternative.span, message);
        }
    }
}
