//! The tables at the top of the page, which are also printed.

use super::figures::{
    self, Deviation, LAG_FACTOR, LAG_SECONDS, TELLING_SECONDS, geometric_mean, mean,
};
use super::grid::{Grid, Row};
use super::table::{Table, decimal, share};
use super::{contradictions, intervals};
use crate::results::{Answer, Guarantee, Record, Role, Status, Tool};

pub(super) fn tables(grid: &Grid) -> Vec<Table> {
    let mut optional =
        vec![failures(grid), outcomes(grid), counted_by_family(grid), against_peers(grid)];
    optional.extend(grid.ours().map(|ours| shortfalls(grid, ours)));
    optional.extend([accuracy(grid), tightness(grid), intervals::summary(grid)]);
    optional.extend(
        grid.paper_pair().into_iter().flat_map(|pair| [sizes(grid, pair), errors(grid, pair)]),
    );
    let others = optional.into_iter().filter_map(Table::unless_empty);
    [contradictions::table(grid)].into_iter().chain(others).collect()
}

fn failures(grid: &Grid) -> Table {
    let rows = grid.rows.iter().flat_map(|row| row.runs).filter_map(|run| {
        Some(vec![run.instance.file.clone(), run.tool.name.clone(), run.message.clone()?])
    });
    let note = "These ended without a count before any limit. They count as unsolved.";
    Table::new("Failed runs", note, ["file", "tool", "message"], rows).alarming()
}

fn outcomes(grid: &Grid) -> Table {
    let rows = grid.tools.iter().map(|tool| {
        let runs: Vec<&Record> = grid.rows.iter().filter_map(|row| row.run(tool)).collect();
        let ended = |status| runs.iter().filter(|run| run.status == status).count();
        let results = runs.iter().filter_map(|run| run.result());
        let counts = [
            runs.len(),
            ended(Status::Solved),
            results.filter(|answer| answer.guarantee == Guarantee::Exact).count(),
            ended(Status::Timeout) + ended(Status::Stopped),
            ended(Status::Memout),
            ended(Status::Failed),
        ];
        let par2 = decimal(mean(runs.iter().map(|run| figures::par2(run))));
        [tool.name.clone()].into_iter().chain(counts.map(|n| n.to_string())).chain([par2]).collect()
    });
    Table::new(
        format!("Solved, of {} files", grid.rows.len()),
        "For a configuration of the bound command, an upper bound solves a file. Our time is wall time; a \
         peer's is its own figure where it prints one. PAR-2 is the mean time, with twice the \
         limit for an unsolved file.",
        ["tool", "run", "solved", "exactly", "timeout", "memout", "failed", "PAR-2 (s)"],
        rows,
    )
}

fn counted_by_family(grid: &Grid) -> Table {
    let counts = |row: &Row, tool: &Tool| {
        row.run(tool).and_then(Record::result).is_some_and(Answer::is_count)
    };
    let by_a_peer = |row: &Row| grid.with_role(Role::Peer).any(|peer| counts(row, peer));
    let tools = || grid.tools.iter().filter(|tool| !tool.gives_bounds());
    let ours = grid.ours().filter(|_| grid.with_role(Role::Peer).next().is_some());
    let rows = grid.families().into_iter().map(|(family, rows)| {
        let number =
            |test: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| test(row)).count().to_string();
        let mut cells = vec![family.to_string(), rows.len().to_string()];
        cells.extend(tools().map(|tool| number(&|row| counts(row, tool))));
        if let Some(ours) = ours {
            let is_missed = |row: &Row| row.run(ours).is_some() && !counts(row, ours);
            cells.extend([number(&by_a_peer), number(&|row| by_a_peer(row) && is_missed(row))]);
        }
        cells
    });
    let mut note = "Files with an exact or approximate count; a bound is none.".to_string();
    let mut header = vec!["family", "files"];
    header.extend(tools().map(|tool| &tool.name[..]));
    if let Some(ours) = ours {
        note +=
            &format!(" The last column has those that a peer counts and `{}` does not.", ours.name);
        header.extend(["any peer", "only a peer"]);
    }
    Table::new("Counted by family", note, header, rows)
}

fn against_peers(grid: &Grid) -> Table {
    let mut rows = Vec::new();
    for ours in grid.with_role(Role::Config).filter(|tool| !tool.gives_bounds()) {
        for peer in grid.with_role(Role::Peer) {
            let pairs = grid.pairs(ours, peer);
            let with = |solved| {
                pairs
                    .iter()
                    .filter(move |(a, b)| (a.result().is_some(), b.result().is_some()) == solved)
            };
            let speedups = figures::speedups(&pairs);
            let memory = with((true, true)).map(|(a, b)| b.peak_megabytes / a.peak_megabytes);
            rows.push(vec![
                ours.name.clone(),
                peer.name.clone(),
                with((true, false)).count().to_string(),
                with((false, true)).count().to_string(),
                speedups.len().to_string(),
                decimal(geometric_mean(speedups)),
                decimal(geometric_mean(memory)),
            ]);
        }
    }
    let note = format!(
        "The ratios are geometric means, and above 1 favour ubcount. Time is over the files that \
         the peer solves in {TELLING_SECONDS} s or more, with twice the limit where we have no \
         result. Peak memory is over the files that both solve."
    );
    let header = [
        "ours",
        "peer",
        "only ours",
        "only peer",
        "timed files",
        "peer time / ours",
        "peer memory / ours",
    ];
    Table::new("Against the peers", note, header, rows)
}

