//! The text format of d4 (Lagniez and Marquis, IJCAI 2017).
//!
//! An arc carries literals, and a variable that a branch does not mention is free in it. Readers differ in
//! what they need, so the text suits all: the nodes come first, numbered from the root down, and the arcs
//! from a node come before any arc to it.

use std::io::{self, BufWriter, Write};

use ubcount_formula::Lit;

use crate::Dnnf;
use crate::circuit::Id;

/// The root is an OR with one arc, and the true node follows it.
const ROOT: u32 = 1;
const TRUE: u32 = 2;

/// How each node of a circuit appears in the text.
struct Layout<'a> {
    circuit: &'a Dnnf,
    /// It allows every assignment to its variables, so it is left out.
    is_free: Vec<bool>,
    /// It is an AND whose literals go on the arcs to it. The branch of a decision must be one. An AND that
    /// several others share is not, since the text would repeat its literals for each of them.
    is_inlined: Vec<bool>,
}

/// The literals of an arc, and the index of the node that it leads to, or `None` for the true node.
type Arc = (Vec<Lit>, Option<usize>);

impl Dnnf {
    /// Writes the circuit in the text of d4. `output` needs no buffering.
    pub fn write_d4(&self, output: impl Write) -> io::Result<()> {
        let output = &mut BufWriter::new(output);
        if self.is_empty() {
            output.write_all(b"o 1 0\nf 2 0\n1 2 0\n")?;
            return output.flush();
        }
        let layout = Layout::new(self);
        let top = layout.arc(Vec::new(), Some(self.last()));
        writeln!(output, "o {ROOT} 0\nt {TRUE} 0")?;

        // `Some` for the nodes that an arc leads to. Parents come first here, and give their children a mark.
        let (mut numbers, mut last) = (vec![None; self.nodes.len()], TRUE);
        top.1.into_iter().for_each(|index| numbers[index] = Some(0));
        for (index, (is_or, _)) in self.nodes().enumerate().rev() {
            let Some(number) = &mut numbers[index] else { continue };
            last += 1;
            *number = last;
            writeln!(output, "{} {last} 0", if is_or { 'o' } else { 'a' })?;
            layout.arcs(index).iter().filter_map(|arc| arc.1).for_each(|to| numbers[to] = Some(0));
        }

        let mut write_arc = |from: u32, (lits, to): Arc| {
            write!(output, "{from} {}", to.and_then(|index| numbers[index]).unwrap_or(TRUE))?;
            lits.iter().try_for_each(|lit| write!(output, " {lit}"))?;
            output.write_all(b" 0\n")
        };
        for (index, number) in numbers.iter().enumerate() {
            let Some(from) = *number else { continue };
            layout.arcs(index).into_iter().try_for_each(|arc| write_arc(from, arc))?;
        }
        write_arc(ROOT, top)?;
        output.flush()
    }
}

impl<'a> Layout<'a> {
    fn new(circuit: &'a Dnnf) -> Self {
        let mut is_free = Vec::new();
        let (mut parents, mut is_branch) =
            (vec![0u8; circuit.nodes.len()], vec![false; circuit.nodes.len()]);
        for (is_or, children) in circuit.nodes() {
            is_free.push(match children {
                &[a, b] if is_or => a ^ b == 1 && circuit.node(a).is_none(),
                _ => children.iter().all(|&id| circuit.node(id).is_some_and(|at| is_free[at])),
            });
            for child in children.iter().filter_map(|&id| circuit.node(id)) {
                parents[child] = parents[child].saturating_add(1);
                is_branch[child] |= is_or;
            }
        }
        let is_inlined = |index| !circuit.at(index).0 && (is_branch[index] || parents[index] <= 1);
        Self { circuit, is_free, is_inlined: (0..parents.len()).map(is_inlined).collect() }
    }

    /// The children of the node at `index` that are literals.
    fn lits(&self, index: usize) -> impl Iterator<Item = Lit> {
        let children = self.circuit.at(index).1.iter();
        children.filter(|&&id| self.circuit.node(id).is_none()).map(|&id| self.circuit.lit(id))
    }

    /// Its children that are nodes, but for the free ones.
    fn factors(&self, index: usize) -> impl Iterator<Item = Id> {
        let children = self.circuit.at(index).1.iter().copied();
        children.filter(|&id| self.circuit.node(id).is_some_and(|at| !self.is_free[at]))
    }

    /// The arcs from the node at `index`.
    fn arcs(&self, index: usize) -> Vec<Arc> {
        if let (true, children) = self.circuit.at(index) {
            return children.iter().map(|&child| self.arc(Vec::new(), Some(child))).collect();
        }
        let own = if self.is_inlined[index] { Vec::new() } else { self.lits(index).collect() };
        let mut factors = self.factors(index);
        let first = self.arc(own, factors.next());
        [first].into_iter().chain(factors.map(|id| self.arc(Vec::new(), Some(id)))).collect()
    }

    /// The arc that starts with `lits` and leads to `target`. It passes through each inlined AND that has at
    /// most one factor.
    fn arc(&self, mut lits: Vec<Lit>, mut target: Option<Id>) -> Arc {
        while let Some(id) = target.take() {
            match self.circuit.node(id) {
                None => lits.push(self.circuit.lit(id)),
                Some(index) if self.is_free[index] => {}
                Some(index) if !self.is_inlined[index] => return (lits, Some(index)),
                Some(index) => {
                    lits.extend(self.lits(index));
                    let mut factors = self.factors(index);
                    target = factors.next();
                    if factors.next().is_some() {
                        return (lits, Some(index));
                    }
                }
            }
        }
        (lits, None)
    }
}
