//! `results.csv`: a row a run, in the order of file, tool and seed.

use anyhow::Result;
use csv::{QuoteStyle, WriterBuilder};

use crate::printable;
use crate::results::Record;

pub(super) fn csv(records: &[Record]) -> Result<Vec<u8>> {
    let mut writer =
        WriterBuilder::new().quote_style(QuoteStyle::NonNumeric).from_writer(Vec::new());
    for (index, record) in records.iter().enumerate() {
        let (header, cells): (Vec<_>, Vec<_>) = columns(record).into_iter().unzip();
        if index == 0 {
            writer.write_record(header)?;
        }
        writer.write_record(cells.iter().map(|cell| inert(cell)))?;
    }
    Ok(writer.into_inner()?)
}

fn columns(run: &Record) -> Vec<(&'static str, String)> {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let seconds = |seconds: Option<f64>| cell(seconds.map(|seconds| format!("{seconds:.4}")));
    let (answer, setup) = (run.answer.clone().unwrap_or_default(), &run.setup);
    // A bound below 2^0 says no more about an integer than 2^0 does.
    let least = if answer.weighted { f64::NEG_INFINITY } else { 0.0 };
    let bits = |log2: Option<f64>| cell(log2.map(|log2| log2.max(least)));
    vec![
        ("family", run.instance.family.clone()),
        ("file", run.instance.file.clone()),
        ("tool", run.tool.name.clone()),
        ("seed", run.seed.to_string()),
        ("status", run.status.to_string()),
        ("guarantee", cell(run.answer.as_ref().map(|answer| answer.guarantee))),
        ("count", cell(answer.count)),
        ("log2", cell(answer.log2)),
        ("lower_log2", bits(answer.lower_log2)),
        ("upper_log2", bits(answer.upper_log2)),
        ("method", cell(answer.method)),
        ("variables", cell(run.instance.variables)),
        ("projected", cell(run.instance.projected)),
        ("support_kind", cell(answer.support_kind)),
        ("support_size", cell(answer.support_size)),
        ("support_seconds", seconds(answer.support_seconds)),
        ("count_seconds", seconds(answer.count_seconds)),
        ("own_seconds", seconds(answer.own_seconds)),
        ("wall_seconds", seconds(Some(run.wall_seconds))),
        ("cpu_seconds", seconds(Some(run.cpu_seconds))),
        ("peak_megabytes", format!("{:.1}", run.peak_megabytes)),
        ("threads", cell(run.threads)),
        ("timeout_seconds", setup.limits.timeout_seconds.to_string()),
        ("memory_limit_megabytes", cell(setup.limits.memory_megabytes)),
        ("command", run.tool.command()),
        ("commit", cell(setup.build.commit.as_ref())),
        ("host", run.machine.host.clone()),
        ("message", cell(run.message.as_ref())),
        ("fraction", cell(answer.fraction)),
        ("estimate_log2", cell(answer.estimate_log2)),
        ("phase", cell(answer.phase)),
    ]
}

/// Puts an apostrophe before text that a spreadsheet would evaluate.
fn inert(cell: &str) -> String {
    let cell = printable(cell);
    let is_negative_number =
        cell.parse().is_ok_and(|number: f64| (f64::MIN..0.0).contains(&number));
    if !is_negative_number && cell.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{cell}")
    } else {
        cell
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_starts_a_formula() {
        let cells = ["=1+1", " +1", "-x", "@SUM(A1)", "\t=1", "a\n=1", "1.5"].map(inert);
        assert_eq!(cells, ["'=1+1", "' +1", "'-x", "'@SUM(A1)", "\\t=1", "a\\n=1", "1.5"]);
        assert_eq!(["-1.5", "-1+1", "-inf"].map(inert), ["-1.5", "'-1+1", "'-inf"]);
    }
}
