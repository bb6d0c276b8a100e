//! A client for the real program. It shares no code with the server, and counts columns by itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Folder, items};

pub struct Client {
    pub folder: Folder,
    server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    /// What has come, and has not been asked for.
    pub inbox: Vec<Value>,
    /// Of requests and of edits.
    count: i64,
}

impl Client {
    /// Without `initialize`.
    pub fn spawn(folder: Folder, args: &[&str]) -> Self {
        let mut command = folder.program();
        command.arg("lsp").args(args);
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = piped.spawn().unwrap();
        let mut stream = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while stream.read_line(&mut header).unwrap() > 0 {
                let length = header.strip_prefix("Content-Length: ").unwrap().trim();
                let mut rest = vec![0; 2 + length.parse::<usize>().unwrap()];
                stream.read_exact(&mut rest).unwrap();
                _ = sender.send(serde_json::from_slice(&rest).unwrap());
                header.clear();
            }
        });
        Self {
            folder,
            input: server.stdin.take().unwrap(),
            server,
            output,
            inbox: Vec::new(),
            count: 0,
        }
    }

    pub fn start(files: &[(&str, &str)], args: &[&str]) -> Self {
        let folder = Folder::new();
        std::fs::create_dir(folder.path("sub")).unwrap();
        for (name, text) in files {
            folder.write(name, text);
        }
        let mut client = Self::spawn(folder, args);
        let actions = json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } });
        let symbols = json!({ "hierarchicalDocumentSymbolSupport": args.contains(&"--grammar") });
        let capabilities =
            json!({ "textDocument": { "codeAction": actions, "documentSymbol": symbols } });
        let params = json!({ "rootUri": client.uri(""), "capabilities": capabilities });
        client.ask("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let escape = |byte: u8| match byte {
            b'/' | b'.' | b'-' | b'_' | b'~' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let path: String = self.folder.path(name).bytes().map(escape).collect();
        format!("file://{path}")
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.input.write_all(bytes.as_ref()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write(frame(
            json!({ "jsonrpc": "2.0", "method": method, "params": params }),
        ));
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let id = self.count;
        self.write(frame(
            json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }),
        ));
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        let result = response.get("result").cloned();
        result.unwrap_or_else(|| panic!("{response}"))
    }

    /// A request about a document, with more params.
    #[track_caller]
    pub fn about(&mut self, name: &str, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.ask(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.inbox.iter().position(&is_wanted) {
                return self.inbox.remove(at);
            }
            let message = self.output.recv_timeout(Duration::from_secs(120));
            self.inbox.push(message.expect("the server is silent"));
        }
    }

    /// Returns its diagnostics.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.count += 1;
        let document = json!({ "uri": self.uri(name), "languageId": "x", "version": self.count, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(name, Some(self.count))
    }

    /// Returns its diagnostics.
    pub fn change(&mut self, name: &str, changes: Value) -> Vec<Value> {
        let message = self.change_message(name, changes);
        self.write(message);
        self.diagnostics(name, Some(self.count))
    }

    pub fn change_message(&mut self, name: &str, changes: Value) -> String {
        self.count += 1;
        let document = json!({ "uri": self.uri(name), "version": self.count });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        frame(json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }))
    }

    /// The next that come for a file, or for that version of it.
    pub fn diagnostics(&mut self, name: &str, version: Option<i64>) -> Vec<Value> {
        let uri = self.uri(name);
        let message = self.wait(|it| {
            it["params"]["uri"] == uri && version.is_none_or(|v| it["params"]["version"] == v)
        });
        items(&message["params"]["diagnostics"]).to_vec()
    }

    /// The text after the first quick fix of a diagnostic, with the fix's title.
    pub fn fixed(
        &mut self,
        name: &str,
        text: &str,
        diagnostic: &Value,
    ) -> Option<(String, String)> {
        let params = json!({ "range": diagnostic["range"], "context": { "diagnostics": [] } });
        let actions = self.about(name, "codeAction", params);
        let mut actions = items(&actions).iter();
        let action = actions.find(|it| it["diagnostics"][0] == *diagnostic)?;
        let title = action["title"].as_str().unwrap().into();
        Some((
            title,
            apply(text, &action["edit"]["changes"][self.uri(name)]),
        ))
    }

    /// The text and the type of each semantic token.
    pub fn colours(&mut self, name: &str, text: &str) -> String {
        let legend = "keyword operator string number comment regexp variable type function enumMember typeParameter decorator";
        let tokens = self.about(name, "semanticTokens/full", json!({}));
        let numbers: Vec<_> = items(&tokens["data"])
            .iter()
            .map(|it| it.as_u64().unwrap())
            .collect();
        let mut at = [0, 0];
        let describe = |token: &[u64]| {
            at = [
                at[0] + token[0],
                token[1] + if token[0] == 0 { at[1] } else { 0 },
            ];
            let place = |more| json!({ "line": at[0], "character": at[1] + more });
            let word = slice(text, &json!({ "start": place(0), "end": place(token[2]) }));
            format!(
                "{word}:{}",
                legend.split(' ').nth(token[3] as usize).unwrap()
            )
        };
        numbers
            .chunks(5)
            .map(describe)
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.status()
    }

    /// Waits for the server to leave.
    pub fn status(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub fn frame(body: impl ToString) -> String {
    let body = body.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

/// Of the `^` in `marked`, which without it is a part of the text.
#[track_caller]
pub fn position(text: &str, marked: &str) -> Value {
    let (left, right) = marked.split_once('^').unwrap();
    let before = &text[..text.find(&[left, right].concat()).unwrap() + left.len()];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|it| position[it].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units: Vec<_> = text[start..].encode_utf16().take(column).collect();
    start + String::from_utf16(&units).unwrap().len()
}

pub fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn apply(text: &str, edits: &Value) -> String {
    let place = |edit: &Value, end: &str| offset(text, &edit["range"][end]);
    let mut edits = items(edits).to_vec();
    edits.sort_by_key(|edit| place(edit, "start"));
    let mut result = text.to_owned();
    for edit in edits.iter().rev() {
        let range = place(edit, "start")..place(edit, "end");
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}
