//! The comments in which feature models, CNFgen, ProbLog and CBMC name their variables.

use std::collections::BTreeMap;

use ubcount_formats::Aliases;
use ubcount_formula::{Lit, Signal, Var};
use ubcount_text::{Error, Scanner};

#[derive(Default)]
pub(crate) struct NameLines {
    /// The last name of each variable.
    names: BTreeMap<Var, String>,
    pub(crate) aliases: Aliases,
}

/// Whether `word` has the scope or the step number of a symbol of CBMC, such as `main::1::x!0@1#2`.
pub(crate) fn is_symbol(word: &[u8]) -> bool {
    let is_telling = |part: &[u8; 3]| matches!(part, [_, b'#', b'0'..=b'9'] | [b':', b':', _]);
    word.array_windows().any(is_telling)
}

impl NameLines {
    /// Starts at the literal, which Kconfig's tools mark with `$` if it is auxiliary. What follows is no
    /// name if it is only more numbers.
    pub(crate) fn read_name(&mut self, scanner: &mut Scanner) -> Result<(), Error> {
        let lit = literal(scanner.word().strip_suffix(b"$").unwrap_or(scanner.word()));
        let rest = scanner.rest_of_line()?.unwrap_or_default();
        let name = rest.replace(char::is_control, " ").trim().to_owned();
        let is_name =
            name.contains(|letter: char| !letter.is_ascii_digit() && !" -".contains(letter));
        let Some(lit) = lit.filter(|_| is_name) else { return Ok(()) };
        let alias = if lit.is_positive() { self.names.insert(lit.var(), name) } else { Some(name) };
        self.aliases.extend(alias.map(|alias| (alias, vec![Signal::Lit(lit)])));
        Ok(())
    }

    /// Starts at a symbol of CBMC. Its bits follow, the lowest first, unless the line is prose.
    pub(crate) fn read_bits(&mut self, scanner: &mut Scanner) -> Result<(), Error> {
        let (name, mut bits) = (String::from_utf8_lossy(scanner.spelling()).into(), Vec::new());
        while scanner.advance()? {
            bits.push(match (scanner.word(), literal(scanner.word())) {
                (_, Some(lit)) => Signal::Lit(lit),
                (word @ (b"true" | b"false"), _) => Signal::Constant(word == b"true"),
                _ => return Ok(()),
            });
        }
        self.aliases.extend((!bits.is_empty()).then_some((name, bits)));
        Ok(())
    }

    /// The names and aliases that have only variables of the formula.
    pub(crate) fn below(mut self, var_count: usize) -> (BTreeMap<Var, String>, Aliases) {
        self.names.retain(|var, _| var.index() < var_count);
        let is_known = |bit: &Signal| bit.lit().is_none_or(|lit| lit.var().index() < var_count);
        self.aliases.retain(|(_, bits)| bits.iter().all(is_known));
        (self.names, self.aliases)
    }
}

fn literal(word: &[u8]) -> Option<Lit> {
    Lit::from_dimacs(str::from_utf8(word).ok()?.parse().ok()?)
}
