//! The server for `.ll1` files.

use expect_test::expect;
use serde_json::{Value, json};

use super::client::{Client, apply, position, slice};
use crate::support::{column, items, ll1, words};

const WORDS: &str = "skip \" \";\n/// Digits.\ntoken NUMBER = r\"[0-9]+\";\n";
const SUMS: &str = r#"include "sub/words.ll1";
/// Adds up.
#[greedy(NUMBER)]
pub sum: u8 = sum:atom "+" list<atom> { sum } | "-" { 0 };
atom: u8 = _:NUMBER { 1 };
list<atom>: Vec<atom> = all:atom* { Vec::<atom>::from(all) };
"#;

/// Only the last token tells its alternatives apart.
const FAR_AHEAD: &str =
    "/// A.\r\npub a = b \"1\" | c \"2\"; b = \"(\" b \")\" | ; c = \"(\" c \"]\" | ;";

fn sums() -> Client {
    Client::start(&[("g.ll1", SUMS), ("sub/words.ll1", WORDS)], &[])
}

fn at(text: &str, marked: &str) -> Value {
    json!({ "position": position(text, marked), "context": { "includeDeclaration": true } })
}

#[test]
fn diagnostics_are_those_of_check() {
    let mut client = Client::start(&[], &[]);
    for name in ["conflicts", "names", "patterns", "syntax", "warnings"] {
        let path = format!(
            "{}/../tests/diagnostics/{name}.ll1",
            env!("CARGO_MANIFEST_DIR")
        );
        let text = std::fs::read_to_string(path).unwrap();
        let check = ll1(&text).json("check", "");
        let found = client.open("g.ll1", &text);
        assert_eq!(found.len(), items(&check["diagnostics"]).len());
        for (found, expected) in found.iter().zip(items(&check["diagnostics"])) {
            let line = found["range"]["start"]["line"].as_u64().unwrap() + 1;
            assert_eq!(
                (&found["code"], &json!(line)),
                (&expected["code"], &expected["line"])
            );
            let message = found["message"].as_str().unwrap();
            assert!(message.starts_with(expected["message"].as_str().unwrap()));
            assert!(
                words(&expected["notes"])
                    .iter()
                    .all(|note| message.contains(note))
            );
        }
    }
}

#[test]
fn quick_fixes_mend_the_grammar() {
    let mut client = Client::start(&[], &[]);
    let texts = [
        "pub sum = atmo; #[allow(unused)] atom = \"1\";",
        "pub a = b\r\nb = \"b\";",
        "pub a = \"a\";\r\nb = \"b\";",
        "#[lable(\"x\")] pub a = \"a\";",
        "a = \"a\";",
        FAR_AHEAD,
    ];
    for text in texts {
        let found = client.open("g.ll1", text);
        let (_, fixed) = client.fixed("g.ll1", text, &found[0]).unwrap();
        assert_eq!(fixed.matches('\r').count(), fixed.matches('\n').count());
        let left = client.open("g.ll1", &fixed);
        assert!(left.iter().all(|it| it["severity"] == 3), "{fixed}");
    }
}

#[test]
fn both_servers_take_the_flag_for_reading_ahead() {
    let mut client = Client::start(&[], &["--lookahead"]);
    assert!(
        client
            .open("g.ll1", FAR_AHEAD)
            .iter()
            .all(|it| it["severity"] == 3)
    );
    let mut client = Client::start(&[("g.ll1", FAR_AHEAD)], &["--lookahead", "--grammar=g.ll1"]);
    assert_eq!(client.open("a", "((]]2"), [Value::Null; 0]);
    assert_eq!(client.open("a", "((]]1").len(), 1);
}

#[test]
fn an_included_file_is_checked_as_part_of_its_grammars() {
    let mut client = sums();
    let other = "include \"words.ll1\"; pub none = ;";
    client.folder.write("sub/other.ll1", other);
    assert_eq!(client.open("sub/words.ll1", WORDS), [Value::Null; 0]);
    client.inbox.clear();

    // The editor's text counts, and the error shows in a file that is not open.
    client.change(
        "sub/words.ll1",
        json!([{ "text": WORDS.replace("NUMBER", "N") }]),
    );
    assert_eq!(client.diagnostics("g.ll1", None)[0]["code"], "undefined");
    client.change("sub/words.ll1", json!([{ "text": WORDS }]));
    while client
        .diagnostics("g.ll1", None)
        .iter()
        .any(|it| it["severity"] == 1)
    {}
}

