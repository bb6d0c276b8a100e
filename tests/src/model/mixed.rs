//! Random grammars with all features at once. No oracle knows these, but they must compile, and the engines must agree.

use super::{Features, Forms, Grammar, Random};

/// The text of a grammar. Its first tokens may overlap, and it may have the operators `+` and `-`.
pub fn mixed(seed: u64) -> String {
    let mut random = Random(!seed);
    let forms = Forms {
        small: random.percent(30),
        flags: random.percent(20),
        tests: random.percent(40),
        breaks: random.percent(50),
        ..Forms::default()
    };
    let grammar = Grammar::draw(seed, Features::ALL).sprinkled(seed, forms);
    let mut text = format!("#![lookahead]\n#![allow(unused_alternative)]\n{grammar}");
    let tokens = grammar.tokens();
    let mut declare = |token: char, attributes: &str, also: Option<char>| {
        let name = token.to_ascii_uppercase();
        let pattern = also.map_or(format!("\"{token}\""), |also| {
            format!("r\"[{token}{also}]\"")
        });
        let plain = format!(" token {name} = \"{token}\";");
        text = text.replace(&plain, &format!(" {attributes} token {name} = {pattern};"));
    };
    for pair in tokens.chunks_exact(2) {
        let (one, other) = (pair[0], pair[1]);
        match random.below(6) {
            0..3 => declare(other, &format!("#[soft(\"{one}\")]"), Some(one)),
            3 => {
                declare(one, "#[contextual]", None);
                declare(other, "", Some(one));
            }
            4 => {
                declare(one, "#[push(main)]", None);
                declare(other, "#[pop]", None);
            }
            _ => {
                declare(
                    one,
                    &format!("#[after({})]", other.to_ascii_uppercase()),
                    None,
                );
                declare(other, "", Some(one));
            }
        }
    }
    if random.percent(30) {
        text = text.replace("\nr1", "\n#[inline(single)] r1");
    }
    if random.percent(30) {
        text = text.replacen("\n    | ", "\n    | #[mistake(\"foreseen\")] ", 1);
    }
    if grammar.rules[0].has_actions && random.percent(40) {
        text += r#"r0 |= #[left(1)] l:r0 o:"+" r:r0 { log.try_node("+", Some(span), &[&l, &o, &r])? }
    | #[prec(2)] o:"-" x:r0 { log.node("-", Some(span), &[&o, &x]) };
"#;
    }
    text
}
