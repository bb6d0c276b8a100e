//! The shape of plans. What the parsers do is tested in the crate `ll1-tests`.
//! After an intended change, `UPDATE_EXPECT=1` renews the snapshots.

use expect_test::expect;
use ll1_runtime::v1::Input;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::lower::Overrides;
use crate::pipeline::{self, Compiled};
use crate::transform::{Automaton, Branch, Flaw, Minimum, Op, State};

fn compile(text: &str) -> Compiled {
    let source = Source::new("test.ll1", text.into());
    let mut diagnostics = Diagnostics::default();
    let written = pipeline::read(&source, None, &Overrides::default(), &mut diagnostics);
    pipeline::compile(&written, &mut diagnostics).expect("the grammar should be accepted")
}

/// How many arms of descent code there are for each of the operators `"o0"`, `"o1"`, and so on.
fn arms_of_operators(grammar: &str, count: usize) -> Vec<usize> {
    let code = compile(grammar).source();
    let (code, _for_trees) = code.split_once("<O: ll1::rt::Output>").unwrap();
    (0..count)
        .map(|level| {
            code.matches(&format!("ll1::kind::O{level} if min_precedence"))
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

const SUM: &str = r#"token N = r"[0-9]+";
    pub sum: i32 = l:sum "+" r:N { add(l, r) } | n:N { number(n) };"#;
const HELD: &str = r#"pub s = (a | "x") "." "1" | b "." "2"; a = "y"; b = "y";"#;
const OPERATORS: &str =
    r#"pub e = #[left(1)] e "+" e | #[right(5)] e "^" e | #[prec(3)] "-" e | "n";"#;

fn automaton_of(text: &str) -> String {
    let compiled = compile(text);
    compiled
        .plan
        .flow
        .automaton
        .display(&compiled.grammar)
        .to_string()
}

#[test]
fn left_recursion_is_a_loop_that_borrows_the_node_start() {
    expect![[r#"
        0: sum -> i32
            N, else => start, N, reduce sum, call 1, drop start
        1: loop of sum(i32, borrowed start) -> i32
            "+" => _:"+", N, reduce sum, call 1
            else =>
    "#]]
    .assert_eq(&automaton_of(SUM));
}

#[test]
fn a_token_is_held_until_its_reductions_are_known() {
    expect![[r#"
        0: s -> ()
            "x", else => start, call 1, _:".", _:"1", reduce s, drop start
            "y" => start, _:"y", hold ".", call 2
        1: (a | "x") -> ()
            "y", else => call 3
            "x" => _:"x"
        2: rest of s(start) -> ()
            "1" => reduce a, release _:".", _:"1", reduce s, drop start
            "2" => reduce b, release _:".", _:"2", reduce s, drop start
        3: a -> ()
            "y", else => start, _:"y", reduce a, drop start
    "#]]
    .assert_eq(&automaton_of(HELD));
}

#[test]
fn operators_take_a_minimum_precedence() {
    expect![[r#"
        0: e(minimum) -> ()
            "-", "n", else => start, call 2, call 1, drop start
        1: loop of e(borrowed start, minimum) -> ()
            "+" if minimum <= 0 => _:"+", call 0 up at 1, reduce e, call 1
            "^" if minimum <= 1 => _:"^", call 0 at 1, reduce e, call 1
            else =>
        2: operand of e -> ()
            "-" => start, _:"-", call 0 at 1, reduce e, drop start
            "n" => start, _:"n", reduce e, drop start
    "#]]
    .assert_eq(&automaton_of(OPERATORS));
}

#[test]
fn a_chain_of_labelled_alternatives_lists_each_token_once() {
    let rule = |at: usize| format!(r#"#[label("l{at}")] r{at} = "k{at}" | r{};"#, at + 1);
    let rules: String = (0..200).map(rule).collect();
    let compiled = compile(&format!(r#"pub top = r0; {rules} r200 = "end";"#));
    let labels = compiled.plan.machine.labels.iter();
    assert_eq!(
        labels.map(|label| label.first.len() / 2).sum::<usize>(),
        201
    );
}

#[test]
fn a_cascade_takes_a_minimum_precedence_too() {
    let compiled = compile(
        r#"pub sum = sum "+" product | product; product = product "*" atom | atom; atom = "n";"#,
    );
    expect![[r#"
        0: sum(minimum) -> ()
            "n", else => call 4, call 1
        1: loop of sum(minimum) -> ()
            else =>
            "+" if minimum <= 0 => _:"+", call 0 up at 1, call 1
            "*" if minimum <= 1 => _:"*", call 0 up at 2, call 1
        4: atom -> ()
            "n", else => _:"n"
    "#]]
    .assert_eq(&compiled.plan.values.display(&compiled.grammar).to_string());
}

#[test]
fn a_cascade_has_prefix_and_postfix_operators_too() {
    let compiled = compile(
        r#"pub sum = sum "+" unary | unary; unary = "-" unary | call;
           call = call "(" sum ")" | atom; atom = "n" | "[" sum "]";"#,
    );
    expect![[r#"
        0: sum(minimum) -> ()
            "-", "[", "n", else => call 6, call 1
        1: loop of sum(minimum) -> ()
            else =>
            "+" if minimum <= 0 => _:"+", call 0 up at 1, call 1
            "(" if minimum <= 2 => call 4, call 1
        2: unary -> ()
            "-" => _:"-", call 2
            "[", "n", else => call 3
        3: call -> ()
            "[", "n", else => call 0 up at 2
        4: loop of call -> ()
            "(" => _:"(", call 0 at 0, _:")", call 4
            else =>
        5: atom -> ()
            "n" => _:"n"
            "[" => _:"[", call 0 at 0, _:"]"
        6: rest of sum(minimum) -> ()
            else => call 5
            "-" if minimum <= 1 => call 2
    "#]]
    .assert_eq(&compiled.plan.values.display(&compiled.grammar).to_string());
}

#[test]
fn the_machine_has_a_program_for_trees_and_one_for_values() {
    let compiled = compile(&format!("#![backend(table)] {SUM}"));
    expect![[r#"
        0   FAIL
        1   GOTO 2
        2   CALL 5
        3   TOKEN $
        4   FAIL
        5   PUSH_START
        6   TOKEN N
        7   CLOSE sum
        8   LOOP 15
        9   DROP_START 0
        10  RETURN
        11  RETURN
        12  TOKEN "+"
        13  TOKEN N
        14  CLOSE sum
        15  CHOOSE "+" => 12, else => 11
        18  FAIL
        19  GOTO 20
        20  CALL 23
        21  TOKEN $
        22  FAIL
        23  KEEP N
        24  ACT 1
        25  GOTO 30
        26  RETURN
        27  TOKEN "+"
        28  KEEP N
        29  ACT 0
        30  CHOOSE "+" => 27, else => 26
        33  RETURN
    "#]]
    .assert_eq(&compiled.plan.machine.display(&compiled.grammar));
}

/// The first flaw in a grammar's automaton, after `pass` has changed each branch.
fn flaw_after(text: &str, pass: impl Fn(&mut Branch)) -> Option<Flaw> {
    let Compiled {
        grammar,
        mut automaton,
        ..
    } = compile(text);
    let branches = automaton
        .states
        .iter_mut()
        .flat_map(|state| &mut state.branches);
    branches.for_each(pass);
    automaton.verify(&grammar).err().map(|(_, flaw)| flaw)
}

#[test]
fn the_verifier_catches_broken_passes() {
    let without = |text, is_lost: fn(&Op) -> bool| {
        flaw_after(text, |branch| branch.ops.retain(|op| !is_lost(op)))
    };
    assert_eq!(without(SUM, |_| false), None);
    assert_eq!(
        without(SUM, |op| matches!(op, Op::Reduce(_))),
        Some(Flaw::WrongOperands)
    );
    assert_eq!(
        without(SUM, |op| *op == Op::PushStart),
        Some(Flaw::MissingStart)
    );
    assert_eq!(
        without(SUM, |op| *op == Op::DropStart(0)),
        Some(Flaw::LeftoverStart)
    );
    assert_eq!(
        without(HELD, |op| matches!(op, Op::Release { .. })),
        Some(Flaw::WrongHeld)
    );

    let keep_tokens = |branch: &mut Branch| {
        for op in &mut branch.ops {
            if let Op::Token { keep, .. } = op {
                *keep = true;
            }
        }
    };
    assert_eq!(flaw_after(HELD, keep_tokens), Some(Flaw::WrongResult));
    let choose_alike = |branch: &mut Branch| branch.on.insert(crate::grammar::TokenId::END);
    assert_eq!(flaw_after(SUM, choose_alike), Some(Flaw::Overlap));
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "a careless pass left WrongMinimum in state 0")]
fn a_broken_pass_is_named() {
    let Compiled {
        grammar, automaton, ..
    } = compile(&format!("pub s = e; {}", OPERATORS.replace("pub ", "")));
    let Automaton {
        mut states,
        entries,
    } = automaton;
    for op in states.iter_mut().flat_map(State::ops_mut) {
        if let Op::Call(_, minimum) = op {
            *minimum = Minimum::Same;
        }
    }
    Automaton { states, entries }.verified(&grammar, "a careless pass");
}

/// Only its end tells a target from a value, and a list of either can be long.
const ASSIGNMENTS: &str = r#"
    skip " ";
    token NAME = r"[a-z]+";
    #[lookahead] pub statement = (targets "=")* values;
    targets = target ++ ",";
    values = e0 ++ ",";
    target = NAME | primary "." NAME;
    primary = NAME | primary "." NAME | primary "(" e0 ")";
    e0 = e0 "o0" e1 | e1;
    e1 = e1 "o1" e2 | e2;
    e2 = e2 "o2" primary | primary;
"#;

#[test]
fn a_fork_is_met_only_where_its_ways_part() {
    compile(ASSIGNMENTS).interpret(|language| {
        // No prediction counts so many brackets.
        let deep = "(x".repeat(40) + &")".repeat(40);
        let bytes_tried = |text: &str| {
            let tree = language.tree::<()>(0, Input::Text(text), text);
            assert!(tree.errors().is_empty(), "{text}");
            tree.effort().bytes_tried
        };
        assert_eq!(
            bytes_tried(&format!("a.b{deep}.e = f{deep}.h = i{deep}.k")),
            0
        );
        assert!(bytes_tried(&format!("a, b{deep}.e = f")) > 0);
    });
}

#[test]
fn a_postponed_fork_leaves_the_levels_one_function() {
    let grammar = ASSIGNMENTS.replace("pub statement =", "pub statement: u8 =");
    let grammar = grammar.replace(")* values;", ")* values { 0 };");
    let code = compile(&grammar).source();
    let (code, _for_trees) = code.split_once("<O: ll1::rt::Output>").unwrap();
    assert!(code.contains("ll1::kind::O2 if min_precedence"), "{code}");
}

#[test]
fn a_repair_is_replayed_in_the_reading_that_it_was_made_for() {
    let grammar = r#"#![lookahead]
        skip " ";
        pub s = s t "a" | "a" t | t ** "a" |;
        t = u "a" "a" |;
        u = "a" | u "b" | "b";"#;
    compile(grammar).interpret(|language| {
        let text = "a a a b b";
        let tree = language.tree::<()>(0, Input::Text(text), text);
        assert_eq!(tree.errors().len(), 1);
    });
}
