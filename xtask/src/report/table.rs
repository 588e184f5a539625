//! A table of text, which shows both in a terminal and in a page.

use std::fmt;

use maud::{Markup, Render, html};

use crate::printable;

/// The cell of a figure that does not exist.
pub(super) const ABSENT: &str = "–";
/// The most rows that a table takes in a terminal; the page has them all.
const MOST_TEXT_ROWS: usize = 25;

pub(super) struct Table {
    title: String,
    note: String,
    /// Headings above the header, each with the number of columns that it spans.
    groups: Vec<(String, usize)>,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    alarming: bool,
}

impl Table {
    pub(super) fn new(
        title: impl Into<String>,
        note: impl Into<String>,
        header: impl IntoIterator<Item = impl AsRef<str>>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            title: printable(&title.into()),
            note: printable(&note.into()),
            groups: Vec::new(),
            header: header.into_iter().map(|cell| printable(cell.as_ref())).collect(),
            rows: rows.into_iter().map(|row| row.iter().map(|c| printable(c)).collect()).collect(),
            alarming: false,
        }
    }

    /// Marks a table in which any row is bad news.
    pub(super) fn alarming(self) -> Self {
        Self { alarming: true, ..self }
    }

    pub(super) fn grouped<'a>(self, groups: impl IntoIterator<Item = (&'a str, usize)>) -> Self {
        Self {
            groups: groups.into_iter().map(|(name, span)| (printable(name), span)).collect(),
            ..self
        }
    }

    pub(super) fn unless_empty(self) -> Option<Self> {
        (!self.rows.is_empty()).then_some(self)
    }
}

/// A figure with two decimals.
pub(super) fn decimal(value: Option<f64>) -> String {
    value.map_or(ABSENT.into(), |value| format!("{value:.2}"))
}

pub(super) fn integer(value: Option<usize>) -> String {
    value.map_or(ABSENT.into(), |value| value.to_string())
}

/// How many of `items` pass `test`, and their share.
pub(super) fn share<T>(items: &[T], test: impl Fn(&T) -> bool) -> String {
    let passed = items.iter().filter(|item| test(item)).count();
    match items.len() {
        0 => ABSENT.into(),
        all => format!("{passed} ({:.0}%)", 100.0 * passed as f64 / all as f64),
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.title)?;
        if self.rows.is_empty() {
            return Ok(());
        }
        let lines = || [&self.header].into_iter().chain(self.rows.iter().take(MOST_TEXT_ROWS));
        let width =
            |column: usize| lines().map(|line| line[column].chars().count()).max().unwrap_or(0);
        for line in lines() {
            let cells =
                line.iter().enumerate().map(|(column, cell)| format!("  {cell:0$}", width(column)));
            writeln!(f, "{}", cells.collect::<String>().trim_end())?;
        }
        if self.rows.len() > MOST_TEXT_ROWS {
            writeln!(f, "  and {} more", self.rows.len() - MOST_TEXT_ROWS)?;
        }
        Ok(())
    }
}

impl Render for Table {
    fn render(&self) -> Markup {
        html! {
            section.alarm[self.alarming && !self.rows.is_empty()] {
                h2 { (self.title) }
                p { (self.note) }
                @if !self.rows.is_empty() {
                    div.scroll { table {
                        thead {
                            @if !self.groups.is_empty() {
                                tr.groups { @for (name, span) in &self.groups { th colspan=(span) { (name) } } }
                            }
                            tr { @for cell in &self.header { th { (cell) } } }
                        }
                        tbody { @for row in &self.rows { tr { @for cell in row { td { (cell) } } } } }
                    } }
                }
            }
        }
    }
}
