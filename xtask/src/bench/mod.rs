//! `bench`: decides which runs an out folder lacks, and makes them.

mod command;
pub(crate) mod corpus;
mod options;
mod output;
mod provenance;
mod runner;

use std::fs;

use anyhow::{Context, Result, ensure};

use crate::results::{self, FORMAT, Journal, Limits, Record, Setup, Tool};
use crate::{reference, whole_file};
use corpus::Entry;
pub(crate) use options::{Contenders, Experiment, Options, PAPER_MEGABYTES, Shard, seconds};
use provenance::Binary;
use runner::{Run, Runner};

/// An experiment that has been checked against its out folder.
pub(crate) struct Plan<'a> {
    experiment: &'a Experiment,
    tools: Vec<&'a Tool>,
    entries: Vec<Entry>,
    pub(crate) binary: Binary,
    setup: Setup,
    /// Sorted by [`Record::key`].
    stored: Vec<Record>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let plan = Plan::new(&options.experiment, options.limits())?;
    let (out, Shard { index, count }) = (&options.experiment.out, options.shard);
    let journal = Journal::open(&out.join(format!("runs-{index}-of-{count}.jsonl")))?;
    let (done, runs) = plan.progress(options.shard)?;
    Runner::new(&plan, options)?.run_all(&runs, done, journal)
}

impl<'a> Plan<'a> {
    /// Checks all that can be checked before a run, then sets up the out folder.
    pub(crate) fn new(experiment: &'a Experiment, limits: Limits) -> Result<Self> {
        let Experiment { corpus, files, filter, .. } = experiment;
        let tools = experiment.contenders.tools()?;
        let entries = corpus::entries(corpus, files.as_deref(), filter)?;
        let references = reference::locate(experiment.reference.as_deref(), &experiment.corpus);
        references.as_deref().map(reference::read).transpose()?;
        let binary = Binary::locate(experiment.contenders.binary.as_deref())?;
        let setup = Setup { format: FORMAT, build: binary.build.clone(), limits };
        let out = &experiment.out;
        fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
        let stored = results::load(out)?;
        let mut plan = Self { experiment, tools, entries, binary, setup, stored };
        let admitted = plan.stored.iter().try_for_each(|record| plan.admit(record));
        plan.setup =
            admitted.and_then(|()| plan.setup.claim(out)).with_context(|| plan.refusal())?;
        if let Some(path) = references {
            whole_file::write(&out.join(reference::FILE_NAME), fs::read(path)?)?;
        }
        Ok(plan)
    }

    pub(crate) fn file_count(&self) -> usize {
        self.entries.len()
    }

    fn refusal(&self) -> String {
        format!("cannot resume in {}, so choose another --out", self.experiment.out.display())
    }

    fn admit(&self, stored: &Record) -> Result<()> {
        stored.setup.admit(&self.setup)?;
        if let Some(&tool) = self.tools.iter().find(|tool| tool.name == stored.tool.name) {
            let (name, old, new) = (&tool.name, stored.tool.command(), tool.command());
            ensure!(
                *tool == stored.tool,
                "the command of `{name}` differs: it was `{old}`, not `{new}`"
            );
        }
        Ok(())
    }

    /// The number of a shard's runs that are stored, and the others, file by file: the runs of one
    /// file follow each other, so that a change in the machine's speed hits all tools alike.
    pub(crate) fn progress(&self, shard: Shard) -> Result<(usize, Vec<Run<'_>>)> {
        let mut runs = Vec::new();
        for entry in self.entries.iter().skip(shard.index - 1).step_by(shard.count) {
            let position = self.stored.binary_search_by_key(&&entry.name, |run| &run.instance.file);
            if let Ok(position) = position {
                let unchanged =
                    self.stored[position].instance.file_sha256 == provenance::sha256(&entry.path)?;
                ensure!(unchanged, "{}: {} has changed since its runs", self.refusal(), entry.name);
            }
            for seed in 1..=self.experiment.contenders.seeds {
                let tools = self.tools.iter().filter(|tool| seed == 1 || command::takes_seed(tool));
                runs.extend(tools.map(|tool| Run { entry, tool, seed }));
            }
        }
        let total = runs.len();
        runs.retain(|run| {
            let key = (&run.entry.name[..], &run.tool.name[..], run.seed);
            self.stored.binary_search_by_key(&key, Record::key).is_err()
        });
        Ok((total - runs.len(), runs))
    }
}
