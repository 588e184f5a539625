//! Proof by simulation that candidates must stay, 512 at a time.
//!
//! Two models that differ on the projection, and among the candidates on one alone, show that no
//! subset without it is a UBS. Flipping one input of a circuit often gives such a pair.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_circuit::{Block, Circuit, LANES, Simulator};
use ubcount_formula::{Budget, Formula, Var, VarSet};

/// Give up after each open candidate has failed on about this many models.
const FRUITLESS_TRIES: usize = 32;
/// Each candidate that is shown saves a SAT call. The search may spend this many such calls ahead.
const ADVANCE: u64 = 32;

/// Some `candidates` that every UBS of the formula's projection among them must have.
/// `find_model` gives a model, by variable, in case random inputs give none.
pub(crate) fn necessary(
    formula: &Formula,
    circuit: &Circuit,
    candidates: &[Var],
    find_model: impl FnOnce(&mut Budget) -> Option<Vec<bool>>,
    budget: &mut Budget,
) -> VarSet {
    let is_input = |var: &Var| circuit.inputs().binary_search(var).is_ok();
    let (mut open, steady): (Vec<Var>, Vec<Var>) = candidates.iter().copied().partition(is_input);
    if open.is_empty() {
        return VarSet::new();
    }
    let targets: Vec<Var> = formula.projection().iter().collect();
    let observed = [&targets[..], candidates].concat();
    let mut simulator = Simulator::new(formula, circuit, &observed);
    let inputs = simulator.inputs().to_vec();
    // The search is part of preprocessing, which must not depend on the counters' seed.
    let rng = &mut Pcg64::seed_from_u64(0);
    inputs.iter().for_each(|&var| simulator.set(var, rng.random()));
    let mut valid = simulator.run(budget);
    if valid != [u64::MAX; 8] {
        let from_lane =
            |lane| formula.vars().map(|v| is_set(&inputs, &simulator, v, lane)).collect();
        let lane = (0..LANES).find(|&lane| bit(valid, lane));
        let Some(model) = lane.map(from_lane).or_else(|| find_model(budget)) else {
            return VarSet::new();
        };
        for &var in &inputs {
            let fill = u64::from(model[var.index()]).wrapping_neg();
            simulator
                .set(var, zip(simulator.get(var), valid, |old, keep| old & keep | fill & !keep));
        }
        valid = simulator.run(budget);
    }

    let mut necessary = Vec::new();
    let mut fruitless_lanes = 0;
    let (start, saving) = (budget.spent(), (formula.size() + LANES * FRUITLESS_TRIES) as u64);
    let pays = |shown: usize, spent: u64| spent - start < saving * (ADVANCE + shown as u64);
    while fruitless_lanes < FRUITLESS_TRIES * open.len()
        && pays(necessary.len(), budget.spent())
        && !budget.is_exhausted()
    {
        let read = |vars: &[Var]| vars.iter().map(|&var| simulator.get(var)).collect::<Vec<_>>();
        let (old_targets, old_steady) = (read(&targets), read(&steady));
        let offset = rng.random_range(0..open.len().min(LANES));
        let flipped: Vec<Var> =
            (0..LANES).map(|lane| open[(lane + offset) % open.len().min(LANES)]).collect();
        flip(&mut simulator, &flipped, [u64::MAX; 8]);
        let both_valid = zip(simulator.run(budget), valid, |a, b| a & b);
        let changed = |vars: &[Var], old: &[Block]| {
            let changes =
                vars.iter().zip(old).map(|(&v, &old)| zip(simulator.get(v), old, |a, b| a ^ b));
            changes.fold([0; 8], |any, change| zip(any, change, |a, b| a | b))
        };
        let shows =
            zip(changed(&targets, &old_targets), changed(&steady, &old_steady), |t, s| t & !s);
        let shows = zip(shows, both_valid, |a, b| a & b);
        let shown: VarSet =
            (0..LANES).filter(|&lane| bit(shows, lane)).map(|lane| flipped[lane]).collect();
        // A flip that gave a model stays, so the lanes wander among the models.
        flip(&mut simulator, &flipped, both_valid.map(|word| !word));
        valid = simulator.run(budget);
        budget.spend((4 * LANES + observed.len()) as u64);

        let tried = open.len().min(LANES);
        open.rotate_left(tried);
        open.retain(|&var| !shown.contains(var));
        fruitless_lanes = if shown.is_empty() { fruitless_lanes + LANES } else { 0 };
        necessary.extend(shown.iter());
    }
    necessary.into_iter().collect()
}

/// In each of `lanes`, flips the input that `flipped` names for it.
fn flip(simulator: &mut Simulator, flipped: &[Var], lanes: Block) {
    for lane in (0..LANES).filter(|&lane| bit(lanes, lane)) {
        let mut block = simulator.get(flipped[lane]);
        block[lane / 64] ^= 1 << (lane % 64);
        simulator.set(flipped[lane], block);
    }
}

fn is_set(inputs: &[Var], simulator: &Simulator, var: Var, lane: usize) -> bool {
    inputs.binary_search(&var).is_ok() && bit(simulator.get(var), lane)
}

fn bit(block: Block, lane: usize) -> bool {
    block[lane / 64] >> (lane % 64) & 1 == 1
}

fn zip(a: Block, b: Block, combine: impl Fn(u64, u64) -> u64) -> Block {
    std::array::from_fn(|word| combine(a[word], b[word]))
}
