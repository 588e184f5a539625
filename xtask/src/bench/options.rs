//! The arguments of `bench`.

use std::ffi::{OsStr, OsString};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use clap::value_parser;

use super::command;
use crate::results::{Limits, Role, Tool};

/// The paper's memory limit.
pub(crate) const PAPER_MEGABYTES: u32 = 4096;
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
    /// Runs at a time
    #[arg(long, short, value_name = "N", default_value = "1")]
    pub(crate) jobs: NonZeroUsize,
    /// Threads of each run of ubcount, unless its configuration says [default: cores / jobs]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
    /// Take every Nth file, from the Kth; K starts at 1
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    pub(crate) shard: Shard,
}

impl Options {
    /// All of `experiment`, one run at a time, with the paper's memory limit.
    pub(crate) fn in_sequence(experiment: Experiment, timeout: f64) -> Self {
        let (memory_limit, shard) = (Some(PAPER_MEGABYTES), Shard { index: 1, count: 1 });
        Self { experiment, timeout, memory_limit, jobs: NonZeroUsize::MIN, threads: None, shard }
    }

    pub(super) fn limits(&self) -> Limits {
        Limits { timeout_seconds: self.timeout, memory_megabytes: self.memory_limit }
    }
}

/// What to run on which files.
#[derive(Clone, Debug, PartialEq, clap::Args)]
pub(crate) struct Experiment {
    /// The formulas, as DIR/family/file
    #[arg(long, value_name = "DIR")]
    pub(crate) corpus: PathBuf,
    /// Where results are appended
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// Run only the files named in LIST, one a line, as family/file
    #[arg(long, value_name = "LIST")]
    pub(crate) files: Option<PathBuf>,
    /// Run only the files whose family/file contains one of these texts
    #[arg(long, value_name = "TEXT,...", value_delimiter = ',')]
    pub(crate) filter: Vec<String>,
    /// Known counts [default: reference.tsv in the corpus, if present]
    #[arg(long, value_name = "TSV")]
    pub(crate) reference: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) contenders: Contenders,
}

impl Experiment {
    /// The arguments that parse to this experiment.
    pub(crate) fn arguments(&self) -> Vec<OsString> {
        let Self { corpus, out, files, filter, reference, contenders } = self;
        let Contenders { peer, config, only, seeds, binary } = contenders;
        let mut arguments = Vec::new();
        let mut add = |option: &str, value: &dyn AsRef<OsStr>| {
            arguments.push([option.as_ref(), value.as_ref()].join(OsStr::new("=")));
        };
        add("--corpus", corpus);
        add("--out", out);
        add("--seeds", &seeds.to_string());
        for (option, path) in [("--files", files), ("--reference", reference), ("--binary", binary)]
        {
            path.iter().for_each(|path| add(option, path));
        }
        for (option, texts) in [("--filter", filter), ("--only", only)] {
            texts.iter().for_each(|text| add(option, text));
        }
        for (option, tools) in [("--config", config), ("--peer", peer)] {
            tools.iter().for_each(|tool| add(option, &format!("{}={}", tool.name, tool.command())));
        }
        arguments
    }
}

/// What to run on each file.
#[derive(Clone, Debug, PartialEq, clap::Args)]
pub(crate) struct Contenders {
    /// Another counter; `{}` or `{file}` is the formula (else it comes last) and `{seed}` the seed
    #[arg(long, value_name = "NAME=COMMAND", value_parser = |text: &str| tool(Role::Peer, text))]
    peer: Vec<Tool>,
    /// Arguments of ubcount to run in place of the default four configurations
    #[arg(long, value_name = "NAME=ARGS", default_values = DEFAULT_CONFIGS, hide_default_value = true)]
    #[arg(value_parser = |text: &str| tool(Role::Config, text))]
    config: Vec<Tool>,
    /// Run only these configurations and peers
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Run with each seed from 1 to N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    pub(super) seeds: u32,
    /// The ubcount to run [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    pub(crate) binary: Option<PathBuf>,
}

impl Contenders {
    /// The chosen configurations, then the chosen peers.
    pub(crate) fn tools(&self) -> Result<Vec<&Tool>> {
        let mut tools: Vec<&Tool> = self.config.iter().chain(&self.peer).collect();
        let names: Vec<&str> = tools.iter().map(|tool| &tool.name[..]).collect();
        for (position, name) in names.iter().enumerate() {
            ensure!(!names[..position].contains(name), "the name `{name}` is given twice");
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

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        experiment: Experiment,
    }

    #[test]
    fn an_experiment_survives_being_written_as_arguments() {
        let line = r#"x --corpus c --out=-o --files f --filter a,b --reference r --binary b --seeds 3
            --only p --config 'c=bound -e 2' --peer 'p=run "two words" {} $(x)'"#;
        let Line { experiment } = Line::parse_from(shell_words::split(line).unwrap());
        let Line { experiment: again } =
            Line::parse_from(["x".into()].into_iter().chain(experiment.arguments()));
        assert_eq!(again, experiment);
    }
}
