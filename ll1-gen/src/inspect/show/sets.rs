//! The sets and the parsing table, as grids and as JSON.

use std::collections::HashMap;

use serde::Serialize;

use super::counted;
use super::grid::{Cell, Grid, Tone};
use super::json::Object;
use crate::base::diagnostic::list;
use crate::base::ids::IdVec;
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};
use crate::inspect::passes::{self, Pass, Set};
use crate::inspect::table::Table;
use crate::inspect::tokens::in_order;

/// A table that is wider than this, in characters or in tokens, is shown as a list of its entries.
const MATRIX_WIDTH: usize = 160;
const MATRIX_TOKENS: usize = 40;

/// The passes that reach FIRST and FOLLOW, to be shown one at a time.
pub struct Passes<'a> {
    table: &'a Table<'a>,
    first: Vec<Pass>,
    follow: Vec<Pass>,
}

/// Those of FIRST and of FOLLOW in [`sets_grid`]. Nullable is just before them.
const SET_COLUMNS: [usize; 2] = [2, 3];

pub fn first_and_follow(table: &Table<'_>) -> Grid {
    let first = table.grammar.rules.ids().map(|rule| Set {
        tokens: table.sets.first[rule].clone(),
        has_empty: table.is_nullable(rule),
    });
    sets_grid(table, &first.collect(), &table.sets.follow)
}

fn sets_grid(
    table: &Table<'_>,
    first: &IdVec<RuleId, Set>,
    follow: &IdVec<RuleId, TokenSet>,
) -> Grid {
    let mut grid = Grid::new("FIRST and FOLLOW", ["Rule", "Nullable", "FIRST", "FOLLOW"]);
    for rule in table.rules() {
        grid.push([
            Cell::new(table.rule_name(rule), Tone::Strong),
            if first[rule].has_empty {
                Cell::plain("yes")
            } else {
                Cell::new("no", Tone::Faint)
            },
            Cell::plain(set_names(table, &first[rule]).join(" ")),
            Cell::plain(words(table, &follow[rule])),
        ]);
    }
    grid
}

impl<'a> Passes<'a> {
    pub fn new(table: &'a Table<'a>) -> Self {
        let [(_, first), (_, follow)] = all_passes(table);
        Self {
            table,
            first,
            follow,
        }
    }

    pub fn names(&self) -> Vec<String> {
        let first = (1..=self.first.len()).map(|it| format!("Nullable and FIRST, pass {it}"));
        let follow = (1..=self.follow.len()).map(|it| format!("FOLLOW, pass {it}"));
        first.chain(follow).collect()
    }

    /// All sets as the pass with this index leaves them. What it has changed is marked.
    pub fn after(&self, last: usize) -> Grid {
        let rules = &self.table.grammar.rules;
        let mut first = rules.map(|_| Set::default());
        let mut follow = rules.map(|_| TokenSet::default());
        let mut changed = Vec::new();
        let [first_column, follow_column] = SET_COLUMNS;
        for (index, pass) in (0..=last).zip(self.first.iter().chain(&self.follow)) {
            changed.clear();
            for (rule, set) in pass.iter().cloned() {
                if index >= self.first.len() {
                    changed.push((rule, follow_column));
                    follow[rule] = set.tokens;
                    continue;
                }
                if set.has_empty != first[rule].has_empty {
                    changed.push((rule, first_column - 1));
                }
                changed.push((rule, first_column));
                first[rule] = set;
            }
        }
        let mut grid = sets_grid(self.table, &first, &follow);
        let rows: HashMap<_, _> = self.table.rules().into_iter().zip(0..).collect();
        for (rule, column) in &changed {
            grid.mark(rows[rule], *column);
        }
        if changed.is_empty() {
            let note = "This pass changes nothing, so these sets are complete.";
            grid.notes.push(note.into());
        }
        grid
    }
}

pub fn select(table: &Table<'_>) -> Grid {
    let mut grid = Grid::new(
        "SELECT",
        ["Production", "SELECT"]
            .into_iter()
            .chain(conflict_heading(table.is_ll1())),
    );
    for rule in table.rules() {
        push_productions(&mut grid, table, rule, &table.select(rule));
    }
    grid.notes = verdict(table);
    grid
}

/// M[A, a], with the cells of panic mode if `synch` is set.
pub fn matrix(table: &Table<'_>, synch: bool) -> Grid {
    matrix_within(MATRIX_WIDTH, table, synch)
}

/// The same where it can be scrolled.
pub fn wide_matrix(table: &Table<'_>, synch: bool) -> Grid {
    matrix_within(usize::MAX, table, synch)
}

fn matrix_within(width: usize, table: &Table<'_>, synch: bool) -> Grid {
    let whole = columns(table).map(|columns| by_cell(table, &columns, synch));
    let mut grid = whole
        .filter(|grid| grid.width() <= width)
        .unwrap_or_else(|| by_production(table, &table.rules(), synch));
    grid.notes = verdict(table);
    grid
}

