//! `slurm`: submits the unfinished shards of a run as one job array. Each task is a `bench --shard`.

use std::ffi::OsString;
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bench::{self, Experiment, PAPER_MEGABYTES, Plan, Shard};
use crate::results::Limits;
use crate::supervise::{GRACE, MEMORY_GRACE};
use crate::whole_file;

/// Slurm's default `MaxArraySize` allows task numbers up to this.
const MOST_TASKS: usize = 1000;
/// The harness's own memory, mostly to read a formula for its size.
const HARNESS_MEGABYTES: f64 = 512.0;
/// The harness's own time for a run, on a slow shared file system.
const HARNESS_SECONDS: f64 = 60.0;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    experiment: Experiment,
    /// Wall-clock limit of a run, in seconds
    #[arg(long, value_name = "S", default_value_t = 5000.0, value_parser = bench::seconds)]
    timeout: f64,
    /// Limit on the resident memory of a run
    #[arg(long, value_name = "MB", default_value_t = PAPER_MEGABYTES, value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: u32,
    /// Tasks in the array [default: one a file, at most 1000]
    #[arg(long, value_name = "N")]
    shards: Option<NonZeroUsize>,
    /// Cores of a task, and threads of ubcount
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,
    /// Ask for a task's memory by the core, as some clusters require
    #[arg(long)]
    mem_per_cpu: bool,
    /// Prepare the out folder and print the sbatch command, but do not submit
    #[arg(long)]
    dry_run: bool,
    /// More options for sbatch, such as --partition=long; they override ours
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    sbatch: Vec<String>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let limits =
        Limits { timeout_seconds: options.timeout, memory_megabytes: Some(options.memory_limit) };
    let plan = Plan::new(&options.experiment, limits)?;
    let count = options.shards.map_or(MOST_TASKS, NonZeroUsize::get).min(plan.file_count());
    let (mut tasks, mut most_runs) = (Vec::new(), 0);
    for index in 1..=count {
        let runs = plan.progress(Shard { index, count })?.1.len();
        tasks.extend((runs > 0).then_some(index));
        most_runs = most_runs.max(runs);
    }
    if tasks.is_empty() {
        eprintln!("every run is stored already");
        return Ok(());
    }

    let folder = std::path::absolute(&options.experiment.out)?.join("slurm");
    let script = folder.join("shard.sh");
    whole_file::write(&script, task_script(options, &plan, &folder, count)?)?;
    let seconds = most_runs as f64 * (options.timeout + GRACE.as_secs_f64() + HARNESS_SECONDS);
    let mut arguments = vec![
        "--job-name=ubcount-bench".to_string(),
        format!("--array={}", ranges(&tasks)),
        format!("--cpus-per-task={}", options.threads),
    ];
    arguments.extend(memory_request(options));
    arguments.extend([
        format!("--time={}", (seconds / 60.0).ceil()),
        format!("--output={}/%A_%a.log", text(&folder)?.replace('%', "%%")),
        // A requeued task keeps its numbers, and so its log's name.
        "--open-mode=append".into(),
    ]);
    arguments.extend(options.sbatch.iter().cloned().chain([text(&script)?]));
    if options.dry_run {
        println!("sbatch {}", shell_words::join(&arguments));
        return Ok(());
    }
    let status = Command::new("sbatch").args(&arguments).status();
    let status = status.context("cannot run sbatch; submit from a machine that has Slurm")?;
    ensure!(status.success(), "sbatch failed ({status})");
    eprintln!(
        "when the array has ended, run: cargo xtask report {}",
        shell_words::quote(&text(&options.experiment.out)?)
    );
    Ok(())
}

/// sbatch refuses memory that is asked for in two ways, so ours gives way to the user's.
fn memory_request(options: &Options) -> Option<String> {
    let in_options = options.sbatch.iter().any(|option| {
        option.starts_with("--mem-per-") || option.split('=').next() == Some("--mem")
    });
    let in_environment = ["SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"].map(std::env::var_os);
    let megabytes = f64::from(options.memory_limit) * MEMORY_GRACE + HARNESS_MEGABYTES;
    if in_options {
        None
    } else if options.mem_per_cpu {
        Some(format!("--mem-per-cpu={}M", (megabytes / options.threads.get() as f64).ceil()))
    } else {
        in_environment.iter().all(Option::is_none).then(|| format!("--mem={}M", megabytes.ceil()))
    }
}

/// Tasks may wait for days, so they run copies of both programs, which no rebuild touches.
fn task_script(options: &Options, plan: &Plan, folder: &Path, shards: usize) -> Result<String> {
    let (xtask, ubcount) = (folder.join("xtask"), folder.join("ubcount"));
    whole_file::write_program(&xtask, fs::read(std::env::current_exe()?)?)?;
    whole_file::write_program(&ubcount, fs::read(&plan.binary.path)?)?;
    let mut experiment = options.experiment.clone();
    experiment.contenders.binary = Some(ubcount);

    let mut words: Vec<OsString> = vec![xtask.into(), "bench".into()];
    words.extend(experiment.arguments());
    let words: Vec<String> = words.iter().map(text).collect::<Result<_>>()?;
    let Options { timeout, memory_limit, threads, .. } = options;
    Ok(format!(
        "#!/bin/sh\ncd {} || exit\nexec {} --timeout={timeout} --memory-limit={memory_limit} \
         --threads={threads} --shard=\"$SLURM_ARRAY_TASK_ID/{shards}\"\n",
        shell_words::quote(&text(std::env::current_dir()?)?),
        shell_words::join(words),
    ))
}

fn text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    Ok(path.to_str().with_context(|| format!("{} is not UTF-8", path.display()))?.into())
}

/// Ascending numbers as `1-3,7-7`.
fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| format!("{}-{}", run[0], run[run.len() - 1])).collect::<Vec<_>>().join(",")
}
