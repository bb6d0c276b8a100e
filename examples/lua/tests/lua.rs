use common::testing::{NESTING, nest, on_small_stack};
use common::typist::edit_at_random;
use ll1_runtime::ErrorKind;
use lua::ast::{Block, Exp, Field, Stat, Var};
use lua::{descent, table};

/// The result on which both back ends agree.
fn parse(text: &str) -> Result<Block<'_>, String> {
    let result = descent::parse_chunk(text).map_err(|error| error.to_string());
    assert_eq!(
        result,
        table::parse_chunk(text).map_err(|error| error.to_string())
    );
    result
}

/// An expression with brackets around each operation.
fn grouped(text: &str) -> String {
    fn show(exp: &Exp<'_>) -> String {
        match exp {
            Exp::Binary(op, operands) => {
                format!("({} {op:?} {})", show(&operands.0), show(&operands.1))
            }
            Exp::Unary(op, operand) => format!("({op:?} {})", show(operand)),
            Exp::Var(Var::Name(name)) => (*name).to_owned(),
            other => panic!("{other:?}"),
        }
    }
    show(&parse(&format!("return {text}")).unwrap().returned.unwrap()[0])
}

#[test]
fn operators_group_as_the_manual_says() {
    assert_eq!(grouped("a - b - c * d"), "((a Sub b) Sub (c Mul d))");
    assert_eq!(
        grouped("a .. b .. c + d"),
        "(a Concat (b Concat (c Add d)))"
    );
    assert_eq!(grouped("-a ^ -b ^ c"), "(Neg (a Pow (Neg (b Pow c))))");
    assert_eq!(
        grouped("not a == b or c and d"),
        "(((Not a) Eq b) Or (c And d))"
    );
    assert_eq!(
        grouped("a | b ~ ~c & d << e"),
        "(a BitOr (b BitXor ((BitNot c) BitAnd (d Shl e))))"
    );
}

#[test]
fn a_statement_is_told_from_another_long_after_it_starts() {
    let stats = parse("a.b[c]:d().e, f = 1 a.b[c]:d().e 'x'").unwrap().stats;
    let [Stat::Assign { vars, .. }, Stat::Call(call)] = &stats[..] else {
        panic!("{stats:?}")
    };
    assert!(matches!(vars[..], [Var::Field(_, "e"), Var::Name("f")]));
    assert_eq!(
        (&call.callee, &call.args[..]),
        (&Exp::Var(vars[0].clone()), &[Exp::String("'x'")][..])
    );
    assert!(parse("f() = 1").is_err() && parse("a.b").is_err() && parse("(a) = 1").is_err());
}

#[test]
fn a_bracket_on_the_next_line_continues_a_call() {
    assert_eq!(parse("a = b\n(f)(x)").unwrap().stats.len(), 1);
    assert_eq!(parse("f()\n(g)()").unwrap().stats.len(), 1);
    assert_eq!(parse("a = 1\n(f)(x)").unwrap().stats.len(), 2);
}

#[test]
fn table_fields() {
    let name = |name| Exp::Var(Var::Name(name));
    let fields = vec![
        Field::Named("a", name("b")),
        Field::Positional(name("a")),
        Field::Keyed(name("a"), Exp::Nil),
    ];
    assert_eq!(
        parse("return {a = b, a; [a] = nil,}").unwrap().returned,
        Some(vec![Exp::Table(fields)])
    );
}

#[test]
fn long_brackets_end_at_their_own_level() {
    let block = parse("--[==[ ]] ]==] return [=[ ]] ]=] --[ short").unwrap();
    assert_eq!(block.returned, Some(vec![Exp::String("[=[ ]] ]=]")]));
    let error = descent::parse_chunk("x = 1\n--[[ open\n").unwrap_err();
    assert_eq!(
        (error.kind(), error.line(), error.column()),
        (&ErrorKind::Unterminated, 2, 1)
    );
}

#[test]
fn numerals_and_strings() {
    for valid in [
        "3.",
        ".5e-3",
        "0xA.8p+1",
        "0xe+1",
        r"'\x41\u{41}\65\''",
        "'a\\z \n b\\\r\nc'",
    ] {
        assert!(parse(&format!("x = {valid}")).is_ok(), "{valid}");
    }
    for invalid in [
        "1and 2",
        "1e+1and 2",
        "1..2",
        "0x",
        "1e",
        r"'\q'",
        r"'\x4'",
        "'a\nb'",
    ] {
        assert!(parse(&format!("x = {invalid}")).is_err(), "{invalid}");
    }
}

#[test]
fn a_shebang_keeps_its_line() {
    assert_eq!(
        parse(&lua::blank_shebang("#!/bin/lua\nx = )")).unwrap_err(),
        r#"2:5: expected an expression, found ")""#
    );
}

#[test]
fn nesting_is_deep_but_bounded() {
    on_small_stack(|| {
        for (open, close) in [
            ("(", ")"),
            ("{", "}"),
            ("f(", ")"),
            ("t[", "]"),
            ("function() return ", " end"),
        ] {
            parse(&format!("x = {}", nest(NESTING, open, "1", close))).unwrap();
        }
        assert_eq!(
            descent::parse_chunk(&"(".repeat(1_000_000))
                .unwrap_err()
                .kind(),
            &ErrorKind::TooDeep
        );
    });
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let text = &"local function f(a, ...)\n  --[=[ b ]=]\n  if a then t.x, y = [[c]], {1; d = 'e'} end\n  return g(a):h()\nend\n".repeat(15);
    let document = descent::ll1::document_chunk(text);
    let reused = edit_at_random(document, descent::tree_chunk, 1, 30).unwrap();
    assert!(reused > 3 * text.len(), "{reused}");
}
