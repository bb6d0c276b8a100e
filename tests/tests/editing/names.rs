//! `tree.names()`.

use ll1_runtime::Names;

mod script {
    ll1_macro::grammar! {
        skip r"\s+";
        token NAME = r"[a-z]+";
        pub file: usize = items:(function | statement)* { items.len() };
        #[scope]
        function: u8 = #[defines(name: function, global)] "fn" name:NAME "(" parameter ** "," ")" block { 0 };
        parameter = #[defines(name: variable)] name:NAME;
        #[scope] block = "{" (function | statement)* "}";
        #[scope] body = statement*;
        statement: u8
            = #[defines(node: variable, after)] "let" node:NAME ++ "," "=" expr ";" { 0 }
            | #[defines(new: variable)] #[refers(old: variable | function, required)]
              "alias" (new:NAME "=")? old:NAME ";" { 0 }
            | block { 0 }
            | "do" body "end" { 0 }
            | expr ";" { 0 };
        expr = #[left(1)] expr "+" expr | "0" | #[refers(name: variable | function, required)] name:NAME
            | #[refers(name: function)] "&" name:NAME;
    }
}

/// Each use with the offset of its definition.
fn resolved(names: &Names<'_>) -> String {
    let describe = |usage| match names.definition_of(usage) {
        Some(definition) => format!("{}{}", definition.name(), definition.span().start),
        None => format!("{}?", usage.name()),
    };
    names
        .uses()
        .iter()
        .map(describe)
        .collect::<Vec<_>>()
        .join(" ")
}

fn errors(text: &str) -> Vec<String> {
    let errors = script::tree_file(text).names().errors();
    errors
        .iter()
        .map(|it| format!("{}: {it} [{}]", it.span().start, it.help().unwrap_or("")))
        .collect()
}

#[test]
fn a_use_refers_to_the_nearest_definition() {
    for (text, wanted) in [
        ("f; fn f(a) { a + f; } a;", "f6 a8 f6 a?"),
        ("a; let a = a; let a = a; a;", "a? a? a7 a18"),
        ("let a, b = 0; { a; let a = b; a; } a;", "a4 b7 a23 a4"),
        ("fn f() {} f; let f = 0; f + &f;", "f3 f17 f3"),
        ("{ fn f() {} } f;", "f5"),
        ("b; alias b = c; alias c; let c = 0;", "b9 c? c?"),
        ("fn f(a, a) { a; }", "a5"),
    ] {
        let tree = script::tree_file(text);
        assert!(
            tree.errors().is_empty() && script::parse_file(text).is_ok(),
            "{text}"
        );
        assert_eq!(resolved(&tree.names()), wanted, "{text}");
    }
}

#[test]
fn errors_are_duplicates_and_required_names() {
    assert_eq!(
        errors("fn size(a, a) { szie + &none; } fn size() { a; }"),
        [
            "11: the variable `a` is defined twice []",
            "16: there is no variable or function `szie` [did you mean `size`?]",
            "35: the function `size` is defined twice []",
            "44: there is no variable or function `a` []",
        ]
    );
    let names = script::tree_file("print + prnit;").names();
    let [error] = &names.errors_with([("print", "function"), ("prnit", "type")])[..] else {
        panic!()
    };
    assert_eq!(
        error.repair().unwrap().apply("print + prnit;"),
        "print + print;"
    );
}

#[test]
fn broken_input_has_no_false_errors() {
    for text in [
        "fn f(a, ) { a; } f;",
        "fn f(a { a + ; } f;",
        "let = 0; let = 0;",
        "let a 0; a;",
        "fn f(a b) { a + b; }",
    ] {
        assert_eq!(errors(text), [""; 0], "{text}");
    }
}

#[test]
fn what_is_visible_depends_on_the_cursor() {
    let visible = |marked: &str| {
        let text = marked.replace('|', "");
        let names = script::tree_file(&text).names();
        let all = names.visible_at(marked.find('|').unwrap());
        all.iter()
            .map(|it| format!("{}{}", it.name(), it.span().start))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        visible("let a = 0; fn f(a) { let b = 0; | let c = 0; }"),
        "b25 a16 f14"
    );
    assert_eq!(visible("fn f(a) { let b = 0; }|"), "f3");
    assert_eq!(visible("do let a = 0;\n | \nend"), "a7");
    assert_eq!(visible("do let a = 0; end |"), "");
    assert_eq!(visible("|fn f(a) { }"), "f3");
    assert_eq!(visible("fn f(a) { let b = 0;\n  |"), "b14 a5 f3");
}

#[test]
fn any_damage_leaves_names_that_fit_the_text() {
    let sound = "fn f ( a , b ) { let c , d = a + b ; alias e = c ; { & f + e ; } } f ;";
    for seed in 0..300 {
        let text = crate::damage::damaged(sound, seed);
        let names = script::tree_file(&text).names();
        for usage in names.uses() {
            assert_eq!(&text[usage.span()], usage.name());
            assert_eq!(names.use_at(usage.span().start), Some(usage));
            if let Some(definition) = names.definition_of(usage) {
                assert_eq!(&text[definition.span()], usage.name());
                assert!(names.uses_of(definition).any(|it| it == usage));
                assert!(
                    names.visible_at(usage.span().start).contains(&definition),
                    "{text}"
                );
            }
        }
    }
}
