//! Errors with their source lines.

use ll1_runtime::{LineIndex, Position};
use ll1_tests::model::Random;
use miette::{NamedSource, NarratableReportHandler, Report};

mod parser {
    ll1_runtime::include_parser!("lists_table");
}

/// The last error of the text.
#[track_caller]
fn assert_renders(text: &str, lines: &[&str]) {
    let rendered = parser::tree_list(text)
        .errors()
        .last()
        .expect("an error")
        .render("a.list", text);
    assert!(rendered == lines.join("\n"), "\n{rendered}\n");
}

#[test]
fn the_token_is_underlined_and_the_repair_is_advice() {
    let lines = [
        r#"error: expected "," or "]", found NAME "two""#,
        " --> a.list:2:6",
        "  |",
        "2 |  one two]",
        "  |      ^^^",
        "  |",
        "  = help: insert `,`",
    ];
    assert_renders("[\n one two]\n", &lines);
    assert_renders("\u{feff}[\r\n one two]\r\n", &lines);
}

#[test]
fn carets_allow_for_tabs_and_wide_characters() {
    let lines = [
        r#"error: expected "," or "]", found NAME "語語""#,
        " --> a.list:1:6",
        "  |",
        "1 |     [語é 語語]",
        "  |          ^^^^",
        "  |",
        "  = help: insert `,`",
    ];
    assert_renders("\t[語é 語語]", &lines);
}

#[test]
fn an_unclosed_bracket_is_shown_where_it_opened() {
    let lines = [
        r#"error: expected "," or "]", found end of input"#,
        " --> a.list:3:1",
        "  |",
        "1 | [one,",
        "  | - this is not closed",
        "2 |  two",
        "3 |",
        "  | ^",
        "  |",
        "  = help: insert `]`",
    ];
    assert_renders("[one,\n two\n", &lines);
    assert_renders("[one,\r\n two\r\n", &lines);
}

#[test]
fn a_line_break_is_one_caret() {
    mod lines {
        ll1_macro::grammar! { token BREAK = r"\r?\n"; pub lines = ("a" "b" BREAK)*; }
    }
    for text in ["a\nab\n", "a\r\nab\r\n"] {
        let rendered = lines::parse_lines(text).unwrap_err().render("", text);
        assert!(rendered.ends_with("  |\n1 | a\n  |  ^"), "{rendered}");
    }
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let items = "ab, ".repeat(100_000);
    let middle = format!(
        "1 | ...{}a b, {}ab...",
        &items[..60].replacen("ab", "", 1),
        &items[..56]
    );
    let caret = format!("  |{}^", " ".repeat(64));
    let title = r#"error: expected "," or "]", found NAME "b""#;
    let lines = [
        title,
        " --> a.list:1:400004",
        "  |",
        &middle,
        &caret,
        "  |",
        "  = help: insert `,`",
    ];
    assert_renders(&format!("[{items}a b, {items}c]"), &lines);

    let text = format!("\n [{items}a");
    assert!(
        parser::tree_list(&text).errors()[0]
            .render("", &text)
            .contains("note: the `[` at 2:2 is not closed")
    );
}

#[test]
fn nothing_in_the_input_reaches_the_terminal_as_a_command() {
    let text = "[a \x1b[2J \u{202e} b]";
    for error in parser::tree_list(text).errors() {
        assert!(!error.render("a.list", text).contains(['\x1b', '\u{202e}']));
        assert!(error.render_colored("a.list", text).contains("\x1b["));
    }
}

/// Also with a text that is not the one that was parsed.
#[test]
fn any_error_is_drawn_at_its_position() {
    let mut random = Random(0);
    let pieces = [
        "[",
        "]",
        ",",
        " ",
        "\t",
        "\n",
        "\r\n",
        "\r",
        "a",
        "語",
        "e\u{301}",
        "🦀",
        "\u{feff}",
        "\0",
        &"x".repeat(70),
    ];
    let mut draw = || {
        (0..random.below(14))
            .map(|_| *random.pick(&pieces))
            .collect::<String>()
    };
    for _ in 0..1500 {
        let text = draw();
        let other = draw();
        for error in parser::tree_list(&text).errors() {
            let rendered = error.render("a.list", &text);
            let place = format!("--> a.list:{}:{}\n", error.line(), error.column());
            assert!(
                rendered.contains(&place) && rendered.contains('^'),
                "{text:?}\n{error}\n{rendered}"
            );
            assert!(error.render("a.list", &other).starts_with("error: "));
        }
    }
}

#[test]
fn miette_gets_the_labels_and_the_advice() {
    let text = "[one,\n two";
    let (_, mut errors) = parser::recover_list(text);
    let report = Report::new(errors.remove(0)).with_source_code(NamedSource::new("a.list", text));
    let mut told = String::new();
    NarratableReportHandler::new()
        .render_report(&mut told, report.as_ref())
        .unwrap();
    for part in [
        "found end of input",
        "label at line 1, column 1: this is not closed",
        "label at line 2",
        "help: insert `]`",
    ] {
        assert!(told.contains(part), "{told}");
    }
}

#[test]
fn the_line_index_agrees_with_counting() {
    let mut random = Random(0);
    let long = "語".repeat(200);
    let mut text = String::new();
    text.extend(
        (0..400).map(|_| *random.pick(&["a", "\t", "é", "🦀", "\n", "\r\n", "a", "b", &long])),
    );
    let index = LineIndex::new(&text);
    let mut counted = Position { line: 1, column: 1 };
    for (offset, c) in text.char_indices() {
        assert_eq!(index.position(offset), counted);
        let Position { line, column } = counted;
        counted = if c == '\n' {
            Position {
                line: line + 1,
                column: 1,
            }
        } else {
            Position {
                line,
                column: column + 1,
            }
        };
    }
    assert_eq!(
        [index.position(text.len()), index.position(usize::MAX)],
        [counted; 2]
    );
}
