//! `layout`, plain and contextual, and `#[joins]`, against a naive lexer that feeds Earley's parser.

use ll1_tests::command;
use ll1_tests::model::{Features, Grammar, Item, Random, Token};
use ll1_tests::oracle::{self, Bnf, Earley, Verdict};
use ll1_tests::seeds::{self, same};

use crate::random_grammars::mended_shape;

const NEWLINE: Token = 'n';
const INDENT: Token = 'i';
const DEDENT: Token = 'o';
/// Skipped text that joins its line to the next.
const JOIN: &str = "~\n";

#[test]
fn plain_layout() {
    check_many(false);
}

#[test]
fn contextual_layout() {
    check_many(true);
}

fn check_many(is_contextual: bool) {
    let blocks = seeds::check_all(seeds::chosen(20), draw, |grammar, seed| {
        let source = source_of(grammar, is_contextual);
        if command::check(&source)["ok"] == false {
            return Ok(0);
        }
        let bnf = Bnf::new(grammar);
        let earley = Earley::new(&bnf);
        let mut random = Random(seed);
        let inputs = oracle::inputs(&earley, &grammar.tokens(), seed);
        let texts: Vec<_> = inputs.iter().map(|it| lay_out(it, &mut random)).collect();
        let mut blocks = 0;
        for (text, result) in texts.iter().zip(command::parse(&source, &[], &texts)) {
            let tokens = lex(text, earley.clone(), is_contextual);
            let shape = (result["ok"] == true).then(|| mended_shape(&result["tree"]));
            blocks += usize::from(shape.as_ref().is_some_and(|it| it.contains('I')));
            let what = format!("the tree of {text:?}");
            match tokens.map(|tokens| earley.parse(&tokens)) {
                Some(Verdict::Accepted(tree)) => same(&what, shape, Some(tree.shape())),
                Some(Verdict::Ambiguous) => same(&what, shape.is_some(), true),
                _ => same(&what, shape, None),
            }?;
        }
        Ok(blocks)
    });
    assert!(blocks.iter().sum::<usize>() >= blocks.len() / 2);
}

/// A line break ends the input, and some items stand in a block or before a line break.
fn draw(seed: u64) -> Grammar {
    let features = Features {
        operators: true,
        actions: false,
    };
    let mut grammar = Grammar::draw(seed, features);
    let mut random = Random(!seed);
    let [newline, indent, dedent] = [NEWLINE, INDENT, DEDENT].map(Item::Token);
    let alternatives = grammar.rules.iter_mut().flat_map(|it| &mut it.alternatives);
    for (item, _) in alternatives.flat_map(|it| it.items.iter_mut().skip(1)) {
        let line = [item.clone(), newline.clone()];
        let block = [
            &[newline.clone(), indent.clone()][..],
            &line,
            std::slice::from_ref(&dedent),
        ]
        .concat();
        *item = match random.below(4) {
            0 => Item::Group(vec![line.to_vec()]),
            1 => Item::Group(vec![block]),
            _ => continue,
        };
    }
    for alternative in &mut grammar.rules[0].alternatives {
        let end = Item::Optional(Box::new(newline.clone()));
        alternative.items.push((end, false));
    }
    grammar
}

fn source_of(grammar: &Grammar, is_contextual: bool) -> String {
    let mark = if is_contextual { "#[contextual]" } else { "" };
    let mut source =
        format!("#![lookahead]\n{grammar}{mark} layout N I O;\n#[joins] skip {JOIN:?};\n");
    for token in [NEWLINE, INDENT, DEDENT] {
        source = source.replace(
            &format!("token {} = \"{token}\";", token.to_ascii_uppercase()),
            "",
        );
    }
    source
}

/// A text for some tokens, with stray line breaks, empty lines and joined ones.
fn lay_out(tokens: &[Token], random: &mut Random) -> String {
    let (mut text, mut depth) = (String::new(), 0_usize);
    for &token in tokens {
        match token {
            NEWLINE => text += *random.pick(&["\n", "\n", " \n", "\n\n", "\n   \n"]),
            INDENT => depth += 1,
            DEDENT => depth = depth.saturating_sub(1),
            _ if text.is_empty() || text.ends_with('\n') => {
                text += &format!("{}{token}", "  ".repeat(depth))
            }
            _ => {
                let gap = *random.pick(&["", "", "", "", "", "", JOIN, "\n"]);
                text += &format!("{gap}{}{token}", " ".repeat(random.below(4)));
            }
        }
    }
    text
}

/// The tokens as the manual has them. `None` if the parser refuses one, or a line matches no block.
fn lex(text: &str, mut parser: Earley<'_>, is_contextual: bool) -> Option<Vec<Token>> {
    let (mut tokens, mut blocks) = (Vec::new(), vec![0]);
    let mut goes_on = false;
    let text = text.replace(JOIN, " ");
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let first = tokens.len();
        let width = line.len() - line.trim_start().len();
        if !goes_on && width > *blocks.last()? {
            blocks.push(width);
            tokens.push(INDENT);
        } else if !goes_on {
            while blocks.pop_if(|block| width < *block).is_some() {
                tokens.push(DEDENT);
            }
            (width == *blocks.last()?).then_some(())?;
        }
        tokens.extend(line.chars().filter(|&c| c != ' '));
        tokens[first..]
            .iter()
            .all(|&it| parser.take(it))
            .then_some(())?;
        goes_on = is_contextual && !parser.expected().contains(&NEWLINE);
        if !goes_on {
            parser.take(NEWLINE).then_some(())?;
            tokens.push(NEWLINE);
        }
    }
    tokens.extend(blocks[1..].iter().map(|_| DEDENT));
    Some(tokens)
}
