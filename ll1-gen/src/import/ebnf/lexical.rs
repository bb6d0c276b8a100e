//! EBNF has no lexer, so this finds the rules that only spell characters, and makes tokens of them.
//!
//! ```text
//! sum    = number { sign number } .     stays: it has tokens as its items
//! sign   = "+" | "-" .                  stays: its literals are tokens anyway
//! number = digit { digit } .            a token, since a rule that stays uses it
//! digit  = "0" | "1" .                  a fragment, since only tokens use it
//! ```
//!
//! A wrong token would forbid blanks where they belong, and a wrong rule only allows them where they do
//! not. So a rule stays unless something shows that it spells.

use std::collections::{HashMap, HashSet};

use crate::base::diagnostic::Span;
use crate::import::model::{Chars, Expr, Grammar, Names, Role, Rule, Times, Token};
use crate::import::patterns::Definitions;
use crate::import::reader::Reader;

/// A set in a rule that has no more characters than this is written as literals.
const LISTED_CHARACTERS: usize = 12;

/// The rules after `divider` are said to be tokens.
pub fn separate(grammar: &mut Grammar, divider: Option<Span>, reader: &mut Reader) {
    let mut survey = Survey::new(grammar, divider);
    survey.spelling.remove(&grammar.start);
    let names = grammar.names();
    let (spelling, others): (Vec<_>, Vec<_>) = std::mem::take(&mut grammar.rules)
        .into_iter()
        .partition(|it| survey.spelling.contains(&it.name));
    let (mut rules, helpers) = split_off_helpers(others, &spelling, &grammar.start);

    let mut cutter = Cutter {
        survey: &survey,
        names,
        tokens: Vec::new(),
        reader,
    };
    rules.iter_mut().for_each(|rule| cutter.cut(rule));
    let used: HashSet<_> = rules
        .iter()
        .flat_map(Rule::items)
        .filter_map(Expr::name)
        .collect();
    let in_patterns: HashSet<_> = spelling
        .iter()
        .flat_map(Rule::items)
        .filter_map(Expr::name)
        .collect();
    let mut tokens = cutter.tokens;
    for rule in spelling.iter().chain(&helpers) {
        let mut token = Token::new(&rule.name, survey.bodies[&rule.name].clone(), rule.span);
        if !used.contains(&rule.name[..]) {
            let is_between =
                !in_patterns.contains(&rule.name[..]) && is_name_of_skipped_text(&rule.name);
            token.role = if is_between {
                Role::Skip
            } else {
                Role::Fragment
            };
        }
        if token.role == Role::Skip {
            reader.guessed(
                rule.span,
                format!(
                    "no rule uses `{}`, so it is skipped between tokens",
                    rule.name
                ),
            );
        }
        tokens.push(token);
    }
    let staying: HashSet<_> = rules.iter().map(|rule| &rule.name[..]).collect();
    for token in &mut tokens {
        token.pattern = survey.without(&staying, &token.pattern);
        if let Some(pattern) = survey.up_to_its_quote(&token.pattern) {
            let message = format!(
                "`{}` could hold its own quote, and here ends at the first that is not escaped",
                token.name
            );
            reader.guessed(token.span, message);
            token.pattern = pattern;
        }
    }
    // Keywords are reserved, as they are in ll1.
    tokens.sort_by_key(|token| {
        (
            token
                .pattern
                .alternatives()
                .iter()
                .any(|it| it.literal().is_none()),
            token.span,
        )
    });
    (grammar.rules, grammar.tokens) = (rules, tokens);
}

pub fn only_spells(grammar: &Grammar, rule: &str) -> bool {
    Survey::new(grammar, None).spelling.contains(rule)
}

/// Whether the grammar is written as Go's is: a rule with a small first letter is lexical, and so uses only its like.
/// To be sure of that takes several rules of the other kind.
fn small_names_are_lexical(grammar: &Grammar) -> bool {
    let is_small = |name: &str| name.starts_with(char::is_lowercase);
    let (small, others): (Vec<_>, Vec<_>) = grammar.rules.iter().partition(|it| is_small(&it.name));
    let is_word = |text: &str| text.len() > 2 && text.chars().all(char::is_alphabetic);
    let mut items = small.iter().flat_map(|rule| rule.items());
    others.len() > 1
        && !is_small(&grammar.start)
        && items.all(|it| it.name().is_none_or(is_small) && !it.literal().is_some_and(is_word))
}

