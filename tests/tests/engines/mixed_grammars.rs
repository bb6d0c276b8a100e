//! Generated parsers of random grammars that mix all features. The engines must give the same trees, values and
//! errors, and run the same actions before an error.
//!
//! `LL1_COMPILED=300` compiles more of them.

use ll1_tests::model::{Features, Grammar, Random};
use ll1_tests::oracle::{self, Bnf, Earley};

use crate::subject::Subject;

include!(concat!(env!("OUT_DIR"), "/mixed.rs"));

#[test]
fn engines_streams_and_documents_agree() {
    let mut sentences = 0;
    for subject in SUBJECTS {
        let fail = |fault| panic!("{fault}\nin\n{}", subject.source);
        let inputs = inputs(subject.name["mixed_".len()..].parse().expect("a seed"));
        let found = subject.run_all("r0", &inputs).map_err(fail).unwrap();
        sentences += found.iter().filter(|it| it.contains_key("value")).count();
        for input in &inputs {
            subject
                .run_compiled("r0", input, Some(2))
                .map_err(fail)
                .unwrap();
        }
        subject.check_streams("r0", &inputs).map_err(fail).unwrap();
        subject
            .check_documents("r0", &inputs)
            .map_err(fail)
            .unwrap();
    }
    assert!(sentences > 3 * SUBJECTS.len(), "{sentences}");
}

/// Those of the grammar that it was made from, some of them with an operator, line breaks or a stray character.
fn inputs(seed: u64) -> Vec<String> {
    let grammar = Grammar::draw(seed, Features::ALL);
    let bnf = Bnf::new(&grammar);
    let inputs = oracle::inputs(&Earley::new(&bnf), &grammar.tokens(), seed);
    let texts: Vec<_> = inputs.iter().map(|it| oracle::text_of(it)).collect();
    let mut random = Random(seed);
    let mixed = |_| {
        let (one, other) = (random.pick(&texts), random.pick(&texts));
        match random.below(8) {
            0 => format!("{one} + {other}"),
            1 => format!("- {one}"),
            2 => format!("{one} ? {other}"),
            3 | 4 => one.replacen(' ', "\n", 1 + random.below(3)),
            _ => one.clone(),
        }
    };
    (0..60).map(mixed).collect()
}
