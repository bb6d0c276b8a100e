//! What the two grammar targets share.

use ll1_gen::cli::{Outcome, run};
use ll1_tests::command::Folder;

/// Runs the commands on a grammar file, and tells whether a parser can be made of it.
pub fn try_grammar(file_name: &str, bytes: &[u8]) -> bool {
    let folder = Folder::create();
    let grammar = folder.write(file_name, bytes);
    let ll1 = |command: &str, options: &[&str], input: &str| -> Outcome {
        let outcome = run(&[&[command, &grammar], options].concat(), input.as_bytes());
        assert!(outcome.status < 2, "ll1 {command} {options:?}: {outcome:?}");
        outcome
    };

    // The length picks among the options, so that one run stays quick.
    let pick = |choices: &[&'static [&'static str]]| choices[bytes.len() % choices.len()];
    let workbench = pick(&[
        &["sets", "--steps"],
        &["table", "--recover", "panic"],
        &["transform"],
        &["transform", "--only", "left-recursion"],
        &["transform", "--only", "left-factor"],
        &["check", "--strict"],
        &["check", "--format", "json"],
    ]);
    ll1(workbench[0], &workbench[1..], "");
    let generated = ll1(
        "generate",
        pick(&[&["--backend", "descent"], &["--backend", "table"], &[]]),
        "",
    );
    if generated.status != 0 {
        assert!(generated.stderr.contains("error"), "{generated:?}");
        return false;
    }
    // syn recurses on the user's code, which may be deep.
    if bytes.len() < 600 {
        syn::parse_file(&generated.stdout)
            .unwrap_or_else(|error| panic!("{error} in\n{}", generated.stdout));
    }

    let sample = ll1("sample", &["--count", "1"], "");
    if let Some(sentence) = sample.stdout.strip_suffix('\n') {
        let parsed = ll1("parse", &["--text", sentence], "");
        assert_eq!(parsed.status, 0, "{sentence:?}: {parsed:?}");
        let broken: String = sentence
            .chars()
            .rev()
            .chain(sentence.chars().skip(1))
            .collect();
        let command = pick(&[
            &["parse"],
            &["parse", "--all"],
            &["trace", "--recover", "panic"],
            &["trace", "--backtrack"],
            &["parse"],
        ]);
        ll1(command[0], &command[1..], &broken);
    }
    true
}
