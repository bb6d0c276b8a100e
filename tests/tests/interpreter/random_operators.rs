//! Random tables of operators against the shunting-yard algorithm.

use std::fmt::{self, Display, Formatter};

use ll1_tests::command::{self, elements, text};
use ll1_tests::model::Random;
use ll1_tests::seeds::{self, same};
use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
enum Fixity {
    Left,
    Right,
    Nonassoc,
    Prefix,
    Postfix,
}

/// Operators that share a level share their fixity.
#[derive(Clone, Copy)]
struct Operator {
    sign: char,
    level: usize,
    fixity: Fixity,
}

struct Table(Vec<Operator>);

#[test]
fn precedence_attributes() {
    seeds::check_all(seeds::chosen(100), draw, |table, seed| {
        let mut random = Random(seed);
        let inputs: Vec<_> = (0..40).map(|_| expression(table, &mut random)).collect();
        let spell = |signs: &Vec<Option<Operator>>| {
            signs
                .iter()
                .map(|it| it.map_or('x', |it| it.sign))
                .collect()
        };
        let texts: Vec<String> = inputs.iter().map(spell).collect();
        for ((input, text), result) in
            inputs
                .iter()
                .zip(&texts)
                .zip(command::parse(&table.to_string(), &[], &texts))
        {
            let found = result["errors"][0]["span"][0]
                .as_u64()
                .map_or_else(|| Ok(grouped(&result["tree"])), Err);
            same(text, found, shunt(input))?;
        }
        Ok(())
    });
}

/// `k` is an operator, and also a name, which is another operator or may follow the expression. Of the
/// readings that parse, the one wins that has the keyword first.
#[test]
fn soft_keywords_among_operators() {
    let draw = |seed| {
        let mut table = draw(seed);
        table.0.sort_by_key(|it| it.fixity == Fixity::Prefix);
        table.0[0].sign = 'k';
        if seed % 2 == 0 {
            table.0[1].sign = 'n';
        }
        table
    };
    seeds::check_all(seeds::chosen(100), draw, |table, seed| {
        let source =
            format!("#[soft(\"k\")] token NAME = r\"[kn]\";\npub s = e (NAME \";\")?;\n{table}");
        let source = source.replace("\"n\"", "NAME");
        if command::check(&source)["ok"] == false {
            return Ok(());
        }
        let mut random = Random(seed);
        let mut spell = |_| {
            let signs = expression(table, &mut random).into_iter().take(9);
            let text: String = signs.map(|it| it.map_or('x', |it| it.sign)).collect();
            text.replace('n', "k") + *random.pick(&["", "", "k;", "k"])
        };
        let mut texts: Vec<String> = (0..40).map(&mut spell).collect();
        texts.retain(|text| !has_loose_prefix(table, text));
        for (text, result) in texts.iter().zip(command::parse(&source, &[], &texts)) {
            let found = (result["ok"] == true).then(|| grouped(&result["tree"]["children"][0]));
            same(text, found, first_reading(table, "", text))?;
        }
        Ok(())
    });
}

/// Whether a prefix operator starts the operand of a tighter one. The manual promises no grouping for a soft
/// keyword after that.
fn has_loose_prefix(table: &Table, text: &str) -> bool {
    let readings = |sign| {
        let is_read = move |it: &&Operator| it.sign == sign || (it.sign, sign) == ('n', 'k');
        table.0.iter().filter(is_read)
    };
    text.chars()
        .zip(text.chars().skip(1))
        .any(|(before, after)| {
            let mut prefixes = readings(after).filter(|it| it.fixity == Fixity::Prefix);
            prefixes.any(|prefix| readings(before).any(|it| it.level > prefix.level))
        })
}