/// The table with one cell marked. Of a large table there is only that cell's row.
pub fn looked_up(table: &Table<'_>, synch: bool, cell: Option<(RuleId, TokenId)>) -> Grid {
    let Some(columns) = columns(table) else {
        let rules = Vec::from_iter(cell.map(|(rule, _)| rule));
        let mut grid = by_production(table, &rules, synch);
        for row in cell.map_or(Vec::new(), |(rule, token)| table.cell(rule, token)) {
            grid.mark(row, 0);
        }
        return grid;
    };
    let mut grid = by_cell(table, &columns, synch);
    if let Some((rule, token)) = cell
        && let Some(row) = table.rules().into_iter().position(|it| it == rule)
        && let Some(column) = in_order(&columns).position(|it| it == token)
    {
        grid.mark(row, 1 + column);
    }
    grid
}

/// The tokens that rules use, unless they are too many for a column each.
fn columns(table: &Table<'_>) -> Option<TokenSet> {
    let productions = table.grammar.rules.iter().flat_map(|it| &it.productions);
    let tokens = productions
        .flat_map(|it| it.symbols())
        .filter_map(|symbol| match symbol {
            Symbol::Token(token) => Some(token),
            Symbol::Rule(_) => None,
        });
    let columns: TokenSet = tokens.chain([TokenId::END]).collect();
    (columns.len() <= MATRIX_TOKENS).then_some(columns)
}

fn by_cell(table: &Table<'_>, columns: &TokenSet, synch: bool) -> Grid {
    let mut grid = Grid::new(
        "Parsing table",
        [""].into_iter().chain(table.token_names(columns)),
    );
    for rule in table.rules() {
        let synch = if synch {
            table.synch(rule)
        } else {
            TokenSet::default()
        };
        let cell = |token| match table.cell(rule, token)[..] {
            [] if synch.contains(token) => Cell::new("synch", Tone::Faint),
            [] => Cell::default(),
            [production] => Cell::plain(table.production(rule, production)),
            ref several => Cell::stacked(
                several
                    .iter()
                    .map(|&it| format!("! {}", table.production(rule, it))),
                Tone::Bad,
            ),
        };
        grid.push(
            [Cell::new(table.rule_name(rule), Tone::Strong)]
                .into_iter()
                .chain(in_order(columns).map(cell)),
        );
    }
    grid
}

fn by_production(table: &Table<'_>, rules: &[RuleId], synch: bool) -> Grid {
    let heading = ["Entry", "Next token"]
        .into_iter()
        .chain(conflict_heading(table.is_predictive()));
    let mut grid = Grid::new("Parsing table", heading);
    for &rule in rules {
        push_productions(&mut grid, table, rule, table.row(rule));
        if synch && !table.synch(rule).is_empty() {
            let cells = [
                format!("{}: synch", table.rule_name(rule)),
                words(table, &table.synch(rule)),
                String::new(),
            ];
            grid.push(cells.map(|text| Cell::new(text, Tone::Faint)));
        }
    }
    grid
}

fn conflict_heading(is_sound: bool) -> Option<&'static str> {
    (!is_sound).then_some("Conflict")
}

fn push_productions(grid: &mut Grid, table: &Table<'_>, rule: RuleId, sets: &[TokenSet]) {
    let in_doubt = TokenSet::shared(sets);
    for (index, tokens) in sets.iter().enumerate() {
        let own = tokens.intersection(&in_doubt);
        grid.push([
            Cell::plain(table.production(rule, index)),
            Cell::plain(words(table, tokens)),
            if own.is_empty() {
                Cell::default()
            } else {
                Cell::new(format!("! {}", words(table, &own)), Tone::Bad)
            },
        ]);
    }
}

/// Whether the grammar is LL(1), and if not, why.
pub fn verdict(table: &Table<'_>) -> Vec<String> {
    if table.is_ll1() {
        return vec!["The grammar is LL(1).".into()];
    } else if table.is_predictive() {
        return vec!["The grammar is not LL(1), but `greedy` settles each conflict.".into()];
    }
    let mut notes = vec!["The grammar is not LL(1) as written.".to_owned()];
    let conflicts: IdVec<RuleId, _> = table
        .grammar
        .rules
        .ids()
        .map(|rule| table.conflicts(rule))
        .collect();
    if !TokenSet::union(conflicts.iter()).is_empty() {
        let cells = counted(conflicts.iter().map(TokenSet::len).sum::<usize>(), "cell");
        let rules = table
            .rules()
            .into_iter()
            .filter(|&rule| !conflicts[rule].is_empty());
        let rules = list(rules.map(|rule| table.rule_name(rule)), "and");
        notes.push(format!(
            "Conflicts, marked with !, are in {cells} of {rules}."
        ));
        let reads_ahead =
            |&rule: &RuleId| !conflicts[rule].is_empty() && table.grammar.reads_ahead(rule);
        let marked = table.rules().into_iter().filter(reads_ahead);
        let marked = list(marked.map(|rule| table.rule_name(rule)), "and");
        notes.extend(
            (!marked.is_empty()).then(|| {
                format!("With `lookahead`, those of {marked} are settled by reading ahead.")
            }),
        );
    }
    if !table.left_recursive.is_empty() {
        let rules = list(
            table
                .left_recursive
                .iter()
                .map(|&rule| table.rule_name(rule)),
            "and",
        );
        notes.push(format!("Left recursion is in {rules}."));
    }
    notes
}

