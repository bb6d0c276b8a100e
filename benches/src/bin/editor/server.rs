//! A running `ll1 lsp` with one open document.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::{Case, Result};

const URI: &str = "untitled:text";

pub struct Server {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    version: u32,
    /// The line and the column at which it is edited.
    place: (usize, usize),
    key: &'static str,
}

impl Server {
    /// Also saves the text in `file`, for the command.
    pub fn open(ll1: &Path, file: &Path, case: &Case) -> Result<Self> {
        fs::write(file, &case.text)?;
        let mut command = Command::new(ll1);
        command.arg("lsp");
        if let Some(grammar) = &case.grammar {
            command.arg("--grammar").arg(grammar);
        }
        let mut process = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut server = Self {
            input: process.stdin.take().ok_or("no pipe")?,
            output: BufReader::new(process.stdout.take().ok_or("no pipe")?),
            process,
            version: 0,
            place: case.place(),
            key: case.key,
        };
        server
            .send(json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }))?;
        let document = json!({ "uri": URI, "languageId": "", "version": 0, "text": case.text });
        let params = json!({ "textDocument": document });
        server.send(json!({ "method": "textDocument/didOpen", "params": params }))?;
        server.count_diagnostics()?;
        Ok(server)
    }

    /// Types the key or takes it away, in turn. Returns the number of diagnostics.
    pub fn edit(&mut self) -> Result<usize> {
        let typed = self.version as usize % 2;
        self.version += 1;
        let (line, column) = self.place;
        let at = |more| json!({ "line": line, "character": column + more });
        let text = &self.key[typed..];
        let params = json!({
            "textDocument": { "uri": URI, "version": self.version },
            "contentChanges": [{ "range": { "start": at(0), "end": at(typed) }, "text": text }],
        });
        self.send(json!({ "method": "textDocument/didChange", "params": params }))?;
        self.count_diagnostics()
    }

    /// Of all its threads, in milliseconds.
    pub fn processor_time(&self) -> Result<f64> {
        let mut nanoseconds = 0.0;
        for thread in fs::read_dir(format!("/proc/{}/task", self.process.id()))? {
            let figures = fs::read_to_string(thread?.path().join("schedstat"))?;
            nanoseconds += figures.split(' ').next().unwrap_or("").parse::<f64>()?;
        }
        Ok(nanoseconds / 1e6)
    }

    pub fn resident_kilobytes(&self) -> Result<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
        Ok(line
            .ok_or("no VmRSS")?
            .trim_end_matches("kB")
            .trim()
            .parse()?)
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        Ok(self.input.write_all(frame.as_bytes())?)
    }

    /// Waits for those of the current version.
    fn count_diagnostics(&mut self) -> Result<usize> {
        loop {
            let mut header = String::new();
            self.output.read_line(&mut header)?;
            let length = header
                .strip_prefix("Content-Length:")
                .ok_or("the server has ended")?;
            let mut rest = vec![0; "\r\n".len() + length.trim().parse::<usize>()?];
            self.output.read_exact(&mut rest)?;
            let params = &serde_json::from_slice::<Value>(&rest)?["params"];
            if params["version"] == self.version {
                return Ok(params["diagnostics"].as_array().map_or(0, Vec::len));
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
