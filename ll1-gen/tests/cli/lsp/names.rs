//! What the server gives for a grammar that declares its names.

use serde_json::{Value, json};

use super::client::{Client, apply, position, slice};
use crate::support::{column, items, words};

const GRAMMAR: &str = r##"
skip r"\s+";
skip r"//[^\n]*";
skip "/*" .. "*/";
token NAME = r"[a-z_][a-z_0-9]*";
token TEXT = r#""[^"\n]*""#;
pub file = ("pub"? function | statement)*;
#[scope] function = #[defines(name: function, global)] "fn" name:NAME "(" parameter ** "," ")" block;
parameter = #[defines(name: variable)] name:NAME;
#[scope] block = "{" statement* "}";
statement = #[defines(name: variable, after)] "let" name:NAME "=" expr ";" | block | expr ";"
    | #[defines(name: place)] "mark" name:NAME ";" | #[refers(name: place, required)] "goto" name:NAME ";";
expr = #[refers(name: variable, required)] name:NAME | TEXT
    | #[refers(name: function, required)] name:NAME "(" expr ** "," ")";
"##;
const LIBRARY: &str = "\u{feff}let a = \"\"; // no\r\n\r\n// Says it\r\n/* twice. */\r\npub fn echo(text) { \"😀\"; echo(text); }\r\n";
const MAIN: &str =
    "fn main(first) {\n  let text = first;\n  { let text = text; echo(text); }\n  echo(text);\n}\n";

fn start() -> Client {
    let files = [
        ("g.ll1", GRAMMAR),
        ("sub/é 1.x", LIBRARY),
        ("main.x", MAIN),
        ("other.txt", "fn main() {}"),
    ];
    let mut client = Client::start(&files, &["--grammar", "g.ll1"]);
    assert_eq!(client.open("main.x", MAIN), [Value::Null; 0]);
    client
}

fn at(marked: &str) -> Value {
    json!({ "position": position(MAIN, marked) })
}

/// Each as its file, line and column.
fn places(locations: &Value) -> String {
    let place = |it: &Value| {
        let file = it["uri"].as_str().unwrap().rsplit('/').next().unwrap();
        format!(
            "{file}:{}:{}",
            it["range"]["start"]["line"], it["range"]["start"]["character"]
        )
    };
    let mut places: Vec<_> = items(locations).iter().map(place).collect();
    places.sort();
    places.join(" ")
}

fn messages(found: &[Value]) -> Vec<&str> {
    found
        .iter()
        .map(|it| it["message"].as_str().unwrap())
        .collect()
}

#[test]
fn names_lead_across_files() {
    let mut client = start();
    let mut definition = |marked| places(&client.about("main.x", "definition", at(marked)));
    assert_eq!(definition("= ^text;"), "main.x:1:6");
    assert_eq!(definition("echo(text^); }"), "main.x:2:8");
    assert_eq!(definition("ec^ho"), "%C3%A9%201.x:4:7");

    let mut params = at("ec^ho");
    params["context"] = json!({ "includeDeclaration": false });
    let found = client.about("main.x", "references", params);
    assert_eq!(places(&found), "%C3%A9%201.x:4:26 main.x:2:21 main.x:3:2");
    assert_eq!(
        items(&client.about("main.x", "documentHighlight", at("let ^text"))).len(),
        3
    );
    let found = client.ask("workspace/symbol", json!({ "query": "Eh" }));
    assert_eq!(words(&column(&found, "name")), ["echo"]);
}

#[test]
fn hover_shows_the_comment_above() {
    let mut client = start();
    let mut hover =
        |marked| client.about("main.x", "hover", at(marked))["contents"]["value"].clone();
    assert_eq!(
        hover("ec^ho"),
        "(function) fn echo(text) { \"😀\"; echo(text); }\n\nSays it\ntwice."
    );
    assert_eq!(hover("= ^first"), "(variable) first");
    assert_eq!(hover("^let"), Value::Null);
}

