//! Plain panic mode, the baseline for recovery: at an error, skip to the first token that an open
//! rule can go on with, and abandon the rules inside that one.

use ll1_runtime::Tree;
use ll1_runtime::encoding::{self, END, Probe};
use ll1_runtime::v1::{Input, Kind};

/// How many tokens it may put in to finish open rules. Our recovery has the same limit.
const MAX_INVENTED: usize = 48;

/// How many errors it reports in the text of a tree, read as the grammar's first `pub` rule.
pub fn errors<R: Copy, T: Copy, E>(tree: &Tree<'_, R, T, E>) -> usize {
    let grammar = encoding::grammar_of(tree);
    let tokens = encoding::tokens(grammar, Input::Text(tree.root().text()));
    let tokens: Vec<Kind> = tokens.map(|(kind, _)| kind).collect();
    let mut rest = &tokens[..];
    let mut probe = Probe::new(grammar, 0);
    let mut errors = 0;
    while let Some(error) = first_refused(probe.share(), rest) {
        errors += 1;
        for &token in &rest[..error] {
            probe.suppose(token).expect("it comes before the error");
        }
        let Some((skipped, invented)) = way_on(probe.share(), &rest[error..]) else {
            break;
        };
        for _ in 0..invented {
            probe.invent().expect("this was tried");
        }
        rest = &rest[error + skipped..];
    }
    errors
}

fn first_refused(mut probe: Probe<'_>, tokens: &[Kind]) -> Option<usize> {
    tokens
        .iter()
        .position(|&token| probe.suppose(token).is_err())
}

/// The fewest tokens to skip, and then the fewest to put in, for the next to be taken.
fn way_on(mut probe: Probe<'_>, tokens: &[Kind]) -> Option<(usize, usize)> {
    let mut completions = vec![probe.clone()];
    while completions.len() <= MAX_INVENTED && probe.invent().is_ok_and(|kind| kind != END) {
        completions.push(probe.clone());
    }
    tokens.iter().enumerate().find_map(|(skipped, &token)| {
        let takes = |probe: &Probe<'_>| probe.clone().suppose(token).is_ok();
        Some((skipped, completions.iter().position(takes)?))
    })
}
