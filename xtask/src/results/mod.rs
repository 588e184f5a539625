//! What is stored of a run. Later releases must read these records: add only optional fields, or
//! raise [`FORMAT`] and keep a reader for the earlier ones.

mod answer;
mod store;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use answer::{Answer, Guarantee};
pub(crate) use store::{Journal, Setup, load};

/// The version of the stored format.
pub(crate) const FORMAT: u32 = 1;

/// One finished run: a line of a `*.jsonl` file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(flatten)]
    pub(crate) setup: Setup,
    #[serde(flatten)]
    pub(crate) instance: Instance,
    pub(crate) tool: Tool,
    pub(crate) seed: u32,
    /// The threads that the harness granted; none for a peer or a configuration that chose.
    pub(crate) threads: Option<usize>,
    pub(crate) machine: Machine,
    pub(crate) status: Status,
    pub(crate) wall_seconds: f64,
    pub(crate) cpu_seconds: f64,
    pub(crate) peak_megabytes: f64,
    /// Present in every solved run, and in a stopped one that printed bounds.
    pub(crate) answer: Option<Answer>,
    /// Why the run failed.
    pub(crate) message: Option<String>,
}

impl Record {
    /// What tells this run from the others of its folder.
    pub(crate) fn key(&self) -> (&str, &str, u32) {
        (&self.instance.file, &self.tool.name, self.seed)
    }

    /// The answer, if it came within the limits.
    pub(crate) fn result(&self) -> Option<&Answer> {
        self.answer.as_ref().filter(|_| self.status == Status::Solved)
    }

    /// The time to a result: our wall time, or a peer's own figure if it gives one.
    pub(crate) fn seconds(&self) -> Option<f64> {
        let own = self.result()?.own_seconds.filter(|_| self.tool.role == Role::Peer);
        Some(own.unwrap_or(self.wall_seconds))
    }
}

/// A file of the corpus.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Instance {
    /// The path below the corpus.
    pub(crate) file: String,
    pub(crate) family: String,
    pub(crate) file_sha256: String,
    /// The sizes are absent if the file does not parse.
    pub(crate) variables: Option<usize>,
    pub(crate) projected: Option<usize>,
}

/// A configuration of ubcount, or a peer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Tool {
    pub(crate) role: Role,
    pub(crate) name: String,
    /// ubcount's arguments, or the peer's template.
    pub(crate) words: Vec<String>,
}

impl Tool {
    /// The value of an option among the words, as `--option VALUE` or `--option=VALUE`.
    pub(crate) fn option(&self, option: &str) -> Option<&str> {
        let place = self.words.iter().position(|word| word.split('=').next() == Some(option))?;
        let joined = self.words[place].split_once('=').map(|(_, value)| value);
        joined.or(self.words.get(place + 1).map(String::as_str))
    }

    /// Whether this is a configuration of the `bound` command.
    pub(crate) fn gives_bounds(&self) -> bool {
        self.role == Role::Config && self.words.iter().any(|word| word == "bound")
    }

    pub(crate) fn command(&self) -> String {
        shell_words::join(&self.words)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    Config,
    Peer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    /// A count or an upper bound came within the limits.
    Solved,
    Timeout,
    Memout,
    /// ubcount ended at a limit that the configuration itself set.
    Stopped,
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub(crate) timeout_seconds: f64,
    pub(crate) memory_megabytes: Option<u32>,
}

impl fmt::Display for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a timeout of {} s and ", self.timeout_seconds)?;
        match self.memory_megabytes {
            Some(megabytes) => write!(f, "a memory limit of {megabytes} MB"),
            None => write!(f, "no memory limit"),
        }
    }
}

/// The ubcount binary. Its hash identifies it; the commit says where the checkout stood.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Build {
    pub(crate) commit: Option<String>,
    pub(crate) sha256: String,
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "SHA-256 {:.12}, commit {}",
            self.sha256,
            self.commit.as_deref().unwrap_or("unknown")
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Machine {
    pub(crate) host: String,
    pub(crate) system: String,
    pub(crate) cpu: String,
    pub(crate) cores: usize,
}