#[test]
fn rename_reaches_closed_files_and_keeps_the_meaning() {
    let mut client = start();
    let uris = ["main.x", "sub/é 1.x"].map(|name| client.uri(name));
    let mut rename = |marked, name: &str| {
        let mut params = at(marked);
        (params["newName"], params["textDocument"]) = (name.into(), json!({ "uri": uris[0] }));
        client.request("textDocument/rename", params)
    };
    let changes = rename("ec^ho", "say")["result"]["changes"].take();
    assert_eq!(apply(MAIN, &changes[&uris[0]]), MAIN.replace("echo", "say"));
    let library = &LIBRARY[3..];
    assert_eq!(
        apply(library, &changes[&uris[1]]),
        library.replace("echo", "say")
    );
    // Another kind, and a name that is hidden only where it is not used.
    assert!(rename("ec^ho", "text")["result"].is_object());
    assert!(rename("let ^text", "first")["result"].is_object());

    for (marked, name, why) in [
        ("ec^ho", "let", "cannot stand as a name"),
        ("ec^ho", "a b", "cannot stand as a name"),
        ("ec^ho", "a//", "cannot stand as a name"),
        ("ec^ho", "", "cannot stand as a name"),
        ("ec^ho", "Echo", "cannot stand as a name"),
        ("fn m^ain", "echo", "`echo` is already defined"),
        ("^fn", "b", "no name"),
    ] {
        let refusal = rename(marked, name)["error"]["message"].take();
        assert!(
            refusal.as_str().is_some_and(|it| it.contains(why)),
            "{name}: {refusal}"
        );
    }

    let text = "fn f(a, b) { let c = a; b; } fn g() {}";
    client.open("b.x", text);
    for (marked, name, why) in [
        (
            "let ^c",
            "b",
            "the `b` at b.x:1 would then refer to something else",
        ),
        ("fn ^g", "main", "`main` is already defined"),
    ] {
        let document = json!({ "uri": client.uri("b.x") });
        let params = json!({ "textDocument": document, "position": position(text, marked), "newName": name });
        assert_eq!(
            client.request("textDocument/rename", params)["error"]["message"],
            why
        );
    }
}

#[test]
fn errors_of_names_follow_the_other_files() {
    let mut client = start();
    let text = "fn main() {} ehco(b); fn f(x, x) {}";
    let found = client.open("b.x", text);
    assert_eq!(
        messages(&found),
        [
            "there is no function `ehco`\nhelp: did you mean `echo`?",
            "there is no variable `b`",
            "the variable `x` is defined twice",
            "the function `main` is also defined in main.x",
        ]
    );
    assert_eq!(
        client.fixed("b.x", text, &found[0]).unwrap().1,
        text.replace("ehco", "echo")
    );
    assert_eq!(client.diagnostics("main.x", None).len(), 1);

    // Its text was never saved.
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("b.x") } }),
    );
    while !client.diagnostics("main.x", None).is_empty() {}
    std::fs::remove_file(client.folder.path("sub/é 1.x")).unwrap();
    while client.diagnostics("main.x", None).len() != 2 {}
    client.folder.write("new.x", "fn echo( { let");
    while !client.diagnostics("main.x", None).is_empty() {}
}

#[test]
fn completion_has_the_names_that_fit() {
    let mut client = start();
    let mut offered = |marked: &str| {
        let text = marked.replace('^', "");
        client.open("b.x", &text);
        let found = client.about(
            "b.x",
            "completion",
            json!({ "position": position(&text, marked) }),
        );
        let names = items(&found).iter().filter(|it| it["kind"] != 14);
        names
            .map(|it| it["label"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        offered("fn f(p) { let a = p; let b = ^; let c = a; }"),
        "a p f echo main"
    );
    assert_eq!(
        offered("{ let a = \"\"; } fn f(p) { let b = p;\n  ^"),
        "b p f echo main"
    );
    assert_eq!(offered("fn f(p) { let b = ec^"), "p f echo main");
    assert_eq!(offered("mark top; let a = \"\"; goto ^"), "top");
    for marked in [
        "let a = \"\"; let ^",
        "let a = \"\"; fn ^",
        "let a = \"\"; fn f(^) {}",
        "let a = \"\"; // ^",
        "let a = \"\"; a ^",
    ] {
        assert_eq!(offered(marked), "", "{marked}");
    }
}

#[test]
fn names_have_the_colours_of_their_kinds_and_nest_in_the_outline() {
    let mut client = start();
    let text = "fn f(p) { mark m; echo(p); }";
    client.open("b.x", text);
    assert_eq!(
        client.colours("b.x", text),
        "fn:keyword f:function p:variable mark:keyword m:type echo:function p:variable"
    );
    let outline = client.about("b.x", "documentSymbol", json!({}));
    assert_eq!(words(&column(&outline, "name")), ["f"]);
    assert_eq!(words(&column(&outline[0]["children"], "name")), ["p", "m"]);
    assert_eq!(slice(text, &outline[0]["range"]), text);
}

#[test]
fn an_edited_document_has_the_errors_of_a_new_one() {
    let mut client = start();
    let mut text = "{ let b = \"é\"; echo(a, b); }\n".repeat(80);
    client.open("b.x", &text);
    for (step, typed) in ["{", "è", "let c", "\"", "/*", "*/", "}", "", "b;"]
        .iter()
        .enumerate()
    {
        let at = text.match_indices(['é', ';']).nth(11 * step).unwrap();
        text.replace_range(at.0..at.0 + at.1.len(), typed);
        let edited = client.change("b.x", json!([{ "text": text }]));
        let new = client.open(&format!("{step}.y"), &text);
        for field in ["message", "range"] {
            assert_eq!(
                column(&json!(edited), field),
                column(&json!(new), field),
                "{typed}"
            );
        }
    }
}
