//! Lists of literals in which a variable may go by its name.

use std::collections::{BTreeMap, HashMap};

use ubcount::{Lit, Var, VarSet};

use crate::parse_variables;

/// The names of some variables.
pub type Names = BTreeMap<Var, String>;

/// Finds variables by their names. An error says which item is unknown or ambiguous.
pub struct Dictionary<'a> {
    /// `None` for a name that several variables have.
    vars: HashMap<&'a str, Option<Var>>,
    /// The most commas in one name.
    most_commas: usize,
}

impl<'a> Dictionary<'a> {
    /// The dictionary of these `names`.
    pub fn new(names: &'a Names) -> Self {
        let mut vars = HashMap::new();
        for (&var, name) in names {
            vars.entry(&name[..]).and_modify(|shared| *shared = None).or_insert(Some(var));
        }
        let most_commas = names.values().map(|name| name.matches(',').count()).max().unwrap_or(0);
        Self { vars, most_commas }
    }

    /// Numbers and names, each perhaps after `-`.
    pub fn lits(&self, list: &str) -> Result<Vec<Lit>, String> {
        let by_name = |name: &str, value| Some(self.var(name)?.map(|var| var.lit(value)));
        self.items(list, &|item| match item.parse() {
            Ok(number) => Lit::from_dimacs(number).map(Ok),
            Err(_) => by_name(item, true).or_else(|| by_name(item.strip_prefix('-')?, false)),
        })
    }

    /// Numbers, ranges and names.
    pub fn vars(&self, list: &str) -> Result<VarSet, String> {
        let by_name = |name: &str| Some(self.var(name)?.map(|var| VarSet::from_iter([var])));
        let sets =
            self.items(list, &|item| parse_variables(item).ok().map(Ok).or_else(|| by_name(item)))?;
        Ok(sets.iter().fold(VarSet::new(), |all, one| all.union(one)))
    }

    fn var(&self, name: &str) -> Option<Result<Var, String>> {
        Some(self.vars.get(name)?.ok_or_else(|| format!("several variables are named `{name}`")))
    }

    /// Names may hold commas and blanks, so a text is cut at those only if it is no item.
    fn items<T>(
        &self,
        text: &str,
        item: &dyn Fn(&str) -> Option<Result<T, String>>,
    ) -> Result<Vec<T>, String> {
        let text = text.trim();
        if let Some(found) = item(text) {
            return Ok(vec![found?]);
        }
        let pieces: Vec<&str> = if text.contains(',') {
            text.split(',').collect()
        } else {
            text.split_whitespace().collect()
        };
        if pieces.len() < 2 {
            let hint =
                if self.vars.is_empty() { "; the file has no `c NUMBER NAME` lines" } else { "" };
            return Err(format!(
                "`{}` is neither a variable's number nor its name{hint}",
                text.escape_debug()
            ));
        }
        let (mut items, mut rest) = (Vec::new(), &pieces[..]);
        while let [piece, ..] = rest {
            // The longest name wins, such as `x(1,2)` in `x(1,2),x(1,3)`.
            let mut lengths = (2..=rest.len().min(self.most_commas + 1)).rev();
            let name = |length| Some((length, item(rest[..length].join(",").trim())?));
            if let Some((length, found)) = lengths.find_map(name) {
                items.push(found?);
                rest = &rest[length..];
                continue;
            }
            if !piece.trim().is_empty() {
                items.extend(self.items(piece, item)?);
            }
            rest = &rest[1..];
        }
        Ok(items)
    }
}
