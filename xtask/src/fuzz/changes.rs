//! Changes a formula of any size in ways whose effect on the count is known, and checks that the
//! counts follow (metamorphic testing).

use anyhow::{Context, Result, ensure};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount::{Answer, Counter, Formula, Guarantee, Lit, Tolerance, Var, Xor};

use super::Options;
use crate::bench::corpus::Entry;
use crate::claim::{Claim, WORK_PER_SECOND};
use crate::shuffle::shuffled;
use crate::workers::Workers;

/// The work for each count. A formula that needs more is left out.
const SECONDS: f64 = 0.3;
/// So small that a long run should see no miss.
const DELTA: f64 = 1e-6;
/// The literals of a condition that one assignment in a million meets.
const RARE_LITS: usize = 20;

pub(super) fn run(entries: &[Entry], options: &Options) -> Result<()> {
    let try_file = |number: u64| {
        let (entry, seed) = (&entries[number as usize], (u64::from(options.seed) << 32) ^ number);
        // Bounds on magnitudes do not add up.
        let Some(formula) = entry.formula().ok().filter(|one| !one.is_signed()) else {
            return Ok(0);
        };
        check(&formula, seed, count).with_context(|| entry.name.clone())
    };
    let checks = Workers::new(options.jobs)?.map(0..entries.len() as u64, try_file);
    let checks = checks.into_iter().collect::<Result<Vec<usize>>>()?;
    let (files, all) =
        (checks.iter().filter(|&&checks| checks > 0).count(), checks.iter().sum::<usize>());
    println!("{all} changes of {files} formulas, no failure");
    Ok(())
}

pub(super) fn count(formula: &Formula, seed: u64) -> Result<Answer> {
    let counter = Counter::new().tolerance(Tolerance::new(0.8, DELTA)?).seed(seed);
    Ok(counter.work_limit((SECONDS * WORK_PER_SECOND) as u64).count(formula)?)
}

/// The number of changes that were checked.
pub(super) fn check(
    formula: &Formula,
    seed: u64,
    count: fn(&Formula, u64) -> Result<Answer>,
) -> Result<usize> {
    let (whole, rng) = (count(formula, seed)?, &mut Pcg64::seed_from_u64(seed));
    let projected: Vec<Var> = formula.projection().iter().collect();
    if whole.guarantee == Guarantee::Bounds || projected.is_empty() {
        return Ok(0);
    }
    let mut some = |length| -> Vec<Lit> {
        let vars: Vec<Var> = projected.sample(rng, length).copied().collect();
        vars.into_iter().map(|var| var.lit(rng.random())).collect()
    };
    let (one, few, many) = (some(1), some(3), some(RARE_LITS));
    let changed = |change: &dyn Fn(&mut Formula)| {
        let mut changed = formula.clone();
        changed.set_projection(formula.projection().into_owned());
        change(&mut changed);
        count(&changed, seed).map(|answer| Claim::of(&answer))
    };
    let with_all = |lits: &[Lit]| changed(&|f| lits.iter().for_each(|&lit| f.add_clause([lit])));
    let without_all = |lits: &[Lit]| changed(&|f| f.add_clause(lits.iter().map(|&lit| !lit)));
    let vars = few.iter().map(|lit| lit.var());
    let with_parity = |parity| changed(&|f| f.add_xor(Xor::new(vars.clone(), parity)));
    // A new projected variable that implies all of `many`. Where they hold it is free, or else true.
    let with_new = |is_defined: bool| {
        changed(&|f| {
            let new = f.new_var();
            f.set_projection(f.projection().iter().chain([new]).collect());
            many.iter().for_each(|&lit| f.add_clause([new.negative(), lit]));
            if is_defined {
                f.add_clause(many.iter().map(|&lit| !lit).chain([new.positive()]));
            }
        })
    };
    let (whole, rare) = (Claim::of(&whole), with_all(&many)?);
    let checks = [
        ("a split on a variable", with_all(&one)?.plus(&without_all(&one)?), whole.clone()),
        ("a split on a parity", with_parity(false)?.plus(&with_parity(true)?), whole.clone()),
        ("a split on a rare condition", rare.plus(&without_all(&many)?), whole.clone()),
        ("a defined variable", with_new(true)?, whole.clone()),
        ("a variable that is rarely free", with_new(false)?, whole.plus(&rare)),
        ("a shuffle", Claim::of(&count(&shuffled(formula, rng), seed)?), whole),
    ];
    for (change, found, expected) in &checks {
        ensure!(found.agrees_with(expected), "{change} gives {found}, not {expected}");
    }
    Ok(checks.len())
}