fn is_name_of_skipped_text(name: &str) -> bool {
    let name = name.to_lowercase().replace('_', "");
    name.ends_with("comment")
        || ["pass", "ws", "s", "whitespace", "space", "blank"].contains(&&name[..])
}

/// Takes out the rules that only serve the spelling ones.
fn split_off_helpers(others: Vec<Rule>, spelling: &[Rule], start: &str) -> (Vec<Rule>, Vec<Rule>) {
    let by_name: HashMap<_, _> = others.iter().map(|rule| (&rule.name[..], rule)).collect();
    let reached_from = |roots: Vec<&Rule>| {
        let mut reached: HashSet<_> = roots.iter().map(|rule| rule.name.clone()).collect();
        let mut open: Vec<_> = roots
            .iter()
            .flat_map(|rule| rule.items())
            .filter_map(Expr::name)
            .collect();
        while let Some(name) = open.pop() {
            if let Some(rule) = by_name.get(name).filter(|_| reached.insert(name.into())) {
                open.extend(rule.items().filter_map(Expr::name));
            }
        }
        reached
    };
    let helping = reached_from(spelling.iter().collect());
    let staying = reached_from(
        others
            .iter()
            .filter(|it| it.name == start || !helping.contains(&it.name))
            .collect(),
    );
    others
        .into_iter()
        .partition(|rule| staying.contains(&rule.name))
}

struct Survey {
    bodies: HashMap<String, Expr>,
    definitions: Definitions,
    /// The rules that are regular, and so could be patterns.
    regular: HashSet<String>,
    /// Those that are one character out of letters, digits or a set, with those characters.
    classes: HashMap<String, Chars>,
    spelling: HashSet<String>,
}

impl Survey {
    fn new(grammar: &Grammar, divider: Option<Span>) -> Self {
        let body = |rule: &Rule| Expr::choice(rule.alternatives.iter().map(|it| it.body.clone()));
        let bodies: HashMap<_, _> = grammar
            .rules
            .iter()
            .map(|rule| (rule.name.clone(), body(rule)))
            .collect();
        let mut survey = Self {
            definitions: Definitions::new(
                bodies.iter().map(|(name, body)| (&name[..], body)),
                false,
            ),
            bodies,
            regular: HashSet::new(),
            classes: HashMap::new(),
            spelling: HashSet::new(),
        };
        let is_capitals = |name: &str| name.len() > 1 && !name.contains(char::is_lowercase);
        let capitals_mark_tokens = !is_capitals(&grammar.start);
        let small_names_mark_tokens = small_names_are_lexical(grammar);
        // A rule is judged after those that it uses. One in a cycle never is.
        let mut waiting: Vec<_> = grammar.rules.iter().collect();
        loop {
            let ready: Vec<_> = waiting
                .extract_if(.., |rule| survey.is_ready(&rule.name))
                .collect();
            if ready.is_empty() {
                return survey;
            }
            for Rule { name, span, .. } in ready {
                // One that has only signs is better off as a rule.
                let is_small = small_names_mark_tokens
                    && name.starts_with(char::is_lowercase)
                    && survey.bodies[name]
                        .names()
                        .any(|it| survey.spelling.contains(it));
                let is_marked = is_small
                    || divider.is_some_and(|it| it < *span)
                    || capitals_mark_tokens && is_capitals(name);
                survey.judge(name, is_marked);
            }
        }
    }

    /// `digits = digit | digits digit` is regular too.
    fn is_ready(&self, name: &str) -> bool {
        self.bodies[name]
            .alternatives()
            .iter()
            .all(|alternative| match alternative.items() {
                [own, other] | [other, own] if own.name() == Some(name) => {
                    self.class(other).is_some()
                }
                _ => self.is_regular(alternative),
            })
    }

    fn is_regular(&self, expr: &Expr) -> bool {
        !expr.has_end() && expr.names().all(|name| self.regular.contains(name))
    }

    fn judge(&mut self, name: &str, is_marked: bool) {
        let body = &self.bodies[name];
        let class = self.class(body);
        if is_marked || class.is_some() || self.spells(body) {
            self.spelling.insert(name.into());
        }
        self.classes.extend(class.map(|class| (name.into(), class)));
        self.regular.insert(name.into());
    }

