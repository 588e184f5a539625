//! Tables of known counts: tab-separated, with the columns `file`, and `count` or `log2`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use ubcount_numbers::Count;

use crate::results::{Answer, Guarantee};
use crate::whole_file;

/// The table's name in a corpus, and that of its copy in an out folder.
pub(crate) const FILE_NAME: &str = "reference.tsv";

/// The values of the column `source` that vouch for a `log2` being that of the exact count.
const EXACT_SOURCES: [&str; 9] = [
    "certified",
    "closed-form",
    "competition",
    "exact",
    "ganak",
    "pkc",
    "simulation",
    "state-vector",
    "tididi",
];

/// Known counts by file name. A `count` is exact, and a `log2` alone only from [`EXACT_SOURCES`].
pub(crate) type References = BTreeMap<String, Answer>;

#[derive(Deserialize)]
struct Row {
    file: String,
    count: Option<String>,
    log2: Option<String>,
    source: Option<String>,
}

/// The table that the user chose, or else the one in `folder`, if any.
pub(crate) fn locate(chosen: Option<&Path>, folder: &Path) -> Option<PathBuf> {
    chosen.map(PathBuf::from).or(Some(folder.join(FILE_NAME)).filter(|path| path.exists()))
}

/// Reads a table, leaving out the files whose count is unknown.
pub(crate) fn read(path: &Path) -> Result<References> {
    let read = || parse(&std::fs::read(path)?);
    read().with_context(|| format!("cannot read the reference table {}", path.display()))
}

/// A count that was found without a solver.
#[derive(Debug, PartialEq)]
pub(crate) enum Known {
    Exact(Count),
    /// An estimate, well within the usual tolerance.
    Log2(f64),
}

/// Adds counts to a table that this function wrote, or that does not exist yet.
pub(crate) fn extend(path: &Path, counts: &BTreeMap<String, Known>) -> Result<()> {
    const HEADERS: [&str; 2] = ["file\tcount\n", "file\tcount\tlog2\n"];
    let old = if path.exists() { std::fs::read_to_string(path)? } else { HEADERS[0].into() };
    let rows = HEADERS.iter().find_map(|header| old.strip_prefix(header)).with_context(|| {
        format!("{} belongs to another corpus, so choose another --out", path.display())
    })?;
    let mut rows: BTreeSet<String> = rows.lines().map(|row| format!("{row}\n")).collect();
    rows.retain(|row| row.split('\t').next().is_some_and(|file| !counts.contains_key(file)));
    rows.extend(counts.iter().map(|(file, known)| match known {
        Known::Exact(count) => format!("{file}\t{count}\n"),
        Known::Log2(log2) => format!("{file}\t\t{log2:.3}\n"),
    }));
    let has_estimates = rows.iter().any(|row| row.contains("\t\t"));
    whole_file::write(
        path,
        HEADERS[usize::from(has_estimates)].to_string() + &String::from_iter(rows),
    )
}

/// The rows of `table` for the files in `names`, each under its new name.
pub(crate) fn renamed(table: &str, names: &BTreeMap<&str, &str>) -> String {
    let mut lines = table.trim_start_matches('\u{feff}').lines();
    let header = lines.next().unwrap_or_default();
    let column = header.split('\t').position(|name| name == "file");
    let rows = lines.filter_map(|line| {
        let mut cells: Vec<&str> = line.split('\t').collect();
        let file = cells.get_mut(column?)?;
        *file = names.get(*file)?;
        Some(cells.join("\t") + "\n")
    });
    [format!("{header}\n")].into_iter().chain(rows).collect()
}

fn parse(table: &[u8]) -> Result<References> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(b'\t').quoting(false).flexible(true).from_reader(table);
    let header = reader.headers()?.clone();
    let has = |column| header.iter().any(|name| name == column);
    ensure!(
        has("file") && (has("count") || has("log2")),
        "it needs the column `file`, and `count` or `log2`"
    );
    let mut references = References::new();
    for cells in reader.records() {
        // Editors drop the tabs of empty cells at the end of a line.
        let mut cells = cells?;
        (cells.len()..header.len()).for_each(|_| cells.push_field(""));
        let Row { file, count, log2, source } = cells.deserialize(Some(&header))?;
        let answer = match (count, log2) {
            (Some(count), _) => Answer::parse(Guarantee::Exact, &count)
                .with_context(|| format!("{file}: a count is a whole number or P/Q"))?,
            (None, Some(log2)) => logarithm(&log2, source).with_context(|| file.clone())?,
            (None, None) => continue,
        };
        references.insert(file, answer);
    }
    Ok(references)
}

fn logarithm(text: &str, source: Option<String>) -> Result<Answer> {
    let answer = Answer::estimated(text.parse()?)?;
    if !source.is_some_and(|source| EXACT_SOURCES.contains(&&source[..])) {
        return Ok(answer);
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let rounding_bits = 10f64.powf(exponent.parse::<f64>()? - decimals as f64);
    Ok(Answer { guarantee: Guarantee::Exact, rounding_bits, ..answer })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_exact_and_a_logarithm_is_not() {
        let table =
            parse(b"file\tlog2\tsource\tcount\na\t3.1\tx\t8\n\"b\t70.5\ty\nc\t\t\t\n").unwrap();
        let rows: Vec<_> = table.iter().map(|(f, a)| (&f[..], a.guarantee, a.log2)).collect();
        let expected =
            [("\"b", Guarantee::Approximate, Some(70.5)), ("a", Guarantee::Exact, Some(3.0))];
        assert_eq!(rows, expected);
    }

    #[test]
    fn a_source_makes_a_logarithm_exact_to_its_last_digit() {
        let table = parse(b"file\tlog2\tsource\na\t-1109.125\tpkc\nb\t-2.5\tapproxmc\n").unwrap();
        let [a, b] = ["a", "b"].map(|file| &table[file]);
        assert_eq!((a.guarantee, a.log2), (Guarantee::Exact, Some(-1109.125)));
        assert!((a.tolerance_bits() - 0.001).abs() < 1e-12);
        assert_eq!((b.guarantee, b.tolerance_bits()), (Guarantee::Approximate, 1.8f64.log2()));
    }

    #[test]
    fn bad_tables_are_refused() {
        for table in ["name\tcount\na\t1\n", "file\tcount\na\t1e5\n", "file\tlog2\na\tNaN\n"] {
            assert!(parse(table.as_bytes()).is_err(), "{table}");
        }
    }
}
