//! Tokens that hold themselves between an opener and a closer, as some comments do.

use super::definitions::Definitions;
use crate::import::model::{Chars, Expr, Form, Grammar, Role, Times, Token};

/// Makes `#[nested]` pairs of them. A pair that is one alternative of a token becomes a token of its own.
pub fn make_pairs(grammar: &mut Grammar, definitions: &Definitions) {
    let mut names = grammar.names();
    let mut all: Vec<Token> = Vec::new();
    for token in std::mem::take(&mut grammar.tokens) {
        // An opener beats every plain token, so none that would win may go on from it.
        let is_free = |[opener, _]: &[String; 2]| {
            let mut earlier = all
                .iter()
                .filter(|it| it.form != Form::Nested && it.shares_a_mode_with(&token));
            !earlier.any(|it| definitions.run(&it.pattern, opener).can_go_on())
        };
        let pair_of = |name: &str| {
            pair(name, definitions).filter(|it| token.role != Role::Fragment && is_free(it))
        };
        let mut pairs = Vec::from_iter(pair_of(&token.name));
        let mut others = Vec::new();
        if pairs.is_empty() {
            for alternative in token.pattern.alternatives() {
                match alternative.name().and_then(pair_of) {
                    Some(pair) => pairs.push(pair),
                    None => others.push(alternative.clone()),
                }
            }
        }
        let plain =
            (!others.is_empty() || pairs.is_empty()).then(|| (Form::AsItIs, Expr::choice(others)));
        let pairs = pairs
            .into_iter()
            .map(|pair| (Form::Nested, Expr::Sequence(pair.map(Expr::Text).into())));
        for (at, (form, pattern)) in plain.into_iter().chain(pairs).enumerate() {
            let name = if at == 0 {
                token.name.clone()
            } else {
                names.take(&token.name)
            };
            all.push(Token {
                name,
                form,
                pattern,
                ..token.clone()
            });
        }
    }
    grammar.tokens = all;
}

/// The opener and closer of `"/*" (COMMENT | .)*? "*/"` or `"{" (BLOCK | [^{}])* "}"`.
fn pair(name: &str, definitions: &Definitions) -> Option<[String; 2]> {
    let [opener, Expr::Repeat(inside, repetition), closer] = definitions.get(name)?.items() else {
        return None;
    };
    let spelled = |pattern: &Expr| Some(definitions.spell_out(pattern, 1).ok()?.pattern);
    let opener = spelled(opener)?.literal()?.to_owned();
    let closer = spelled(closer)?.literal()?.to_owned();
    let (own, others): (Vec<_>, Vec<_>) = inside
        .alternatives()
        .iter()
        .cloned()
        .partition(|it| it.name() == Some(name));
    let plain = spelled(&Expr::choice(others))?.as_chars()?;
    let takes_the_rest = match repetition.is_lazy {
        true => plain == Chars::any(),
        false => {
            opener.len() + closer.len() == 2
                && plain == Chars::all_of(&format!("{opener}{closer}")).negated()
        }
    };
    let nests = !own.is_empty() && repetition.times == Times::Any && opener != closer;
    (nests && takes_the_rest).then_some([opener, closer])
}
