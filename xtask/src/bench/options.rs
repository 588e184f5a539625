//! The arguments of `bench`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use clap::value_parser;

use super::command;
use crate::results::{Limits, Role, Tool};

/// The paper's two configurations, and the two commands as a user types them.
const DEFAULT_CONFIGS: [&str; 4] = [
    "is-hashing=count --support is --method hashing",
    "ubs-hashing=bound --support ubs --method hashing",
    "count=count",
    "bound=bound",
];

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(crate) experiment: Experiment,
    /// Wall-clock limit of a run, in seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub(crate) timeout: f64,
    /// Limit on the resident memory of a run
    #[arg(long, value_name = "MB", value_parser = value_parser!(u32).range(1..))]
    pub(crate) memory_limit: Option<u32>,
    /// Runs at a time; each run of ubcount gets cores/N threads
    #[arg(long, short, value_name = "N", default_value = "1")]
    pub(crate) jobs: NonZeroUsize,
    /// Take every Nth file, from the Kth; K starts at 1
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    pub(crate) shard: Shard,
}

impl Options {
    pub(crate) fn limits(&self) -> Limits {
        Limits { timeout_seconds: self.timeout, memory_megabytes: self.memory_limit }
    }
}

/// What to run on which files.
#[derive(clap::Args)]
pub(crate) struct Experiment {
    /// The formulas, as DIR/family/file
    #[arg(long, value_name = "DIR")]
    pub(crate) corpus: PathBuf,
    /// Where results are appended
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// Another counter; `{}` or `{file}` is the formula (else it comes last) and `{seed}` the seed
    #[arg(long, value_name = "NAME=COMMAND", value_parser = |text: &str| tool(Role::Peer, text))]
    pub(crate) peer: Vec<Tool>,
    /// Arguments of ubcount to run in place of the default four configurations
    #[arg(long, value_name = "NAME=ARGS", default_values = DEFAULT_CONFIGS, hide_default_value = true,
        value_parser = |text: &str| tool(Role::Config, text))]
    pub(crate) config: Vec<Tool>,
    /// Run only these configurations and peers
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub(crate) only: Vec<String>,
    /// Run only the files named in LIST, one a line, as family/file
    #[arg(long, value_name = "LIST")]
    pub(crate) files: Option<PathBuf>,
    /// Run only the files whose family/file contains one of these texts
    #[arg(long, value_name = "TEXT,...", value_delimiter = ',')]
    pub(crate) filter: Vec<String>,
    /// Run with each seed from 1 to N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    pub(crate) seeds: u32,
    /// Known counts [default: reference.tsv in the corpus, if present]
    #[arg(long, value_name = "TSV")]
    pub(crate) reference: Option<PathBuf>,
    /// The ubcount to run [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    pub(crate) binary: Option<PathBuf>,
}

impl Experiment {
    /// The chosen configurations, then the chosen peers.
    pub(crate) fn tools(&self) -> Result<Vec<&Tool>> {
        let mut tools: Vec<&Tool> = self.config.iter().chain(&self.peer).collect();
        let names: Vec<&str> = tools.iter().map(|tool| &tool.name[..]).collect();
        for (place, name) in names.iter().enumerate() {
            ensure!(!names[..place].contains(name), "the name `{name}` is given twice");
        }
        for name in &self.only {
            ensure!(names.contains(&&name[..]), "--only: `{name}` is none of {}", names.join(", "));
        }
        tools.retain(|tool| self.only.is_empty() || self.only.contains(&tool.name));
        tools.iter().try_for_each(|tool| command::check(tool))?;
        Ok(tools)
    }
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl FromStr for Shard {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(k, n)| k.parse().ok().zip(n.parse().ok()));
        let (index, count) = numbers.context("expected K/N, such as 1/4")?;
        ensure!((1..=count).contains(&index), "K must be between 1 and N");
        Ok(Self { index, count })
    }
}

pub(crate) fn seconds(text: &str) -> Result<f64> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds.is_finite() && seconds > 0.0);
    seconds.context("expected a number of seconds above 0")
}

fn tool(role: Role, text: &str) -> Result<Tool> {
    let named = text.split_once('=').filter(|(name, _)| !name.is_empty());
    let (name, command) = named.context("expected a name, `=` and a command")?;
    let words = shell_words::split(command)?;
    ensure!(role == Role::Config || !words.is_empty(), "the command is empty");
    Ok(Tool { role, name: name.into(), words })
}