fn shortfalls(grid: &Grid, ours: &Tool) -> Table {
    let found = figures::shortfalls(grid, ours);
    let missed = found.iter().filter(|(run, _)| run.result().is_none()).count();
    let rows = found.iter().map(|(run, peer)| {
        let time = run.seconds().map_or(run.status.to_string(), |seconds| decimal(Some(seconds)));
        vec![run.instance.file.clone(), time, peer.tool.name.clone(), decimal(peer.seconds())]
    });
    Table::new(
        format!(
            "Where a peer beats {}: {missed} missed, {} slower",
            ours.name,
            found.len() - missed
        ),
        format!(
            "Files that a peer counts and we miss, and files where we take over {LAG_FACTOR} times \
             as long as the fastest peer while it takes over {LAG_SECONDS} s."
        ),
        ["file", "ours (s)", "fastest peer", "its time (s)"],
        rows,
    )
}

fn accuracy(grid: &Grid) -> Table {
    let rows = grid.tools.iter().filter_map(|tool| {
        let mut found = figures::deviations(grid, tool);
        found.retain(|one| one.truth_is_exact && one.guarantee != Guarantee::UpperBound);
        let checked = found.len();
        found.retain(|one| one.guarantee == Guarantee::Approximate);
        let errors = || found.iter().map(|one| one.bits.abs().exp2() - 1.0);
        let precise =
            |error: Option<f64>| error.map_or(decimal(None), |error| format!("{error:.3}"));
        (checked > 0).then(|| {
            vec![
                tool.name.clone(),
                checked.to_string(),
                found.len().to_string(),
                share(&found, |one| one.bits.abs() > one.allowed_bits),
                precise(mean(errors())),
                precise(errors().reduce(f64::max)),
            ]
        })
    });
    Table::new(
        "Accuracy against exact counts",
        "Over all seeds, on files with an exact count from the reference table or another tool. \
         The last three columns are over the approximate counts. The error is the larger of \
         count/truth and truth/count, minus 1.",
        ["tool", "checked", "approximate", "outside 1+ε", "mean error", "largest error"],
        rows,
    )
}

fn tightness(grid: &Grid) -> Table {
    let rows = grid.tools.iter().filter(|tool| tool.gives_bounds()).map(|tool| {
        let found = figures::deviations(grid, tool);
        let within = |bits: f64| {
            share(&found, |one: &Deviation| (-one.allowed_bits..=bits).contains(&one.bits))
        };
        vec![
            tool.name.clone(),
            found.len().to_string(),
            share(&found, |one| one.bits < -one.allowed_bits),
            within(1.0),
            within(5.0),
            decimal(figures::median(&figures::sorted(found.iter().map(|one| one.bits)))),
        ]
    });
    Table::new(
        "Tightness of upper bounds",
        "Over all seeds, against the best count known from elsewhere. Where that count is \
         approximate, its own factor 1+ε widens the tolerance.",
        [
            "tool",
            "checked",
            "below tolerance",
            "within 1 bit",
            "within 5 bits",
            "median excess (bits)",
        ],
        rows,
    )
}

fn sizes(grid: &Grid, (is, ubs): (&Tool, &Tool)) -> Table {
    let size = |run: &Record| Some(run.answer.as_ref()?.support_size? as f64);
    let pairs = grid.pairs(is, ubs).into_iter();
    let sizes: Vec<_> = pairs.filter_map(|(is, ubs)| size(is).zip(size(ubs))).collect();
    let ratios = sizes.iter().map(|(is, ubs)| ubs / is).filter(|ratio| ratio.is_normal());
    let row = vec![
        sizes.len().to_string(),
        share(&sizes, |(is, ubs)| ubs < is),
        share(&sizes, |(is, ubs)| ubs == is),
        share(&sizes, |(is, ubs)| ubs > is),
        decimal(geometric_mean(ratios)),
    ];
    Table::new(
        "UBS against IS sizes",
        "Over the files where both of the paper's configurations report a support, solved or not. \
         The ratio is a geometric mean over supports that are not empty.",
        ["files", "UBS smaller", "equal", "UBS larger", "|UBS| / |IS|"],
        [row],
    )
}

fn errors(grid: &Grid, pair: (&Tool, &Tool)) -> Table {
    let errors = figures::paper_errors(grid, pair);
    let row = vec![
        errors.len().to_string(),
        share(&errors, |&error| error < 1.0),
        share(&errors, |&error| error < 5.0),
        share(&errors, |&error| error > 10.0),
        decimal(figures::median(&errors)),
        decimal(mean(errors.iter().copied())),
        decimal(geometric_mean(errors.iter().copied().filter(|&error| error > 0.0))),
    ];
    Table::new(
        "Error of the UBS count, in bits",
        "The paper's Error: log₂ of the count over a UBS minus log₂ of the count over an IS, on \
         the files that both solve. The geometric mean is over the errors above 0.",
        ["files", "below 1", "below 5", "above 10", "median", "mean", "geometric mean"],
        [row],
    )
}
