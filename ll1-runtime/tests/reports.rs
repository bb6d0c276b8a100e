//! What a terminal is given for an error or a tree.

use miette::{GraphicalReportHandler, GraphicalTheme, Report};

mod list {
    ll1_macro::grammar! {
        skip r"[ \t\r\n]+";
        token WORD = r"[\w\u{9B}]+";
        pub list = "[" WORD* "]";
    }
}

fn drawn_by_miette(text: &str) -> String {
    let error = list::parse_list(text).unwrap_err();
    let report = Report::new(error).with_source_code(text.to_owned());
    let mut drawn = String::new();
    GraphicalReportHandler::new_themed(GraphicalTheme::none())
        .render_report(&mut drawn, report.as_ref())
        .unwrap();
    drawn
}

#[test]
fn miette_marks_the_end_of_the_input() {
    for text in ["[", "[a", "[é", "[語\n", "[a\r\n", "[a\n\n  ", " "] {
        let drawn = drawn_by_miette(text);
        assert!(drawn.contains("after this"), "{text:?}\n{drawn}");
    }
    assert!(drawn_by_miette("").contains("found end of input"));
}

#[test]
fn miette_is_given_only_the_labels_that_it_can_draw() {
    let spaces = " ".repeat(70_000);
    let tabs = "\t".repeat(16_380);
    let lines = "\n".repeat(70_000);
    for (text, marks_opener, marks_end) in [
        (format!("[{spaces}a"), true, false),
        (format!("{spaces}[\na"), false, true),
        (format!("{tabs}{tabs}[a"), false, false),
        (format!("{tabs}[a"), true, true),
        (format!("{lines}[\na"), true, true),
    ] {
        let drawn = drawn_by_miette(&text);
        assert!(drawn.contains("found end of input"));
        assert_eq!(drawn.contains("this is not closed"), marks_opener);
        assert_eq!(drawn.contains("after this"), marks_end);
    }
}

#[test]
fn c1_controls_are_never_shown_raw() {
    assert_eq!(
        list::tree_list("[a\u{9B}]").to_string(),
        r#"(list "[" "a\u009b" "]")"#
    );
    let text = "[a\u{9B}b ?]";
    let rendered = list::tree_list(text).errors()[0].render("a.list", text);
    assert!(
        rendered.contains("1 | [a\u{FFFD}b ?]\n  |      ^"),
        "{rendered}"
    );
}
