//! Grammars that are far too large are refused by name, and those that are only large are not.

use ll1_tests::command::{Folder, check, elements, text};

fn each(count: usize, separator: &str, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join(separator)
}

#[test]
fn each_limit_names_its_culprit() {
    let nested = |opener: &str, inside: &str, closer: &str| {
        opener.repeat(20_000) + inside + &closer.repeat(20_000)
    };
    let doubling = |last| each(60, "", |i| format!("a{i} = a{0} a{0};", i + 1)) + last;
    let cases = [
        (
            format!("pub a = {};", nested("(", "\"x\"", ")")),
            "64 levels",
        ),
        (
            format!("pub a = {};", nested("", "\"x\"", "?")),
            "64 levels",
        ),
        (
            format!("pub a = {}; l<T> = T;", nested("l<", "\"x\"", ">")),
            "64 levels",
        ),
        (
            format!("pub a: u8 = \"x\" {{ {} }};", nested("(", "1", ")")),
            "64 brackets",
        ),
        (
            format!("pub a: {} = \"x\" {{ x }};", nested("Vec<", "u8", ">")),
            "this type is longer",
        ),
        (
            each(65, "", |i| format!("param p{i}: u8;")) + "pub a = \"x\";",
            "more params",
        ),
        (
            each(65, "", |i| format!("pub r{i}: &'a{i} u8 = \"x\" {{ &1 }};")),
            "more lifetimes",
        ),
        (
            "pub a = l<\"x\">; l<T> = T | \"y\" l<(T T)>;".into(),
            "instances of `l`",
        ),
        ("token A = r\"(a|b)*a(a|b){30}\"; pub a = A;".into(), "`A`"),
        (
            format!("pub {}", doubling("a60 = \"x\";")),
            "smallest tree of `a4",
        ),
        (
            format!("pub {}", doubling("a60 = ;")),
            "smallest tree of `a4",
        ),
        (
            format!("pub a = {};", each(10_001, "|", |_| "\"x\"".into())),
            "more alternatives",
        ),
        (
            format!(
                "pub a = {} | \"x\";",
                each(65, "|", |i| format!("#[left({i})] a \"{i}\" a"))
            ),
            "`a` has too many",
        ),
        (" ".repeat(5 << 20), "4 MiB"),
    ];
    for (grammar, culprit) in cases {
        let report = check(&grammar);
        let names_it = |found: &serde_json::Value| {
            found["code"] == "limit" && text(&found["message"]).contains(culprit)
        };
        assert!(
            elements(&report["diagnostics"]).iter().any(names_it),
            "{culprit}: {report}"
        );
    }
}

#[test]
fn an_explosive_grammar_is_one_conflict() {
    let rules = each(30, "", |i| {
        format!(
            "a{i} = a{0} a{0} | \"{i}\"; b{i} = b{0} b{0} | \"{i}\";",
            i + 1
        )
    });
    let report = check(&format!(
        "pub s = a0 \"x\" | b0 \"y\"; {rules} a30 = \"z\"; b30 = \"z\";"
    ));
    let codes: Vec<_> = elements(&report["diagnostics"])
        .iter()
        .map(|found| text(&found["code"]))
        .collect();
    assert_eq!(codes, ["conflict"]);
}

/// Many alternatives that start alike, a long left-recursive cycle, and many operators.
#[test]
fn generated_code_is_linear_in_the_grammar() {
    let shapes: [fn(usize) -> String; 3] = [
        |n| {
            format!("pub s = {};", each(n, "|", |i| format!("r{i}")))
                + &each(n, "", |i| format!("r{i} = \"a\" \"a\" \"k{i}\";"))
        },
        |n| {
            format!(
                "pub {}",
                each(n, "", |i| format!(
                    "r{i} = r{} \"k{i}\" | \"e{i}\";",
                    (i + 1) % n
                ))
            )
        },
        |n| {
            format!(
                "pub e = {} | \"x\";",
                each(n, "|", |i| format!("#[left({})] e \"k{i}\" e", i % 4))
            )
        },
    ];
    let size = |grammar: String| {
        let folder = Folder::create();
        let outcome = ll1_gen::cli::run(&["generate", &folder.write("grammar.ll1", grammar)], &[]);
        assert_eq!(outcome.status, 0, "{}", outcome.stderr);
        outcome.stdout.len()
    };
    for (index, shape) in shapes.into_iter().enumerate() {
        assert!(size(shape(1000)) < 12 * size(shape(100)), "shape {index}");
    }
}
