//! What the specification asks of any server.

use std::process::Stdio;

use serde_json::{Value, json};

use super::client::{Client, frame, position, slice};
use crate::support::Folder;

fn code(response: Value) -> Value {
    response["error"]["code"].clone()
}

#[test]
fn the_life_cycle_is_kept() {
    let mut client = Client::spawn(Folder::new(), &["--stdio"]);
    assert_eq!(code(client.request("shutdown", Value::Null)), -32002);
    let result = client.ask("initialize", json!({ "capabilities": 7 }));
    assert_eq!(result["capabilities"]["textDocumentSync"]["change"], 2);
    assert_eq!(code(client.request("initialize", json!({}))), -32600);
    client.notify("$/unknown", json!({}));
    assert_eq!(code(client.request("$/unknown", json!({}))), -32601);
    assert_eq!(
        code(client.request("textDocument/hover", json!([1]))),
        -32602
    );
    let start = json!({ "position": { "line": 0, "character": 0 } });
    assert_eq!(client.about("closed.ll1", "hover", start), Value::Null);
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(
        code(client.request("textDocument/hover", json!({}))),
        -32600
    );
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::start(&[], &[]).exit(), Some(1));
}

#[test]
fn a_malformed_message_gets_an_error_and_ends_nothing() {
    let mut client = Client::start(&[], &[]);
    let messages = [
        (frame("{\"id\": 1,"), -32700),
        (frame("[".repeat(100_000)), -32700),
        (frame("[]"), -32700),
    ];
    for (message, expected) in messages {
        client.write(message);
        assert_eq!(code(client.wait(|it| it.get("error").is_some())), expected);
        assert_eq!(code(client.request("x", Value::Null)), -32601);
    }
    client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    client.write(b"Content-Length: 2\r\n\r\n\xFF\xFE");
    assert!(client.open("g.ll1", "pub a = \"a\";").is_empty());
    let misplaced = client.change_message("g.ll1", json!([{ "range": 1, "text": "(" }]));
    client.write(misplaced);
    assert!(client.change("g.ll1", json!([])).is_empty());
}

#[test]
fn a_stream_whose_messages_cannot_be_told_apart_ends_the_server() {
    let too_large = "larger than 256 MiB";
    for (header, cause) in [
        ("Content-Type: x", "no Content-Length"),
        ("Content-Length 2", "malformed header"),
        ("Content-Length: -2", "is not a length"),
        ("Content-Length: 99999999999999", too_large),
        ("content-length: +18446744073709551615", too_large),
        ("Content-Length: 99999999999999999999999", "is not a length"),
        (&"a: b\r\n".repeat(2_000), "longer than 8 KiB"),
    ] {
        let mut client = Client::start(&[], &[]);
        client.write(format!("{header}\r\n\r\n{{}}"));
        let alert = client.wait(|it| it["method"] == "window/showMessage");
        let message = alert["params"]["message"].as_str().unwrap();
        assert!(message.contains(cause), "{message}");
        assert_eq!(client.status(), Some(1));
    }
}

#[test]
fn the_server_leaves_with_the_process_of_its_client() {
    for by_option in [true, false] {
        let folder = Folder::new();
        let mut editor = folder
            .program()
            .arg("lsp")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let option = format!("--clientProcessId={}", editor.id());
        let mut client = Client::spawn(folder, &Vec::from_iter(by_option.then_some(&option[..])));
        client.ask(
            "initialize",
            json!({ "processId": (!by_option).then_some(editor.id()) }),
        );
        editor.kill().unwrap();
        editor.wait().unwrap();
        assert_eq!(client.status(), Some(1));
    }
}

#[test]
fn a_client_gets_only_the_forms_that_it_has_offered_to_take() {
    let mut client = Client::spawn(Folder::new(), &[]);
    let result = client.ask("initialize", json!({ "capabilities": {} }));
    assert_eq!(result["capabilities"]["codeActionProvider"], true);
    assert_eq!(result["capabilities"]["renameProvider"], true);
    let found = client.open("g.ll1", "a = \"a\";");
    let params = json!({ "range": found[0]["range"], "context": { "diagnostics": [] } });
    assert_eq!(client.about("g.ll1", "codeAction", params), json!([]));
}

