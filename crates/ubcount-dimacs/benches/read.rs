//! Reads generated files of 20 MB and 200 MB: speed, peak memory, and the speed of `wc -w`.
//!
//! Each reading runs in a process of its own, so that its peak memory is its own.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const MEGABYTES: [usize; 2] = [20, 200];

/// The fastest of these is reported: noise only ever adds time.
const REPEATS: usize = 5;

const CHILD_FLAG: &str = "--read-once";

fn main() {
    let args: Vec<String> = std::env::args().collect();
    if let [_, flag, path] = &args[..]
        && flag == CHILD_FLAG
    {
        return read_once(path);
    }
    let folder = tempfile::tempdir().unwrap();
    println!("file MB  seconds   MB/s  peak MB  wc -w MB/s  speed over wc -w");
    let [small, large] = MEGABYTES.map(|megabytes| {
        let path = folder.path().join("formula.cnf");
        generate(&path, megabytes * 1_000_000);
        let size = fs::metadata(&path).unwrap().len() as f64 / 1e6;
        let readings = (0..REPEATS).map(|_| reading(&path));
        let (seconds, peak) = readings.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let wc = (0..REPEATS).map(|_| word_count_seconds(&path)).fold(f64::NAN, f64::min);
        let (speed, wc_speed, ratio) = (size / seconds, size / wc, wc / seconds);
        println!("{size:7.0} {seconds:8.3} {speed:6.0} {peak:8.0} {wc_speed:11.0} {ratio:17.2}");
        (seconds, peak)
    });
    println!("growth: time {:.1} times, memory {:.1} times", large.0 / small.0, large.1 / small.1);
}

/// Random clauses of two to four literals, about four for each variable.
fn generate(path: &Path, bytes: usize) {
    let (rng, vars) = (&mut Pcg64::seed_from_u64(1), bytes as i64 / 100);
    let (mut body, mut clauses) = (Vec::with_capacity(bytes), 0);
    while body.len() < bytes {
        for _ in 0..rng.random_range(2..=4) {
            let sign = if rng.random() { 1 } else { -1 };
            write!(body, "{} ", sign * rng.random_range(1..=vars)).unwrap();
        }
        body.extend(b"0\n");
        clauses += 1;
    }
    let mut file = BufWriter::new(File::create(path).unwrap());
    writeln!(file, "p cnf {vars} {clauses}").unwrap();
    file.write_all(&body).unwrap();
    file.flush().unwrap();
}

/// Prints the seconds and the peak resident megabytes, which only Linux tells.
fn read_once(path: &str) {
    let start = Instant::now();
    let parsed = ubcount_dimacs::read_path(path).unwrap();
    let seconds = start.elapsed().as_secs_f64();
    assert_eq!(parsed.warnings, []);
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
    println!("{seconds} {}", peak.map_or(f64::NAN, |kib| kib.parse::<f64>().unwrap() * 1024e-6));
}

fn reading(path: &Path) -> (f64, f64) {
    let child = Command::new(std::env::current_exe().unwrap()).arg(CHILD_FLAG).arg(path).output();
    let output = String::from_utf8(child.unwrap().stdout).unwrap();
    let (seconds, peak) = output.trim().split_once(' ').expect("the reading failed");
    (seconds.parse().unwrap(), peak.parse().unwrap())
}

/// In the C locale, where `wc` is fastest. NaN where there is no `wc`.
fn word_count_seconds(path: &Path) -> f64 {
    let start = Instant::now();
    match Command::new("wc").arg("-w").arg(path).env("LC_ALL", "C").output() {
        Ok(output) if output.status.success() => start.elapsed().as_secs_f64(),
        _ => f64::NAN,
    }
}
