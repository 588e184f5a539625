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
