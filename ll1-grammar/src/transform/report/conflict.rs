//! A choice that the next token does not settle, as data.

use crate::analysis::{Sets, way_to};
use crate::grammar::{Grammar, Origin, RuleId, Step, Symbol, TokenId, TokenSet};

#[derive(Clone)]
pub struct Conflict {
    /// A rule that holds both sides of the choice.
    pub rule: RuleId,
    /// What leads from its start to the choice.
    pub before: Vec<Symbol>,
    /// The tokens in doubt there, and the one that the example shows.
    pub tokens: TokenSet,
    pub token: TokenId,
    pub choice: Choice,
    /// The rule that starts with the fork for it, and the tokens that lead to that fork.
    pub forking_rule: RuleId,
    pub forked: TokenSet,
    /// Whether it needs no mark, since the written rule has no conflict. Its fork only keeps the order of
    /// trees, or makes errors exact.
    pub is_implied: bool,
}

#[derive(Clone)]
pub enum Choice {
    /// Between two productions of the rule.
    Alternatives([usize; 2]),
    /// The same, in a grammar that may not be rewritten.
    Strict([usize; 2]),
    /// Between ending the rules of `path`, outermost first, and going on with the last of them.
    EndOrGoOn {
        path: Vec<RuleId>,
        goes_on: Vec<Step>,
        /// The call of the outermost, and what follows it.
        follows: Vec<Step>,
    },
}

impl Conflict {
    /// One at the start of the rule that forks.
    pub fn new(rule: RuleId, tokens: TokenSet, choice: Choice) -> Self {
        let token = tokens.iter().next().unwrap_or(TokenId::END);
        Self {
            rule,
            before: Vec::new(),
            token,
            forking_rule: rule,
            forked: tokens.clone(),
            is_implied: false,
            tokens,
            choice,
        }
    }

    /// The conflict between two productions, past the symbols that they share. `None` if the next token
    /// tells them apart.
    pub fn between(
        grammar: &Grammar,
        sets: &Sets,
        rule: RuleId,
        sides: [usize; 2],
    ) -> Option<Self> {
        let [a, b] = sides.map(|index| {
            grammar.rules[rule].productions[index]
                .symbols()
                .collect::<Vec<_>>()
        });
        let first = |symbols: &[Symbol]| sets.first_of(symbols.iter().copied()).0;
        let shared = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
        let after_shared = first(&a[shared..]).intersection(&first(&b[shared..]));
        let at_start = first(&a).intersection(&first(&b));
        let select = |symbols: &[Symbol]| match sets.first_of(symbols.iter().copied()) {
            (first, true) => TokenSet::union([&first, &sets.follow[rule]]),
            (first, false) => first,
        };
        let (at, tokens) = match (after_shared.is_empty(), at_start.is_empty()) {
            (false, _) => (shared, after_shared),
            (true, false) => (0, at_start),
            (true, true) => (0, select(&a).intersection(&select(&b))),
        };
        // Tests may leave only some of them in doubt.
        let [a_takes, b_takes] = sides.map(|side| {
            sets.before(
                &grammar.rules[rule].productions[side].steps,
                &sets.follow[rule],
            )
        });
        let tested = Some(tokens.intersection(&a_takes).intersection(&b_takes));
        let tokens = tested
            .filter(|tested| at == 0 && !tested.is_empty())
            .unwrap_or(tokens);
        (!tokens.is_empty()).then(|| Self {
            before: a[..at].to_vec(),
            ..Self::new(rule, tokens, Choice::Alternatives(sides))
        })
    }

    /// A shortest input that reaches the choice, with the token in doubt at its end.
    pub fn example(&self, grammar: &Grammar, sets: &Sets) -> Vec<TokenId> {
        let mut example = way_to(grammar, sets, self.rule, self.follower(grammar, sets));
        example.extend(sets.shortest.sentence(grammar, self.before.iter().copied()));
        example.push(self.token);
        example
    }

    /// The token in doubt, if one side of the choice has it only from what follows the rule.
    fn follower(&self, grammar: &Grammar, sets: &Sets) -> Option<TokenId> {
        let (Choice::Alternatives(sides) | Choice::Strict(sides)) = &self.choice else {
            return None;
        };
        let lacks_it = |&side: &usize| {
            let symbols = grammar.rules[self.rule].productions[side].symbols();
            let (first, _) = sets.first_of(symbols.skip(self.before.len()));
            !grammar.with_soft_keywords(&first).contains(self.token)
        };
        let mut readings = [self.token]
            .into_iter()
            .chain(grammar.tokens[self.token].serves_as);
        let follower = readings.find(|&token| sets.follow[self.rule].contains(token));
        follower.filter(|_| sides.iter().any(lacks_it))
    }

    /// Precedence, left recursion and parameters make several rules of one, each with the same conflict.
    fn has_cause_of(&self, other: &Self, grammar: &Grammar) -> bool {
        let both = [self, other];
        let rules = both.map(|conflict| &grammar.rules[conflict.forking_rule]);
        let cycles = rules.map(|rule| grammar.nodes[rule.owner].cycle);
        let is_one_place = rules[0].span == rules[1].span && rules[0].origin == rules[1].origin;
        let spans = |conflict: &Self, sides: [usize; 2]| {
            sides.map(|side| grammar.rules[conflict.rule].productions[side].span)
        };
        cycles[0] == cycles[1]
            && match (&self.choice, &other.choice) {
                (Choice::EndOrGoOn { .. }, Choice::EndOrGoOn { .. }) => {
                    // One mark on the written rule settles all its parts.
                    let is_one_doubt =
                        rules[0].owner == rules[1].owner && self.tokens == other.tokens;
                    is_one_place
                        || is_one_doubt
                        || rules.iter().all(|rule| rule.origin == Origin::Tail)
                }
                (&Choice::Alternatives(a), &Choice::Alternatives(b))
                    if spans(self, a) == spans(other, b) =>
                {
                    true
                }
                _ => is_one_place && self.forked.intersects(&other.forked),
            }
    }
}

/// The first conflict of each cause. One that can end or go on gets the tokens of all.
pub fn by_cause(grammar: &Grammar, conflicts: &[Conflict]) -> Vec<Conflict> {
    let mut causes = Vec::<Conflict>::new();
    for conflict in conflicts {
        let mut known = causes.iter_mut();
        match known.find(|cause| cause.has_cause_of(conflict, grammar)) {
            None => causes.push(conflict.clone()),
            Some(cause) => {
                let ends = |it: &Conflict| matches!(it.choice, Choice::EndOrGoOn { .. });
                if ends(cause) && ends(conflict) {
                    cause.tokens.add(&conflict.tokens);
                }
            }
        }
    }
    causes
}
