//! The command line of a run. The formula's path is always one argument, and no shell sees it.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::results::{Role, Tool};

const FILE_SLOTS: [&str; 2] = ["{}", "{file}"];
const SEED_SLOTS: [&str; 1] = ["{seed}"];

/// Fails now if every run of `tool` would.
pub(super) fn check(tool: &Tool) -> Result<()> {
    let name = &tool.name;
    if tool.role == Role::Config {
        let format = tool.option("--format");
        ensure!(format.is_none_or(|format| format == "json"), "`{name}`: --format must be json");
        return Ok(());
    }
    let program = &tool.words[0];
    let runs = |path: &Path| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let found = if program.contains('/') {
        runs(Path::new(program))
    } else {
        let folders = std::env::var_os("PATH").unwrap_or_default();
        std::env::split_paths(&folders).any(|folder| runs(&folder.join(program)))
    };
    ensure!(found, "peer `{name}`: `{program}` is not a program that can be run");
    Ok(())
}

/// Whether the harness chooses the seed of `tool`. If not, it runs once a file.
pub(super) fn takes_seed(tool: &Tool) -> bool {
    match tool.role {
        Role::Config => !sets(tool, "--seed", "-s"),
        Role::Peer => tool.words.iter().any(|word| before_slot(word, &SEED_SLOTS).is_some()),
    }
}

/// Whether the harness chooses the thread count of `tool`.
pub(super) fn takes_threads(tool: &Tool) -> bool {
    tool.role == Role::Config && !sets(tool, "--threads", "-j")
}

/// The program and arguments that run `tool` on `file`, whose path is absolute.
pub(super) fn line(
    tool: &Tool,
    binary: &Path,
    file: &Path,
    seed: u32,
    threads: Option<usize>,
) -> Vec<OsString> {
    let mut line: Vec<OsString> = tool.words.iter().map(|word| fill(word, file, seed)).collect();
    if tool.role == Role::Config {
        line.insert(0, binary.into());
        let format = tool.option("--format").is_none().then(|| ("--format", "json".to_string()));
        let seed = takes_seed(tool).then(|| ("--seed", seed.to_string()));
        let threads = threads.map(|threads| ("--threads", threads.to_string()));
        for (option, value) in [format, seed, threads].into_iter().flatten() {
            line.extend([option.into(), value.into()]);
        }
    }
    if !tool.words.iter().any(|word| before_slot(word, &FILE_SLOTS).is_some()) {
        line.push(file.into());
    }
    line
}

fn sets(tool: &Tool, long: &str, short: &str) -> bool {
    tool.option(long).is_some() || tool.words.iter().any(|word| word.starts_with(short))
}

fn fill(word: &str, file: &Path, seed: u32) -> OsString {
    let joined = |prefix: &str, value: &OsStr| [prefix.as_ref(), value].join(OsStr::new(""));
    let with_file = before_slot(word, &FILE_SLOTS).map(|prefix| joined(prefix, file.as_ref()));
    let with_seed = before_slot(word, &SEED_SLOTS).map(|prefix| format!("{prefix}{seed}").into());
    with_file.or(with_seed).unwrap_or_else(|| word.into())
}

/// A slot is a whole word or the value of `option=`. Anywhere else it may be inside a script, which
/// would then run a file's name as code.
fn before_slot<'a>(word: &'a str, slots: &[&str]) -> Option<&'a str> {
    let prefix = slots.iter().find_map(|slot| word.strip_suffix(slot))?;
    let is_option = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    (prefix.is_empty() || prefix.strip_suffix('=').is_some_and(is_option)).then_some(prefix)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line_of(role: Role, command: &str) -> String {
        let tool = Tool { role, name: "t".into(), words: shell_words::split(command).unwrap() };
        let threads = takes_threads(&tool).then_some(4);
        let words = line(&tool, Path::new("ubcount"), Path::new("/a {seed}"), 7, threads);
        words.join(OsStr::new("|")).into_string().unwrap()
    }

    #[test]
    fn a_template_gets_the_file_as_one_argument() {
        assert_eq!(line_of(Role::Peer, "p {} -s {seed}"), "p|/a {seed}|-s|7");
        assert_eq!(line_of(Role::Peer, "p --input={file} 'x y'"), "p|--input=/a {seed}|x y");
        assert_eq!(line_of(Role::Peer, "p"), "p|/a {seed}");
        assert_eq!(line_of(Role::Peer, "sh -c 'cat {}'"), "sh|-c|cat {}|/a {seed}");
    }

    #[test]
    fn a_configuration_keeps_its_own_choices() {
        assert_eq!(
            line_of(Role::Config, "bound"),
            "ubcount|bound|--format|json|--seed|7|--threads|4|/a {seed}"
        );
        assert_eq!(
            line_of(Role::Config, "-j1 --seed=3 --format json"),
            "ubcount|-j1|--seed=3|--format|json|/a {seed}"
        );
    }
}