    /// One character out of several, unless those are just some signs.
    fn class(&self, expr: &Expr) -> Option<Chars> {
        let plain = expr.replaced(&mut |part| {
            let name = part.name()?;
            let set = self
                .classes
                .get(name)
                .cloned()
                .or_else(|| self.bodies[name].as_chars());
            set.map(Expr::Chars)
        });
        let set = plain
            .as_chars()
            .filter(|set| set.only().is_none() && !set.is_empty())?;
        let is_large = set.iter().nth(LISTED_CHARACTERS).is_some();
        (is_large || set.iter().any(|c| c.is_alphanumeric() || c.is_whitespace())).then_some(set)
    }

    fn spells(&self, body: &Expr) -> bool {
        let is_class = |it: &Expr| self.class(it).is_some();
        let is_word =
            |it: &Expr| it.name().is_some_and(|name| self.spelling.contains(name)) && !is_class(it);
        let has = |is_wanted: &dyn Fn(&Expr) -> bool| body.walk().any(is_wanted);
        // `digit { digit }`, `'"' character* '"'` or `"e" digits`
        let repeats_a_class = has(&|it| match it {
            Expr::Repeat(item, how) if how.times != Times::AtMostOnce => {
                let is_round = |round: &Expr| {
                    let mut required = round.items().iter().filter(|it| !it.can_be_empty());
                    required.next().is_some_and(is_class) && required.all(is_class)
                };
                item.alternatives().iter().any(is_round)
            }
            _ => false,
        });
        let has_neighbours = has(&|it| it.items().windows(2).any(|pair| pair.iter().all(is_class)));
        // `( "1" … "9" ) [ [ "_" ] digits ]`
        let is_unnamed_class = |it: &Expr| {
            it.name().is_none() && it.walk().any(|it| matches!(it, Expr::Chars(_))) && is_class(it)
        };
        let goes_on_after_a_class = has(&|it| {
            let mut pairs = it.items().windows(2);
            pairs.any(|pair| {
                is_unnamed_class(&pair[0])
                    && can_start_with(&pair[1], &|it| is_class(it) || is_word(it))
            })
        });
        let is_glue = |text: &str| {
            text.contains(['"', '\'', '\\'])
                || text.len() == 1 && text.contains(char::is_alphanumeric)
                || text.starts_with('0')
        };
        let text_of = |it: &Expr| {
            it.name()
                .map_or(it, |name| &self.bodies[name])
                .literal()
                .map(String::from)
        };
        let has_glue = has(&|it| {
            let glues = |item: &Expr| {
                item.alternatives()
                    .iter()
                    .any(|it| text_of(it).is_some_and(|it| is_glue(&it)))
            };
            it.items().len() > 1 && it.items().iter().any(glues)
        });
        let has_exception = has(&|it| matches!(it, Expr::Except(..)));
        let is_recursive = !self.is_regular(body);
        let has_phrases = body.names().any(|name| {
            !self.spelling.contains(name)
                && self.bodies[name]
                    .names()
                    .any(|it| is_word(&Expr::Name(it.into())))
        });
        let is_plain = !has_phrases && !has(&is_word);
        is_recursive
            || (repeats_a_class || has_neighbours || goes_on_after_a_class || has_exception)
                && !has_phrases
            || has_glue
                && (has(&is_class) && is_plain
                    || self.is_quoted(body)
                    || !has_phrases && has(&is_word))
    }

    fn is_quoted(&self, body: &Expr) -> bool {
        body.alternatives()
            .iter()
            .all(|alternative| match alternative.items() {
                [first, .., last] => {
                    let quote = first.name().map_or(first, |name| &self.bodies[name]);
                    first == last
                        && quote
                            .literal()
                            .is_some_and(|it| it.contains(['"', '\'', '`']))
                }
                _ => false,
            })
    }

