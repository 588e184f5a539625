//! The sections of an AIGER file, as they are written.
//!
//! A literal's *code* is twice its variable, plus 1 if it is negated. The codes 0 and 1 are the constants.

use ubcount_text::{Error, Position, Scanner, limits, natural};

/// The lists of literals, in the order of the file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Input,
    Latch,
    Output,
    Bad,
    Constraint,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Input, Self::Latch, Self::Output, Self::Bad, Self::Constraint];

    /// Its letter in the table of symbols.
    pub(super) fn letter(self) -> char {
        ['i', 'l', 'o', 'b', 'c'][self as usize]
    }
}

pub(super) struct Port {
    pub(super) code: usize,
    pub(super) symbol: Option<String>,
    pub(super) position: Position,
}

pub(super) struct Gate {
    pub(super) code: usize,
    pub(super) inputs: [usize; 2],
    pub(super) position: Position,
}

#[derive(Default)]
pub(super) struct Graph {
    /// For each [`Kind`].
    ports: [Vec<Port>; 5],
    /// For each latch.
    pub(super) next_states: Vec<Port>,
    pub(super) gates: Vec<Gate>,
    largest_var: usize,
}

impl Graph {
    pub(super) fn read(scanner: &mut Scanner) -> Result<Self, Error> {
        let is_binary = match scanner.advance().map(|_| scanner.word())? {
            word @ (b"aag" | b"aig") => word == b"aig",
            _ => return Err(scanner.unexpected("`aag` or `aig`")),
        };
        let [largest_var, inputs, latches, outputs, gates, bad, constraints, justice, fairness] =
            header(scanner)?;
        if justice > 0 || fairness > 0 {
            return Err(scanner.unsupported("justice and fairness properties are"));
        }
        let counts = [inputs, latches, outputs, bad, constraints];
        let total = counts.into_iter().fold(0, usize::saturating_add);
        scanner.within(
            total,
            "the number of inputs, latches and outputs",
            limits::NAMES,
            "in all",
        )?;
        scanner.within(gates, "the header's number of gates", limits::GATES, "gates")?;
        if inputs + latches + gates > largest_var {
            return Err(scanner.invalid("the header's M is less than its I + L + A"));
        }
        let mut graph = Self { largest_var, ..Self::default() };
        // A binary file leaves out the codes that it defines: they are 2, 4, 6 and so on.
        let mut implied = (1..).map(|var| 2 * var).take_while(|_| is_binary);
        for (kind, count) in Kind::ALL.into_iter().zip(counts) {
            for _ in 0..count {
                let code =
                    if matches!(kind, Kind::Input | Kind::Latch) { implied.next() } else { None };
                graph.port(scanner, kind, code)?;
            }
        }
        if is_binary {
            scanner.next_line()?;
        }
        for _ in 0..gates {
            let gate = match implied.next() {
                Some(code) => binary_gate(scanner, code)?,
                None => graph.text_gate(scanner)?,
            };
            graph.gates.push(gate);
        }
        graph.symbols(scanner)?;
        Ok(graph)
    }

