//! The server for a grammar's own language.

use expect_test::expect;
use serde_json::{Value, json};

use super::client::{Client, position, slice};
use crate::support::{column, items, ll1, words};

fn example(name: &str) -> String {
    let root = env!("CARGO_MANIFEST_DIR");
    std::fs::read_to_string(format!("{root}/../examples/{name}/src/{name}.ll1")).unwrap()
}

fn serving(grammar: &str) -> Client {
    Client::start(&[("g.ll1", grammar)], &["--grammar", "g.ll1"])
}

#[test]
fn errors_are_those_of_parse() {
    let grammar = example("tiny");
    let text = "let a = (1 + 2;\r\n// 😀\r\nlet é b = 3\r\nprint print 4;\r\n";
    let found = serving(&grammar).open("a.tiny", text);
    let parse = ll1(&grammar).json("parse", text);
    assert!(found.len() > 2 && found.len() == items(&parse["errors"]).len());
    for (found, error) in found.iter().zip(items(&parse["errors"])) {
        let [start, end] = [0, 1].map(|at| error["span"][at].as_u64().unwrap() as usize);
        assert!(std::ptr::eq(
            slice(text, &found["range"]),
            &text[start..end]
        ));
        assert!(
            found["message"]
                .as_str()
                .unwrap()
                .starts_with(error["message"].as_str().unwrap())
        );
    }
}

