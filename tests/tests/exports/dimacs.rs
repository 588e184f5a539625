//! The exports of `ubcount-dimacs` 0.1.0.

use std::fmt::{Debug, Display};
use std::io::{self, Read, Write};
use std::path::Path;

use ubcount_dimacs::{
    Error, ErrorKind, Parsed, Position, Reader, Warning, Writer, limits, read, read_path, write,
};
use ubcount_formula::Formula;

traits! {
    Position: [Copy, Debug, Ord, Display, Send, Sync];
    Error: [std::error::Error, From<ErrorKind>, From<io::Error>, Send, Sync];
    ErrorKind: [std::error::Error, Send, Sync];
    Parsed: [Clone, Debug, Send, Sync];
    Reader: [Copy, Debug, Default, Send, Sync];
    Warning: [Clone, Debug, Eq, Display, Send, Sync];
    Writer: [Clone, Debug, Default, Send, Sync];
}

functions! {
    fn Error::kind(this: &Error) -> &ErrorKind;
    fn Error::position(this: &Error) -> Option<Position>;
    fn Error::in_file(this: Error, path: impl AsRef<Path>) -> Error;
    fn Reader::new() -> Reader;
    fn Reader::ignore_weights(this: Reader, ignore_weights: bool) -> Reader;
    fn Reader::ignore_projection(this: Reader, ignore_projection: bool) -> Reader;
    fn Reader::read(this: Reader, input: impl Read) -> Result<Parsed, Error>;
    fn Reader::read_path(this: Reader, path: impl AsRef<Path>) -> Result<Parsed, Error>;
    fn read(input: impl Read) -> Result<Parsed, Error>;
    fn read_path(path: impl AsRef<Path>) -> Result<Parsed, Error>;
    fn Writer::new() -> Writer;
    fn Writer::comment(this: Writer, text: &str) -> Writer;
    fn Writer::xors_as_clauses(this: Writer, xors_as_clauses: bool) -> Writer;
    fn Writer::write(this: &Writer, formula: &Formula, output: impl Write) -> io::Result<()>;
    fn write(formula: &Formula, output: impl Write) -> io::Result<()>;
}

const _: usize = limits::VARIABLES;
const _: usize = limits::TOKEN_BYTES;
const _: usize = limits::MULTIPLIER_BITS;
const _: u64 = limits::DECOMPRESSED_BYTES;
const _: u64 = limits::EXPANSION;
const _: u64 = limits::EXPANSION_GRACE_BYTES;
const _: u64 = limits::DECODER_BYTES;
const _: usize = limits::LAYERS;

fn fields_of_position(value: Position) {
    let _: u64 = value.line;
    let _: u64 = value.column;
}

fn variants_of_error_kind(
    io: io::Error,
    format: &'static str,
    cause: io::Error,
    other_format: String,
    what: String,
    limit: String,
    expected: &'static str,
    found: String,
    number: u64,
    declared: u64,
    ambiguous: String,
) -> [ErrorKind; 10] {
    [
        ErrorKind::Io(io),
        ErrorKind::Damaged { format, cause },
        ErrorKind::OtherFormat(other_format),
        ErrorKind::Limit { what, limit },
        ErrorKind::Empty,
        ErrorKind::MissingHeader,
        ErrorKind::Unexpected { expected, found },
        ErrorKind::UnfinishedClause { number, declared },
        ErrorKind::Weighted,
        ErrorKind::Ambiguous(ambiguous),
    ]
}

fn fields_of_parsed(value: Parsed) {
    let _: Formula = value.formula;
    let _: Vec<Warning> = value.warnings;
}

fn fields_of_warning(value: Warning) {
    let _: Position = value.position;
    let _: String = value.message;
}
