//! The circuit as bytes: words of 32 bits, the least significant byte first.
//!
//! After the format's number come the number of variables and their indices. Then each node has twice the
//! number of its children, plus 1 for an OR, and those children. The last word is the CRC-32 of all before it.
//! Format 1, which release 0.1 wrote, lacks that.

use ubcount_formula::Var;

use crate::Dnnf;

const FORMAT: u32 = 2;

impl Dnnf {
    /// What [`from_bytes`](Self::from_bytes) reads, in this release and in later ones.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut words = vec![FORMAT, self.vars.len() as u32];
        words.extend(self.vars.iter().map(|var| var.index() as u32));
        for (is_or, children) in self.nodes() {
            words.push(2 * children.len() as u32 + u32::from(is_or));
            words.extend(children);
        }
        let mut bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// `None` if `bytes` are damaged, or are no circuit.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (words, []) = bytes.as_chunks() else { return None };
        let words: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
        let is_intact = |sum| crc32fast::hash(&bytes[..bytes.len() - 4]) == sum;
        let (var_count, rest) = match words[..] {
            [1, var_count, ref rest @ ..] => (var_count, rest),
            [FORMAT, var_count, ref rest @ .., sum] if is_intact(sum) => (var_count, rest),
            _ => return None,
        };
        let (vars, mut rest) = rest.split_at_checked(var_count as usize)?;
        let is_known = vars.last().is_none_or(|&last| (last as usize) < Var::LIMIT);
        (is_known && vars.is_sorted_by(|a, b| a < b)).then_some(())?;
        let mut circuit =
            Self::none(vars.iter().map(|&var| Var::from_index(var as usize)).collect());
        while let [head, tail @ ..] = rest {
            let children;
            (children, rest) = tail.split_at_checked(*head as usize / 2)?;
            let is_earlier = |&id: &u32| circuit.node(id).is_none_or(|at| at < circuit.nodes.len());
            children.iter().all(is_earlier).then_some(())?;
            match head & 1 {
                1 => circuit.or(children.try_into().ok()?),
                _ => circuit.and(children.iter().copied()),
            };
        }
        Some(circuit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_flipped_bit_goes_unnoticed() {
        let bytes = Dnnf::free(3).to_bytes();
        assert_eq!(Dnnf::from_bytes(&bytes), Some(Dnnf::free(3)));
        for bit in 0..8 * bytes.len() {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(Dnnf::from_bytes(&damaged), None, "bit {bit}");
        }
    }
}
