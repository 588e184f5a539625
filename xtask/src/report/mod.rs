//! `report`: turns an out folder into a page, a CSV file, a cactus plot and a text summary.

mod axis;
mod chart;
mod contradictions;
mod figures;
mod grid;
mod intervals;
mod page;
mod paper_tables;
mod plots;
mod spreadsheet;
mod summary;
mod table;

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::{reference, results, whole_file};
use grid::Grid;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The out folder of `bench`
    #[arg(value_name = "DIR")]
    pub(crate) folder: PathBuf,
    /// Known counts [default: the table that `bench` was given]
    #[arg(long, value_name = "TSV")]
    pub(crate) reference: Option<PathBuf>,
}

pub(crate) fn run(Options { folder, reference }: &Options) -> Result<()> {
    let records = results::load(folder)?;
    let table = reference::locate(reference.as_deref(), folder);
    let references = table.as_deref().map(reference::read).transpose()?.unwrap_or_default();
    let grid = Grid::new(&records, &references)
        .with_context(|| format!("cannot report on {}", folder.display()))?;

    let summary = summary::tables(&grid);
    let (cactus, page) = (plots::cactus(&grid)?, folder.join("report.html"));
    whole_file::write(&folder.join("results.csv"), spreadsheet::csv(&records)?)?;
    whole_file::write(&folder.join("cactus.svg"), &cactus)?;
    whole_file::write(&page, page::html(&grid, &summary, &cactus)?)?;

    let text: String = summary.iter().map(|table| format!("{table}\n")).collect();
    match writeln!(io::stdout(), "{text}The full report is {}", page.display()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
