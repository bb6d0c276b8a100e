//! A lexer that does what the manual says in the plainest way, and a test that holds the real one to it.
//! It shares no code with the real one: it draws its own patterns, and backtracks over them.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::tests::{Random, compile, tokens_in};
use crate::base::diagnostic::Code;

enum Pattern {
    Literal(&'static str),
    /// A regular expression for one character, and the characters of [`ALPHABET`] that it matches.
    Class(&'static str, &'static str),
    Captured,
    Fragment(usize),
    Sequence(Box<[Pattern; 2]>),
    Choice(Box<[Pattern; 2]>),
    Repeat(Box<Pattern>, &'static str),
    Condition(char, Box<Pattern>),
}

const ALPHABET: [char; 6] = ['a', 'a', 'b', 'b', 'c', 'é'];

struct Token {
    /// If it has a group, that comes first.
    group: Option<Pattern>,
    pattern: Pattern,
    closer: Option<Pattern>,
    is_contextual: bool,
    is_inner: bool,
    pushes: bool,
    pops: bool,
}

/// The declarations of a lexer with the modes `main` and `inner`.
pub struct Naive {
    fragments: Vec<Pattern>,
    tokens: Vec<Token>,
}

/// Where a match ends, and whether it went through a lazy repetition.
type End = (usize, bool);
/// In the order in which backtracking finds them.
type Ends = Vec<End>;

impl Naive {
    pub fn draw(random: &mut Random, has_modes: bool) -> Self {
        let mut naive = Self {
            fragments: Vec::new(),
            tokens: Vec::new(),
        };
        for _ in 0..random.below(3) {
            let fragment = naive.pattern(random, 2, &mut 0);
            naive.fragments.push(fragment);
        }
        for index in 0..3 + random.below(4) {
            let is_inner = has_modes && index % 2 == 1;
            let pushes = has_modes && random.below(3) == 0;
            let has_closer = random.below(6) == 0;
            let group = (pushes || has_closer).then(|| {
                let class = Pattern::Class("[ab]", "ab");
                Pattern::Repeat(Box::new(class), ["+", "+", "*"][random.below(3)])
            });
            let pattern = match group {
                Some(_) => Pattern::Literal(["c", "é"][random.below(2)]),
                None => naive.pattern(random, 3, &mut usize::from(is_inner && index < 4)),
            };
            let closer = has_closer.then(|| naive.pattern(random, 2, &mut 2));
            naive.tokens.push(Token {
                group,
                pattern,
                closer,
                is_contextual: random.below(4) == 0,
                is_inner,
                pushes,
                pops: is_inner && random.below(3) == 0,
            });
        }
        // So that most texts are read to their end.
        for is_inner in [false, has_modes] {
            naive.tokens.push(Token {
                group: None,
                pattern: Pattern::Class(".", "abcé"),
                closer: None,
                is_contextual: false,
                is_inner,
                pushes: false,
                pops: false,
            });
        }
        naive
    }

    /// It has `$1` at most `captures` times, since each can multiply the DFA's states.
    fn pattern(&self, random: &mut Random, depth: usize, captures: &mut usize) -> Pattern {
        let classes = [("[ab]", "ab"), ("[^a]", "bcé"), (".", "abcé"), ("a", "a")];
        let choice = random.below(if depth == 0 { 4 } else { 12 });
        let pick = random.below(60);
        if choice == 0 && *captures > 0 {
            *captures -= 1;
            return Pattern::Captured;
        }
        let mut inner = || self.pattern(random, depth - 1, captures);
        match choice {
            1 if !self.fragments.is_empty() => Pattern::Fragment(pick % self.fragments.len()),
            0..=2 => Pattern::Literal(["a", "b", "c", "ab", "é", "aa"][pick % 6]),
            3 => Pattern::Class(classes[pick % 4].0, classes[pick % 4].1),
            4 | 5 => Pattern::Sequence(Box::new([inner(), inner()])),
            6 => Pattern::Choice(Box::new([inner(), inner()])),
            7 => Pattern::Repeat(Box::new(inner()), ["+", "+", "+?"][pick % 3]),
            8 | 9 => {
                let sign = ["*", "*", "?", "*?", "??"][pick % 5];
                let repeat = Pattern::Repeat(Box::new(inner()), sign);
                Pattern::Sequence(Box::new([repeat, inner()]))
            }
            _ => {
                let mut pair = [
                    inner(),
                    Pattern::Condition(['&', '!'][pick % 2], Box::new(inner())),
                ];
                pair.rotate_left(usize::from(pick.is_multiple_of(5)));
                Pattern::Sequence(Box::new(pair))
            }
        }
    }

    /// Long runs of one letter make searches go on in vain, so that the memo has a say.
    pub fn text(random: &mut Random) -> String {
        let longest = [2, 2, 24][random.below(3)];
        let run = |_| {
            let c = ALPHABET[random.below(ALPHABET.len())];
            c.to_string()
                .repeat(1 + random.below(longest) * random.below(2))
        };
        (0..12).map(run).collect()
    }

    fn ends(&self, pattern: &Pattern, text: &str, captured: &str, starts: &[End]) -> Ends {
        let ends = |pattern, starts: &[End]| self.ends(pattern, text, captured, starts);
        let after = |piece: &str| -> Ends {
            let fitting = starts
                .iter()
                .filter(|(at, _)| text[*at..].starts_with(piece));
            fitting
                .map(|&(at, lazy)| (at + piece.len(), lazy))
                .collect()
        };
        let mut all = match pattern {
            Pattern::Literal(piece) => after(piece),
            Pattern::Captured => after(captured),
            Pattern::Class(_, chars) => {
                let step = |&(at, lazy): &End| {
                    let c = text[at..].chars().next().filter(|&c| chars.contains(c))?;
                    Some((at + c.len_utf8(), lazy))
                };
                starts.iter().filter_map(step).collect()
            }
            Pattern::Fragment(index) => ends(&self.fragments[*index], starts),
            Pattern::Sequence(pair) => ends(&pair[1], &ends(&pair[0], starts)),
            Pattern::Choice(pair) => {
                let both = |&start: &End| pair.iter().flat_map(move |way| ends(way, &[start]));
                starts.iter().flat_map(both).collect()
            }
            Pattern::Repeat(item, sign) => {
                let is_lazy = sign.len() == 2;
                let mut starts: Ends = starts
                    .iter()
                    .map(|&(at, was)| (at, was || is_lazy))
                    .collect();
                if sign.starts_with('+') {
                    starts = ends(item, &starts);
                }
                // What is still to try, last first: each with whether it is to stop there.
                let mut left: Vec<_> = starts.iter().rev().map(|&start| (start, false)).collect();
                let (mut all, mut seen) = (Ends::new(), BTreeSet::new());
                while let Some((end, stops)) = left.pop() {
                    if stops {
                        all.push(end);
                    } else if seen.insert(end) {
                        let more = ends(item, &[end]).into_iter().rev();
                        left.extend((!is_lazy).then_some((end, true)));
                        left.extend(more.map(|end| (end, sign.starts_with('?'))));
                        left.extend(is_lazy.then_some((end, true)));
                    }
                }
                all
            }
            Pattern::Condition(sign, item) => {
                let holds = |&start: &_| ends(item, &[start]).is_empty() == (*sign == '!');
                starts.iter().copied().filter(holds).collect()
            }
        };
        let mut seen = BTreeSet::new();
        all.retain(|&end| seen.insert(end));
        all
    }

    /// The end of a token, or of its opener, and its group.
    fn longest<'t>(
        &self,
        token: &Token,
        text: &'t str,
        captured: &str,
        at: usize,
    ) -> Option<(usize, &'t str)> {
        let start = Ends::from([(at, false)]);
        let group_ends = match &token.group {
            Some(group) => self.ends(group, text, captured, &start),
            None => start,
        };
        let found = group_ends.into_iter().filter_map(|group_end| {
            let ends = self.ends(&token.pattern, text, captured, &[group_end]);
            let first_lazy = ends.iter().find(|(_, is_lazy)| *is_lazy);
            let last_other = ends.iter().filter(|(_, is_lazy)| !is_lazy).max();
            let &(end, _) = first_lazy.max(last_other)?;
            (end > at).then_some((end, &text[at..group_end.0]))
        });
        found.max()
    }

    /// Each token's index and end, up to the first text that is none.
    fn read(&self, text: &str, allows: impl Fn(usize, usize) -> bool) -> Vec<(usize, usize)> {
        let mut found = Vec::new();
        let mut pushed = Vec::new();
        let mut at = 0;
        loop {
            let captured = pushed.last().copied().unwrap_or("");
            let matches = self.tokens.iter().enumerate().filter_map(|(index, token)| {
                let exists = token.is_inner != pushed.is_empty()
                    && (!token.is_contextual || allows(found.len(), index));
                let (end, group) = self.longest(token, text, captured, at).filter(|_| exists)?;
                let is_literal = token.group.is_none() && self.is_literal(&token.pattern);
                let rank = (token.is_contextual, is_literal, usize::MAX - index);
                Some((token.closer.is_some(), end, rank, index, group))
            });
            let Some((_, end, _, index, group)) = matches.max() else {
                return found;
            };
            let token = &self.tokens[index];
            at = end;
            if let Some(closer) = &token.closer {
                let starts = (end..=text.len()).filter(|&at| text.is_char_boundary(at));
                let starts: Ends = starts.map(|at| (at, false)).collect();
                match self.ends(closer, text, group, &starts).iter().min() {
                    Some(&(end, _)) => at = end,
                    None => return found,
                }
            }
            found.push((index, at));
            pushed.pop_if(|_| token.pops);
            pushed.extend(token.pushes.then_some(group));
        }
    }

    fn is_literal(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Literal(_) => true,
            Pattern::Fragment(index) => self.is_literal(&self.fragments[*index]),
            Pattern::Choice(pair) => pair.iter().all(|choice| self.is_literal(choice)),
            Pattern::Sequence(pair) => {
                self.is_literal(&pair[0]) && matches!(pair[1], Pattern::Condition(..))
            }
            _ => false,
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            // Without the brackets, two tokens could declare one literal.
            Self::Literal(text) => write!(f, "(\"{text}\")"),
            Self::Class(regex, _) => write!(f, "r\"{regex}\""),
            Self::Captured => f.write_str("r\"$1\""),
            Self::Fragment(index) => write!(f, "F{index}"),
            Self::Sequence(pair) => write!(f, "({} {})", pair[0], pair[1]),
            Self::Choice(pair) => write!(f, "({} | {})", pair[0], pair[1]),
            Self::Repeat(item, sign) => write!(f, "({item}{sign})"),
            Self::Condition(sign, item) => write!(f, "{sign}{item}"),
        }
    }
}

