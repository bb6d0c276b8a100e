//! Each way in which a record of `grammars/long_records.ll1` can be long. The benchmarks have this file too.

/// Texts of about so many bytes, each with its name.
pub fn of_about(bytes: usize) -> Vec<(&'static str, String)> {
    let long = |piece: &str| piece.repeat(bytes / piece.len());
    let half = |piece: &str| piece.repeat(bytes / 2 / piece.len());
    let [open, close] = ["(", ")"].map(|it| it.repeat(100));
    vec![
        ("string", format!("a = \"{}\"\n", long("é\\n"))),
        ("line comment", format!("a = b #{}\n", long(" "))),
        (
            "nested comments",
            format!("a = /*{}*/ b\n", long("/* x */")),
        ),
        (
            "nested comments, closed by a pattern",
            format!("a = {{-{}-}} b\n", long("{- x -}")),
        ),
        (
            "deep comments",
            format!("a = {}{} b\n", half("{- "), half(" -}")),
        ),
        ("condition", format!("a = 1.{}\n", long(" "))),
        ("heredoc", format!("a = <<END {}END\n", long("EN\n"))),
        (
            "long heredoc name",
            format!("a = <<{0} {1}{0}\n", half("E"), half("x")),
        ),
        ("contextual token", format!("a = ~{}~\n", long("x"))),
        ("modes", format!("a = `{}`\n", long("x${b}"))),
        (
            "list, 100 brackets deep",
            format!("a = {open}{}1{close}\n", long("1,")),
        ),
        ("right recursion", format!("a = [{}b]\n", long("b,"))),
        ("fork", format!("a = ({}b) => c\n", long("b,"))),
        ("block", format!("a:\n{}", long(" b = c\n"))),
        ("empty lines", format!("a:\n b = c{}", long("\n"))),
        (
            "indentation",
            format!("a:\n{}{} = c\n", half(" "), half("b")),
        ),
        ("broken line", format!("a = = {}\n", long("b "))),
        ("broken string", format!("a = \"{}\n", long("b = c\n"))),
    ]
}
