//! Reads a circuit in d4's text, and checks that it is a decision-DNNF.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
struct Node {
    letter: char,
    arcs: Vec<(usize, Vec<i32>)>,
}

/// A checked circuit over at most 32 variables.
pub struct Nnf(BTreeMap<usize, Node>);

impl Nnf {
    /// Fails unless node 1 comes first and reaches all others, each AND and each arc is decomposable, and any two
    /// arcs of an OR have opposite literals.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut nodes = BTreeMap::<usize, Node>::new();
        for line in text.lines() {
            let words: Vec<&str> = line.split(' ').collect();
            let numbers: Vec<i32> = words.iter().filter_map(|word| word.parse().ok()).collect();
            match (words[0], &numbers[..]) {
                (letter @ ("o" | "a" | "t" | "f"), &[id, 0]) if nodes.is_empty() == (id == 1) => {
                    nodes.insert(
                        id as usize,
                        Node { letter: letter.as_bytes()[0].into(), arcs: Vec::new() },
                    );
                }
                (_, [from, to, lits @ .., 0])
                    if numbers.len() == words.len() && nodes.contains_key(&(*to as usize)) =>
                {
                    let from = nodes
                        .get_mut(&(*from as usize))
                        .ok_or(format!("an arc from nowhere: {line}"))?;
                    from.arcs.push((*to as usize, lits.to_vec()));
                }
                _ => return Err(format!("a bad line: {line}")),
            }
        }
        let (circuit, mut vars) = (Self(nodes), BTreeMap::new());
        circuit.vars(1, &mut vars)?;
        if vars.len() == circuit.0.len() {
            Ok(circuit)
        } else {
            Err("a node is not reached".into())
        }
    }

    fn vars(&self, id: usize, known: &mut BTreeMap<usize, u32>) -> Result<u32, String> {
        if let Some(&vars) = known.get(&id) {
            return Ok(vars);
        }
        let (node, mut all) = (self.0.get(&id).ok_or("there is no root")?, 0);
        for (position, (to, lits)) in node.arcs.iter().enumerate() {
            let below = self.vars(*to, known)?;
            let own = lits.iter().fold(below, |vars, lit| vars | 1 << (lit.abs() - 1));
            let is_disjoint = own.count_ones() == below.count_ones() + lits.len() as u32;
            let excludes =
                |(_, others): &(usize, Vec<i32>)| lits.iter().any(|lit| others.contains(&-lit));
            match node.letter {
                _ if !is_disjoint => return Err(format!("an arc of node {id} repeats a variable")),
                'a' if all & own != 0 => return Err(format!("node {id} is not decomposable")),
                'o' if !node.arcs[..position].iter().all(excludes) => {
                    return Err(format!("node {id} is no decision"));
                }
                _ => all |= own,
            }
        }
        known.insert(id, all);
        Ok(all)
    }

    /// The assignments that it allows to the variables in `mask`, of which it must have no others.
    pub fn models(&self, mask: u32) -> Result<BTreeSet<u32>, String> {
        if self.vars(1, &mut BTreeMap::new())? & !mask != 0 {
            return Err("it has a variable that is not projected".into());
        }
        let subsets = std::iter::successors(Some(mask), |&bits| Some(bits.checked_sub(1)? & mask));
        Ok(subsets.filter(|&bits| self.holds(1, bits)).collect())
    }

    fn holds(&self, id: usize, bits: u32) -> bool {
        let is_true = |lit: &i32| (bits >> (lit.abs() - 1) & 1 == 1) == (*lit > 0);
        let Node { letter, arcs } = &self.0[&id];
        let mut arcs =
            arcs.iter().map(|(to, lits)| lits.iter().all(is_true) && self.holds(*to, bits));
        if matches!(letter, 'a' | 't') { arcs.all(|holds| holds) } else { arcs.any(|holds| holds) }
    }
}
