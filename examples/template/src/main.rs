//! `template FILE…` fills in templates from the environment's variables.
//!
//! ```text
//! Hello ${USER ? `dear ${USER | upper}` : `stranger`}, that is \$5.
//! ```
//!
//! Text and code have different tokens, and each can stand inside the other to any depth. The lexer
//! keeps track with a stack of modes.

use std::collections::HashMap;

type Variables = HashMap<String, String>;

mod parser {
    ll1_macro::grammar! {
        use super::{Variables, filter};

        error String;
        param variables: &Variables;

        // A file starts in the mode `main`. Text between backticks is the same, but a backtick ends it.
        #[label("text")] token TEXT = r"[^$\\]+";
        #[mode(quoted)] #[label("text")] token QUOTED_TEXT = r"[^$\\`]+";
        #[mode(main, quoted)] #[label("text")] token LONE_SIGN = r"[$\\]";
        #[mode(main, quoted)] #[label("text")] token ESCAPE = r"\\[$\\`]";
        #[mode(main, quoted)] #[push(code)] token OPEN = "${";
        #[mode(quoted)] #[pop] token UNQUOTE = "`";

        #[mode(code)] skip r"\s+";
        #[mode(code)] #[label("a name")] token NAME = r"[A-Za-z_][A-Za-z0-9_]*";
        #[mode(code)] token IF = "?";
        #[mode(code)] token ELSE = ":";
        #[mode(code)] token PIPE = "|";
        #[mode(code)] #[push(quoted)] token QUOTE = "`";
        #[mode(code)] #[pop] token CLOSE = "}";

        /// The text, filled in.
        pub template: String = parts<TEXT>;

        parts<Text>: String
            = { String::new() }
            | so_far:parts<Text> text:(Text | LONE_SIGN) { so_far + text }
            | so_far:parts<Text> escape:ESCAPE { so_far + &escape[1..] }
            | so_far:parts<Text> OPEN value:expr CLOSE { so_far + &value };

        // A variable that is not set is empty, and what is empty is false.
        #[label("an expression")]
        expr: String
            = #[right(1)] test:expr IF yes:expr ELSE no:expr { if test.is_empty() { no } else { yes } }
            | #[prec(2)] value:expr PIPE name:NAME { filter(name, &value)? }
            | name:NAME { variables.get(name).cloned().unwrap_or_default() }
            | QUOTE text:parts<QUOTED_TEXT> UNQUOTE { text };
    }
}

fn filter(name: &str, value: &str) -> Result<String, String> {
    match name {
        "upper" => Ok(value.to_uppercase()),
        "lower" => Ok(value.to_lowercase()),
        "trim" => Ok(value.trim().to_owned()),
        _ => Err(format!(
            "`{name}` is no filter: there are `upper`, `lower` and `trim`"
        )),
    }
}

fn main() -> std::process::ExitCode {
    let variables = std::env::vars_os()
        .map(|(name, value)| (name.display().to_string(), value.display().to_string()))
        .collect();
    common::for_each_input(
        |text, console| match parser::parse_template(text, &variables) {
            Ok(filled) => console.print(filled.strip_suffix('\n').unwrap_or(&filled)),
            Err(error) => console.error(&error),
        },
    )
}

#[cfg(test)]
mod tests {
    use common::testing::{NESTING, nest, on_small_stack};

    use super::Variables;
    use super::parser::ll1::{Error, ErrorKind};

    fn fill(text: &str) -> Result<String, Error> {
        super::parser::parse_template(
            text,
            &Variables::from([("name".to_owned(), "Ada".to_owned())]),
        )
    }

    #[test]
    fn what_is_code_inside_is_text_outside() {
        assert_eq!(
            fill("name ? `a` : } | ${ name }  $5 \\n").unwrap(),
            "name ? `a` : } | Ada  $5 \\n"
        );
        assert_eq!(fill(r"\${name} \\${`\` }`}").unwrap(), r"${name} \` }");
    }

    #[test]
    fn text_and_code_nest() {
        assert_eq!(
            fill("${name ? `dear ${name | upper}` : `stranger`}!").unwrap(),
            "dear ADA!"
        );
        assert_eq!(
            fill("${unset ? name : ` no ${`one`} ` | trim}!").unwrap(),
            "no one!"
        );
    }

    #[test]
    fn errors_have_a_place() {
        let message = |text| fill(text).unwrap_err().to_string();
        assert_eq!(
            message("a\n${}"),
            r#"2:3: expected an expression, found "}""#
        );
        assert_eq!(
            message("${name | big}"),
            "1:3: `big` is no filter: there are `upper`, `lower` and `trim`"
        );
        assert_eq!(fill("${`a").unwrap_err().kind(), &ErrorKind::UnexpectedEnd);
    }

    #[test]
    fn nesting_is_deep_but_bounded() {
        on_small_stack(|| {
            assert_eq!(fill(&nest(NESTING, "${`", "a", "`}")).unwrap(), "a");
            assert_eq!(
                fill(&"${`".repeat(1_000_000)).unwrap_err().kind(),
                &ErrorKind::TooDeep
            );
        });
    }
}
