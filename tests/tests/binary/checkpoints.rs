//! `--checkpoint`: kills, damage, a full disk, and folders that belong to another run.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::thread;
use std::time::Duration;

use regex_lite::Regex;
use serde_json::Value;

use crate::process::{case, command, feed, finish, run, short_of_disk, start};

/// A tolerance that leaves the sampler just enough work to be cut into subtasks.
const LONG: &str = "- --method sampling --support is -e 0.0055 -j 1 --format json";

/// Loose clauses that are too tangled for a proposal, so that plain draws are simulated.
fn formula() -> String {
    let clause = |var: usize| {
        let [a, b, c, d] = [7, 31, 59, 101].map(|factor| factor * var % 211 + 1);
        format!("{var} -{a} {b} {c} -{d} 0\n")
    };
    format!("p cnf 211 211\n{}", String::from_iter((1..=211).map(clause)))
}

fn answer(mut report: Value) -> Value {
    assert_eq!(report["guarantee"], "approximate");
    report["seconds"].take();
    report
}

fn records(folder: &Path) -> usize {
    let journal = fs::read(folder.join("ubcount-journal")).unwrap_or_default();
    String::from_utf8_lossy(&journal).lines().filter(|line| line.contains('/')).count()
}

#[test]
fn killed_damaged_and_short_of_disk_it_gives_the_answer_of_a_whole_run() {
    let folders = tempfile::tempdir().unwrap();
    let [killed, full] = ["killed", "full"].map(|name| folders.path().join(name));
    let args = |folder: &Path| format!("{LONG} --checkpoint {}", folder.display());
    // It can keep next to nothing, and is never stopped.
    let whole = start(&mut short_of_disk(&args(&full)), formula());
    for part in [30, 60] {
        let mut child = start(&mut command(&args(&killed)), formula());
        while records(&killed) < part {
            assert_eq!(child.try_wait().unwrap(), None, "it ended before it could be killed");
            thread::sleep(Duration::from_millis(5));
        }
        if part == 30 {
            feed(&mut command(&args(&killed)), formula()).assert_fails(2, "in use");
        }
        child.kill().unwrap();
        assert_eq!(finish(child).status, None);
    }
    // One result is changed, and the last record is torn.
    let journal =
        fs::read_to_string(killed.join("ubcount-journal")).unwrap().replacen(" 0 ", " 0 7", 1);
    fs::write(killed.join("ubcount-journal"), &journal[..journal.len() - 3]).unwrap();
    let resumed = feed(&mut command(&args(&killed)), formula()).with_status(0);
    let whole = finish(whole).with_status(0);
    assert!(whole.stderr.contains("cannot write to the checkpoint"), "{whole:?}");
    assert_eq!(answer(resumed.json()), answer(whole.json()));

    // Only the two damaged subtasks were done twice, and now none is left to do.
    let journal = fs::read_to_string(killed.join("ubcount-journal")).unwrap();
    let names = journal.lines().filter_map(|line| Some(line.split_once('\t')?.0));
    let distinct: BTreeSet<&str> = names.filter(|name| name.contains('/')).collect();
    assert!((1..=2).contains(&(records(&killed) - distinct.len())));
    let again = feed(&mut command(&args(&killed)), formula()).with_status(0);
    assert_eq!(answer(again.json()), answer(whole.json()));
    assert_eq!(fs::read_to_string(killed.join("ubcount-journal")).unwrap(), journal);
}

#[test]
fn the_folder_of_another_run_is_refused_and_left_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let with = |args: &str| run(&format!("{args} --checkpoint {}", folder.path().display()));
    let files = || {
        ["ubcount-manifest", "ubcount-journal"]
            .map(|name| fs::read(folder.path().join(name)).unwrap())
    };
    with("clean.cnf").with_status(0);
    let before = files();
    for (args, cause) in [
        ("no-projection.cnf", "another input"),
        ("clean.cnf --assume 1", "another input"),
        ("clean.cnf --seed 2", "other options"),
        ("sample clean.cnf", "`count` only"),
    ] {
        with(args).assert_fails(2, cause);
        assert_eq!(files(), before);
    }
    with("crlf.cnf -j 1 --timeout 99").with_status(0);
}

/// Resumes a copy of a checkpoint that release 0.1.0 wrote. Never regenerate those. Gives the report, and the
/// numbers of the records that were used and of the others.
fn resume_released(name: &str, options: &str, status: i32) -> (Value, [usize; 2]) {
    let (stored, folder) = (case("../fixtures/checkpoint-1"), tempfile::tempdir().unwrap());
    for file in ["ubcount-manifest", "ubcount-journal"] {
        fs::copy(stored.join(name).join(file), folder.path().join(file)).unwrap();
    }
    let input = stored.join(format!("{name}.cnf"));
    let mut resume = command(&format!("{options} -j 1 --format json --checkpoint"));
    let outcome = feed(resume.arg(folder.path()).arg(input), "").with_status(status);
    let journal = |folder: &Path| fs::read(folder.join("ubcount-journal")).unwrap();
    assert!(journal(folder.path()).starts_with(&journal(&stored.join(name))));
    let news =
        Regex::new(r"release 0.1.0: (\d+) of its records were used, and the other (\d+) are kept");
    let numbers = news.unwrap().captures(&outcome.stderr).unwrap().extract().1;
    (outcome.json(), numbers.map(|number| number.parse().unwrap()))
}

#[test]
fn a_checkpoint_of_the_first_release_opens_whole() {
    let (report, [used, kept]) = resume_released("random", "--method exact", 0);
    assert_eq!((&report["count"], used + kept), (&"6719825105910".into(), 85));
}

#[test]
fn its_draws_and_its_random_bounds_are_kept_and_not_used() {
    let (_, [used, kept]) = resume_released("chain", "--method sampling -e 0.00004", 0);
    assert!(used == 0 && kept > 30, "{used}, {kept}");
}

#[test]
fn its_manifest_fits_a_formula_with_weights_xors_and_a_projection() {
    let (report, numbers) = resume_released("mixed", "--method exact", 0);
    assert_eq!((&report["fraction"], numbers), (&"87/5".into(), [1, 0]));
}

#[test]
fn a_folder_without_a_lock_is_still_used() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("ubcount-lock")).unwrap();
    let outcome =
        run(&format!("clean.cnf --checkpoint {}", folder.path().display())).with_status(0);
    assert!(outcome.stdout.starts_with("count      12") && outcome.stderr.contains("cannot lock"));
    assert!(fs::read_to_string(folder.path().join("ubcount-journal")).unwrap().contains("bounds"));
}
