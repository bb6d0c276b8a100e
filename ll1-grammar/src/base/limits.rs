//! What keeps any grammar within seconds and a modest amount of memory. All are counts, never the
//! clock, so a grammar that passes on one machine passes on all. docs/grammar.md lists them.

/// Bytes in a grammar's files together.
pub const FILE_SIZE: usize = 4 << 20;
/// Files of one grammar.
pub const FILES: usize = 500;
/// Nesting of groups, operators and rule arguments, and of brackets in Rust code.
pub const NESTING: usize = 64;
/// Tokens, and rules as written. A tree's tags and the parsing table have room for no more.
pub const KINDS: usize = 16_000;
/// Tokens with `#[contextual]`. A word has a bit for each.
pub const CONTEXTUAL: u32 = u64::BITS;
/// Tokens that are read while it is still unknown which reductions come before them.
pub const HELD: usize = 8;
/// Alternatives of one rule or group.
pub const ALTERNATIVES: usize = 10_000;
/// Items in one alternative.
pub const ITEMS: usize = 2_000;
/// Steps in the pattern of an alternative with `#![ast]`. A tree has 16 bits for one.
pub const PATTERN: usize = 65_000;
/// Params, and lifetimes in types. Every generated function repeats them.
pub const PARAMS: usize = 64;
/// Instances of rules with parameters.
pub const INSTANCES: usize = 5_000;
/// Characters in the name of such an instance, or in a type.
pub const SPELLING: usize = 2_000;
/// Steps in all productions, before and after left recursion is removed.
pub const STEPS: usize = 1_000_000;
/// Rules, with those made up for groups and repetitions.
pub const RULES: usize = 60_000;
/// Tokens and nodes in the tree of a rule's shortest sentence. Recovery may have to make one up.
pub const SMALLEST_TREE: u32 = 100_000;
/// Flags. A word has a bit for each, one for mistakes, and one for each set of tested skips.
pub const FLAGS: usize = 63 - TESTED_SKIPS;
/// Items of an `#[any_order]` alternative, but for those under `*`. There is a rule for each subset of them.
pub const UNORDERED: usize = 12;
/// Tokens that a test may look at, and parts of its formula.
pub const TEST_LENGTH: usize = 4;
pub const TEST_SIZE: usize = 20_000;
/// Different sets of skips that tests name. Factoring tells each combination of them apart.
pub const TESTED_SKIPS: usize = 4;
/// Precedence levels of one rule.
pub const LEVELS: usize = 64;
/// States of a lexer mode's NFA, and of its DFA.
pub const NFA_STATES: usize = 200_000;
pub const DFA_STATES: usize = 50_000;
/// NFA states visited, plus table cells filled, while a DFA is built.
pub const DFA_WORK: usize = 20_000_000;
/// Steps of each search for something to warn of. Past them it gives up in silence.
pub const WARNING_WORK: usize = 500_000;
/// Steps copied in an attempt to factor one rule, and in one after much work has been done.
pub const RULE_WORK: usize = 1_500_000;
pub const THRIFTY_RULE_WORK: usize = 20_000;
/// Steps copied while all rules are factored. A quarter of this counts as much work.
pub const FACTORING_WORK: usize = 60_000_000;
/// Steps copied in all the factoring that tries advice out, and in one search for an example.
pub const TRIAL_WORK: usize = 4 * RULE_WORK;
pub const SEARCH_WORK: usize = 1_000_000;
/// Ops copied while all forks are postponed, and ops that this may add beyond as many as there were.
pub const POSTPONING_WORK: usize = 5_000_000;
pub const POSTPONED_OPS: usize = 2_000;
/// Steps of readings for one fork's prediction, when so many have gone into others.
pub const fn prediction_work(so_far: usize) -> usize {
    if so_far < 1_000_000 { 20_000 } else { 2_000 }
}
/// Conflicts reported in one run.
pub const CONFLICTS: usize = 20;
/// Diagnostics shown in one run.
pub const DIAGNOSTICS: usize = 100;
/// Passes that `sets --steps` shows.
#[cfg(feature = "workbench")]
pub const PASSES: usize = 100;
/// Tokens in all the sets that those passes show, or that a report does.
#[cfg(feature = "workbench")]
pub const SHOWN_TOKENS: usize = 1_000_000;
/// Symbols in the JSON of `trace`, each of whose steps has all the input that is left.
#[cfg(feature = "workbench")]
pub const TRACED_SYMBOLS: usize = 10_000_000;
/// Links in the forest of `parse --all`, and in one of its trees.
#[cfg(feature = "workbench")]
pub const FOREST_WORK: usize = 3_000_000;
/// Tokens that `sample` spells in search of one sentence.
#[cfg(feature = "workbench")]
pub const SAMPLE_WORK: usize = 500_000;
/// Cells in the automaton of one imported pattern.
#[cfg(feature = "workbench")]
pub const IMPORTED_DFA_CELLS: usize = 200_000;
/// States of such an automaton that is spelled as a pattern again, and parts of that pattern.
#[cfg(feature = "workbench")]
pub const SPELLED_STATES: usize = 200;
#[cfg(feature = "workbench")]
pub const SPELLED_SIZE: usize = 3_000;
/// Modes that one imported token passes through, by ANTLR's `more`.
#[cfg(feature = "workbench")]
pub const JOINED_MODES: usize = 3;
/// Items in all the states of an imported grammar's LR automaton. PostgreSQL's has a million.
#[cfg(feature = "workbench")]
pub const LR_ITEMS: usize = 10_000_000;
/// Alternatives in the copies of rules that say how that automaton settles its conflicts.
#[cfg(feature = "workbench")]
pub const COPIED_ALTERNATIVES: usize = 1_500;
/// Inputs on which the import is held against that automaton.
#[cfg(feature = "workbench")]
pub const TRIALS: usize = 10_000;
