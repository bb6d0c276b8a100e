//! The functions as text, for snapshots and for debugging.

use std::fmt::{self, Display};

use super::{
    Block, Case, Choice, Descent, Dispatch, End, Expr, Function, FunctionId, Holds, Loop, VarId,
    Verdict,
};
use crate::base::ids::Id;
use crate::grammar::{Action, Grammar, TokenId};

impl Descent {
    pub fn display(&self, grammar: &Grammar) -> impl Display {
        let function = |id| self.display_function(grammar, id).to_string();
        let functions: Vec<_> = self.functions.ids().map(function).collect();
        functions.join("\n")
    }

    pub(super) fn display_function<'a>(
        &'a self,
        grammar: &'a Grammar,
        id: FunctionId,
    ) -> impl Display {
        Printer {
            grammar,
            descent: self,
            id,
        }
    }
}

struct Printer<'a> {
    grammar: &'a Grammar,
    descent: &'a Descent,
    id: FunctionId,
}

impl Display for Printer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = self.function();
        let parameter = |&id: &VarId| format!("{}: {}", self.variable(id), self.holds(id));
        let parameters: Vec<_> = function.parameters.iter().map(parameter).collect();
        let name = self.function_name(self.id);
        let output = self.grammar.types.name(function.output);
        let inlined = if function.is_inlined { ", inlined" } else { "" };
        let parameters = parameters.join(", ");
        writeln!(f, "fn {name}({parameters}) -> {output}{inlined}")?;
        self.block(f, &function.body, "  ")
    }
}

