//! The command line, which all the examples get from `common`.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The exit status and the errors of `json` on a file.
fn check(name: &str, content: &[u8]) -> (Option<i32>, String) {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, content).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_json"))
        .arg(path)
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_valid_file_passes_in_silence() {
    assert_eq!(check("valid.json", b"[1, 2]"), (Some(0), String::new()));
}

#[test]
fn every_error_is_reported_with_its_place() {
    let (status, errors) = check(
        "broken.json",
        b"{\"a\" 1,\n \"b\": [true, false, null],\n \"c\": }",
    );
    assert_eq!(
        (status, errors.matches("error:").count()),
        (Some(1), 2),
        "{errors}"
    );
    assert!(
        errors.contains("broken.json:1:6") && errors.contains("broken.json:3:7"),
        "{errors}"
    );
}

#[test]
fn a_file_that_is_not_text_is_named() {
    let (status, errors) = check("latin1.json", b"\"\xE9\"");
    assert_eq!(status, Some(2));
    assert!(
        errors.contains("latin1.json") && errors.contains("UTF-8"),
        "{errors}"
    );
}
