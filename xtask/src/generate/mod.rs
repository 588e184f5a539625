//! `generate`: writes a seeded corpus, with a table of the counts that are known without a solver.

mod arithmetic;
mod ball;
mod cardinality;
mod circuit;
mod families;
mod network;
mod robustness;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use ubcount_formula::{Formula, VarSet};

use crate::{reference, whole_file};
pub(crate) use families::projected_gates;
use families::{Benchmark, Family};
use robustness::Query;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The corpus to write, as DIR/family/file
    #[arg(long, value_name = "DIR", default_value = "target/corpus")]
    out: PathBuf,
    /// The families to write [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    family: Vec<Family>,
    /// The sizes to write [default: a few for each family]
    #[arg(long, value_name = "N,...", value_delimiter = ',', requires = "family")]
    size: Vec<usize>,
    /// The same seed gives the same files
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    query: Query,
}

impl Options {
    /// The default corpus, in `out`.
    pub(crate) fn standard(out: PathBuf) -> Self {
        Self { out, family: Vec::new(), size: Vec::new(), seed: 1, query: Query::default() }
    }
}

pub(crate) fn run(Options { out, family, size: sizes, seed, query }: &Options) -> Result<()> {
    let families = if family.is_empty() { Family::value_variants() } else { family };
    let mut wanted = Vec::new();
    for &family in families {
        let name = family.to_possible_value().unwrap_or_default().get_name().to_string();
        for &size in if sizes.is_empty() { family.default_sizes() } else { sizes } {
            let (least, most) = family.allowed_sizes().into_inner();
            ensure!(
                (least..=most).contains(&size),
                "a size of `{name}` is {least} to {most}, not {size}"
            );
            if let Family::Robustness = family {
                query.check(size)?;
            }
            wanted.push((family, name.clone(), size));
        }
    }

    let (mut counts, mut written) = (BTreeMap::new(), 0);
    for (family, folder, size) in wanted {
        for benchmark in family.benchmarks(size, *query, *seed) {
            let extension = if benchmark.is_qbf { "qdimacs" } else { "cnf" };
            let file = format!("{folder}/{}-{size}-s{seed}.{extension}", benchmark.shape);
            whole_file::write(&out.join(&file), text(&benchmark)?)?;
            counts.extend(benchmark.count.map(|count| (file, count)));
            written += 1;
        }
    }
    reference::extend(&out.join(reference::FILE_NAME), &counts)?;
    eprintln!("wrote {written} formulas to {}, {} with a known count", out.display(), counts.len());
    Ok(())
}

fn text(Benchmark { formula, is_qbf, .. }: &Benchmark) -> Result<String> {
    if !is_qbf {
        return dimacs(formula);
    }
    let mut matrix = formula.clone();
    matrix.clear_projection();
    let block = |vars: &VarSet| vars.iter().map(|var| format!("{var} ")).collect::<String>();
    let universal = block(&matrix.projection().difference(&formula.projection()));
    let prefix = format!("a {universal}0\ne {}0\n", block(&formula.projection()));
    let with_prefix = |line: &str| {
        if line.starts_with("p ") { format!("{line}\n{prefix}") } else { format!("{line}\n") }
    };
    Ok(dimacs(&matrix)?.lines().filter(|line| !line.starts_with('c')).map(with_prefix).collect())
}

fn dimacs(formula: &Formula) -> Result<String> {
    let mut text = Vec::new();
    ubcount_dimacs::write(formula, &mut text)?;
    Ok(String::from_utf8(text)?)
}