#[test]
fn files_that_include_each_other_are_one_grammar() {
    let a = "include \"b.ll1\"; include \"c.ll1\"; pub a = b;";
    let files = [
        ("a.ll1", a),
        ("b.ll1", "include \"a.ll1\"; b = c;"),
        ("c.ll1", ""),
    ];
    let mut client = Client::start(&files, &[]);
    assert_eq!(client.open("c.ll1", "c = \"c\" a?;"), [Value::Null; 0]);
}

#[test]
fn a_change_on_the_disk_is_noticed() {
    let mut client = Client::start(&[], &[]);
    let found = client.open("g.ll1", "include \"a.ll1\"; pub s = a;");
    assert_eq!(found[0]["code"], "include");
    client.folder.write("a.ll1", "a = \"a\";");
    while !client.diagnostics("g.ll1", None).is_empty() {}
}

#[test]
fn names_lead_across_files_even_in_broken_text() {
    let mut client = sums();
    let text = format!(
        "{SUMS}broken = (NUMBER \"x atom;\nopen = NUMBER {{ NUMBER(\n    | NUMBER\nlast = \"y\" NUMBER"
    );
    client.open("g.ll1", &text);
    let definition = client.about("g.ll1", "definition", at(&text, "(NUMBER^ "));
    assert_eq!(definition[0]["uri"], client.uri("sub/words.ll1"));
    assert_eq!(slice(WORDS, &definition[0]["range"]), "NUMBER");
    let file = client.about("g.ll1", "definition", at(&text, "sub/^words"));
    assert_eq!(file[0]["uri"], definition[0]["uri"]);

    let references = client.about("g.ll1", "references", at(&text, "_:^NUMBER"));
    let lines = items(&references)
        .iter()
        .map(|it| &it["range"]["start"]["line"]);
    assert_eq!(
        json!(lines.collect::<Vec<_>>()),
        json!([2, 4, 6, 7, 8, 9, 2])
    );
}

#[test]
fn rename_keeps_to_what_a_name_means() {
    let mut client = sums();
    client.open("g.ll1", SUMS);
    let mut rename = |marked, name: &str| {
        let mut params = at(SUMS, marked);
        params["newName"] = name.into();
        params["textDocument"] = json!({ "uri": client.uri("g.ll1") });
        let response = client.request("textDocument/rename", params);
        let edits = &response["result"]["changes"][client.uri("g.ll1")];
        edits.is_array().then(|| apply(SUMS, edits))
    };
    let rule = SUMS
        .replace("atom \"+\" list<atom>", "é \"+\" list<é>")
        .replace("\natom:", "\né:");
    assert_eq!(rename("^atom: u8", "é"), Some(rule));
    let (rules, list) = SUMS.split_at(SUMS.find("\nlist").unwrap());
    assert_eq!(
        rename("all:^atom", "T"),
        Some(rules.to_owned() + &list.replace("atom", "T"))
    );
    assert_eq!(
        rename("pub ^sum", "total"),
        Some(SUMS.replace("pub sum", "pub total"))
    );
    for taken in ["NUMBER", "two words", "1", ""] {
        assert_eq!(rename("^atom: u8", taken), None);
    }
}

#[test]
fn the_pattern_of_a_skip_defines_nothing() {
    let text = "skip BLANK;\nfragment BLANK = \" \";\npub a = \"a\";";
    let mut client = sums();
    client.open("g.ll1", text);
    let symbols = client.about("g.ll1", "documentSymbol", json!({}));
    let names = items(&symbols)
        .iter()
        .map(|it| it["name"].as_str().unwrap());
    assert_eq!(names.collect::<Vec<_>>(), ["BLANK", "a"]);
}

