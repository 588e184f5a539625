//! `report.html`: one file with no script and no outside resource. `maud` escapes all text.

use std::collections::BTreeSet;

use anyhow::Result;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::grid::Grid;
use super::table::Table;
use super::{intervals, paper_tables, plots};
use crate::printable;
use crate::results::{Machine, Role};

pub(super) fn html(grid: &Grid, summary: &[Table], cactus: &str) -> Result<String> {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { "ubcount benchmark report" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "ubcount benchmark report" }
                p { (grid.rows.len()) " files, with " (grid.setup.limits) " for each run." }
                @for table in summary { (table) }
                (figure("Cactus plot", "A point (x, y) means that x files took at most y seconds each.", cactus))
                (paper_tables::solved_by_family(grid))
                (paper_tables::times_by_family(grid))
                (error_figures(grid)?)
                (interval_figures(grid)?)
                (scatters(grid)?)
                (paper_tables::by_file(grid))
                (provenance(grid))
            }
        }
    };
    Ok(page.into_string())
}

fn error_figures(grid: &Grid) -> Result<Markup> {
    Ok(html! {
        @if let Some(svg) = plots::paper_error(grid)? {
            (figure(
                "Error of the upper bound",
                "The paper's figure. A point (x, y) means that on x files the count over a UBS is at most 2^y times the count over an IS.",
                &svg,
            ))
        }
        @if let Some(svg) = plots::tightness(grid)? {
            (figure("Upper bounds against known counts", "The same, against the best count known from elsewhere.", &svg))
        }
    })
}

fn interval_figures(grid: &Grid) -> Result<Markup> {
    let note = "A point (x, y) means that on x uncounted files the upper bound is at most 2^y times the lower. An infinite width lies at the top.";
    Ok(html! {
        @if let Some(svg) = plots::widths(grid)? { (figure("Widths of the intervals", note, &svg)) }
        @if let Some(table) = grid.ours().and_then(|ours| intervals::by_file(grid, ours).unless_empty()) { (table) }
    })
}

fn scatters(grid: &Grid) -> Result<Markup> {
    let note = "A dot below the diagonal is a file where ubcount is faster. An unsolved run lies beyond the limit.";
    Ok(html! {
        @if let Some(ours) = grid.ours() {
            @for peer in grid.with_role(Role::Peer) {
                (figure(&format!("Time against {}", peer.name), note, &plots::scatter(grid, ours, peer)?))
            }
        }
    })
}

fn figure(title: &str, note: &str, svg: &str) -> Markup {
    html! { section { h2 { (printable(title)) } p { (note) } figure { (PreEscaped(svg)) } } }
}

fn provenance(grid: &Grid) -> Table {
    let runs = || grid.rows.iter().flat_map(|row| row.runs);
    let machines: BTreeSet<_> = runs().map(|run| &run.machine).collect();
    let threads: BTreeSet<_> = runs().filter_map(|run| run.threads).collect();
    let mut rows = vec![vec!["binary".into(), grid.setup.build.to_string()]];
    rows.extend(machines.into_iter().map(|Machine { host, system, cpu, cores }| {
        vec![format!("machine {host}"), format!("{cpu}, {cores} cores, {system}")]
    }));
    rows.extend(
        threads.into_iter().map(|threads| vec!["threads of ubcount".into(), threads.to_string()]),
    );
    rows.extend(grid.tools.iter().map(|tool| {
        let program = if tool.role == Role::Config { "ubcount " } else { "" };
        vec![tool.name.clone(), format!("{program}{}", tool.command())]
    }));
    Table::new("Setup", "Every run is a row of results.csv.", ["what", "value"], rows)
}