    /// The ports of some `kinds`, each with its kind and its index among those.
    pub(super) fn ports_of<'a>(
        &'a self,
        kinds: &'a [Kind],
    ) -> impl Iterator<Item = (Kind, usize, &'a Port)> {
        kinds.iter().flat_map(|&kind| {
            self.ports[kind as usize]
                .iter()
                .enumerate()
                .map(move |(index, port)| (kind, index, port))
        })
    }

    /// Starts and ends at the end of a line.
    fn port(
        &mut self,
        scanner: &mut Scanner,
        kind: Kind,
        implied: Option<usize>,
    ) -> Result<(), Error> {
        let has_line = implied.is_none() || kind == Kind::Latch;
        if has_line {
            start_line(scanner)?;
        }
        let code = implied.map_or_else(|| self.code(scanner), Ok)?;
        let port =
            |code, scanner: &Scanner| Port { code, symbol: None, position: scanner.position() };
        self.ports[kind as usize].push(port(code, scanner));
        if kind == Kind::Latch {
            self.next_states.push(port(self.code(scanner)?, scanner));
            // The initial state has no effect on a latch that is cut.
            if scanner.advance()? {
                scanner.natural("a latch's initial state")?;
            }
        }
        if has_line { end_line(scanner) } else { Ok(()) }
    }

    fn text_gate(&self, scanner: &mut Scanner) -> Result<Gate, Error> {
        start_line(scanner)?;
        let (code, position) = (self.code(scanner)?, scanner.position());
        let inputs = [self.code(scanner)?, self.code(scanner)?];
        end_line(scanner).map(|()| Gate { code, inputs, position })
    }

    fn code(&self, scanner: &mut Scanner) -> Result<usize, Error> {
        scanner.advance()?;
        let code = scanner.natural("a literal")?;
        if code / 2 > self.largest_var {
            return Err(scanner.invalid(format!("literal {code} is beyond the header's M")));
        }
        Ok(code)
    }

    /// Reads lines such as `i0 NAME`, up to the comments. ABC puts binary data right after their `c`.
    fn symbols(&mut self, scanner: &mut Scanner) -> Result<(), Error> {
        loop {
            scanner.skip_space()?;
            scanner.advance()?;
            let Some((&letter, index)) = scanner.word().split_first() else { return Ok(()) };
            let kind = Kind::ALL.into_iter().find(|kind| kind.letter() == char::from(letter));
            let port = kind.zip(natural(index)).and_then(|(kind, index)| {
                self.ports[kind as usize].get_mut(usize::try_from(index).ok()?)
            });
            match port {
                Some(port) => {
                    let symbol = scanner.rest_of_line()?;
                    let length = symbol.as_ref().map_or(usize::MAX, |_| 0);
                    scanner.within(length, "this symbol", limits::TOKEN_BYTES, "bytes")?;
                    let symbol =
                        symbol.map(|text| text.replace(char::is_control, " ").trim().to_owned());
                    port.symbol = symbol.filter(|symbol| !symbol.is_empty());
                }
                // The rest is read all the same, so that damage to a compressed file shows.
                None if letter == b'c' => {
                    while scanner.byte()?.is_some() {}
                    return Ok(());
                }
                None => {
                    return Err(scanner.unexpected("the symbol of a port, as in `i0 NAME`, or `c`"));
                }
            }
        }
    }
}

/// M, I, L, O and A, and then B, C, J and F, which are 0 unless they are written.
fn header(scanner: &mut Scanner) -> Result<[usize; 9], Error> {
    let mut sizes = [0; 9];
    for (index, size) in sizes.iter_mut().enumerate() {
        if scanner.advance()? || index < 5 {
            *size = scanner.natural("a number of the header `aag M I L O A`")?;
        }
    }
    end_line(scanner).map(|()| sizes)
}

fn start_line(scanner: &mut Scanner) -> Result<(), Error> {
    scanner.skip_space()?;
    match scanner.is_at_end()? {
        true => Err(scanner.invalid("the file ends before all the lines that its header declares")),
        false => Ok(()),
    }
}

fn end_line(scanner: &mut Scanner) -> Result<(), Error> {
    if scanner.advance()? { Err(scanner.unexpected("the end of the line")) } else { Ok(()) }
}

/// Each input is written as its distance below the code before it.
fn binary_gate(scanner: &mut Scanner, code: usize) -> Result<Gate, Error> {
    let mut below = |before: usize| {
        let input = distance(scanner)?.and_then(|distance| before.checked_sub(distance));
        input.ok_or_else(|| {
            scanner.invalid(format!("the binary data is cut short or damaged at gate {code}"))
        })
    };
    let first = below(code)?;
    Ok(Gate { code, inputs: [first, below(first)?], position: scanner.position() })
}

/// Seven bits to a byte, the lowest first. The high bit says that more follow.
fn distance(scanner: &mut Scanner) -> Result<Option<usize>, Error> {
    let mut value = 0;
    for shift in (0..u32::BITS).step_by(7) {
        let Some(byte) = scanner.byte()? else { break };
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value.try_into().ok());
        }
    }
    Ok(None)
}
