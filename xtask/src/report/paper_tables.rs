//! The paper's Tables 1 to 3, with a column for every tool.

use super::figures::{self, mean};
use super::grid::{Grid, Row};
use super::table::{ABSENT, Table, decimal, integer};
use crate::results::{Record, Role, Tool};

pub(super) fn solved_by_family(grid: &Grid) -> Table {
    let mut columns: Vec<(&str, Vec<&Tool>)> = vec![("VBS of all", grid.tools.clone())];
    let counters: Vec<_> = grid.tools.iter().copied().filter(|tool| !tool.gives_bounds()).collect();
    if (2..grid.tools.len()).contains(&counters.len()) {
        columns.push(("VBS of counts", counters));
    }
    columns.extend(grid.paper_pair().map(|(is, ubs)| ("VBS of IS, UBS", vec![is, ubs])));
    columns.extend(grid.tools.iter().map(|&tool| (&tool.name[..], vec![tool])));
    let rows = grid.families().into_iter().map(|(family, rows)| {
        let solved = columns.iter().map(|(_, tools)| figures::solved(&rows, tools).to_string());
        [family.to_string(), rows.len().to_string()].into_iter().chain(solved).collect()
    });
    Table::new(
        "Table 1: solved files by family",
        "A virtual best solver (VBS) solves a file if one of its tools does. The VBS of counts \
         leaves out the bound command; that of IS and UBS is the paper's.",
        ["family", "total"].into_iter().chain(columns.iter().map(|(name, _)| *name)),
        rows,
    )
}

pub(super) fn times_by_family(grid: &Grid) -> Table {
    type Score = fn(&Record) -> f64;
    let configs: Vec<&Tool> = grid.with_role(Role::Config).collect();
    let mut groups: Vec<(&str, Score, &[&Tool])> = vec![
        ("mean support time (s)", figures::support_seconds, &configs),
        ("PAR-2 of counting time (s)", figures::counting_par2, &configs),
        ("PAR-2 of total time (s)", figures::par2, &grid.tools),
    ];
    groups.retain(|(.., tools)| !tools.is_empty());
    let columns =
        || groups.iter().flat_map(|&(_, score, tools)| tools.iter().map(move |tool| (score, tool)));
    let rows = grid.families().into_iter().map(|(family, rows)| {
        let means = columns()
            .map(|(score, tool)| mean(rows.iter().filter_map(|row| row.run(tool)).map(score)));
        [family.to_string()].into_iter().chain(means.map(decimal)).collect()
    });
    Table::new(
        "Table 2: support time and PAR-2 by family",
        "An unsolved file scores twice the limit. A run that ends without reporting its support \
         time is charged the limit for it.",
        ["family"].into_iter().chain(columns().map(|(_, tool)| &tool.name[..])),
        rows,
    )
    .grouped(
        [("", 1)].into_iter().chain(groups.iter().map(|(name, _, tools)| (*name, tools.len()))),
    )
}

pub(super) fn by_file(grid: &Grid) -> Table {
    let headings = |tool: &Tool| match tool.role {
        Role::Config => &["|S|", "time (s)", "count"][..],
        Role::Peer => &["time (s)", "count"][..],
    };
    let cells = |row: &Row, tool: &Tool| {
        row.run(tool).map_or(vec![String::new(); headings(tool).len()], run_cells)
    };
    let rows = grid.rows.iter().map(|row| {
        let reference = row.reference.map_or(ABSENT.into(), ToString::to_string);
        let (variables, projected) =
            (integer(row.instance.variables), integer(row.instance.projected));
        let of_tools = grid.tools.iter().flat_map(|tool| cells(row, tool));
        [row.instance.file.clone(), variables, projected, reference]
            .into_iter()
            .chain(of_tools)
            .collect()
    });
    let of_file = ["file", "|X|", "|P|", "reference"];
    let groups = grid.tools.iter().map(|tool| (&tool.name[..], headings(tool).len()));
    Table::new(
        "Table 3: by file",
        "|X| is the number of variables, |P| the size of the projection and |S| that of the \
         support. Our time is support + counting. A count is exact (=), approximate (≈) or an \
         upper bound (≲); a stopped run shows its bounds.",
        of_file.iter().chain(grid.tools.iter().flat_map(|tool| headings(tool))),
        rows,
    )
    .grouped([("", of_file.len())].into_iter().chain(groups))
}

fn run_cells(run: &Record) -> Vec<String> {
    let answer = run.answer.as_ref();
    let rest = match run.result() {
        Some(result) => decimal(result.count_seconds.or(run.seconds())),
        None => run.status.to_string(),
    };
    let support = answer.and_then(|answer| answer.support_seconds);
    let time = support.map_or(String::new(), |seconds| format!("{seconds:.2} + ")) + &rest;
    let size =
        (run.tool.role == Role::Config).then(|| integer(answer.and_then(|a| a.support_size)));
    size.into_iter().chain([time, answer.map_or(ABSENT.into(), ToString::to_string)]).collect()
}
