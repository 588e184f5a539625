//! Lists of literals in which a variable may go by its name.

use std::collections::{BTreeMap, HashMap};

use ubcount::{Lit, Var, VarSet};

use crate::parse_variables;

/// The names of some variables.
pub type Names = BTreeMap<Var, String>;

pub(crate) struct Dictionary<'a> {
    /// `None` for a name that several variables have.
    vars: HashMap<&'a str, Option<Var>>,
}

impl<'a> Dictionary<'a> {
    pub(crate) fn new(names: &'a Names) -> Self {
        let mut vars = HashMap::new();
        for (&var, name) in names {
            vars.entry(&name[..]).and_modify(|shared| *shared = None).or_insert(Some(var));
        }
        Self { vars }
    }

    /// Numbers and names, each perhaps after `-`.
    pub(crate) fn lits(&self, list: &str) -> Result<Vec<Lit>, String> {
        let by_name = |name: &str, value| Some(self.var(name)?.map(|var| var.lit(value)));
        self.items(list, &|item| match item.parse() {
            Ok(number) => Lit::from_dimacs(number).map(Ok),
            Err(_) => by_name(item, true).or_else(|| by_name(item.strip_prefix('-')?, false)),
        })
    }

    /// Numbers, ranges and names.
    pub(crate) fn vars(&self, list: &str) -> Result<VarSet, String> {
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
        let mut items = Vec::new();
        for piece in pieces.into_iter().filter(|piece| !piece.trim().is_empty()) {
            items.extend(self.items(piece, item)?);
        }
        Ok(items)
    }
}