    /// A token takes all that it can, so `'"' { character } '"'` would run on to the last quote.
    fn up_to_its_quote(&self, pattern: &Expr) -> Option<Expr> {
        let [opener, Expr::Repeat(inside, how), closer] = pattern.items() else {
            return None;
        };
        let quote = self
            .definitions
            .spelled(closer)
            .as_chars()
            .filter(|_| self.is_quoted(pattern))?;
        let inside = self.definitions.spelled(inside);
        let (single, longer): (Vec<_>, Vec<_>) = inside
            .alternatives()
            .iter()
            .cloned()
            .partition(|it| it.as_chars().is_some());
        let (single, longer) = (Expr::choice(single).as_chars()?, Expr::choice(longer));
        let has_escapes = self.definitions.run(&longer, "\\").is_alive();
        let plain = single
            .without(&quote)
            .without(&Chars::all_of(if has_escapes { "\\" } else { "" }));
        let inside = Expr::choice([Expr::chars(plain), longer]).repeated_as(*how);
        quote
            .without(&single)
            .is_empty()
            .then(|| Expr::sequence([opener.clone(), inside, closer.clone()]))
    }

    /// With the bodies of these rules in place of their names.
    fn without(&self, rules: &HashSet<&str>, pattern: &Expr) -> Expr {
        pattern.replaced(&mut |part| {
            let name = part.name().filter(|name| rules.contains(name))?;

            let spelled = self.definitions.spell_out(&Expr::Name(name.into()), 1);
            Some(spelled.map_or(Expr::NOTHING, |it| it.pattern))
        })
    }

    fn can_be_empty(&self, name: &str) -> bool {
        let spelled = self.definitions.spell_out(&Expr::Name(name.into()), 1);
        spelled.is_ok_and(|it| it.pattern.can_be_empty())
    }
}

fn can_start_with(expr: &Expr, is_wanted: &dyn Fn(&Expr) -> bool) -> bool {
    match expr {
        _ if is_wanted(expr) => true,
        Expr::Sequence(items) => {
            let optional = items.iter().take_while(|it| it.can_be_empty()).count();
            items
                .iter()
                .take(optional + 1)
                .any(|it| can_start_with(it, is_wanted))
        }
        Expr::Choice(alternatives) => alternatives.iter().any(|it| can_start_with(it, is_wanted)),
        Expr::Repeat(item, _) => can_start_with(item, is_wanted),
        _ => false,
    }
}

/// Cuts the sets and the exceptions out of the rules that stay.
struct Cutter<'a> {
    survey: &'a Survey,
    names: Names,
    tokens: Vec<Token>,
    reader: &'a mut Reader,
}

impl Cutter<'_> {
    fn cut(&mut self, rule: &mut Rule) {
        for alternative in &mut rule.alternatives {
            alternative.body = self.items(&alternative.body, &rule.name, rule.span);
        }
    }

    fn items(&mut self, body: &Expr, rule: &str, span: Span) -> Expr {
        body.replaced(&mut |item| match item {
            // A token is never empty.
            Expr::Name(name)
                if self.survey.spelling.contains(name) && self.survey.can_be_empty(name) =>
            {
                Some(item.clone().repeated(Times::AtMostOnce))
            }
            Expr::Chars(set)
                if set.iter().nth(LISTED_CHARACTERS).is_none()
                    && self.survey.class(item).is_none() =>
            {
                Some(Expr::choice(set.iter().map(|c| Expr::Text(c.into()))))
            }
            Expr::Except(kept, _) if !self.survey.is_regular(item) => {
                self.reader
                    .dropped(span, "dropped an exception from something that is no token");
                Some(self.items(kept, rule, span))
            }
            Expr::Chars(_) | Expr::Except(..) => Some(self.token(item, rule, span)),
            Expr::Repeat(repeated, how)
                if matches!(**repeated, Expr::Chars(_)) && how.times != Times::AtMostOnce =>
            {
                let run = self.token(&item.never_empty(), rule, span);
                Some(if item.can_be_empty() {
                    run.repeated(Times::AtMostOnce)
                } else {
                    run
                })
            }
            _ => None,
        })
    }

    fn token(&mut self, pattern: &Expr, rule: &str, span: Span) -> Expr {
        let at = self
            .tokens
            .iter()
            .position(|it| it.pattern == *pattern)
            .unwrap_or_else(|| {
                let name = self.names.take(&format!("{}_TEXT", rule.to_uppercase()));
                self.tokens
                    .push(Token::new(&name, pattern.clone(), span.after()));
                self.tokens.len() - 1
            });
        Expr::Name(self.tokens[at].name.clone())
    }
}
