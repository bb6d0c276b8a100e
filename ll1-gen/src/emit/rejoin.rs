//! prettyplease breaks lines at a fixed column, so in a deeply nested choice a short call takes a line for each
//! argument. This joins such lines again, by their width without the indentation:
//!
//! ```text
//! tree.token(                              tree.token(kind::EQUAL, p.expect_byte(b'=')?, p);
//!     kind::EQUAL,
//!     p                             ->
//!         .expect_byte(b'=')?,
//!     p,
//! );
//! ```

const MAX_WIDTH: usize = 100;

/// Lines with `placeholder` in them stay as they are, since it may stand for several.
pub fn rejoin(code: &str, placeholder: &str) -> Vec<String> {
    let can_join = |line: &str| !line.contains("//") && !line.contains(placeholder);
    let mut lines: Vec<String> = Vec::new();
    for line in code.lines() {
        lines.push(line.into());
        while let Some((count, joined)) = last_lines_as_one(&lines)
            && joined.trim_start().len() <= MAX_WIDTH
            && can_join(&joined)
        {
            lines.truncate(lines.len() - count);
            lines.push(joined);
        }
    }
    lines
}

/// If the last line goes on with those before it, how many they are in all, and their text as one line.
fn last_lines_as_one(lines: &[String]) -> Option<(usize, String)> {
    let (last, before) = lines.split_last()?;
    let (previous, text) = (before.last()?, last.trim_start());
    if text.starts_with(')') {
        let arguments = before.iter().rev().take(MAX_WIDTH);
        let arguments = arguments
            .take_while(|line| line.ends_with(',') && indentation(line) == indentation(last) + 4);
        let (opener, arguments) =
            before[before.len().checked_sub(arguments.count() + 1)?..].split_first()?;
        let list: Vec<_> = arguments.iter().map(|line| line.trim_start()).collect();
        let list = list.join(" ");
        // The comma after the only element of a tuple is no decoration.
        let is_call = opener
            .strip_suffix('(')?
            .ends_with(|c: char| c.is_alphanumeric() || "_>".contains(c));
        let list = list
            .strip_suffix(',')
            .filter(|_| is_call || arguments.len() > 1)?;
        Some((arguments.len() + 2, format!("{opener}{list}{text}")))
    } else if text.starts_with('.') && !text.starts_with("..") && !text.ends_with('(') {
        Some((2, format!("{previous}{text}")))
    } else if text.starts_with("| ") {
        Some((2, format!("{previous} {text}")))
    } else {
        None
    }
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

#[cfg(test)]
mod tests {
    use super::rejoin;

    #[test]
    fn calls_and_patterns_are_joined() {
        let code = "f(\n    A\n    | B,\n    p\n        .g(\n            x,\n        )?,\n);";
        assert_eq!(rejoin(code, "Q"), ["f(A | B, p.g(x)?);"]);
    }

    #[test]
    fn what_would_change_its_meaning_stays() {
        for code in [
            "let a = (\n    x,\n);",
            "f(\n    Q,\n);",
            "// a\n.b();",
            "f(\n    || {\n        x\n    },\n);",
        ] {
            assert_eq!(rejoin(code, "Q").join("\n"), code);
        }
    }
}
