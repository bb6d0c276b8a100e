//! Makes the rules match what Bison's parser does, with its conflicts settled.
//!
//! | Step | Does |
//! |---|---|
//! | `bnf`, `automaton` | Build that parser. |
//! | `bars` | Says as tests which of its actions lose. |
//! | `variants` | Copies the rules whose tests depend on where they are called. |
//! | `operators` | Folds the copies for operators into precedence attributes. |
//! | `trials` | Makes inputs on which the result is held against that parser. |

use std::collections::{BTreeSet, HashMap, HashSet};

use super::automaton::Automaton;
use super::bars::{Bars, Way};
use super::bnf::{Bnf, ERROR, Production, ProductionId};
use super::variants::{VariantId, Variants};
use super::{Declarations, Written, trials};
use crate::base::diagnostic::{Code, Span};
use crate::base::ids::{Id, IdVec, Interner};
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};
use crate::import::Operators;
use crate::import::model::{Alternative, Expr, Grammar, Names, Outline, Rule, Trial};
use crate::import::reader::{Outcome, Reader, fail};

/// `written` are all the alternatives of the file, in its order.
pub fn settle(
    grammar: &mut Grammar,
    written: &[Written],
    declarations: &Declarations<'_>,
    operators: Operators,
    reader: &mut Reader,
) -> Outcome<()> {
    let (symbols, bnf) = Symbols::number(written, &grammar.start, declarations);
    let place = grammar.rules[0].span;
    let Some(automaton) = Automaton::new(bnf, declarations.is_glr) else {
        return fail(
            Code::Limit,
            place,
            "the grammar's LALR automaton is too large",
        );
    };
    let bars = Bars::new(&automaton);
    let Some(variants) = Variants::new(&automaton, &bars, operators) else {
        return fail(
            Code::Limit,
            place,
            "the grammar takes too many copies of its rules",
        );
    };
    let Some(start) = variants.start() else {
        let message = "Bison's parser accepts no input, so the rules are taken as they are written";
        reader.guessed(place, message);
        return Ok(());
    };
    if let Some(span) = declarations.other_automaton.filter(|_| {
        automaton
            .states
            .iter()
            .any(|it| !it.unshifted.is_empty() || it.has_rival_reductions())
    }) {
        reader.guessed(
            span,
            "conflicts are settled as in an LALR parser, which may refuse more",
        );
    }
    if !declarations.is_glr {
        let inputs = trials::inputs(&automaton, &bars).into_iter();
        grammar.trials = inputs
            .map(|(input, production)| symbols.trial(&automaton, &input, production))
            .collect();
    }
    let names = variants
        .merged
        .iter()
        .filter_map(|&rule| symbols.rule_name(rule));
    grammar.inexact = names.map(String::from).collect();
    let mut names = grammar.names();
    declarations
        .tokens
        .iter()
        .for_each(|(name, _)| drop(names.take(name)));
    Speller::new(&symbols, &automaton.bnf, &variants, start, names).replace_rules(grammar, reader);
    Ok(())
}

/// What the numbers of a [`Bnf`] stand for.
struct Symbols<'a> {
    /// Each as a rule first writes it.
    tokens: IdVec<TokenId, Expr>,
    /// The names of the written rules, which come first.
    rules: Interner<RuleId, &'a str>,
    /// The alternative that each production is, or has an action of.
    sources: IdVec<ProductionId, &'a Written>,
}

