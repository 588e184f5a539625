//! `reproduce`: a full report from a bare clone.

use std::path::PathBuf;

use anyhow::Result;

use crate::bench::{self, Contenders, Experiment};
use crate::{generate, report};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Where the corpus, the results and the report go
    #[arg(long, value_name = "DIR", default_value = "target/reproduce")]
    out: PathBuf,
    /// Wall-clock limit of a run, in seconds
    #[arg(long, value_name = "S", default_value_t = 4.0, value_parser = bench::seconds)]
    timeout: f64,
    #[command(flatten)]
    contenders: Contenders,
}

pub(crate) fn run(Options { out, timeout, contenders }: Options) -> Result<()> {
    let corpus = out.join("corpus");
    generate::run(&generate::Options::standard(corpus.clone()))?;
    let experiment = Experiment {
        corpus,
        out: out.clone(),
        contenders,
        files: None,
        filter: Vec::new(),
        reference: None,
    };
    bench::run(&bench::Options::in_sequence(experiment, timeout))?;
    report::run(&report::Options { folder: out, reference: None })
}
