//! The job array, with a script in the place of `sbatch`.

use crate::sandbox::Sandbox;

/// Runs the array's first task, from another folder.
const SBATCH: &str = r#"
echo "$*" > submitted
for script; do :; done
task=${2#--array=}
cd / && SLURM_ARRAY_TASK_ID=${task%%-*} sh "$script"
"#;

#[test]
fn unfinished_shards_are_submitted_with_the_papers_limits() {
    let sandbox = Sandbox::with_corpus(&["x/a.cnf", "x/b.cnf", "y/c.cnf"]);
    sandbox.script("sbatch", SBATCH);
    let slurm = "slurm --corpus corpus --binary ubcount --out 'o $(touch oops)' --only count --shards 2 -- -p long";
    sandbox.succeeds(slurm);
    // Two runs of 5,061 s are 169 minutes.
    assert!(
        sandbox.read("submitted").contains("--array=1-2 --cpus-per-task=1 --mem=5632M --time=169")
    );
    assert!(sandbox.read("submitted").contains(" -p long /"));
    sandbox.succeeds(slurm);
    assert!(sandbox.read("submitted").contains("--array=2-2 "));
    sandbox.write("submitted", "");
    sandbox.succeeds(slurm);
    assert_eq!(sandbox.read("submitted"), "");

    std::fs::rename(sandbox.path("o $(touch oops)"), sandbox.path("out")).unwrap();
    let rows = sandbox.columns("out", "count timeout_seconds memory_limit_megabytes threads");
    assert_eq!(rows, ["10 5000 4096 1", "11 5000 4096 1", "12 5000 4096 1"]);
    assert!(!sandbox.path("oops").exists());
}

#[test]
fn memory_is_asked_for_once_and_a_requeued_task_keeps_its_log() {
    let sandbox = Sandbox::with_corpus(&["x/a.cnf"]);
    let slurm = "slurm --corpus corpus --binary ubcount --out out --threads 3 --dry-run";
    for (options, expected) in [
        ("", "--mem=5632M"),
        ("--mem-per-cpu", "--mem-per-cpu=1878M"),
        ("-- --mem-per-cpu=2G", "--mem-per-cpu=2G"),
        ("--mem-per-cpu -- --mem=9G", "--mem=9G"),
    ] {
        let mut words =
            shell_words::split(&sandbox.succeeds(&format!("{slurm} {options}"))).unwrap();
        assert!(words.contains(&"--open-mode=append".into()));
        words.retain(|word| word.starts_with("--mem"));
        assert_eq!(words, [expected]);
    }
    let output = sandbox.command(slurm).env("SBATCH_MEM_PER_CPU", "2G").output().unwrap();
    let line = String::from_utf8(output.stdout).unwrap();
    assert!(line.starts_with("sbatch ") && !line.contains("--mem"), "{line}");
}