impl<'a> Symbols<'a> {
    fn number(written: &'a [Written], start: &str, declarations: &Declarations<'_>) -> (Self, Bnf) {
        let mut symbols = Self {
            tokens: [Expr::End, Expr::Name("error".into())]
                .into_iter()
                .collect(),
            rules: Interner::default(),
            sources: IdVec::default(),
        };
        let rule_ids: HashMap<_, _> = written
            .iter()
            .map(|it| (&it.rule[..], symbols.rules.intern(&it.rule)))
            .collect();
        let mut token_ids: HashMap<_, _> = symbols
            .tokens
            .entries()
            .map(|(id, it)| (declarations.key(it), id))
            .collect();
        let mut made_up = (rule_ids.len()..).map(RuleId::new);
        let mut new_rule = || made_up.next().expect("the numbers do not end");
        let mut productions = IdVec::default();
        let mut add = |rule, body, precedence, source| {
            productions.push(Production {
                rule,
                symbols: body,
                precedence,
            });
            symbols.sources.push(source);
        };
        add(
            new_rule(),
            vec![Symbol::Rule(rule_ids[start]), Symbol::Token(TokenId::END)],
            None,
            &written[0],
        );
        for source in written {
            let mut body = Vec::new();
            let mut last_token = None;
            for item in &source.items {
                let Some(item) = item.as_ref().map(Expr::unbound) else {
                    let action = new_rule();
                    add(action, Vec::new(), None, source);
                    body.push(Symbol::Rule(action));
                    continue;
                };
                body.push(match item.name().and_then(|name| rule_ids.get(name)) {
                    Some(&rule) => Symbol::Rule(rule),
                    None => {
                        last_token = Some(item).filter(|_| !declarations.lacks_default_precedence);
                        let id = token_ids.entry(declarations.key(item));
                        Symbol::Token(*id.or_insert_with(|| symbols.tokens.push(item.clone())))
                    }
                });
            }
            let precedence = source.precedence.as_ref().or(last_token);
            add(
                rule_ids[&source.rule[..]],
                body,
                precedence.and_then(|it| declarations.precedence(it)),
                source,
            );
        }
        let precedences = symbols.tokens.map(|it| declarations.precedence(it));
        (
            symbols,
            Bnf::new(productions, precedences, new_rule().index()),
        )
    }

    /// `None` for one that is made up.
    fn rule_name(&self, rule: RuleId) -> Option<&'a str> {
        self.rules.values.get(rule.index()).copied()
    }

    fn trial(&self, automaton: &Automaton, input: &[TokenId], production: ProductionId) -> Trial {
        let outline = |reductions: Vec<(ProductionId, usize)>| -> Outline {
            let node = |(production, end): (ProductionId, _)| {
                let rule = |symbol: &Symbol| match *symbol {
                    Symbol::Token(token) => token != TokenId::END,
                    Symbol::Rule(rule) => self.rule_name(rule).is_some(),
                };
                let Production {
                    rule: own, symbols, ..
                } = &automaton.bnf.productions[production];
                Some((
                    self.rule_name(*own)?.into(),
                    symbols.iter().filter(|it| rule(it)).count(),
                    end,
                ))
            };
            reductions.into_iter().filter_map(node).collect()
        };
        Trial {
            input: input
                .iter()
                .map(|&token| self.tokens[token].clone())
                .collect(),
            outline: automaton.parse(input).map(outline),
            span: self.sources[production].span,
        }
    }

    fn any_of(&self, tokens: &TokenSet) -> Expr {
        let real = tokens.iter().filter(|&token| token != ERROR);
        Expr::choice(real.map(|token| self.tokens[token].clone()))
    }
}

/// Turns variants into rules.
struct Speller<'a> {
    symbols: &'a Symbols<'a>,
    bnf: &'a Bnf,
    variants: &'a Variants,
    names: HashMap<VariantId, String>,
    /// The variants in use of each written rule. The first keeps its name.
    by_name: HashMap<&'a str, Vec<VariantId>>,
}

impl<'a> Speller<'a> {
    fn new(
        symbols: &'a Symbols<'a>,
        bnf: &'a Bnf,
        variants: &'a Variants,
        start: VariantId,
        mut taken: Names,
    ) -> Self {
        let mut used = variants.used();
        used.sort_by_key(|&id| {
            (
                id != start,
                variants.main[variants.all[id].rule] != Some(id),
            )
        });
        let mut names = HashMap::new();
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for id in used {
            if let Some(name) = symbols.rule_name(variants.all[id].rule) {
                let all = by_name.entry(name).or_default();
                names.insert(
                    id,
                    if all.is_empty() {
                        name.into()
                    } else {
                        taken.take(name)
                    },
                );
                all.push(id);
            }
        }
        Self {
            symbols,
            bnf,
            variants,
            names,
            by_name,
        }
    }

