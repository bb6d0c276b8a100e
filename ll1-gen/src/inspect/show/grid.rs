//! Rows and columns, for a terminal, as Markdown or as HTML.

use unicode_width::UnicodeWidthStr;

use super::{html, printable};

pub struct Grid {
    /// It may be empty.
    title: String,
    /// The first is the heading.
    rows: Vec<Vec<Cell>>,
    /// Sentences below it.
    pub notes: Vec<String>,
}

#[derive(Default)]
pub struct Cell {
    entries: Vec<String>,
    tone: Tone,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tone {
    #[default]
    Plain,
    Strong,
    Faint,
    Good,
    Bad,
    /// What a step looks at, or has changed.
    Marked,
}

/// In a terminal, a wider cell is wrapped.
pub const CELL_WIDTH: usize = 56;
const GUTTER: usize = 2;

impl Cell {
    pub fn new(text: impl AsRef<str>, tone: Tone) -> Self {
        Self::stacked([text], tone)
    }

    pub fn plain(text: impl AsRef<str>) -> Self {
        Self::new(text, Tone::Plain)
    }

    /// One entry above the other.
    pub fn stacked(entries: impl IntoIterator<Item = impl AsRef<str>>, tone: Tone) -> Self {
        Self {
            entries: entries
                .into_iter()
                .map(|entry| printable(entry.as_ref()))
                .collect(),
            tone,
        }
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for entry in &self.entries {
            let mut words = entry.split(' ');
            let mut line = words.next().unwrap_or_default().to_owned();
            for word in words {
                if line.width() + 1 + word.width() > CELL_WIDTH {
                    lines.push(std::mem::replace(&mut line, " ".into()));
                }
                line = line + " " + word;
            }
            lines.push(line);
        }
        lines
    }
}

impl Tone {
    pub fn paint(self, text: &str, colored: bool) -> String {
        match self.spellings() {
            Some((ansi, _)) if colored && !text.is_empty() => format!("\x1b[{ansi}m{text}\x1b[0m"),
            _ => text.to_owned(),
        }
    }

    /// Its ANSI code and its CSS class.
    fn spellings(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Plain => None,
            Self::Strong => Some(("1", "strong")),
            Self::Faint => Some(("2", "faint")),
            Self::Good => Some(("32", "good")),
            Self::Bad => Some(("1;31", "bad")),
            Self::Marked => Some(("7", "marked")),
        }
    }
}

impl Grid {
    pub fn new<'a>(title: &str, heading: impl IntoIterator<Item = &'a str>) -> Self {
        let heading = heading
            .into_iter()
            .map(|text| Cell::new(text, Tone::Strong))
            .collect();
        Self {
            title: printable(title),
            rows: vec![heading],
            notes: Vec::new(),
        }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.rows
            .push(row.into_iter().take(self.rows[0].len()).collect());
    }

    /// Rows count from the first below the heading.
    pub fn mark(&mut self, row: usize, column: usize) {
        self.rows[row + 1][column].tone = Tone::Marked;
    }

    /// In a terminal's columns.
    pub fn width(&self) -> usize {
        self.widths()
            .iter()
            .map(|width| width + GUTTER)
            .sum::<usize>()
            - GUTTER
    }

    /// A word that is wider than a cell pushes its own line out, not its whole column.
    fn widths(&self) -> Vec<usize> {
        let mut widths = vec![0; self.rows[0].len()];
        for (width, cell) in self.rows.iter().flat_map(|row| row.iter().enumerate()) {
            widths[width] = cell
                .entries
                .iter()
                .map(|entry| entry.width().min(CELL_WIDTH))
                .fold(widths[width], usize::max);
        }
        widths
    }

    pub fn text(&self, colored: bool) -> String {
        let widths = self.widths();
        let rule: Vec<_> = widths
            .iter()
            .map(|&width| Cell::new("─".repeat(width), Tone::Faint))
            .collect();
        let mut text = if self.title.is_empty() {
            String::new()
        } else {
            Tone::Strong.paint(&self.title, colored) + "\n\n"
        };
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            let cells: Vec<_> = row.iter().map(Cell::lines).collect();
            for index in 0..cells.iter().map(Vec::len).fold(1, usize::max) {
                let mut line = String::new();
                for ((cell, lines), width) in row.iter().zip(&cells).zip(&widths) {
                    let part = lines.get(index).map_or("", String::as_str);
                    line += &cell.tone.paint(part, colored);
                    line += &" ".repeat(width.saturating_sub(part.width()) + GUTTER);
                }
                text = text + line.trim_end() + "\n";
            }
        }
        text.extend((!self.notes.is_empty()).then_some('\n'));
        text.extend(self.notes.iter().map(|note| printable(note) + "\n"));
        text
    }

    pub fn markdown(&self) -> String {
        let cell = |cell: &Cell| {
            let mark = if cell.tone == Tone::Bad { "**" } else { "" };
            let entries = cell.entries.iter().filter(|entry| !entry.is_empty());
            entries
                .map(|entry| format!("{mark}{}{mark}", markdown(entry)))
                .collect::<Vec<_>>()
                .join("<br>")
        };
        let row = |row: &Vec<Cell>| {
            format!(
                "| {} |\n",
                row.iter().map(cell).collect::<Vec<_>>().join(" | ")
            )
        };
        let mut text = if self.title.is_empty() {
            String::new()
        } else {
            format!("## {}\n\n", markdown(&self.title))
        };
        text += &format!(
            "{}|{}\n",
            row(&self.rows[0]),
            "---|".repeat(self.rows[0].len())
        );
        text.extend(self.rows[1..].iter().map(row));
        text.extend(
            self.notes
                .iter()
                .map(|note| format!("\n{}\n", markdown(&printable(note)))),
        );
        text
    }

    /// Without the title.
    pub fn html(&self) -> String {
        let row = |tag: &str, row: &Vec<Cell>| {
            let cell = |cell: &Cell| {
                let class = cell
                    .tone
                    .spellings()
                    .map_or_else(String::new, |(_, class)| format!(" class=\"{class}\""));
                let entries: Vec<_> = cell.entries.iter().map(|entry| html(entry)).collect();
                format!("<{tag}{class}>{}</{tag}>", entries.join("<br>"))
            };
            format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>())
        };
        let heading = row("th", &self.rows[0]);
        let body = self.rows[1..].iter().map(|cells| row("td", cells));
        let notes: String = self
            .notes
            .iter()
            .map(|note| format!("<p>{}</p>\n", html(&printable(note))))
            .collect();
        format!(
            "<div class=\"wide\"><table>\n{heading}{}</table></div>\n{notes}",
            body.collect::<String>()
        )
    }
}

fn markdown(text: &str) -> String {
    let escape = |c: char| match c {
        '<' | '&' => html(&c.to_string()),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