/// The brackets of the first reading that parses. In `settled`, a `k` that is a name has become `n`.
fn first_reading(table: &Table, settled: &str, rest: &str) -> Option<String> {
    if let Some((before, after)) = rest.split_once('k') {
        let reading = |sign| first_reading(table, &format!("{settled}{before}{sign}"), after);
        return reading('k').or_else(|| reading('n'));
    }
    let text = format!("{settled}{rest}");
    let mut signs = Vec::new();
    let mut wants_operand = true;
    for sign in text.strip_suffix("n;").unwrap_or(&text).chars() {
        let operator = table.0.iter().find(|it| it.sign == sign).copied();
        let fixity = operator.map(|it| it.fixity);
        let starts_operand = sign == 'x' || fixity == Some(Fixity::Prefix);
        (starts_operand == wants_operand && (sign == 'x' || operator.is_some())).then_some(())?;
        wants_operand = fixity.is_some_and(|it| it != Fixity::Postfix);
        signs.push(operator);
    }
    let brackets = (!wants_operand).then(|| shunt(&signs).ok())??;
    Some(brackets.replace('n', "k"))
}

fn draw(seed: u64) -> Table {
    use Fixity::*;
    let mut random = Random(seed);
    let levels = [(); 6].map(|()| *random.pick(&[Left, Left, Right, Nonassoc, Prefix, Postfix]));
    let count = 2 + random.below(7);
    let operator = |sign| {
        let level = random.below(levels.len());
        Operator {
            sign,
            level,
            fixity: levels[level],
        }
    };
    Table("+-*/^~!%".chars().take(count).map(operator).collect())
}

/// `None` is an operand.
fn expression(table: &Table, random: &mut Random) -> Vec<Option<Operator>> {
    let mut signs = Vec::new();
    let mut wants_operand = true;
    for _ in 0..random.below(24) {
        let operator = *random.pick(&table.0);
        if wants_operand != (operator.fixity == Fixity::Prefix) {
            signs.extend(wants_operand.then_some(None));
            wants_operand = false;
        }
        if wants_operand == (operator.fixity == Fixity::Prefix) {
            signs.push(Some(operator));
            wants_operand = operator.fixity != Fixity::Postfix;
        }
    }
    signs.extend(wants_operand.then_some(None));
    signs
}

/// The expression with all its brackets, or the place of the second of two operators that do not associate.
fn shunt(signs: &[Option<Operator>]) -> Result<String, u64> {
    let mut operands = Vec::<String>::new();
    let mut waiting = Vec::<Operator>::new();
    for (at, sign) in (0..).zip(signs) {
        let Some(next) = *sign else {
            operands.push("(x)".into());
            continue;
        };
        let goes_first = |top: &mut Operator| {
            top.level > next.level || top.level == next.level && next.fixity == Fixity::Left
        };
        while let Some(top) = waiting.pop_if(|top| next.fixity != Fixity::Prefix && goes_first(top))
        {
            apply(top, &mut operands);
        }
        match next.fixity {
            Fixity::Nonassoc if waiting.last().is_some_and(|top| top.level == next.level) => {
                return Err(at);
            }
            Fixity::Postfix => apply(next, &mut operands),
            _ => waiting.push(next),
        }
    }
    waiting
        .into_iter()
        .rev()
        .for_each(|operator| apply(operator, &mut operands));
    Ok(operands.concat())
}

fn apply(operator: Operator, operands: &mut Vec<String>) {
    let mut operand = |absent_if| {
        operands
            .pop_if(|_| operator.fixity != absent_if)
            .unwrap_or_default()
    };
    let right = operand(Fixity::Postfix);
    let left = operand(Fixity::Prefix);
    operands.push(format!("({left}{}{right})", operator.sign));
}

fn grouped(node: &Value) -> String {
    match elements(&node["children"]) {
        [] => text(&node["text"]).to_owned(),
        children => format!("({})", children.iter().map(grouped).collect::<String>()),
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "pub e = \"x\"")?;
        self.0.iter().try_for_each(
            |Operator {
                 sign,
                 level,
                 fixity,
             }| match fixity {
                Fixity::Left => writeln!(f, "    | #[left({level})] e \"{sign}\" e"),
                Fixity::Right => writeln!(f, "    | #[right({level})] e \"{sign}\" e"),
                Fixity::Nonassoc => writeln!(f, "    | #[nonassoc({level})] e \"{sign}\" e"),
                Fixity::Prefix => writeln!(f, "    | #[prec({level})] \"{sign}\" e"),
                Fixity::Postfix => writeln!(f, "    | #[prec({level})] e \"{sign}\""),
            },
        )?;
        writeln!(f, ";")
    }
}
