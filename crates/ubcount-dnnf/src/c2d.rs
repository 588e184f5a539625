//! The text format of c2d (Darwiche, ECAI 2004).
//!
//! After the header each line is a literal, an AND or an OR. It names its children by the numbers of their
//! lines, from 0, and the last line is the root. Every branch mentions all its variables: the text is smooth.

use std::io::{self, BufWriter, Write};

use crate::Dnnf;
use crate::circuit::Id;

impl Dnnf {
    /// Writes the circuit in the text of c2d. `output` needs no buffering.
    pub fn write_c2d(&self, output: impl Write) -> io::Result<()> {
        let output = &mut BufWriter::new(output);
        let (lines, first_node) = (self.line_numbers(), 2 * self.vars.len());
        let line_count = lines.iter().flatten().count();
        let var_count = self.vars.last().map_or(0, |var| var.index() + 1);
        if line_count == 0 {
            let constant = if self.is_empty() { "O 0 0" } else { "A 0" };
            writeln!(output, "nnf 1 0 {var_count}\n{constant}")?;
            return output.flush();
        }
        let arc_count = self.children.iter().filter(|&&id| lines[id as usize].is_some()).count();
        writeln!(output, "nnf {line_count} {arc_count} {var_count}")?;
        for id in (0..first_node).filter(|&id| lines[id].is_some()) {
            writeln!(output, "L {}", self.lit(id as Id))?;
        }
        let mut marks = vec![Id::MAX; first_node];
        for (node, _) in self.nodes().zip(&lines[first_node..]).filter(|(_, line)| line.is_some()) {
            let children = node.1.iter().filter_map(|&id| lines[id as usize]);
            match node {
                (true, &[a, b]) => write!(output, "O {} 2", self.decided([a, b], &mut marks))?,
                _ => write!(output, "A {}", children.clone().count())?,
            }
            children.into_iter().try_for_each(|line| write!(output, " {line}"))?;
            output.write_all(b"\n")?;
        }
        output.flush()
    }

    /// The line of each id. A literal that does not occur has none. Nor has an AND over no variable, which
    /// ProbLog cannot read.
    fn line_numbers(&self) -> Vec<Option<u32>> {
        let mut has_line = vec![false; 2 * self.vars.len()];
        let lits = self.children.iter().filter(|&&id| self.node(id).is_none());
        lits.for_each(|&id| has_line[id as usize] = true);
        for (_, children) in self.nodes() {
            has_line.push(children.iter().any(|&id| has_line[id as usize]));
        }
        let mut numbers = 0..;
        has_line.into_iter().map(|has_line| has_line.then(|| numbers.next())?).collect()
    }

    /// The number of a variable on which the two branches of an OR disagree, or 0 if they show none. `marks`
    /// tells for each literal in which branch it was last seen.
    fn decided(&self, branches: [Id; 2], marks: &mut [Id]) -> i32 {
        let [first, mut second] = branches.each_ref().map(|branch| {
            let factors = match self.node(*branch).map(|index| self.at(index)) {
                None => std::slice::from_ref(branch),
                Some((is_or, children)) => {
                    if is_or {
                        &[]
                    } else {
                        children
                    }
                }
            };
            factors.iter().copied().filter(|&id| self.node(id).is_none())
        });
        first.for_each(|id| marks[id as usize] = branches[0]);
        let opposed = second.find(|id| marks[(id ^ 1) as usize] == branches[0]);
        opposed.map_or(0, |id| self.lit(id).var().to_dimacs())
    }
}
