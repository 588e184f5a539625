//! The text format of d4 (Lagniez and Marquis, IJCAI 2017).
//!
//! An arc carries literals, and a variable that a branch does not mention is free in it.

use std::io::{self, BufWriter, Write};

use ubcount_formula::Lit;

use crate::Dnnf;
use crate::circuit::Id;

struct Text<'a> {
    circuit: &'a Dnnf,
    /// By node: whether it allows every assignment to its variables, and its number once it has one.
    is_free: Vec<bool>,
    numbers: Vec<u32>,
    /// The letter of each number, from 1.
    letters: Vec<char>,
    /// The number of the true node.
    truth: Option<u32>,
    /// The nodes that have a number, and whose arcs are yet to be written.
    pending: Vec<usize>,
}

impl Dnnf {
    /// Writes the circuit. Node 1 is the root and comes first. `output` needs no buffering.
    pub fn write(&self, output: impl Write) -> io::Result<()> {
        let output = &mut BufWriter::new(output);
        if self.is_empty() {
            output.write_all(b"o 1 0\nf 2 0\n1 2 0\n")?;
            return output.flush();
        }
        // Some readers want all nodes before the arcs, so the first pass only numbers them.
        let numbered = Text::new(self).write_arcs(&mut io::sink())?;
        for (letter, number) in numbered.into_iter().zip(1..) {
            writeln!(output, "{letter} {number} 0")?;
        }
        Text::new(self).write_arcs(output)?;
        output.flush()
    }
}

impl<'a> Text<'a> {
    fn new(circuit: &'a Dnnf) -> Self {
        let mut is_free = Vec::new();
        for node in circuit.nodes() {
            is_free.push(match node {
                (true, &[a, b]) => a ^ b == 1 && circuit.node(a).is_none(),
                (_, children) => {
                    children.iter().all(|&id| circuit.node(id).is_some_and(|at| is_free[at]))
                }
            });
        }
        let numbers = vec![0; is_free.len()];
        Self { circuit, is_free, numbers, letters: vec!['o'], truth: None, pending: Vec::new() }
    }

    fn write_arcs(mut self, output: &mut impl Write) -> io::Result<Vec<char>> {
        self.arc(1, self.circuit.last(), output)?;
        while let Some(place) = self.pending.pop() {
            let (is_or, children) = self.circuit.at(place);
            for &child in children {
                if is_or || self.bound(child).is_some() {
                    self.arc(self.numbers[place], child, output)?;
                }
            }
        }
        Ok(self.letters)
    }

    /// The place of `id`, if it is a node that is not free.
    fn bound(&self, id: Id) -> Option<usize> {
        self.circuit.node(id).filter(|&place| !self.is_free[place])
    }

    /// The literals of an AND go on each arc to it.
    fn arc(&mut self, from: u32, to: Id, output: &mut impl Write) -> io::Result<()> {
        let circuit = self.circuit;
        let (mut lits, mut target) = (Vec::<Lit>::new(), Some(to));
        let place = loop {
            let Some(id) = target else { break None };
            lits.extend(circuit.node(id).is_none().then(|| circuit.lit(id)));
            let Some(place) = self.bound(id) else { break None };
            let (false, children) = circuit.at(place) else { break Some(place) };
            lits.extend(
                children
                    .iter()
                    .filter(|&&id| circuit.node(id).is_none())
                    .map(|&id| circuit.lit(id)),
            );
            let mut nodes = children.iter().copied().filter(|&id| self.bound(id).is_some());
            target = nodes.next();
            if nodes.next().is_some() {
                break Some(place);
            }
        };
        write!(output, "{from} {}", self.number(place))?;
        lits.iter().try_for_each(|lit| write!(output, " {lit}"))?;
        output.write_all(b" 0\n")
    }

    /// That of the node at `place`, or else of the true node.
    fn number(&mut self, place: Option<usize>) -> u32 {
        let mut fresh = |letter| {
            self.letters.push(letter);
            self.letters.len() as u32
        };
        let Some(place) = place else { return *self.truth.get_or_insert_with(|| fresh('t')) };
        if self.numbers[place] == 0 {
            self.numbers[place] = fresh(if self.circuit.at(place).0 { 'o' } else { 'a' });
            self.pending.push(place);
        }
        self.numbers[place]
    }
}