#[test]
fn edits_count_utf16_units_and_keep_crlf() {
    let mut client = Client::start(&[], &[]);
    let name = "sub/é 100%#.ll1";
    let text = "\u{feff}pub a = \"😀\" b;\r\nb = \"😀é\" x;\r\n";
    let found = client.open(name, text);
    assert_eq!(slice(text, &found[0]["range"]), "x");
    let second = json!({ "start": position(text, " ^b;"), "end": position(text, " b^;") });
    let changes = json!([{ "range": found[0]["range"], "text": "\"x\"" }, { "range": second, "text": "y b" }]);
    let found = client.change(name, changes);
    assert_eq!(found.len(), 1);
    assert_eq!(
        slice(&text.replace(" b;", " y b;"), &found[0]["range"]),
        "y"
    );

    // Half of a surrogate pair is as wide as what replaces it.
    let message = client.change_message(name, json!([{ "text": "pub a = \"HALF\" z;" }]));
    let body = message.split_once("\r\n\r\n").unwrap().1;
    client.write(frame(body.replace("HALF", "\\ud83d")));
    let found = client.diagnostics(name, None);
    assert_eq!(found[0]["range"]["start"]["character"], 12);
}

#[test]
fn a_burst_of_edits_is_checked_once() {
    let mut client = Client::start(&[], &[]);
    client.open("g.ll1", "pub a = ;");
    let at = json!({ "line": 0, "character": 8 });
    let insert = json!([{ "range": { "start": at, "end": at }, "text": "b" }]);
    let burst: String = (0..12)
        .map(|_| client.change_message("g.ll1", insert.clone()))
        .collect();
    // One write of this size reaches the server whole.
    assert!(burst.len() < 1 << 16);
    client.write(burst);
    let found = client.diagnostics("g.ll1", None);
    assert!(
        found[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("`bbbbbbbbbbbb`")
    );
}

#[test]
fn a_cancelled_request_is_answered_once() {
    let mut client = Client::start(&[], &[]);
    let rules: String = (0..2_000)
        .map(|it| format!("pub r{it} = \"a\";\n"))
        .collect();
    client.open("g.ll1", "");
    let edit = client.change_message("g.ll1", json!([{ "text": rules }]));
    let params = json!({ "textDocument": { "uri": client.uri("g.ll1") } });
    let ask =
        |id| frame(json!({ "id": id, "method": "textDocument/documentSymbol", "params": params }));
    let cancel = frame(json!({ "method": "$/cancelRequest", "params": { "id": "b" } }));
    client.write([edit, ask("a"), ask("b"), cancel.clone(), cancel].concat());
    assert_eq!(code(client.wait(|it| it["id"] == "b")), -32800);
    assert!(client.wait(|it| it["id"] == "a")["result"].is_array());
    client.ask("shutdown", Value::Null);
    assert!(client.inbox.iter().all(|it| it["id"] != "b"));
}

#[test]
fn a_huge_or_hopeless_grammar_is_only_an_error() {
    let mut client = Client::start(&[], &[]);
    let texts = [
        " ".repeat(5 << 20),
        "a = ".to_owned() + &"(".repeat(20_000),
        "#[{\"\n".repeat(3_000),
        "a ".repeat(5_000),
        "a: < = ".repeat(300),
    ];
    for text in texts {
        assert!(!client.open("g.ll1", &text).is_empty());
        let params = json!({ "position": { "line": 0, "character": 9_000 }, "options": {} });
        for method in [
            "hover",
            "completion",
            "formatting",
            "semanticTokens/full",
            "foldingRange",
        ] {
            client.about("g.ll1", method, params.clone());
        }
    }
}
