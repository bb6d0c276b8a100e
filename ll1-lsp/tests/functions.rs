//! The user's functions, in a real server.

use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Command, ExitCode, Stdio};

use ll1_lsp::{Diagnostic, Edit, Repair, Server, Word};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

mod records {
    ll1_macro::grammar! {
        skip r"\s+";
        token NAME = r"[a-z]+";
        pub file = (record | path)*;
        #[scope] record = #[defines(name: record, global)] "record" name:NAME "{" field* "}";
        field = #[defines(name: field)] name:NAME;
        path = #[refers(owner: record, required)] #[refers(name: field, required)] owner:NAME ("." name:NAME)? ";";
    }
}

fn serve() -> ExitCode {
    Server::new(
        "records",
        records::tree_file,
        records::ll1::document_file,
        records::ll1::complete_file,
    )
    .built_ins(|_| vec![Word::new("world", "record").with_docs("All there is.")])
    .members("field", |file, name| {
        let path = file.covering(name.span())?.parent()?;
        Some(file.symbol_at(path.span().start)?.members())
    })
    .check(|file| {
        assert!(!file.text().contains("boom"), "a check has failed");
        let repair = |at| Repair::new([Edit::new(at..at + 3, "good")], true);
        let found = file.text().match_indices("bad");
        let warn = |(at, _)| {
            Diagnostic::warning(at..at + 3, "no")
                .with_help("be good")
                .with_repair(repair(at))
        };
        found.map(warn).collect()
    })
    .hover(|file, offset| (offset == 0).then(|| file.text()[1000..].into()))
    .complete(|_, completion| {
        vec![Word::new(
            format!("in{}", completion.enclosing()[0]),
            "macro",
        )]
    })
    .format(|file| file.text().replace("  ", " "))
    .serve()
}

struct Client(ChildStdin, BufReader<ChildStdout>);

impl Client {
    fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut messages = std::iter::from_fn(|| Message::read(&mut self.1).unwrap());
        messages
            .by_ref()
            .map(|it| json!(it))
            .find(is_wanted)
            .expect("the server has left")
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(&mut self.0)
            .unwrap();
        self.wait(|it| it["id"] == 1 && it["method"].is_null())
    }

    /// About a column of the first line.
    fn ask(&mut self, method: &str, column: usize, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": "untitled:a" });
        params["position"] = json!({ "line": 0, "character": column });
        self.request(&format!("textDocument/{method}"), params)
    }

    fn send_text(&mut self, uri: &str, text: &str) {
        let document = json!({ "textDocument": { "uri": uri, "languageId": "x", "version": 1, "text": text } });
        Message::from(Notification::new("textDocument/didOpen".into(), document))
            .write(&mut self.0)
            .unwrap();
    }

    /// Returns the messages of its diagnostics.
    fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.send_text(uri, text);
        let found = self.wait(|it| it["params"]["uri"] == uri);
        column(&found["params"]["diagnostics"], "message")
    }
}

fn column(list: &Value, key: &str) -> Vec<Value> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| it[key].clone())
        .collect()
}

fn main() -> ExitCode {
    if std::env::args().any(|it| it == "--serve") {
        return serve();
    } else if std::env::args().any(|it| it == "--list") {
        return ExitCode::SUCCESS;
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    let piped = command
        .arg("--serve")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut server = piped.stderr(Stdio::null()).spawn().unwrap();
    let mut client = Client(
        server.stdin.take().unwrap(),
        BufReader::new(server.stdout.take().unwrap()),
    );
    client.request(
        "initialize",
        json!({ "capabilities": { "workspace": { "applyEdit": true } } }),
    );
    assert!(
        client
            .open(
                "untitled:b",
                "record page { title size } record user { size }"
            )
            .is_empty()
    );

    // Members and built-in names.
    let found = client.open("untitled:a", "page.size;  user.title; world.any; pgae;");
    assert_eq!(
        found,
        [
            "there is no field `title`",
            "there is no record `pgae`\nhelp: did you mean `page`?"
        ]
    );
    let found = client.ask("definition", 6, json!({}));
    assert_eq!(found["result"][0]["range"]["start"]["character"], 20);
    let found = client.ask("rename", 6, json!({ "newName": "length" }));
    assert_eq!(
        column(&found["result"]["changes"]["untitled:b"], "newText"),
        ["length"]
    );
    assert!(client.ask("rename", 6, json!({ "newName": "title" }))["error"].is_object());
    assert!(client.ask("rename", 1, json!({ "newName": "world" }))["error"].is_object());
    let found = client.ask("hover", 25, json!({}));
    assert_eq!(
        found["result"]["contents"]["value"],
        "(record) world\n\nAll there is."
    );
    let found = client.ask("formatting", 0, json!({}));
    assert_eq!(
        found["result"][0]["newText"],
        "page.size; user.title; world.any; pgae;"
    );
    client.open("untitled:a", "page.");
    let found = client.ask("completion", 5, json!({}));
    assert_eq!(
        column(&found["result"], "label"),
        ["title", "size", "inpath"]
    );
    assert_eq!(
        client.ask("formatting", 0, json!({}))["result"],
        Value::Null
    );

    // A panic costs its request, or the findings of its check.
    assert_eq!(client.ask("hover", 0, json!({}))["error"]["code"], -32603);
    client.send_text("untitled:a", "record boom {");
    let alert = client.wait(|it| it["method"] == "window/showMessage");
    assert!(
        alert["params"]["message"]
            .as_str()
            .unwrap()
            .contains("a check has failed")
    );
    let found = client.wait(|it| it["params"]["uri"] == "untitled:a");
    assert_eq!(column(&found["params"]["diagnostics"], "code"), ["syntax"]);

    // A client that takes no code action gets a command.
    assert_eq!(
        client.open("untitled:a", "record bad { }"),
        ["no\nhelp: be good"]
    );
    let place = json!({ "line": 0, "character": 8 });
    let params =
        json!({ "range": { "start": place, "end": place }, "context": { "diagnostics": [] } });
    let command = client.ask("codeAction", 0, params)["result"][0].take();
    assert_eq!(
        (&command["title"], &command["edit"]),
        (&json!("Be good"), &Value::Null)
    );
    Message::from(Request::new(
        2.into(),
        "workspace/executeCommand".into(),
        command,
    ))
    .write(&mut client.0)
    .unwrap();
    let asked = client.wait(|it| it["method"] == "workspace/applyEdit");
    assert_eq!(
        asked["params"]["edit"]["changes"]["untitled:a"][0]["newText"],
        "good"
    );

    client.request("shutdown", Value::Null);
    drop(client);
    assert!(server.wait().unwrap().success());
    ExitCode::SUCCESS
}
