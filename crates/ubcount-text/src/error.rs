//! Why an input was refused, and where.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::limits;

/// A place in the decompressed text. It prints as `line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line, from 1.
    pub line: u64,
    /// The byte within the line, from 1.
    pub column: u64,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// A refused input. It prints as `file:line:column: cause`, less the parts that are unknown.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    position: Option<Position>,
    path: Option<PathBuf>,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The place, if the cause has one.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// This error, naming `path` as the input.
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        Self { path: Some(path.as_ref().to_owned()), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.position) {
            (Some(path), Some(position)) => write!(f, "{}:{position}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(position)) => write!(f, "{position}: ")?,
            (None, None) => {}
        }
        self.kind.fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, position: None, path: None }
    }
}

impl From<io::Error> for Error {
    /// Unwraps a cause that travelled through [`io::Read`].
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(ErrorKind::Io).into()
    }
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not read the input.
    #[error("{0}")]
    Io(io::Error),
    /// A compressed stream cannot be decoded.
    #[error("the {format} data is cut short or damaged: {cause}")]
    Damaged {
        /// The name of the compression.
        format: &'static str,
        /// What the decoder reported.
        cause: io::Error,
    },
    /// The input is of another kind, which the text names along with the remedy.
    #[error("{0}")]
    OtherFormat(String),
    /// Something is larger than one of the [`limits`].
    #[error("{what} is over the limit of {limit}")]
    Limit {
        /// What is too large.
        what: String,
        /// The limit, with its unit.
        limit: String,
    },
    /// The input holds no text.
    #[error("the input is empty; the formula with no variables is written `p cnf 0 0`")]
    Empty,
    /// There is neither a header nor a clause, or a clause comes before the header.
    #[error("the header `p cnf VARIABLES CLAUSES` is missing; it must come before the clauses")]
    MissingHeader,
    /// A token does not belong where it stands.
    #[error("expected {expected}, found {found}")]
    Unexpected {
        /// What may stand there.
        expected: &'static str,
        /// The token, quoted, escaped and shortened.
        found: String,
    },
    /// The input ends inside a clause, and the header does not vouch for it being the last.
    #[error(
        "clause {number} of {declared} has no closing 0: the file is cut short, or its clauses do \
         not end in 0"
    )]
    UnfinishedClause {
        /// The clause's place, from 1.
        number: u64,
        /// The number of clauses in the header.
        declared: u64,
    },
    /// The formula has weights, and the reader was told to refuse them.
    #[error("the formula has weights, but an unweighted one is expected")]
    Weighted,
    /// The input can be read in two ways that give different counts.
    #[error("{0}")]
    Ambiguous(String),
    /// A weight or the multiplier is below 0.
    #[error("negative weights are not supported here, only on `c p weight` lines")]
    NegativeWeight,
    /// A weight, the multiplier or the problem type is complex.
    #[error("complex weights are not supported here, only on `c p weight` lines")]
    ComplexWeight,
    /// The system refused a decoder the memory that it needs. The data may well be sound.
    #[error("out of memory while unpacking the {format} data; unpack it first")]
    OutOfMemory {
        /// The name of the compression.
        format: &'static str,
    },
    /// The input breaks a rule of its format, such as that a name is declared before its use.
    #[error("{0}")]
    Invalid(String),
    /// The format allows this, but it is not read.
    #[error("{0} not supported")]
    Unsupported(String),
}

impl ErrorKind {
    /// The error with this cause at `position`.
    pub fn at(self, position: Position) -> Error {
        Error { kind: self, position: Some(position), path: None }
    }

    /// The cause for `what` being over a `limit`.
    pub fn limit(what: impl Into<String>, limit: impl fmt::Display, unit: &str) -> Self {
        Self::Limit { what: what.into(), limit: format!("{limit} {unit}") }
    }

    /// The cause for a `token` that is not the `expected` one. An empty one is the end of the line.
    pub fn unexpected(expected: &'static str, token: &[u8]) -> Self {
        let found = match token {
            [] => "the end of the line".to_owned(),
            _ if token.contains(&0) => {
                "a NUL byte: this is binary data, UTF-32, or UTF-16 with no byte order mark".into()
            }
            _ if token.len() > limits::TOKEN_BYTES => {
                let what = format!("the token {}", quote(token));
                return Self::limit(what, limits::TOKEN_BYTES, "bytes");
            }
            _ if token.is_ascii() => quote(token),
            _ => format!("{}, which is not ASCII", quote(token)),
        };
        Self::Unexpected { expected, found }
    }
}

/// A token in a form that is short and safe to show on a terminal.
pub fn quote(token: &[u8]) -> String {
    const SHOWN_BYTES: usize = 32;
    let shown = String::from_utf8_lossy(&token[..token.len().min(SHOWN_BYTES)]);
    format!("`{}{}`", shown.escape_debug(), if token.len() > SHOWN_BYTES { "..." } else { "" })
}
