//! What the runtime needs to find names. The interpreter borrows it, and generated code prints it.

use ll1_runtime::v1 as rt;

use crate::grammar::Grammar;
use crate::grammar::views::Match;

pub fn with_namings<R>(grammar: &Grammar, f: impl FnOnce(&[rt::Naming<'_>]) -> R) -> R {
    let named: Vec<_> = grammar.namings().collect();
    let first = grammar.nodes.len();
    let step = |step: &Match| match step {
        Match::Token(token, _) => rt::Match::Token(token.kind(), &[]),
        Match::Rule(all, _) => {
            rt::Match::Rule((first + all.start) as u16..(first + all.end) as u16, &[])
        }
        Match::Either(other) => rt::Match::Either(*other as u16),
        Match::GoTo(target) => rt::Match::GoTo(*target as u16),
    };
    let all_roles = || named.iter().flat_map(|(_, it)| &it.roles);
    let kinds: Vec<Vec<&str>> = all_roles()
        .map(|it| it.kinds.iter().map(String::as_str).collect())
        .collect();
    let roles = all_roles().zip(&kinds).map(|(role, kinds)| rt::Role {
        steps: &role.steps,
        kinds,
        defines: role.defines,
        is_after: role.is_after,
        is_global: role.is_global,
        is_required: role.is_required,
    });
    let roles: Vec<_> = roles.collect();
    let patterns = named
        .iter()
        .map(|(_, it)| it.pattern.iter().filter(|_| !it.roles.is_empty()));
    let patterns: Vec<Vec<_>> = patterns.map(|steps| steps.map(step).collect()).collect();
    let mut rest = &roles[..];
    let namings = named
        .iter()
        .zip(&patterns)
        .map(|(&(node, alternative), pattern)| rt::Naming {
            node: node as u16,
            is_scope: alternative.is_scope,
            can_go_on: alternative.can_go_on,
            pattern,
            roles: rest
                .split_off(..alternative.roles.len())
                .expect("all roles are listed"),
        });
    f(&namings.collect::<Vec<_>>())
}
