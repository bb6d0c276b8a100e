//! A grammar file is read as rustc would read its tokens.

use crate::support::*;

#[test]
fn names_are_equal_after_nfc() {
    for grammar in [
        ll1("pub caf\u{E9} = e\u{301}; \u{E9} = \"x\";"),
        bnf("caf\u{E9} -> e\u{301}\n\u{E9} -> x\n"),
    ] {
        let tree = grammar.output("parse --rule cafe\u{301}", "x");
        assert_eq!(tree, "(caf\u{E9} (\u{E9} \"x\"))\n");
    }
    let twice = ll1("pub \u{E9} = \"x\"; pub e\u{301} = \"y\";");
    assert_fails(&twice.run("check", ""), 1, "defined twice");
}

#[test]
fn a_first_line_for_the_shell_is_a_comment_and_an_attribute_is_not() {
    let rule = "\npub a = \"x\";";
    for line in ["#!/usr/bin/env -S ll1 parse", "#! /bin/it's \"odd", "#!"] {
        let grammar = ll1(format!("{line}{rule}"));
        assert_eq!(grammar.output("parse", "x"), "(a \"x\")\n");
    }
    for line in ["#![ignore_case]", "#! /* c */\n[ignore_case]"] {
        let grammar = ll1(format!("{line}{rule}"));
        assert_eq!(grammar.output("parse", "X"), "(a \"X\")\n");
    }
}

#[test]
fn a_no_break_space_is_refused_only_where_rustc_would_see_it() {
    for (text, place) in [
        ("pub a: u8 = \"x\" { 1 +\u{A0}1 };", "1:22"),
        ("pub a: (u8,\u{202F}u8) = \"x\" { (1, 1) };", "1:12"),
    ] {
        let outcome = ll1(text).run("check", "");
        assert_fails(&outcome, 1, "no-break space");
        assert_fails(&outcome, 1, place);
    }
    let grammar = ll1("pub\u{A0}a: char =\u{200E}\"x\" { /*\u{A0}*/ '\u{A0}' };");
    assert_eq!(grammar.output("parse", "x"), "(a \"x\")\n");
}