impl Display for Naive {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, pattern) in self.fragments.iter().enumerate() {
            writeln!(f, "fragment F{index} = {pattern};")?;
        }
        for (index, token) in self.tokens.iter().enumerate() {
            let attributes = [
                (token.is_contextual, "#[contextual] "),
                (token.is_inner, "#[mode(inner)] "),
                (token.pushes, "#[push(inner)] "),
                (token.pops, "#[pop] "),
            ];
            for (_, attribute) in attributes.iter().filter(|(is_set, _)| *is_set) {
                f.write_str(attribute)?;
            }
            write!(f, "token T{index} = ")?;
            if let Some(Pattern::Repeat(_, sign)) = &token.group {
                write!(f, "r\"([ab]{sign})\" ")?;
            }
            match &token.closer {
                Some(closer) => writeln!(f, "{} .. {closer};", token.pattern)?,
                None => writeln!(f, "{};", token.pattern)?,
            }
        }
        Ok(())
    }
}

#[test]
fn random_lexers_agree_with_a_naive_one() {
    let mut random = Random(14);
    let mut compared = 0;
    for round in 0..400 {
        let naive = Naive::draw(&mut random, round % 2 == 0);
        let (grammar, lexer, diagnostics) = compile(&naive.to_string());
        // Lazy repetitions in each other can need a state for each order of their ways.
        if diagnostics.iter().any(|it| it.code == Code::Limit) {
            continue;
        }
        let lexer = lexer.unwrap_or_else(|| panic!("{naive}{diagnostics:?}"));
        let index_of = |token| grammar.tokens[token].name[1..].parse::<usize>().unwrap();
        for _ in 0..6 {
            let text = Naive::text(&mut random);
            let answers = random.below(1 << 30);
            let allows =
                |count: usize, index: usize| answers >> ((count + 7 * index) % 30) & 1 == 1;
            let context = |count, token| allows(count, index_of(token));
            let found = tokens_in(&grammar, &lexer, &text, context).into_iter();
            let found: Vec<_> = found.map(|(token, end)| (index_of(token), end)).collect();
            assert_eq!(found, naive.read(&text, allows), "\n{naive}on {text:?}");
            let is_drawn = |(index, _): &&(usize, _)| index + 2 < naive.tokens.len();
            compared += found.iter().filter(is_drawn).count();
        }
    }
    assert!(compared > 10_000, "only {compared} tokens");
}
