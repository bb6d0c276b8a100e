//! The sets and the parsing table, as grids and as JSON.

use super::counted;
use super::grid::{Cell, Grid, Tone};
use super::json::{Fields, Json};
use crate::base::diagnostic::list;
use crate::base::ids::IdVec;
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};
use crate::inspect::passes::{self, Pass, Set};
use crate::inspect::table::Table;
use crate::inspect::tokens::in_order;

/// A table that is wider than this, in characters or in tokens, is shown as a list of its entries.
const MATRIX_WIDTH: usize = 160;
const MATRIX_TOKENS: usize = 40;

pub fn first_and_follow(table: &Table<'_>) -> Grid {
    let mut grid = Grid::new("FIRST and FOLLOW", ["Rule", "Nullable", "FIRST", "FOLLOW"]);
    for rule in table.rules() {
        let first = Set {
            tokens: table.sets.first[rule].clone(),
            has_empty: table.is_nullable(rule),
        };
        grid.push([
            Cell::new(table.rule_name(rule), Tone::Strong),
            if first.has_empty {
                Cell::plain("yes")
            } else {
                Cell::new("no", Tone::Faint)
            },
            Cell::plain(set_names(table, &first).join(" ")),
            Cell::plain(words(table, &table.sets.follow[rule])),
        ]);
    }
    grid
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
    let used = table
        .grammar
        .rules
        .iter()
        .flat_map(|rule| &rule.productions)
        .flat_map(|it| it.symbols());
    let tokens = used.filter_map(|symbol| {
        if let Symbol::Token(token) = symbol {
            Some(token)
        } else {
            None
        }
    });
    let columns: TokenSet = tokens.chain([TokenId::END]).collect();
    let whole = (columns.len() <= MATRIX_TOKENS).then(|| by_cell(table, &columns, synch));
    let mut grid = whole
        .filter(|grid| grid.width() <= MATRIX_WIDTH)
        .unwrap_or_else(|| by_production(table, synch));
    grid.notes = verdict(table);
    grid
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

fn by_production(table: &Table<'_>, synch: bool) -> Grid {
    let heading = ["Entry", "Next token"]
        .into_iter()
        .chain(conflict_heading(table.is_predictive()));
    let mut grid = Grid::new("Parsing table", heading);
    for rule in table.rules() {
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

pub fn passes_json(table: &Table<'_>) -> Json {
    let pass = |pass: &Pass| {
        Json::object(
            pass.iter()
                .map(|(rule, set)| (table.rule_name(*rule), Json::array(set_names(table, set)))),
        )
    };
    Json::object(
        all_passes(table).map(|(name, passes)| (name, Json::array(passes.iter().map(pass)))),
    )
}

pub fn sets_json(table: &Table<'_>) -> Fields {
    let select = table.rules().into_iter().flat_map(|rule| {
        table
            .select(rule)
            .into_iter()
            .enumerate()
            .map(move |(index, tokens)| {
                Json::object([
                    ("rule", table.rule_name(rule).into()),
                    ("symbols", Json::array(table.symbol_names(rule, index))),
                    ("tokens", Json::array(table.token_names(&tokens))),
                ])
            })
    });
    let nullable = table
        .rules()
        .into_iter()
        .filter(|&rule| table.is_nullable(rule));
    vec![
        ("ll1", table.is_ll1().into()),
        (
            "nullable",
            Json::array(nullable.map(|rule| table.rule_name(rule))),
        ),
        (
            "first",
            by_rule(table, |rule| {
                Json::array(table.token_names(&table.sets.first[rule]))
            }),
        ),
        (
            "follow",
            by_rule(table, |rule| {
                Json::array(table.token_names(&table.sets.follow[rule]))
            }),
        ),
        ("select", Json::array(select)),
    ]
}

pub fn matrix_json(table: &Table<'_>, synch: bool) -> Fields {
    let row = |rule| {
        let cell = |token| {
            Json::array(
                table
                    .cell(rule, token)
                    .into_iter()
                    .map(|it| Json::array(table.symbol_names(rule, it))),
            )
        };
        Json::object(
            in_order(&table.filled(rule))
                .map(|token| (table.name(Symbol::Token(token)), cell(token))),
        )
    };
    let mut fields = vec![
        ("ll1", table.is_ll1().into()),
        ("table", by_rule(table, row)),
    ];
    fields.extend(synch.then(|| {
        (
            "synch",
            by_rule(table, |rule| {
                Json::array(table.token_names(&table.synch(rule)))
            }),
        )
    }));
    fields
}

fn by_rule(table: &Table<'_>, value: impl Fn(RuleId) -> Json) -> Json {
    Json::object(
        table
            .rules()
            .into_iter()
            .map(|rule| (table.rule_name(rule), value(rule))),
    )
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
