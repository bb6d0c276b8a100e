//! Replays `diagnostics/`. A file holds grammars, with a line `//---` between two. In a grammar:
//!
//! | Comment | States |
//! |---|---|
//! | `//~ code text` | a diagnostic on this line, with this text in its message; there are no others |
//! | `//= text` | text that `ll1 check` prints |

use std::fs;

use ll1_tests::command::{self, Folder, elements, text};
use ll1_tests::seeds::same;

const WARNINGS: [&str; 9] = [
    "unused_rule",
    "unused_token",
    "shadowed_token",
    "unused_greedy",
    "swallowed_token",
    "missing_in_mode",
    "leading_bar",
    "habit",
    "unused_alternative",
];

#[test]
fn each_grammar_gets_what_it_says() {
    let mut faults = Vec::new();
    let mut count = 0;
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/diagnostics")).unwrap() {
        for grammar in fs::read_to_string(entry.unwrap().path())
            .unwrap()
            .split("//---\n")
        {
            count += 1;
            faults.extend(
                check(grammar)
                    .err()
                    .map(|fault| format!("{grammar}{fault}")),
            );
        }
    }
    assert!(faults.is_empty() && count > 0, "{}", faults.join("\n\n"));
}

fn check(annotated: &str) -> Result<(), String> {
    // Snippets would show the comments, and so hold whatever those ask for.
    let bare = |line: &str| {
        line.split("//~")
            .next()
            .unwrap()
            .split("//=")
            .next()
            .unwrap()
            .to_owned()
            + "\n"
    };
    let grammar: String = annotated.lines().map(bare).collect();
    let report = command::check(&grammar);
    let folder = Folder::create();
    let printed = ll1_gen::cli::run(&["check", &folder.write("grammar.ll1", &grammar)], &[]);
    let printed = printed.stderr + &printed.stdout;
    let check = || {
        let marks = (1..)
            .zip(annotated.lines())
            .flat_map(|(line, text)| text.split("//~ ").skip(1).map(move |it| (line, it)));
        let wanted: Vec<_> = marks
            .map(|(line, mark)| (line, mark.split_once(' ').unwrap_or((mark, ""))))
            .collect();
        let found = elements(&report["diagnostics"]);
        same(
            "the lines and codes",
            found
                .iter()
                .map(|it| (it["line"].as_u64().unwrap_or(0), text(&it["code"])))
                .collect::<Vec<_>>(),
            wanted
                .iter()
                .map(|&(line, (code, _))| (line, code))
                .collect(),
        )?;
        for (diagnostic, &(_, (code, words))) in found.iter().zip(&wanted) {
            same(
                "the severity",
                text(&diagnostic["severity"]),
                if WARNINGS.contains(&code) {
                    "warning"
                } else {
                    "error"
                },
            )?;
            holds(text(&diagnostic["message"]), words.trim())?;
        }
        same(
            "`ok`",
            report["ok"] == true,
            wanted.iter().all(|(_, (code, _))| WARNINGS.contains(code)),
        )?;
        same(
            "the pieces of advice",
            printed.matches("help: ").count(),
            found.len(),
        )?;
        annotated
            .lines()
            .filter_map(|line| line.strip_prefix("//= "))
            .try_for_each(|words| holds(&printed, words))
    };
    check().map_err(|fault| format!("{fault}\n{printed}"))
}

fn holds(text: &str, words: &str) -> Result<(), String> {
    if text.contains(words) {
        Ok(())
    } else {
        Err(format!("{words:?} is not said"))
    }
}