#[test]
fn rename_reaches_each_grammar_that_shares_the_name() {
    let mut client = sums();
    let other = "include \"words.ll1\"; pub one = NUMBER;";
    client.folder.write("sub/other.ll1", other);
    client.folder.write("alone.ll1", "token NUMBER = \"1\";");
    client.open("g.ll1", SUMS);
    let params = json!({ "position": position(SUMS, "_:^NUMBER"), "newName": "N" });
    let changes = &client.about("g.ll1", "rename", params)["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 3);
    for (name, text) in [
        ("g.ll1", SUMS),
        ("sub/words.ll1", WORDS),
        ("sub/other.ll1", other),
    ] {
        assert_eq!(
            apply(text, &changes[client.uri(name)]),
            text.replace("NUMBER", "N")
        );
    }
}

#[test]
fn hover_has_the_doc_comment_the_type_and_the_sets() {
    let mut client = sums();
    client.open("g.ll1", SUMS);
    let hovers = ["pub s^um", "_:NUM^BER", "\" ^list"].map(|marked| {
        let hover = client.about("g.ll1", "hover", at(SUMS, marked));
        hover["contents"]["value"]
            .as_str()
            .unwrap()
            .replace("\n\n", "\n")
    });
    expect![[r#"
        ````ll1
        pub sum: u8
        ````
        Adds up.
        ````ll1
        FIRST:  "-" NUMBER
        FOLLOW: $
        ````

        ````ll1
        token NUMBER = r"[0-9]+"
        ````
        Digits.

        ````ll1
        list<atom>: Vec<atom>
        ````
        ````ll1
        FIRST:  NUMBER ε
        FOLLOW: $
        ````"#]]
    .assert_eq(&hovers.join("\n\n"));
}

#[test]
fn completion_depends_on_the_place() {
    let mut client = sums();
    let mut labels = |marked: &str| {
        let text = SUMS.to_owned() + &marked.replace('^', "");
        client.open("g.ll1", &text);
        let found = client.about("g.ll1", "completion", at(&text, &format!(";\n{marked}")));
        words(&column(&found, "label")).join(" ")
    };
    assert_eq!(labels("x<T> = (at^"), "T sum atom list x NUMBER");
    assert_eq!(
        labels("x = #[^] x;"),
        "left right nonassoc prec node any_order when with mistake defines refers scope"
    );
    assert_eq!(labels("#[greedy(^)] x = ;"), "NUMBER");
    assert_eq!(
        labels("#[push(text)] token X = \"x\"; #[mode(^)]"),
        "main text"
    );
    assert!(labels("to^").starts_with("token skip"));
    for silent in ["// a^", "x = \"a^\";", "x = { a^ };", "x: u^ = ;"] {
        assert_eq!(labels(silent), "");
    }
}

#[test]
fn a_file_has_symbols_colours_and_folds() {
    let mut client = Client::start(&[], &[]);
    let text = "/* 😀\r\nb */ token N = r\"x\";\r\npub a<T>: u8\r\n= #[left(1)] n:N T* a\r\n| \"+\" { N };";
    client.open("g.ll1", text);
    let symbols = client.about("g.ll1", "documentSymbol", json!({}));
    assert_eq!(column(&symbols, "name"), json!(["N", "a"]));
    expect![[r#"/* 😀:comment b */:comment token:keyword N:enumMember =:operator r"x":regexp pub:keyword a:function T:typeParameter u8:type =:operator left:decorator 1:number n:variable N:enumMember T:typeParameter *:operator a:function |:operator "+":string"#]]
        .assert_eq(&client.colours("g.ll1", text));
    let folds = client.about("g.ll1", "foldingRange", json!({}));
    let expected = json!([{ "startLine": 0, "endLine": 1, "kind": "comment" }, { "startLine": 2, "endLine": 4 }]);
    assert_eq!(folds, expected);
}

#[test]
fn formatting_is_that_of_fmt() {
    let mut client = Client::start(&[], &[]);
    let text = "\u{feff}  a=\"😀\"  // b\r\n|b {\r\n1 };\r\n\r\n\r\nb=;";
    client.open("g.ll1", text);
    let edits = client.about("g.ll1", "formatting", json!({}));
    assert_eq!(
        apply(text, &edits),
        ll1_gen::cli::run(&["fmt", "-"], text.as_bytes()).stdout
    );
    client.open("g.ll1", "a=(;");
    assert_eq!(client.about("g.ll1", "formatting", json!({})), Value::Null);
}

#[test]
fn each_request_has_an_answer_in_half_typed_text() {
    let whole = r##"#![strict] use a::{b}; param p: &'a [u8; 2]; extern T<'a> { #[label("é")] N: u8 = T::N(n); }
        #[recover(f(1))] pub a<T,>: Vec<T> = #[left(1)] (x, y):@a<T> ** "," /*😀*/ { "}" } | ;
        layout A B C except "(" .. ")"; token S = r#"a"# .. "b";"##;
    let mut client = Client::start(&[], &[]);
    let methods = "hover completion references rename documentSymbol foldingRange formatting semanticTokens/full";
    for (at, typed) in whole.char_indices().step_by(3) {
        let (before, after) = (&whole[..at], &whole[at + typed.len_utf8()..]);
        for text in [before.to_owned(), [before, after].concat()] {
            client.open("g.ll1", &text);
            let mut params = self::at(&text, &format!("{before}^"));
            params["newName"] = "fresh".into();
            for method in methods.split(' ') {
                client.about("g.ll1", method, params.clone());
            }
        }
    }
    assert!(
        client
            .inbox
            .iter()
            .all(|it| it["method"] != "window/showMessage")
    );
}
