//! rust-peg, on bytes, with `precedence!` for the operators. Each token skips what follows it.

use peg::error::ParseError;

use super::{BinaryOp, Block, Expr, Stmt, UnaryOp, is_keyword};

pub fn parse(text: &str) -> Result<Block<'_>, ParseError<usize>> {
    grammar::program(text.as_bytes(), text, false)
}

pub fn parse_lambdas(text: &str) -> Result<Block<'_>, ParseError<usize>> {
    grammar::program(text.as_bytes(), text, true)
}

fn applied<'a>(name: &'a str, types: Option<Vec<Expr<'a>>>) -> Expr<'a> {
    match types {
        Some(types) => Expr::call(Expr::Name(name), types),
        None => Expr::Name(name),
    }
}

peg::parser! {
    grammar grammar<'a>(text: &'a str, has_lambdas: bool) for [u8] {
        pub rule program() -> Block<'a> = _ statements:statement()* { statements }

        rule block() -> Block<'a> = "{" _ statements:statement()* "}" _ { statements }

        rule statement() -> Stmt<'a>
            = "let" word_end() name:name() "=" _ value:expr() ";" _ { Stmt::Let { name, value } }
            / conditional()
            / "while" word_end() condition:expr() body:block() { Stmt::While { condition, body } }
            / "fn" word_end() name:name() "(" _ params:name() ** ("," _) ")" _ body:block() {
                Stmt::Fn { name, params, body }
            }
            / "return" word_end() value:expr()? ";" _ { Stmt::Return(value) }
            / body:block() { Stmt::Block(body) }
            / first:expr() assigned:("=" _ value:expr() { value })? ";" _ {
                Stmt::simple(first, assigned)
            }

        rule conditional() -> Stmt<'a>
            = "if" word_end() condition:expr() then:block() otherwise:else_branch()? {
                Stmt::If { condition, then, otherwise }
            }

        rule else_branch() -> Box<Stmt<'a>>
            = "else" word_end() branch:(conditional() / body:block() { Stmt::Block(body) }) {
                Box::new(branch)
            }

        rule expr() -> Expr<'a> = precedence! {
            left:(@) "||" _ right:@ { Expr::binary(BinaryOp::Or, left, right) }
            --
            left:(@) "&&" _ right:@ { Expr::binary(BinaryOp::And, left, right) }
            --
            left:(@) "==" _ right:@ { Expr::binary(BinaryOp::Equal, left, right) }
            left:(@) "!=" _ right:@ { Expr::binary(BinaryOp::NotEqual, left, right) }
            --
            left:(@) "<=" _ right:@ { Expr::binary(BinaryOp::LessEqual, left, right) }
            left:(@) ">=" _ right:@ { Expr::binary(BinaryOp::GreaterEqual, left, right) }
            left:(@) "<" _ right:@ { Expr::binary(BinaryOp::Less, left, right) }
            left:(@) ">" _ right:@ { Expr::binary(BinaryOp::Greater, left, right) }
            --
            left:(@) "+" _ right:@ { Expr::binary(BinaryOp::Add, left, right) }
            left:(@) "-" _ right:@ { Expr::binary(BinaryOp::Subtract, left, right) }
            --
            left:(@) "*" _ right:@ { Expr::binary(BinaryOp::Multiply, left, right) }
            left:(@) "/" _ right:@ { Expr::binary(BinaryOp::Divide, left, right) }
            left:(@) "%" _ right:@ { Expr::binary(BinaryOp::Remainder, left, right) }
            --
            "-" _ operand:@ { Expr::unary(UnaryOp::Negate, operand) }
            "!" _ operand:@ { Expr::unary(UnaryOp::Not, operand) }
            --
            callee:@ "(" _ arguments:expr() ** ("," _) ")" _ { Expr::call(callee, arguments) }
            --
            name:name() types:(in_dialect() types:type_arguments() &"(" { types })? { applied(name, types) }
            in_dialect() "(" _ params:name() ** ("," _) ")" _ "=>" _ body:expr() { Expr::Lambda(params, Box::new(body)) }
            digits:token(<[b'0'..=b'9']+ {}>) { Expr::Integer(digits) }
            string:token(<string() {}>) { Expr::String(string) }
            "(" _ inner:expr() ")" _ { inner }
        }

        rule in_dialect() = #{|_, at| if has_lambdas { peg::RuleResult::Matched(at, ()) } else { peg::RuleResult::Failed }}

        rule type_arguments() -> Vec<Expr<'a>>
            = "<" _ types:(name:name() types:type_arguments()? { applied(name, types) }) ++ ("," _) ">" _ { types }

        rule name() -> &'a str
            = word:token(<[b'a'..=b'z' | b'A'..=b'Z' | b'_'] word_byte()*>) {?
                if is_keyword(word) { Err("a name") } else { Ok(word) }
            }

        rule string() = "\"" ([^ b'"' | b'\\' | b'\n']+ / "\\" [^ b'\n'])* "\""

        rule word_byte() = [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_']

        rule word_end() = !word_byte() _

        rule _ = quiet! { ([b' ' | b'\t' | b'\r' | b'\n']+ / "//" [^ b'\n']*)* }

        // Cutting the text, not the bytes, saves validating UTF-8 again.
        rule token(pattern: rule<()>) -> &'a str
            = start:position!() quiet! { pattern() } end:position!() _ { &text[start..end] }
    }
}