#[test]
fn advice_is_a_quick_fix() {
    let mut client = serving(&example("tiny"));
    let texts = [
        "let a = 1 // one\nprint a;",
        "let a 1;",
        "let = 1;",
        "print (1 + 2];",
        "print 1);",
        "fn f() { print 1;",
    ];
    let fixes = texts.map(|text| {
        let found = client.open("a", text);
        let (title, fixed) = client.fixed("a", text, &found[0]).unwrap();
        assert_eq!(client.open("a", &fixed), [Value::Null; 0], "{fixed}");
        format!("{title}: {fixed:?}\n")
    });
    expect![[r#"
        Insert `;`: "let a = 1; // one\nprint a;"
        Insert `=`: "let a = 1;"
        Insert a name: "let x = 1;"
        Replace `]` with `)`: "print (1 + 2);"
        Remove `)`: "print 1;"
        Insert `}`: "fn f() { print 1;}"
    "#]]
    .assert_eq(&fixes.concat());
}

#[test]
fn a_lost_quote_or_closer_is_put_back_and_no_text_is_lost() {
    let rules = r#"skip r"\s+"; token N = r"[a-z]+"; pub s = (N "=" string ";")*;"#;
    let token = r##"token S = r#""[^"]*""#; string = S;"##;
    let mode = r##"#[push(m)] token O = "\""; #[mode(m)] #[pop] token C = "\"";
        #[mode(m)] token T = r#"[^"]+"#; string = O T? C;"##;
    let strings = "a = \"x y^\"^;\nb = \"z\";\nc = \"w\";\n";
    let cases = [
        ([rules, token].concat(), strings),
        ([rules, mode].concat(), strings),
        (example("json"), "{\"a\": \"b^\"^,\n\"c\": 1}"),
        (
            example("lua"),
            "do\r\n  if a then\r\n    g()^\r\n  end^\r\n  h()\r\nend\r\n",
        ),
    ];
    for (grammar, marked) in cases {
        let broken: String = marked.split('^').step_by(2).collect();
        let mut client = serving(&grammar);
        let found = client.open("a", &broken);
        let (_, fixed) = client.fixed("a", &broken, &found[0]).unwrap();
        assert_eq!(fixed, marked.replace('^', ""));
    }
}

#[test]
fn each_fix_of_one_fault_mends_the_text() {
    let mut client = serving(&example("lua"));
    let text = "local t = { a = 1 , [ 2 ] = f ( x , 'y' ) } \n for i = 1 , #t do if not t [ i ] then g ( - i ) end end \n return t";
    let words: Vec<_> = text.split(' ').collect();
    let mut mended = 0;
    for (at, fault) in (0..words.len()).flat_map(|at| ["", ")", "do", "= ="].map(|it| (at, it))) {
        let broken = [&words[..at], &[fault], &words[at + 1..]]
            .concat()
            .join(" ");
        if let [error] = &client.open("a", &broken)[..]
            && let Some((title, fixed)) = client.fixed("a", &broken, error)
        {
            assert!(
                client.open("a", &fixed).is_empty(),
                "{title}:\n{broken}\n{fixed}"
            );
            mended += 1;
        }
    }
    assert!(mended > 2 * words.len(), "{mended}");
}

#[test]
fn the_keywords_that_can_stand_at_the_cursor_are_offered() {
    let mut client = serving(&example("lua"));
    let mut offered = |marked: &str| {
        let text = marked.replace('^', "");
        client.open("a", &text);
        let found = client.about(
            "a",
            "completion",
            json!({ "position": position(&text, marked) }),
        );
        let first = items(&found).first();
        let replaced = first.map_or("", |it| slice(&text, &it["textEdit"]["range"]));
        format!("{replaced}: {}", words(&column(&found, "label")).join(" "))
    };
    assert_eq!(offered("x = = 1 -- 😀\r\nif '😀' th^e"), "the: and or then");
    assert_eq!(offered("for k, v ^"), ": in");
    assert_eq!(offered("-- a ^"), ": ");
}

#[test]
fn colours_are_told_from_the_grammar() {
    let modes = r##"skip r"([ \n]|#[^\n]*)+"; token A = r"(?i)begin|end"; token B = r"[a-z]";
        #[push(text)] token C = "`"; #[mode(text)] token D = r"[^`$]+"; #[mode(text)] #[pop] token E = "`";
        #[soft("on")] token F = r"[A-Z][a-z]+|on"; pub s = (A | B | C D E | "on" "!" | "?" F)*;"##;
    let cases = [
        (
            example("lua"),
            "local s = [[a\r\n😀]] .. 'b' -- c\nx = 0x1F;",
        ),
        (
            example("python"),
            "if x >= .5: # a\n    y = rb'z' \\\n  + 1\n",
        ),
        (example("graphql"), "query { type(a: -1.5, b: \"c\") } # d"),
        (example("json"), "{\"a\": [null, -1]}"),
        (modes.into(), "BEGIN x # a\n `12 b` on! ?on"),
    ];
    let colours = cases.map(|(grammar, text)| {
        let mut client = serving(&grammar);
        assert_eq!(client.open("a", text), [Value::Null; 0]);
        client.colours("a", text) + "\n"
    });
    expect![[r#"
        local:keyword s:variable =:operator [[a:string 😀]]:string ..:operator 'b':string -- c:comment x:variable =:operator 0x1F:number
        if:keyword x:variable >=:operator .5:number ::operator # a:comment y:variable =:operator rb'z':string +:operator 1:number
        query:keyword type:variable a:variable ::operator -1.5:number b:variable ::operator "c":string # d:comment
        "a":string ::operator null:keyword -1:number
        BEGIN:keyword x:variable # a:comment `:string 12 b:string `:string on:keyword !:operator ?:operator on:variable
    "#]].assert_eq(&colours.concat());
}

#[test]
fn blocks_and_comments_fold() {
    let cases = [
        (
            "tiny",
            "// a\n// b\nif a {\n  f();\n  g();\n} else {\n  h();\n}\nf();\n",
            "0-1 2-4 5-6",
        ),
        (
            "lua",
            "function f()\n  g()\n  if a then\n    h()\n  end\nend\ng()\n",
            "0-4 2-3",
        ),
        (
            "python",
            "def f():\n  g()\n  if a:\n    h()\n\n\ng()\n",
            "0-3 2-3",
        ),
        ("json", "[\n  {\n    \"a\": 1\n  },\n  []\n]", "0-4 1-2"),
    ];
    for (name, text, expected) in cases {
        let mut client = serving(&example(name));
        client.open("a", text);
        let folds = client.about("a", "foldingRange", json!({}));
        let lines = items(&folds)
            .iter()
            .map(|it| format!("{}-{}", it["startLine"], it["endLine"]));
        assert_eq!(lines.collect::<Vec<_>>().join(" "), expected, "{name}");
    }
}

#[test]
fn a_selection_grows_by_the_tree() {
    let mut client = serving(&example("tiny"));
    let mut selections = |text: &str, marked| {
        client.open("a", text);
        let found = client.about(
            "a",
            "selectionRange",
            json!({ "positions": [position(text, marked)] }),
        );
        let ranges = std::iter::successors(Some(&found[0]), |it| it.get("parent"));
        ranges
            .map(|it| slice(text, &it["range"]).to_owned())
            .collect::<Vec<_>>()
    };
    let text = "print 1 + ab * 2; f();";
    assert_eq!(
        selections(text, "ab^"),
        ["ab", "ab * 2", "1 + ab * 2", "print 1 + ab * 2;", text]
    );
    assert_eq!(selections("", "^"), [""]);
    assert_eq!(
        selections(&format!("x{};", "+1".repeat(10_000)), "^x").len(),
        65
    );
}

#[test]
fn a_second_entry_point_counts_depth_as_generated_code_does() {
    let grammar = r#"#![max_depth(2)] pub a = "(" b ")" | "x"; pub b = "[" a "]" | "y";"#;
    let mut client = Client::start(
        &[("g.ll1", grammar)],
        &["--grammar", "g.ll1", "--rule", "b"],
    );
    assert_eq!(client.open("a", "[([(y)])]"), [Value::Null; 0]);
    let found = client.open("b", "[([([x])])]");
    assert_eq!(found[0]["message"], "the input is nested too deeply");
}

#[test]
fn the_callers_flags_can_be_set() {
    let grammar = r#"pub flag a; pub flag b = true; pub s = #[when(a, !b)] "x" | "y";"#;
    let options = ["--grammar", "g.ll1", "--flag", "a", "--no-flag", "b"];
    for (count, errors) in [(2, 1), (4, 1), (6, 0)] {
        let mut client = Client::start(&[("g.ll1", grammar)], &options[..count]);
        assert_eq!(client.open("a", "x").len(), errors);
    }
}

#[test]
fn the_grammar_is_followed_and_said_to_be_broken() {
    let files = [("g.ll1", "include \"w.ll1\"; pub first = \"1\"; pub s = w;")];
    let mut client = Client::start(&files, &["--grammar", "g.ll1", "--rule", "s"]);
    let alert = |client: &mut Client| {
        let alert = client.wait(|it| it["method"] == "window/showMessage");
        alert["params"]["message"].as_str().unwrap().to_owned()
    };
    assert!(alert(&mut client).contains("g.ll1:1: cannot read"));
    assert!(
        client.open("a", "a")[0]["message"]
            .as_str()
            .unwrap()
            .contains("nothing is checked")
    );

    client.folder.write("w.ll1", "w = \"a\";");
    while !client.diagnostics("a", None).is_empty() {}
    client.folder.write("w.ll1", "w = oops;");
    while !alert(&mut client).contains("w.ll1:1: `oops` is not defined") {}
    assert_eq!(
        client.change("a", json!([{ "text": "a" }])),
        [Value::Null; 0]
    );
    assert_eq!(client.colours("a", "a"), "a:keyword");

    client.inbox.clear();
    client.folder.write("w.ll1", "w = \"b\";");
    while client.diagnostics("a", None).is_empty() {}
}

#[test]
fn hopeless_text_is_only_errors() {
    let mut client = serving(&example("json"));
    for text in [
        "[".repeat(50_000),
        "\0é\"\r".repeat(2_000),
        "[1 1]\n".repeat(2_000),
    ] {
        assert!(!client.open("a", &text).is_empty());
        let at = json!({ "line": 0, "character": 40_000 });
        let params = json!({ "position": at, "positions": [at] });
        for method in [
            "completion",
            "selectionRange",
            "semanticTokens/full",
            "foldingRange",
        ] {
            client.about("a", method, params.clone());
        }
    }
}