/// The passes that reach FIRST, and those that reach FOLLOW.
pub fn passes(table: &Table<'_>) -> [Grid; 2] {
    all_passes(table).map(|(name, passes)| {
        let name = name.to_uppercase();
        let mut grid = Grid::new(&format!("{name}, pass by pass"), ["Pass", "Rule", &name]);
        for (pass, number) in passes.iter().zip(1..) {
            for (index, (rule, set)) in pass.iter().enumerate() {
                let number = if index == 0 {
                    Cell::plain(format!("{number}"))
                } else {
                    Cell::default()
                };
                grid.push([
                    number,
                    Cell::new(table.rule_name(*rule), Tone::Strong),
                    Cell::plain(set_names(table, set).join(" ")),
                ]);
            }
        }
        grid.notes
            .push(match passes.last().is_some_and(Vec::is_empty) {
                true => format!("Pass {} changes nothing.", passes.len()),
                false => "Further passes are left out.".into(),
            });
        grid
    })
}

/// Tokens or symbols, as the grammar spells them.
type Names<'a> = Vec<&'a str>;
/// For FIRST and for FOLLOW, the sets that each pass changes.
type PassesJson<'a> = Object<'a, Vec<Object<'a, Names<'a>>>>;

#[derive(Serialize)]
struct SetsJson<'a> {
    ll1: bool,
    nullable: Names<'a>,
    first: Object<'a, Names<'a>>,
    follow: Object<'a, Names<'a>>,
    select: Vec<SelectJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<PassesJson<'a>>,
}

#[derive(Serialize)]
struct SelectJson<'a> {
    rule: &'a str,
    symbols: Names<'a>,
    tokens: Names<'a>,
}

#[derive(Serialize)]
struct MatrixJson<'a> {
    ll1: bool,
    /// By rule and then by token, the productions in a cell.
    table: Object<'a, Object<'a, Vec<Names<'a>>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    synch: Option<Object<'a, Names<'a>>>,
}

pub fn sets_json(table: &Table<'_>, with_passes: bool) -> impl Serialize {
    let select = table.rules().into_iter().flat_map(|rule| {
        let productions = table.select(rule).into_iter().enumerate();
        productions.map(move |(index, tokens)| SelectJson {
            rule: table.rule_name(rule),
            symbols: table.symbol_names(rule, index),
            tokens: table.token_names(&tokens),
        })
    });
    let nullable = table
        .rules()
        .into_iter()
        .filter(|&rule| table.is_nullable(rule));
    SetsJson {
        ll1: table.is_ll1(),
        nullable: nullable.map(|rule| table.rule_name(rule)).collect(),
        first: by_rule(table, |rule| table.token_names(&table.sets.first[rule])),
        follow: by_rule(table, |rule| table.token_names(&table.sets.follow[rule])),
        select: select.collect(),
        steps: with_passes.then(|| passes_json(table)),
    }
}

fn passes_json<'a>(table: &'a Table<'_>) -> PassesJson<'a> {
    let pass = |pass: &Pass| {
        pass.iter()
            .map(|(rule, set)| (table.rule_name(*rule), set_names(table, set)))
            .collect()
    };
    all_passes(table)
        .into_iter()
        .map(|(name, passes)| (name, passes.iter().map(pass).collect()))
        .collect()
}

pub fn matrix_json(table: &Table<'_>, with_synch: bool) -> impl Serialize {
    let row = |rule| {
        let cell = |token| {
            let productions = table.cell(rule, token).into_iter();
            productions
                .map(|index| table.symbol_names(rule, index))
                .collect()
        };
        in_order(&table.filled(rule))
            .map(|token| (table.name(Symbol::Token(token)), cell(token)))
            .collect()
    };
    MatrixJson {
        ll1: table.is_ll1(),
        table: by_rule(table, row),
        synch: with_synch.then(|| by_rule(table, |rule| table.token_names(&table.synch(rule)))),
    }
}

fn by_rule<'a, V>(table: &'a Table<'_>, value: impl Fn(RuleId) -> V) -> Object<'a, V> {
    table
        .rules()
        .into_iter()
        .map(|rule| (table.rule_name(rule), value(rule)))
        .collect()
}

fn all_passes(table: &Table<'_>) -> [(&'static str, Vec<Pass>); 2] {
    [
        ("first", passes::first(table.grammar)),
        ("follow", passes::follow(table.grammar, &table.sets)),
    ]
}

fn set_names<'a>(table: &'a Table<'_>, set: &Set) -> Vec<&'a str> {
    table
        .token_names(&set.tokens)
        .into_iter()
        .chain(set.has_empty.then_some("ε"))
        .collect()
}

fn words(table: &Table<'_>, tokens: &TokenSet) -> String {
    table.token_names(tokens).join(" ")
}
