//! Where splitting has taken the projected variables of the input.

use ubcount_dnnf::Dnnf;
use ubcount_formula::{Fate, Formula, Lit, Var};

use super::reconstruction::Origins;

/// Some literals of the input, by what they equal.
pub(crate) struct Classes {
    /// Those that hold in every model.
    pub(crate) fixed: Vec<Lit>,
    /// For each part and each of its variables: those that equal that.
    pub(crate) parts: Vec<Vec<Vec<Lit>>>,
    /// For each free variable that some of the literals equal: those literals.
    pub(crate) free: Vec<Vec<Lit>>,
    /// The number of the other free variables.
    pub(crate) idle: usize,
}

impl Origins {
    /// One literal of each of `vars`, which are projected.
    pub(crate) fn classes(&self, vars: &[Var]) -> Classes {
        let Origins { steps, origins } = self;
        let mut homes = Vec::new();
        for (part, origin) in origins.iter().enumerate() {
            for (index, var) in origin.iter().enumerate() {
                homes.resize(homes.len().max(var.index() + 1), (0, 0));
                homes[var.index()] = (part, index);
            }
        }
        let (fates, all_free) = steps.fates(vars);
        let mut parts: Vec<_> =
            origins.iter().map(|origin| vec![Vec::new(); origin.len()]).collect();
        let (mut fixed, mut free) = (Vec::new(), Vec::<Vec<Lit>>::new());
        for (var, fate) in vars.iter().zip(fates) {
            match fate {
                Fate::Fixed(value) => fixed.push(var.lit(value)),
                Fate::Kept(lit) => {
                    let (part, index) = homes[lit.var().index()];
                    parts[part][index].push(var.lit(lit.is_positive()));
                }
                Fate::Free(lit) => {
                    free.resize(free.len().max(lit.var().index() + 1), Vec::new());
                    free[lit.var().index()].push(var.lit(lit.is_positive()));
                }
            }
        }
        Classes { fixed, parts, idle: all_free - free.len(), free }
    }
}

impl Classes {
    /// Gives a variable of `weights` to each weighted one that was added when a `part` was `lowered`.
    pub(crate) fn add_auxiliaries(
        &mut self,
        part: usize,
        lowered: &Formula,
        weights: &mut Formula,
    ) {
        let lits = &mut self.parts[part];
        for (var, pair) in lowered.whole_weights() {
            if var.index() >= lits.len() {
                let own = weights.new_var();
                weights.set_whole_weights(own, pair.clone());
                lits.resize(var.index(), Vec::new());
                lits.push(vec![own.positive()]);
            }
        }
    }

    /// The circuit over the input's variables of those parts that have one.
    pub(crate) fn circuit<'a>(&self, circuits: impl Iterator<Item = Option<&'a Dnnf>>) -> Dnnf {
        let with_lits = |(circuit, lits): (Option<&'a Dnnf>, &Vec<Vec<Lit>>)| {
            Some((circuit?, circuit?.vars().iter().map(|var| lits[var.index()].clone()).collect()))
        };
        let free = Dnnf::free(self.free.len());
        let mut parts: Vec<_> = circuits.zip(&self.parts).filter_map(with_lits).collect();
        parts.push((&free, self.free.clone()));
        Dnnf::product(&self.fixed, &parts)
    }
}