    /// A rule that no input reaches stays as it is written.
    fn replace_rules(&self, grammar: &mut Grammar, reader: &mut Reader) {
        for written in std::mem::take(&mut grammar.rules) {
            let Some(ids) = self.by_name.get(&written.name[..]) else {
                grammar.rules.push(written);
                continue;
            };
            let mut kept = HashSet::<Span>::new();
            for (index, &id) in ids.iter().enumerate() {
                let variant = &self.variants.all[id];
                let mut rule = Rule::new(self.names[&id].clone(), Vec::new(), written.span);
                rule.copy_of = (index > 0).then(|| written.name.clone());
                rule.operand = variant.operand.map(|host| self.names[&host].clone());
                for it in &variant.alternatives {
                    let span = |way: &Way<_>| self.symbols.sources[way.production].span;
                    kept.extend([&it.way].into_iter().chain(&it.longer).map(span));
                    let end = it.way.callees.len();
                    let last = self.test(&it.way, end);
                    let last = match &it.longer {
                        Some(longer) => {
                            let rest = [
                                self.items(longer, end),
                                self.test(longer, longer.callees.len()),
                            ];
                            Expr::Choice(vec![Expr::sequence(rest), last])
                        }
                        None => last,
                    };
                    rule.alternatives.push(Alternative {
                        precedence: it.precedence,
                        ..Alternative::new(
                            Expr::sequence([self.items(&it.way, 0), last]),
                            span(&it.way),
                        )
                    });
                }
                grammar.rules.push(rule);
            }
            for lost in written
                .alternatives
                .iter()
                .filter(|it| !kept.contains(&it.span))
            {
                reader.dropped(
                    lost.span,
                    "dropped this alternative, which Bison's parser never reduces",
                );
            }
        }
        renumber(&mut grammar.rules);
        let copy = grammar.rules.iter().find(|rule| rule.copy_of.is_some());
        if let Some(span) = copy.map(|rule| rule.span).filter(|_| grammar.has_labels()) {
            reader.dropped(
                span,
                "dropped all names in brackets, since `#![ast]` allows no copy of a rule",
            );
            for alternative in grammar
                .rules
                .iter_mut()
                .flat_map(|rule| &mut rule.alternatives)
            {
                alternative.body = alternative.body.replaced(&mut |it| {
                    matches!(it, Expr::Bound(..)).then(|| it.unbound().clone())
                });
            }
        }
    }

    /// Each symbol from a place on, after its test.
    fn items(&self, way: &Way<VariantId>, from: usize) -> Expr {
        let written = self.symbols.sources[way.production].items.iter();
        let item = |(at, (written, callee)): (usize, (&Option<Expr>, &Option<VariantId>))| {
            let symbol = match (written, callee) {
                (Some(written), Some(callee)) => written
                    .replaced(&mut |it| it.name().map(|_| Expr::Name(self.names[callee].clone()))),
                (None, &Some(action)) => {
                    self.test(&self.variants.all[action].alternatives[0].way, 0)
                }
                _ => written.clone().expect("an action is a rule"),
            };
            [self.test(way, at), symbol]
        };
        Expr::sequence(
            written
                .zip(&way.callees)
                .enumerate()
                .skip(from)
                .flat_map(item),
        )
    }

    /// Empty if there is none.
    fn test(&self, way: &Way<VariantId>, at: usize) -> Expr {
        let rest = self.bnf.rest(way.production, at);
        let (barred, here) = (
            way.barred(at),
            way.tests.iter().filter(|((place, _), _)| *place == at),
        );
        let allowed = rest.first.difference(&barred);
        if here.clone().count() == 1 && !rest.is_nullable && allowed.len() < barred.len() {
            return Expr::Before(Box::new(self.symbols.any_of(&allowed)));
        }
        let run = |((_, prefix), last): (&(_, Vec<TokenId>), _)| {
            let prefix = prefix
                .iter()
                .map(|&token| self.symbols.tokens[token].clone());
            Expr::sequence(prefix.chain([self.symbols.any_of(last)]))
        };
        match Expr::choice(here.map(run)) {
            runs if runs == Expr::NOTHING => Expr::EMPTY,
            runs => Expr::NotBefore(Box::new(runs)),
        }
    }
}

/// Makes the levels of each rule's operators 1, 2, 3 and so on.
fn renumber(rules: &mut [Rule]) {
    let operands: HashSet<_> = rules
        .iter()
        .filter_map(|rule| rule.operand.clone())
        .collect();
    for operand in operands {
        let members = rules
            .iter_mut()
            .filter(|rule| rule.operand.as_ref() == Some(&operand));
        let all = members.flat_map(|rule| &mut rule.alternatives);
        let all: Vec<_> = all.filter_map(|it| it.precedence.as_mut()).collect();
        let levels: BTreeSet<_> = all.iter().map(|it| it.level).collect();
        all.into_iter()
            .for_each(|it| it.level = levels.range(..=it.level).count());
    }
}
