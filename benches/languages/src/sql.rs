use ll1_harness::random::Random;
use ll1_harness::{accepted, contender};
use sqlparser::ast::Statement;
use sqlparser::dialect::SQLiteDialect;
use sqlparser::parser::{Parser, ParserError};

use crate::language::{Language, Row, our_rows};

pub fn language() -> Language {
    let mut rows = vec![Row {
        contender: contender!("sqlparser", sqlparser, accepted),
        builds: "a typed AST that owns its text",
        recovers: false,
        editor: None,
    }];
    rows.extend(our_rows!(
        sql_parser::parse_sql_stmt_list,
        sql_parser::tree_sql_stmt_list,
        sql_parser::ll1::document_sql_stmt_list
    ));
    Language {
        name: "SQL",
        extension: "sql",
        rows,
        generate: Some(script),
        statement_start: "SELECT ",
        mistake: "UPDATE t SET x = = 1;",
        typed: "UPDATE t SET a = f('a b', (1)); ",
    }
}

fn sqlparser(text: &str) -> Result<Vec<Statement>, ParserError> {
    Parser::parse_sql(&SQLiteDialect {}, text)
}

/// 1 MB of statements, mostly queries, with a blank line after each.
fn script() -> String {
    let mut writer = Writer(Random::new(1));
    let mut script = String::new();
    while script.len() < 1_000_000 {
        script += &writer.statement();
        script += ";\n\n";
    }
    script
}

const TABLES: &[&str] = &["orders", "customers", "line_items", "parts", "suppliers"];
const COLUMNS: &[&str] = &[
    "id",
    "name",
    "price",
    "quantity",
    "created_at",
    "status",
    "region",
];

struct Writer(Random);

impl Writer {
    fn statement(&mut self) -> String {
        let (table, column) = (self.0.pick(TABLES), self.0.pick(COLUMNS));
        match self.0.below(10) {
            0 => {
                let columns = self.list(8, |writer| {
                    let kinds = [
                        "INTEGER NOT NULL",
                        "TEXT",
                        "VARCHAR(40) UNIQUE",
                        "REAL DEFAULT 0",
                    ];
                    format!("\n  {} {}", writer.0.pick(COLUMNS), writer.0.pick(&kinds))
                });
                format!("CREATE TABLE {table} ({columns},\n  PRIMARY KEY ({column})\n)")
            }
            1 | 2 => {
                let rows = self.list(6, |writer| {
                    format!(
                        "\n  ({}, {}, {})",
                        writer.literal(),
                        writer.literal(),
                        writer.literal()
                    )
                });
                format!("INSERT INTO {table} (id, name, price) VALUES{rows}")
            }
            3 => format!(
                "UPDATE {table} SET {column} = {}\nWHERE {}",
                self.value(2),
                self.condition(1)
            ),
            4 => format!("DELETE FROM {table} WHERE {}", self.condition(1)),
            _ => self.select(2),
        }
    }

    fn select(&mut self, depth: usize) -> String {
        let results = self.list(4, |writer| match writer.0.percent(25) {
            true => format!("{} AS {}", writer.value(depth), writer.0.pick(COLUMNS)),
            false => writer.value(depth),
        });
        let mut query = format!("SELECT {results}\nFROM {} t", self.0.pick(TABLES));
        if self.0.percent(40) {
            let join = self.0.pick(&["JOIN", "LEFT JOIN"]);
            query += &format!(
                "\n{join} {} u ON u.id = {}",
                self.0.pick(TABLES),
                self.column()
            );
        }
        query += &format!("\nWHERE {}", self.condition(depth));
        if self.0.percent(25) {
            query += &format!("\nGROUP BY {} HAVING count(*) > 1", self.column());
        }
        if self.0.percent(40) {
            query += &format!("\nORDER BY {} DESC LIMIT 10", self.column());
        }
        query
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.0.below(if depth == 0 { 6 } else { 10 }) {
            0 => format!("{} IS NOT NULL", self.column()),
            1 => format!("{} LIKE 'A%'", self.column()),
            2 => format!("{} BETWEEN 1 AND {}", self.column(), self.0.below(1000)),
            3..=5 => {
                let operator = self.0.pick(&["=", "<", ">=", "<>"]);
                format!("{} {operator} {}", self.column(), self.value(depth))
            }
            6 => format!("{} IN ({})", self.column(), self.select(depth - 1)),
            7 => format!(
                "({} OR {})",
                self.condition(depth - 1),
                self.condition(depth - 1)
            ),
            _ => format!(
                "{} AND {}",
                self.condition(depth - 1),
                self.condition(depth - 1)
            ),
        }
    }

    fn value(&mut self, depth: usize) -> String {
        match self.0.below(if depth == 0 { 7 } else { 11 }) {
            0..=4 => self.column(),
            5 | 6 => self.literal(),
            7 => format!(
                "{}({})",
                self.0.pick(&["sum", "max", "abs"]),
                self.value(depth - 1)
            ),
            8 => format!(
                "CASE WHEN {} THEN {} ELSE 0 END",
                self.condition(0),
                self.value(0)
            ),
            _ => {
                let operator = self.0.pick(&["+", "-", "*", "||"]);
                format!(
                    "{} {operator} {}",
                    self.value(depth - 1),
                    self.value(depth - 1)
                )
            }
        }
    }

    fn column(&mut self) -> String {
        format!("{}{}", self.0.pick(&["", "t."]), self.0.pick(COLUMNS))
    }

    fn literal(&mut self) -> String {
        match self.0.below(3) {
            0 => self.0.below(100_000).to_string(),
            1 => format!("{}.{}", self.0.below(1000), self.0.below(100)),
            _ => format!("'{}'", self.0.phrase(TABLES, 1, 3)),
        }
    }

    fn list(&mut self, most: usize, item: impl Fn(&mut Self) -> String) -> String {
        let items: Vec<_> = (0..self.0.between(1, most)).map(|_| item(self)).collect();
        items.join(", ")
    }
}
