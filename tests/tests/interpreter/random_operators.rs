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