impl Printer<'_> {
    fn function(&self) -> &Function {
        &self.descent.functions[self.id]
    }

    fn function_name(&self, id: FunctionId) -> String {
        let rule = &self.grammar.rules[self.descent.functions[id].rule];
        format!("{} {}", id.index(), rule.name)
    }

    fn token(&self, token: TokenId) -> &str {
        &self.grammar.tokens[token].name
    }

    fn variable(&self, id: VarId) -> String {
        match self.function().variables[id].holds {
            Holds::Level(level) => level.to_string(),
            _ => format!("v{}", id.index()),
        }
    }

    fn variables(&self, ids: &[VarId]) -> String {
        let names: Vec<_> = ids.iter().map(|&id| self.variable(id)).collect();
        names.join(", ")
    }

    fn holds(&self, id: VarId) -> String {
        match self.function().variables[id].holds {
            Holds::Value(ty) => self.grammar.types.name(ty),
            Holds::NodeStart => "node start".into(),
            Holds::MinPrecedence | Holds::Level(_) => "minimum precedence".into(),
            Holds::Selector(_) => "selector".into(),
            Holds::Follow => "follow".into(),
            Holds::Callers => "callers".into(),
        }
    }

    fn block(&self, f: &mut fmt::Formatter<'_>, block: &Block, indent: &str) -> fmt::Result {
        for statement in &block.lets {
            self.statement(f, statement.variable, &statement.expr, indent)?;
        }
        match &block.end {
            End::Value(None) => writeln!(f, "{indent}yield"),
            End::Value(Some(value)) => writeln!(f, "{indent}yield {}", self.variable(*value)),
            End::Fail => writeln!(f, "{indent}fail"),
            End::Repeat { defers, updates } => {
                let defers = defers.map(|index| format!(", deferring {index}"));
                writeln!(f, "{indent}repeat{}", defers.unwrap_or_default())?;
                for (variable, value) in updates {
                    self.statement(f, Some(*variable), value, &format!("{indent}  "))?;
                }
                Ok(())
            }
        }
    }

    fn statement(
        &self,
        f: &mut fmt::Formatter<'_>,
        variable: Option<VarId>,
        expr: &Expr,
        indent: &str,
    ) -> fmt::Result {
        let target = variable.map(|id| format!("{} = ", self.variable(id)));
        let target = target.unwrap_or_default();
        writeln!(f, "{indent}{target}{}", self.first_line(expr))?;
        let indent = format!("{indent}  ");
        match expr {
            Expr::Choose(choice) => self.arms(f, choice, &indent),
            Expr::Fork { ways, .. } => ways.iter().enumerate().try_for_each(|(index, way)| {
                writeln!(f, "{indent}way {index}")?;
                self.block(f, way, &format!("{indent}  "))
            }),
            Expr::Ask(_, answers) => {
                ["yes", "no"]
                    .iter()
                    .zip(&**answers)
                    .try_for_each(|(answer, block)| {
                        writeln!(f, "{indent}{answer}")?;
                        self.block(f, block, &format!("{indent}  "))
                    })
            }
            Expr::Block(block) => self.block(f, block, &indent),
            Expr::Loop(whole) => self.rounds(f, whole, &indent),
            _ => Ok(()),
        }
    }

    fn first_line(&self, expr: &Expr) -> String {
        let operands = self.variables(&expr.operands());
        match expr {
            Expr::Follow(context) | Expr::Allow(context) => {
                let verb = if let Expr::Allow(_) = expr {
                    "allow"
                } else {
                    "follow"
                };
                let verdict =
                    |it: &Verdict| format!("takes {:#b} passes {:#b}", it.takes, it.passes);
                let verdicts: Vec<_> = context.verdicts.iter().map(verdict).collect();
                format!("{verb}({operands}) {}", verdicts.join(", "))
            }
            Expr::CheckPrecedence(_, level) => format!("check {operands} <= {level}"),
            Expr::Close { kind, .. } => format!("close {kind}({operands})"),
            Expr::Var(_) => operands,
            Expr::NodeStart { is_held: false } => "node start".into(),
            Expr::NodeStart { is_held: true } => "node start, held".into(),
            Expr::Take { token, how, .. } if how.may_fail() => {
                format!("take {}", self.token(*token))
            }
            Expr::Take { token, .. } => format!("take {}, seen", self.token(*token)),
            Expr::Hold { token, .. } => format!("hold {}", self.token(*token)),
            Expr::Release { token, .. } => format!("release {}", self.token(*token)),
            Expr::Call {
                function, nests, ..
            } => {
                let nests = if *nests { ", nested" } else { "" };
                format!("call {}({operands}){nests}", self.function_name(*function))
            }
            Expr::Action { action, .. } => {
                let name = match self.grammar.reductions[*action].action {
                    Action::None => "none",
                    Action::Some => "some",
                    Action::EmptyList | Action::FirstItem => "list",
                    Action::NextItem => "push",
                    Action::Spanned => "spanned",
                    _ => &format!("action {}", action.index()),
                };
                format!("{name}({operands})")
            }
            Expr::Select { head, .. } => format!("head {head}({operands})"),
            Expr::Choose(choice) => match choice.dispatch {
                Dispatch::Kind => "choose by kind".into(),
                Dispatch::Byte => "choose by byte".into(),
                Dispatch::Scan(_) => "choose by scanning".into(),
            },
            Expr::Fork { prediction, .. } => format!("fork by {prediction}({operands})"),
            Expr::Callers(site) => format!("callers({operands}) {:?}", site.places),
            Expr::Ask(question, _) => format!("ask {question:?}"),
            Expr::Mistake => "mistake".into(),
            Expr::Block(_) => "block".into(),
            Expr::Loop(whole) => match whole.selector {
                Some(selector) => format!("loop on {}", self.variable(selector)),
                None => "loop".into(),
            },
        }
    }

    fn arms(&self, f: &mut fmt::Formatter<'_>, choice: &Choice, indent: &str) -> fmt::Result {
        let inner = format!("{indent}  ");
        for arm in &choice.arms {
            let tokens: Vec<_> = arm.on.iter().map(|token| self.token(token)).collect();
            write!(f, "{indent}on {}", tokens.join(" "))?;
            if let Some((minimum, level)) = arm.precedence {
                write!(f, " if {} <= {level}", self.variable(minimum))?;
            }
            writeln!(f)?;
            self.block(f, &arm.block, &inner)?;
        }
        writeln!(f, "{indent}otherwise")?;
        self.block(f, &choice.default, &inner)
    }

    fn rounds(&self, f: &mut fmt::Formatter<'_>, whole: &Loop, indent: &str) -> fmt::Result {
        match whole.selector {
            Some(_) => self.cases(f, "head", &whole.heads, "", indent)?,
            None => self.block(f, &whole.heads[0].block, indent)?,
        }
        let result = whole.result.map(|id| format!(" on {}", self.variable(id)));
        let result = result.unwrap_or_default();
        self.cases(f, "deferred", &whole.deferred, &result, indent)
    }

    fn cases(
        &self,
        f: &mut fmt::Formatter<'_>,
        word: &str,
        cases: &[Case],
        suffix: &str,
        indent: &str,
    ) -> fmt::Result {
        for (index, case) in cases.iter().enumerate() {
            let bindings = self.variables(&case.bindings);
            writeln!(f, "{indent}{word} {index}({bindings}){suffix}")?;
            self.block(f, &case.block, &format!("{indent}  "))?;
        }
        Ok(())
    }
}
