//! Where output goes, and what reaches a terminal.

use crate::support::*;

#[test]
fn the_environment_and_the_flag_choose_colour() {
    let grammar = bnf(EXPR);
    let is_colored = |variables: &[(&str, &str)], flag: &[&str]| {
        let mut program = grammar.folder.program();
        for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            program.env_remove(name);
        }
        program.envs(variables.iter().copied());
        let output = program.args(["sets", "g.bnf"]).args(flag).output().unwrap();
        assert!(output.status.success());
        output.stdout.contains(&0x1B)
    };
    let force = ("CLICOLOR_FORCE", "1");
    let forbid = ("NO_COLOR", "1");
    assert!(!is_colored(&[], &[]));
    assert!(is_colored(&[force], &[]));
    assert!(!is_colored(&[force, forbid], &[]));
    assert!(!is_colored(&[force], &["--color", "never"]));
    assert!(is_colored(&[forbid], &["--color", "always"]));
}

#[test]
fn control_characters_of_a_grammar_never_reach_the_terminal() {
    let grammars = [
        ll1("pub a = b; // \u{9B}2J \u{1B}[2J"),
        bnf("S -> \u{9B}x A | \u{1B}y A\nA -> A \u{9B} A | A \u{1B} A | z\n"),
    ];
    for grammar in grammars {
        for command in [
            "check",
            "check --format json",
            "sets",
            "table --format json",
        ] {
            let outcome = grammar.run(command, "");
            let shown = outcome.stdout + &outcome.stderr;
            assert!(
                !shown.contains(['\u{9B}', '\u{1B}']),
                "{command}: {shown:?}"
            );
        }
    }
}

#[test]
fn json_keeps_the_control_characters_that_it_escapes() {
    let grammar = ll1(r#"token ANY = r".+"; pub a = ANY;"#);
    assert!(
        grammar
            .output("parse --format json", "é\u{9B}")
            .contains(r#""é\u009b""#)
    );
    assert_eq!(
        grammar.json("parse", "é\u{9B}")["tree"]["children"][0]["text"],
        "é\u{9B}"
    );
}

#[cfg(unix)]
#[test]
fn output_goes_to_devices_and_through_links() {
    use std::fs::{self, File};
    use std::process::Stdio;

    let grammar = ll1(CALC);
    let folder = &grammar.folder;
    let code = grammar.output("generate", "");
    let generate = |path: &str, stdout: Stdio| {
        let mut program = folder.program();
        let output = program
            .args(["generate", "g.ll1", "-o", path])
            .stdout(stdout)
            .output()
            .unwrap();
        assert!(output.status.success(), "{path}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    assert_eq!(generate("/dev/null", Stdio::piped()), "");
    for path in ["/dev/stdout", "/dev/fd/1"] {
        assert_eq!(generate(path, Stdio::piped()), code);

        let log = folder.write("log", "before\n");
        generate(
            path,
            File::options().append(true).open(&log).unwrap().into(),
        );
        assert_eq!(fs::read_to_string(log).unwrap(), format!("before\n{code}"));

        let (reader, closed_pipe) = std::io::pipe().unwrap();
        drop(reader);
        generate(path, closed_pipe.into());
    }

    std::os::unix::fs::symlink("new.rs", folder.path("link.rs")).unwrap();
    generate("link.rs", Stdio::null());
    assert!(folder.0.join("link.rs").is_symlink());
    assert_eq!(fs::read_to_string(folder.path("new.rs")).unwrap(), code);
}
