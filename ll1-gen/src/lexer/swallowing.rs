//! Warns of skipped text that takes a token along, most often a line break.
//!
//! A comment holds anything on purpose, so only two kinds of `skip` are suspect:
//!
//! | Skip | Token | Lost in |
//! |---|---|---|
//! | Blanks, which go on only as they could start: `r"\s+"` | any, such as `"\n"` | `" \n"` |
//! | A comment that includes its line break: `r"#.*\n"` | `"\n"` | `"#\n"` |

use std::collections::{HashSet, VecDeque};

use super::{Dfa, End, Lexer, StateId};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::reachable;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, TokenId};

struct Search<'a> {
    grammar: &'a Grammar,
    dfa: &'a Dfa,
    /// Edges that may still be looked at.
    work_left: &'a mut usize,
}

pub fn warn(grammar: &Grammar, lexer: &Lexer, diagnostics: &mut Diagnostics) {
    let mut work_left = limits::WARNING_WORK;
    for (id, skip) in grammar.tokens.entries().filter(|(_, it)| it.is_skip) {
        let found = skip.modes.iter().find_map(|&mode| {
            let mut search = Search {
                grammar,
                dfa: &lexer.modes[mode].dfa,
                work_left: &mut work_left,
            };
            match lexer.closers[id].as_ref().map(|closer| &closer.end) {
                None => search.in_blanks(id).or_else(|| search.in_comment(id)),
                Some(End::Text(parts)) if parts[..] == ["\n"] => search.line_break(),
                Some(_) => None,
            }
        });
        let Some((token, text)) = found else { continue };
        let token = &grammar.tokens[token];
        let message = format!("this `skip` can swallow the token `{}`", token.name);
        let warning = Diagnostic::warning(Code::SwallowedToken, skip.span, message)
            .also(token.span, "the parser then never sees this")
            .note(format!("text that is being skipped goes on over {text:?}"))
            .help(r#"leave that out of the pattern; if it is to be skipped too where it is no token, give it an alternative of its own, as in `r"[ \t\r]+" | "\n"`"#);
        diagnostics.push(warning);
    }
}

impl Search<'_> {
    /// A token, with a text of it, that can be the end of a run of blanks.
    fn in_blanks(&mut self, skip: TokenId) -> Option<(TokenId, String)> {
        let dfa = self.dfa;
        self.spend(dfa.states.iter().map(|it| 1 + it.edges.len()).sum())?;
        let leads_to_skip = leading_to(dfa, skip);
        let starts_skip = |&(class, _): &(usize, StateId)| {
            (self.steps(StateId::START, class).iter()).any(|&to| leads_to_skip[to])
        };
        let blanks = dfa
            .states
            .entries()
            .filter(|(_, state)| state.token == Some(skip) && state.edges.iter().all(starts_skip));

        // Each text is read twice: as more of the blanks, and as a token.
        let mut queue: VecDeque<_> = blanks
            .map(|(id, _)| (id, StateId::START, String::new()))
            .collect();
        let mut seen = HashSet::new();
        while let Some((in_skip, in_token, text)) = queue.pop_front() {
            if dfa.states[in_skip].token == Some(skip)
                && let Some(token) = self.kept_token(in_token)
            {
                return Some((token, text));
            }
            self.spend(dfa.states[in_skip].edges.len() * (1 + text.len()))?;
            // A skip with a condition has been thought about.
            for &(class, on) in &dfa.states[in_skip].edges {
                for to in self.steps(in_token, class) {
                    if dfa.states[on].guard.is_none() && seen.insert((on, to)) {
                        let text = format!("{text}{}", dfa.alphabet.example(class));
                        queue.push_back((on, to, text));
                    }
                }
            }
        }
        None
    }

    /// The token for a line break, if the skip takes all sorts of text and then that.
    fn in_comment(&mut self, skip: TokenId) -> Option<(TokenId, String)> {
        let dfa = self.dfa;
        self.spend(dfa.states.len())?;
        let step = |from, c| dfa.step(from, dfa.alphabet.class_of(c));
        let ends_skip = |to: StateId| dfa.states[to].token == Some(skip);
        let mut bodies = dfa.states.ids().filter(|&id| {
            dfa.states[id].guard.is_none() && ['a', ' '].map(|c| step(id, c)) == [Some(id); 2]
        });
        bodies.find(|&body| step(body, '\n').is_some_and(ends_skip))?;
        self.line_break()
    }

    fn line_break(&self) -> Option<(TokenId, String)> {
        let states = self.steps(StateId::START, self.dfa.alphabet.class_of('\n'));
        let token = states.into_iter().find_map(|to| self.kept_token(to))?;
        Some((token, "\n".into()))
    }

    fn kept_token(&self, state: StateId) -> Option<TokenId> {
        let token = self.dfa.states[state].token;
        token.filter(|&token| !self.grammar.tokens[token].is_skip)
    }

    /// Where a character can lead, whatever the guards answer.
    fn steps(&self, from: StateId, class: usize) -> Vec<StateId> {
        let dfa = self.dfa;
        let targets = dfa.past_guards(from).into_iter();
        let targets = targets.filter_map(|from| dfa.step(from, class));
        targets.flat_map(|to| dfa.past_guards(to)).collect()
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        *self.work_left = self.work_left.saturating_sub(work);
        (*self.work_left > 0).then_some(())
    }
}

/// Whether each state can still end as this token.
fn leading_to(dfa: &Dfa, token: TokenId) -> IdVec<StateId, bool> {
    let ends = dfa.states.ids();
    let ends = ends.filter(|&state| dfa.states[state].token == Some(token));
    reachable(&dfa.predecessors(), ends)
}
