//! `calc FILE…` prints the value of each line of arithmetic. Actions compute as they parse: there is no tree.
//!
//! ```text
//! r = 2
//! r > 0 ? pi * r ^ 2 : 0
//! ```

use std::collections::HashMap;
use std::f64::consts;

type Variables = HashMap<String, f64>;

mod parser {
    ll1_macro::grammar! {
        use super::{Variables, call, factorial};

        error String;
        param variables: &mut Variables;

        skip r"[ \t\r]+";
        #[label("end of line")]
        token NEWLINE = "\n";
        #[label("a number")]
        token NUMBER = r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?";
        #[label("a name")]
        token NAME = r"[A-Za-z_][A-Za-z0-9_]*";

        /// The values of the lines that are neither blank nor assignments.
        pub lines: Vec<f64> = values:line ++ NEWLINE { values.into_iter().flatten().collect() };

        line: Option<f64>
            = name:NAME "=" value:expr { variables.insert(name.to_owned(), value); None }
            | value:expr { Some(value) }
            | { None };

        #[label("an expression")]
        expr: f64
            = #[right(1)] test:expr "?" yes:expr ":" no:expr { if test == 0.0 { no } else { yes } }
            | #[nonassoc(2)] l:expr "<" r:expr { f64::from(l < r) }
            | #[nonassoc(2)] l:expr ">" r:expr { f64::from(l > r) }
            | #[left(3)] l:expr "+" r:expr { l + r }
            | #[left(3)] l:expr "-" r:expr { l - r }
            | #[left(4)] l:expr "*" r:expr { l * r }
            | #[left(4)] l:expr "/" r:expr { l / r }
            | #[prec(5)] "-" x:expr { -x }
            | #[right(6)] l:expr "^" r:expr { l.powf(r) }
            | #[prec(7)] x:expr "!" { factorial(x)? }
            | text:NUMBER { text.parse::<f64>().map_err(|error| error.to_string())? }
            | name:NAME { *variables.get(name).ok_or_else(|| format!("`{name}` has no value"))? }
            | name:NAME "(" arguments:expr ** "," ")" { call(name, &arguments)? }
            | "(" expr ")";
    }
}

fn call(name: &str, arguments: &[f64]) -> Result<f64, String> {
    match (name, arguments) {
        ("sqrt", [x]) => Ok(x.sqrt()),
        ("ln", [x]) => Ok(x.ln()),
        ("min", [x, y]) => Ok(x.min(*y)),
        ("max", [x, y]) => Ok(x.max(*y)),
        _ => Err("the functions are sqrt(x), ln(x), min(x, y) and max(x, y)".to_owned()),
    }
}

fn factorial(x: f64) -> Result<f64, String> {
    // 171! is past the largest `f64`.
    let n = (0..=170)
        .find(|&n| f64::from(n) == x)
        .ok_or("`!` takes a whole number from 0 to 170")?;
    Ok((1..=n).map(f64::from).product())
}

fn evaluate(text: &str) -> Result<Vec<f64>, parser::ll1::Error> {
    parser::parse_lines(
        text,
        &mut Variables::from([("pi".to_owned(), consts::PI), ("e".to_owned(), consts::E)]),
    )
}

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| match evaluate(text) {
        Ok(values) => values.iter().for_each(|value| console.print(value)),
        Err(error) => console.error(&error),
    })
}

#[cfg(test)]
mod tests {
    use common::testing::{NESTING, nest, on_small_stack};

    use super::evaluate;
    use super::parser::ll1::ErrorKind;

    #[test]
    fn precedence_and_associativity() {
        for (text, value) in [
            ("1 + 2 * 3", 7.0),
            ("(1 + 2) * 3", 9.0),
            ("10 - 4 - 3", 3.0),
            ("2 ^ 3 ^ 2", 512.0),
            ("-2 ^ 2", -4.0),
            ("2 ^ -1", 0.5),
            ("-2 ^ 3!", -64.0),
            ("1 ? 2 : 0 ? 3 : 4", 2.0),
            ("1 + 1 > 3 ? 5 : max(6, sqrt(49))", 7.0),
        ] {
            assert_eq!(evaluate(text).unwrap(), [value], "{text}");
        }
    }

    #[test]
    fn comparisons_do_not_chain() {
        assert_eq!(evaluate("1 < 2 < 3").unwrap_err().column(), 7);
    }

    #[test]
    fn variables_last_from_line_to_line() {
        assert_eq!(
            evaluate("x = 2\n\nx\nx = x * x\r\nx + 1\n").unwrap(),
            [2.0, 5.0]
        );
    }

    #[test]
    fn errors_have_a_place() {
        let message = |text| evaluate(text).unwrap_err().to_string();
        assert_eq!(
            message("1 + * 2"),
            r#"1:5: expected an expression, found "*""#
        );
        assert_eq!(message("1\n2 * y"), "2:5: `y` has no value");
        assert_eq!(
            message("1 + 0.5!"),
            "1:5: `!` takes a whole number from 0 to 170"
        );
    }

    #[test]
    fn nesting_is_deep_but_bounded() {
        on_small_stack(|| {
            assert_eq!(evaluate(&nest(NESTING, "(", "1", ")")).unwrap(), [1.0]);
            assert_eq!(
                evaluate(&"(".repeat(1_000_000)).unwrap_err().kind(),
                &ErrorKind::TooDeep
            );
            assert_eq!(
                evaluate(&format!("0{}", "+1".repeat(100_000))).unwrap(),
                [100_000.0]
            );
        });
    }
}
