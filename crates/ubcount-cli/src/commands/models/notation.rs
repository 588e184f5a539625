//! How one model is written: as literals, or as the values of the input's named variables.

use std::collections::HashMap;

use serde_json::Value;
use ubcount::{Lit, Named, Var};
use ubcount_run::{Labels, Layout};

use crate::output::report::{Format, csv_cell, joined, word};

pub(super) enum Notation {
    Literals,
    /// With room for the values of a model, by variable.
    Values(Vec<Cell>, Vec<bool>),
}

/// A named variable, with its texts quoted for the format.
pub(super) struct Cell {
    /// What stands before its value.
    prefix: String,
    variable: Named,
}

impl Notation {
    pub(super) fn of(layout: &Layout, format: Format) -> Self {
        // The callers of UniGen read literals.
        let Some(columns) = layout.columns.as_ref().filter(|_| format != Format::ApproxMc) else {
            return Self::Literals;
        };
        let quoted = |text: &str| match format {
            Format::Csv => csv_cell(text),
            Format::Json => Value::from(text).to_string(),
            _ => word(text).into(),
        };
        let cells = columns.iter().map(|column| {
            let prefix = match format {
                Format::Csv => String::new(),
                Format::Json => quoted(&column.title()) + ":",
                _ => quoted(&column.title()) + "=",
            };
            let mut variable = column.variable.clone();
            if let Named::Listed(values, _) = &mut variable {
                values.iter_mut().for_each(|value| *value = quoted(value));
            }
            Cell { prefix, variable }
        });
        Self::Values(
            cells.collect(),
            vec![false; layout.vars.last().map_or(0, |var| var.index() + 1)],
        )
    }

    /// Appends `model` to `line`. But for JSON, that ends the line.
    pub(super) fn write(&mut self, model: &[Lit], format: Format, line: &mut Vec<u8>) {
        let (start, separator, end) = match (format, &*self) {
            (Format::Csv, _) => ("", b',', "\n"),
            (Format::Json, Self::Literals) => ("[", b',', "]"),
            (Format::Json, Self::Values(..)) => ("{", b',', "}"),
            (_, Self::Literals) => ("", b' ', if model.is_empty() { "0\n" } else { " 0\n" }),
            (_, Self::Values(..)) => ("", b' ', "\n"),
        };
        line.extend(start.as_bytes());
        if let Self::Values(cells, values) = self {
            model.iter().for_each(|lit| values[lit.var().index()] = lit.is_positive());
            for (index, Cell { prefix, variable }) in cells.iter().enumerate() {
                // Many readers of JSON round long numbers.
                let is_string = format == Format::Json && matches!(variable, Named::Bits(_));
                let quote = if is_string { "\"" } else { "" };
                line.extend((index > 0).then_some(separator));
                for text in [prefix, quote, &variable.value(|var| values[var.index()]), quote] {
                    line.extend(text.as_bytes());
                }
            }
        } else {
            let mut digits = itoa::Buffer::new();
            for (index, lit) in model.iter().enumerate() {
                line.extend((index > 0).then_some(separator));
                let number =
                    if format == Format::Csv { lit.is_positive().into() } else { lit.to_dimacs() };
                line.extend(digits.format(number).as_bytes());
            }
        }
        line.extend(end.as_bytes());
    }
}

pub(super) fn csv_header(layout: &Layout) -> String {
    let titles = match &layout.columns {
        Some(columns) => columns.iter().map(|column| csv_cell(&column.title())).collect(),
        None => titles(&layout.vars, layout.names.labels()),
    };
    joined(titles, ',') + "\n"
}

/// A title for each of `vars`, no two alike. Where a name is shared, the variable's number follows it: `A #7`.
fn titles(vars: &[Var], names: &Labels) -> Vec<String> {
    let title = |var: &Var| names.get(var).cloned().unwrap_or_else(|| var.to_string());
    let mut titles: Vec<String> = vars.iter().map(title).collect();
    loop {
        let mut uses = HashMap::<String, usize>::new();
        titles.iter().for_each(|title| *uses.entry(csv_cell(title)).or_default() += 1);
        if uses.len() == titles.len() {
            return titles.iter().map(|title| csv_cell(title)).collect();
        }
        for (var, title) in vars.iter().zip(&mut titles) {
            if uses[&csv_cell(title)] > 1 && names.contains_key(var) {
                *title += &format!(" #{var}");
            }
        }
    }
}
