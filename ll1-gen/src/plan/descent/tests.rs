//! After an intended change, `UPDATE_EXPECT=1` renews the snapshots.

use expect_test::expect;

use super::*;
use crate::base::diagnostic::Diagnostics;
use crate::base::ids::Id;
use crate::base::source::Source;
use crate::lower::Overrides;
use crate::pipeline;

const SUM: &str = r#"token NUMBER = r"[0-9]+";
    pub sum: i64 = l:sum "+" r:NUMBER { add(l, r) } | n:NUMBER { number(n) };"#;
const OPERATORS: &str = r#"token X = r"x+";
    pub e: E = #[left(1)] l:e "+" r:e { add(l, r) } | #[right(2)] l:e "^" r:e { power(l, r) }
        | x:X { name(x, span) };"#;

fn plan(text: &str) -> (Grammar, Scanner, Descent) {
    let source = Source::new("test.ll1", text.into());
    let mut diagnostics = Diagnostics::default();
    let written = pipeline::read(&source, None, &Overrides::default(), &mut diagnostics);
    let compiled = pipeline::compile(&written, &mut diagnostics).expect("a valid grammar");
    let scanner = Scanner::new(&compiled.grammar, &compiled.lexer);
    let descent = Descent::new(&compiled.grammar, &compiled.plan, &scanner);
    (compiled.grammar, scanner, descent)
}

fn shown(text: &str) -> String {
    let (grammar, _, descent) = plan(text);
    descent.display(&grammar).to_string()
}

#[test]
fn left_recursion_is_a_loop() {
    expect![[r#"
        fn 0 sum() -> i64
          v7 = block
            v0 = take NUMBER
            v1 = action 1(v0)
            v6 = loop
              v5 = choose by byte
                on "+"
                  take "+", seen
                  v3 = take NUMBER
                  v4 = action 0(v1, v3)
                  repeat
                    v1 = v4
                otherwise
                  yield v1
              yield v5
            yield v6
          yield v7
    "#]]
    .assert_eq(&shown(SUM));
}

#[test]
fn right_recursion_defers_its_action() {
    let grammar = r#"token X = r"x+";
        pub list: List = x:X rest:list { cons(x, rest) } | { nil() };"#;
    expect![[r#"
        fn 0 list() -> List
          v5 = loop
            v4 = choose by byte
              on X
                v1 = take X
                repeat, deferring 0
              otherwise
                v3 = action 1()
                yield v3
            yield v4
            deferred 0(v1) on v0
              v2 = action 0(v1, v0)
              yield v2
          yield v5
    "#]]
    .assert_eq(&shown(grammar));
}

#[test]
fn operators_compare_with_the_minimum_precedence() {
    expect![[r#"
        fn 0 e(v0: minimum precedence) -> E
          v13 = block
            v1 = node start
            v2 = take X
            v3 = action 2(v2, v1)
            v12 = loop
              v11 = choose by byte
                on "+" if v0 <= 0
                  take "+", seen
                  v6 = call 0 e(1)
                  v7 = action 0(v3, v6)
                  repeat
                    v3 = v7
                on "^" if v0 <= 1
                  take "^", seen
                  v9 = call 0 e(1), nested
                  v10 = action 1(v3, v9)
                  repeat
                    v3 = v10
                otherwise
                  yield v3
              yield v11
            yield v12
          yield v13
    "#]]
    .assert_eq(&shown(OPERATORS));
}

#[test]
fn a_token_is_held_until_the_action_before_it_is_known() {
    let grammar = r#"token NAME = r"[a-z]+";
        pub s: u8 = a:a NAME "if" { a } | b:b NAME "!" { b }; a: u8 = { 1 }; b: u8 = { 2 };"#;
    expect![[r#"
        fn 0 s() -> u8, inlined
          v5 = block
            hold NAME
            v4 = choose by scanning
              on "if"
                v0 = action 2()
                release NAME
                take "if", seen
                v1 = action 0(v0)
                yield v1
              on "!"
                v2 = action 3()
                release NAME
                take "!", seen
                v3 = action 1(v2)
                yield v3
              otherwise
                fail
            yield v4
          yield v5
    "#]]
    .assert_eq(&shown(grammar));
}

/// Changes each block of the plan, and then verifies it.
fn break_blocks(text: &str, mut change: impl FnMut(&mut Block)) {
    fn visit(block: &mut Block, change: &mut impl FnMut(&mut Block)) {
        change(block);
        for statement in &mut block.lets {
            match &mut statement.expr {
                Expr::Choose(choice) => {
                    for arm in &mut choice.arms {
                        visit(&mut arm.block, change);
                    }
                    visit(&mut choice.default, change);
                }
                Expr::Block(inner) => visit(inner, change),
                Expr::Loop(whole) => visit(&mut whole.heads[0].block, change),
                _ => {}
            }
        }
    }
    let (grammar, scanner, mut descent) = plan(text);
    for function in descent.functions.iter_mut() {
        visit(&mut function.body, &mut change);
    }
    descent.verify(&grammar, &scanner);
}

fn break_exprs(text: &str, mut change: impl FnMut(&mut Expr)) {
    break_blocks(text, |block| {
        block.lets.iter_mut().for_each(|one| change(&mut one.expr));
    });
}

#[test]
#[should_panic(expected = "is undefined or moved")]
fn the_verifier_finds_a_use_before_the_definition() {
    break_blocks(SUM, |block| block.lets.reverse());
}

#[test]
#[should_panic(expected = "is undefined or moved")]
fn the_verifier_finds_a_value_that_is_used_twice() {
    break_exprs(OPERATORS, |expr| {
        if let Expr::Action { arguments, .. } = expr
            && let [left, right] = &mut arguments[..]
        {
            *right = *left;
        }
    });
}

#[test]
#[should_panic(expected = "a round moves a value that the next one needs")]
fn the_verifier_finds_a_lost_update() {
    break_blocks(SUM, |block| {
        if let End::Repeat { updates, .. } = &mut block.end {
            updates.clear();
        }
    });
}

#[test]
#[should_panic(expected = "is wanted")]
fn the_verifier_finds_a_missing_argument() {
    break_exprs(OPERATORS, |expr| {
        if let Expr::Call { arguments, .. } = expr {
            arguments.pop();
        }
    });
}

#[test]
#[should_panic(expected = "two arms share a token")]
fn the_verifier_finds_arms_that_overlap() {
    break_exprs(OPERATORS, |expr| {
        if let Expr::Choose(choice) = expr {
            let token = TokenId::new(0);
            choice.arms.iter_mut().for_each(|arm| arm.on.insert(token));
        }
    });
}
