//! The prompt as a program, with a pipe for its keyboard.

use std::io::Write;
use std::process::{Command, Stdio};

#[test]
fn an_entry_goes_on_until_it_is_complete_or_wrong() {
    let mut prompt = Command::new(env!("CARGO_BIN_EXE_prompt"))
        // On a terminal that it does not know, rustyline reads plain lines.
        .env("TERM", "xterm")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let typed = "fn twice(n) {\n  return n +\n n;\n}\nlet a = 21;\nprint ) 1\nprint twice(a);\n";
    let keyboard = prompt.stdin.take();
    keyboard.unwrap().write_all(typed.as_bytes()).unwrap();
    let output = prompt.wait_with_output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), "42");
    assert_eq!(
        String::from_utf8_lossy(&output.stderr).trim(),
        r#"error: 1:7: expected an expression, found ")""#
    );
}
