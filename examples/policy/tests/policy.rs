use std::path::Path;

use policy::parser::tree_file;

fn files() -> Vec<(&'static str, &'static str)> {
    vec![
        (
            "entities.policy",
            include_str!("../policies/entities.policy"),
        ),
        (
            "conditions.policy",
            include_str!("../policies/conditions.policy"),
        ),
        ("pages.policy", include_str!("../policies/pages.policy")),
    ]
}

/// Those of a policy with this test, beside the other files.
fn errors(test: &str) -> Vec<String> {
    let text = format!("permit \"read\" (user: User, page: Page) when {test};");
    let mut files: Vec<(_, &str)> = files();
    files.push(("test.policy", &text));
    let found = policy::server().diagnose(files).concat();
    found
        .iter()
        .map(|it| format!("{}: {it}", &text[it.span()]))
        .collect()
}

#[test]
fn types_are_checked_across_files() {
    assert_eq!(errors("owns(user, page) && (page).owner.rank > 1"), [""; 0]);
    for (test, error) in [
        ("user.name", "user.name: expected a Bool, found a Text"),
        ("page.owner == page", "page: expected a User, found a Page"),
        ("is_admin(page)", "page: expected a User, found a Page"),
        ("owns(user)", "owns(user): `owns` needs 2 arguments, not 1"),
        ("page.rank.size > 1", "rank: there is no field `rank`"),
        ("usr.rank > 1", "usr: there is no parameter `usr`"),
        ("user.rank > ", ";: expected an expression, found \";\""),
    ] {
        assert_eq!(errors(test), [error]);
    }
}

#[test]
fn a_long_chain_is_checked_in_time_and_space() {
    let text = format!(
        "entity A {{ a: A; }} condition c(a: A) = a{} == a;",
        ".a".repeat(3_000)
    );
    assert_eq!(policy::server().diagnose([("a.policy", text)]), [[]]);
}

#[test]
fn the_formatter_changes_only_blanks() {
    for (_, text) in files() {
        assert_eq!(policy::format(tree_file(text).root()), text);
    }
    let messy =
        "entity A{a:A; // one\n\n\n// two\nb :Text ;}permit\"x\"( a:A )when ! ( a . b==\"\" );";
    let neat = "entity A {\n    a: A; // one\n\n    // two\n    b: Text;\n}\npermit \"x\" (a: A)\n    when !(a.b == \"\");\n";
    assert_eq!(policy::format(tree_file(messy).root()), neat);
}

#[test]
fn all_of_it_fits_in_300_lines() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("src")
        .read_dir()
        .unwrap();
    let sources = folder
        .map(|it| it.unwrap().path())
        .filter(|it| it.extension().unwrap() == "rs");
    let lines: usize = sources
        .map(|it| std::fs::read_to_string(it).unwrap().lines().count())
        .sum();
    assert!(lines < 300, "{lines}");
}

#[test]
fn the_server_leaves_with_the_process_that_its_option_names() {
    use std::io::{Read, Write};
    use std::process::{Command, Stdio};
    let start = |options: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_policy"));
        command.arg("lsp").args(options.split(' '));
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        piped.spawn().unwrap()
    };
    for separator in ["=", " "] {
        let mut editor = start("--stdio");
        let mut server = start(&format!("--clientProcessId{separator}{}", editor.id()));
        // Its input stays open, and its answer shows that it has seen the editor alive.
        let mut input = server.stdin.take().unwrap();
        let request = r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{}}"#;
        write!(input, "Content-Length: {}\r\n\r\n{request}", request.len()).unwrap();
        let output = server.stdout.as_mut().unwrap();
        output.read_exact(&mut [0]).unwrap();
        editor.kill().unwrap();
        editor.wait().unwrap();
        assert_eq!(server.wait().unwrap().code(), Some(1));
    }
}
