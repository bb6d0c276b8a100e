//! The shape of plans. What the parsers do is tested in the crate `ll1-tests`.

use ll1_runtime::v1::Input;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::lower::Overrides;
use crate::pipeline::{self, Compiled};

fn compile(text: &str) -> Compiled {
    let source = Source::new("test.ll1", text.into());
    let mut diagnostics = Diagnostics::default();
    let written = pipeline::read(&source, None, &Overrides::default(), &mut diagnostics);
    pipeline::compile(&written, &mut diagnostics).expect("the grammar should be accepted")
}

/// How many arms of descent code there are for each of the operators `"o0"`, `"o1"`, and so on.
fn arms_of_operators(grammar: &str, count: usize) -> Vec<usize> {
    let code = compile(grammar).source("test.ll1");
    (0..count)
        .map(|level| {
            code.matches(&format!("ll1::kind::O{level} if floor"))
                .count()
        })
        .collect()
}

#[test]
fn levels_of_precedence_share_one_function() {
    let operators: String = (0..20)
        .map(|level| format!(r#"| #[left({level})] e "o{level}" e"#))
        .collect();
    let grammar = format!(r#"pub e = "x" | "(" e ")" | #[prec(7)] "-" e {operators};"#);
    assert_eq!(arms_of_operators(&grammar, 20), [1; 20]);
}

#[test]
fn rules_for_levels_share_one_function() {
    let rule = |level: usize| format!(r#"e{level} = e{level} "o{level}" e{0} | e{0};"#, level + 1);
    let grammar = format!(
        r#"pub {} e20 = "x" | "(" e0 ")";"#,
        (0..20).map(rule).collect::<String>()
    );
    assert_eq!(arms_of_operators(&grammar, 20), [1; 20]);
}

#[test]
fn a_choice_reaches_branches_that_are_far_away() {
    let alternatives: String = (0..100)
        .map(|index| format!(r#"| "k{index}" {}"#, r#""x" "#.repeat(400)))
        .collect();
    compile(&format!(r#"skip " "; pub s = {alternatives};"#)).interpret(|language| {
        for (index, count) in [(0, 400), (50, 400), (99, 400), (0, 399)] {
            let text = format!("k{index} {}", "x".repeat(count));
            assert_eq!(
                language.first_error::<()>(0, Input::Text(&text)).is_none(),
                count == 400
            );
        }
    });
}
