//! Seeded cases: a small formula, one question about it, and the settings.

use std::fmt::{self, Debug};

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;
use ubcount::{
    Backend, Count, Formula, Method, Strategy, SupportChoice, SupportKind, Tolerance, VarSet,
};
use ubcount_tests::{
    brute_force, circuits, encodings, knapsacks, puzzles, random, rare, signs, stated, tangles,
    unions,
};

use crate::generate::projected_gates;

/// Brute force then costs about as much as the library does.
const MOST_VARS: usize = 14;
/// The share of formulas that are drawn until their count is large.
const LARGE_SHARE: f64 = 0.35;
/// The share of circuits with more projected gates than inputs, whose UBS leaves the projection.
const LOOSE_SHARE: f64 = 0.05;
/// The share of formulas with one-sided gates and counters.
const ONE_SIDED_SHARE: f64 = 0.15;
/// The share of formulas with stated gates, linear constraints, domains or tables.
const STATED_SHARE: f64 = 0.2;
/// The share of formulas that are too large for brute force, and get only a count or a bound.
const MID_SIZE_SHARE: f64 = 0.08;
/// The share of problems over small domains, which are too large for it as well.
const PUZZLE_SHARE: f64 = 0.06;
/// The share of formulas on which a search takes thousands of steps.
const TANGLE_SHARE: f64 = 0.05;
/// The share of linear constraints that few assignments satisfy, stated or encoded.
const KNAPSACK_SHARE: f64 = 0.05;
/// The share of circuits with one odd input in a million.
const RARE_SHARE: f64 = 0.02;
/// The share of DNFs and cuts of graphs, and the strategies for them.
const UNION_SHARE: f64 = 0.08;
const UNION_STRATEGIES: &[&str] = &["union", "whole models"];
/// A strategy that runs alone may never end, so it is stopped after this many turns.
const TURNS_ALONE: usize = 12;
/// Hashing or sampling alone can take minutes on a larger formula, and is stopped after this many.
const TURNS_FORCED: usize = 36;
/// Enough that the count over those inputs is hashed, and not enumerated.
const LOOSE_INPUTS: usize = 9;
const LOOSE_GATES: usize = 11;
/// Three times hashing's default threshold, below which it counts exactly.
const LARGE_COUNT: u64 = 216;
/// (ε, δ). The values of ε cover each of the five ways in which hashing rounds a cell, and the least
/// makes the samplers try rough draws.
const TOLERANCES: [(f64, f64); 9] = [
    (0.07, 0.2),
    (0.8, 0.2),
    (0.8, 0.2),
    (0.8, 0.2),
    (0.8, 0.05),
    (0.4, 0.3),
    (1.5, 0.1),
    (4.0, 0.01),
    (9.0, 0.4),
];
const BACKENDS: [Backend; 4] =
    [Backend::Auto, Backend::Impatient, Backend::Native, Backend::Cadical];

/// The samples that are asked for, and the margin of marginals.
pub(super) const SAMPLES: u64 = 6;
pub(super) const MARGIN: f64 = 0.15;
/// Words in the names of the strategies that sum in any algebra, and of those that compile.
const EXACT_STRATEGIES: &[&str] =
    &["exhaustive", "decomposition", "dense", "breadth", "tables", "diagram", "enumeration"];
const COMPILING_STRATEGIES: &[&str] = &["decomposition", "dense", "diagram"];

#[derive(Clone, Debug)]
pub(super) enum Question {
    Sample,
    Marginals,
    Compile,
    Count,
    Bound,
    Support(SupportKind),
    Check(SupportKind, VarSet),
}

#[derive(Clone, Debug)]
pub(super) struct Case {
    pub(super) formula: Formula,
    /// The count in whole weights, where it is known without brute force.
    pub(super) count: Option<Count>,
    pub(super) question: Question,
    /// The strategy that runs alone.
    pub(super) strategy: Option<Strategy>,
    pub(super) method: Method,
    pub(super) support: SupportChoice,
    pub(super) backend: Backend,
    pub(super) tolerance: Tolerance,
    pub(super) seed: u64,
    pub(super) conflicts: Option<u64>,
    /// The bytes that the library may use: so few that its caches overflow.
    pub(super) memory: Option<usize>,
    /// Whether the library gets the formula through the DIMACS writer and reader.
    pub(super) through_text: bool,
    /// The progress reports to let pass before cancelling; with 0 it starts cancelled.
    pub(super) cancel_after: Option<usize>,
    /// Whether support searches start cancelled.
    pub(super) cancels_support: bool,
    pub(super) confirms: bool,
    /// Whether a count is cut into pieces as soon as it foresees any work.
    pub(super) is_in_pieces: bool,
}

/// The questions about one formula, and its models if it is small. `weighted` is the chance that it
/// has weights.
pub(super) fn draw(weighted: f64, rng: &mut Pcg64) -> (Vec<Case>, Vec<u32>) {
    let is_weighted = rng.random_bool(weighted);
    if let Some(((formula, count), suited)) = larger_formula(is_weighted, rng) {
        let mut case = Case { count: Some(count), ..with_settings(&formula, counting(rng), rng) };
        if [Method::Hashing, Method::Sampling].contains(&case.method) {
            case.cancel_after.get_or_insert(TURNS_FORCED);
        }
        let mut cases = vec![alone(&case, &[], rng)];
        cases.extend([alone(&case, suited, rng), alone(&case, suited, rng), case]);
        return (cases, Vec::new());
    }
    let (formula, models, suited) = if rng.random_bool(UNION_SHARE) {
        let formula = unions::in_any_form(rng.random(), is_weighted);
        let models = brute_force::models(&formula);
        (formula, models, UNION_STRATEGIES)
    } else {
        let (mut formula, models) = formula(is_weighted, rng);
        if is_weighted {
            random::add_weights(&mut formula, true, rng);
        }
        (formula, models, &[][..])
    };
    let mut cases = Vec::from(cases(&formula, rng));
    cases.extend([alone(&cases[0], suited, rng), alone(&cases[0], suited, rng)]);
    let question = pick(&[0, 1, 1, 2], rng);
    let (question, strategies) = [
        (Question::Sample, suited),
        (Question::Marginals, suited),
        (Question::Compile, COMPILING_STRATEGIES),
    ][question]
        .clone();
    let mut case = with_settings(&formula, question, rng);
    case.support = if case.method == Method::Hashing { SupportChoice::Auto } else { case.support };
    cases.extend([alone(&case, strategies, rng), case]);
    (cases.into_iter().map(with_quick_cells).collect(), models)
}

/// Hashing takes thousands of SAT calls for marginals or at a tight tolerance, and weights make each cell a system
/// of dozens of long XORs. CaDiCaL has those as clauses and needs minutes, so it is left to meet such cells in
/// samples and in looser counts.
fn with_quick_cells(case: Case) -> Case {
    let is_hashed = case.method == Method::Hashing || case.strategy == Some(Strategy::Hashing);
    let is_long = matches!(case.question, Question::Marginals) || case.tolerance.epsilon() < 0.1;
    if is_hashed && case.formula.is_weighted() && is_long {
        return Case { backend: Backend::Native, ..case };
    }
    case
}

impl Case {
    /// Whether its samples are drawn without replacement.
    pub(super) fn is_distinct(&self) -> bool {
        self.strategy.is_none() && self.seed.is_multiple_of(2)
    }
}

/// Like [`draw`], with negative or complex weights.
pub(super) fn draw_signed(rng: &mut Pcg64) -> (Vec<Case>, Vec<u32>) {
    let (mut formula, models) = loop {
        // Sums of long fractions over more models would take brute force too long.
        let (formula, models) = formula(false, rng);
        if brute_force::distinct(&models, &formula.projection()) <= 300 {
            break (formula, models);
        }
    };
    signs::add_weights(&mut formula, &models, rng);
    let question = if rng.random_ratio(1, 8) { Question::Compile } else { Question::Count };
    let method = pick(&[Method::Auto, Method::Auto, Method::Exact], rng);
    let case = Case { method, question, ..with_settings(&formula, Question::Sample, rng) };
    (
        vec![
            alone(&Case { question: Question::Count, ..case.clone() }, EXACT_STRATEGIES, rng),
            case,
        ],
        models,
    )
}

/// Sometimes, a formula that is too large for brute force, with its count and words in the names of
/// the strategies that suit it.
fn larger_formula(
    is_weighted: bool,
    rng: &mut Pcg64,
) -> Option<((Formula, Count), &'static [&'static str])> {
    Some(if rng.random_bool(PUZZLE_SHARE) {
        (puzzles::puzzle(rng.random(), is_weighted), &["choice"])
    } else if rng.random_bool(TANGLE_SHARE) {
        (tangles::tangle(rng.random(), is_weighted), &["dense", "breadth first", "stratified"])
    } else if rng.random_bool(KNAPSACK_SHARE) {
        (knapsacks::knapsack(rng.random(), is_weighted), &["sums", "simulation", "thresholds"])
    } else if !is_weighted && rng.random_bool(RARE_SHARE) {
        (rare::rare(rng.random()), &["exhaustive", "completed"])
    } else if is_weighted || !rng.random_bool(MID_SIZE_SHARE) {
        return None;
    } else if rng.random_ratio(1, 3) {
        (encodings::network(rng.random(), 8), &["completed", "diagram"])
    } else {
        (circuits::circuit(rng.random()), &["dominated", "preimages", "flips"])
    })
}

/// `case`, put to one of the strategies that have one of `words` in their names, or to any.
fn alone(case: &Case, words: &[&str], rng: &mut Pcg64) -> Case {
    let is_suited = |strategy: &Strategy| {
        words.is_empty() || words.iter().any(|word| strategy.name().contains(word))
    };
    let strategies: Vec<Strategy> = Strategy::counting().filter(is_suited).collect();
    let strategy = Some(pick(&strategies, rng));
    Case {
        strategy,
        method: Method::Auto,
        support: SupportChoice::Auto,
        cancel_after: Some(TURNS_ALONE),
        confirms: false,
        ..case.clone()
    }
}

fn counting(rng: &mut Pcg64) -> Question {
    if rng.random_ratio(2, 3) { Question::Count } else { Question::Bound }
}

/// A formula and its models.
fn formula(may_have_tables: bool, rng: &mut Pcg64) -> (Formula, Vec<u32>) {
    if rng.random_bool(STATED_SHARE) {
        let formula = stated::formula(
            rng.random(),
            if may_have_tables { 10 } else { MOST_VARS },
            may_have_tables,
        );
        let models = brute_force::models(&formula);
        return (formula, models);
    }
    if rng.random_bool(ONE_SIDED_SHARE) {
        let formula = encodings::one_sided(rng.random(), MOST_VARS);
        let models = brute_force::models(&formula);
        return (formula, models);
    }
    if rng.random_bool(LOOSE_SHARE) {
        let formula = projected_gates(LOOSE_INPUTS, LOOSE_GATES, rng);
        let models = brute_force::models(&formula);
        return (formula, models);
    }
    let wants_large = rng.random_bool(LARGE_SHARE);
    loop {
        let mut formula = random::formula(rng.random(), MOST_VARS);
        // Free variables are factored out, so they would make no method work harder.
        let projection = formula.projection();
        let constrained =
            projection.difference(&projection.difference(&formula.occurrences().collect()));
        if wants_large && 1 << constrained.len() <= LARGE_COUNT {
            continue;
        }
        let models = brute_force::models(&formula);
        if wants_large && brute_force::distinct(&models, &constrained) < LARGE_COUNT {
            continue;
        }
        if rng.random_ratio(1, 20) {
            formula.set_multiplier(
                Count::from(rng.random_range(1..10u64)) << rng.random_range(0..100),
            );
        }
        return (formula, models);
    }
}

/// A count or a bound, a support search and a check of `formula`, each with its own settings.
fn cases(formula: &Formula, rng: &mut Pcg64) -> [Case; 3] {
    use SupportKind::{Gis, Is, Lbs, Ubs};
    let counting = counting(rng);
    let [sought, checked] = [(); 2].map(|()| pick(&[Is, Ubs, Gis, Lbs], rng));
    // A set near the projection is often a support, and a random one seldom is.
    let (projection, keep, add) =
        (formula.projection(), rng.random_range(0.6..1.3), rng.random_range(-0.5..0.8));
    let vars = formula
        .vars()
        .filter(|&var| rng.random::<f64>() < if projection.contains(var) { keep } else { add });
    let check = Question::Check(checked, vars.collect());
    [counting, Question::Support(sought), check]
        .map(|question| with_settings(formula, question, rng))
}

fn with_settings(formula: &Formula, mut question: Question, rng: &mut Pcg64) -> Case {
    use SupportChoice::{Auto, Gis, Is, Projection, Ubs};
    let methods = [
        Method::Auto,
        Method::Exact,
        Method::Hashing,
        Method::Hashing,
        Method::Sampling,
        Method::Sampling,
    ];
    let (method, support) = (pick(&methods, rng), pick(&[Auto, Is, Gis, Ubs, Projection], rng));
    if matches!((&question, method, support), (Question::Count, Method::Hashing, Ubs)) {
        question = Question::Bound;
    }
    // Hashing and sampling make no headway on weights that are 2^1500 apart, so those get a limit.
    let is_extreme =
        formula.whole_weights().any(|(_, pair)| pair.iter().any(|weight| weight.bits() > 16));
    let limit = (is_extreme && [Method::Hashing, Method::Sampling].contains(&method))
        .then_some(TURNS_ALONE);
    // The text has the variables of a lowering, which other replies would show.
    let keeps_its_meaning =
        formula.is_clausal() || matches!(question, Question::Count | Question::Bound);
    let (epsilon, delta) = pick(&TOLERANCES, rng);
    Case {
        formula: formula.clone(),
        count: None,
        question,
        strategy: None,
        method,
        support,
        backend: pick(&BACKENDS, rng),
        tolerance: Tolerance::new(epsilon, delta).expect("the table holds valid tolerances"),
        seed: rng.random::<u32>().into(),
        conflicts: rng.random_ratio(1, 8).then(|| rng.random_range(0..3)),
        memory: rng.random_ratio(1, 8).then(|| 1 << rng.random_range(8..18)),
        through_text: rng.random_ratio(1, 4) && keeps_its_meaning,
        cancel_after: rng.random_ratio(1, 10).then(|| rng.random_range(0..5)).or(limit),
        is_in_pieces: rng.random_ratio(1, 4),
        cancels_support: rng.random_ratio(1, 16),
        confirms: !is_extreme && formula.var_count() <= MOST_VARS && rng.random_ratio(1, 6),
    }
}

fn pick<T: Copy>(choices: &[T], rng: &mut Pcg64) -> T {
    *choices.choose(rng).expect("there is a choice")
}

/// The command line that asks the same, and what no command line can say.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            |value: &dyn Debug| format!("{value:?}").to_lowercase().replace("projection", "none");
        match &self.question {
            Question::Support(kind) => write!(f, "ubcount support --kind {}", name(kind))?,
            Question::Check(kind, vars) => {
                let vars: Vec<String> = vars.iter().map(|var| var.to_string()).collect();
                write!(f, "ubcount check --kind {} --variables '{}'", name(kind), vars.join(","))?;
            }
            command => {
                let (method, support) = (name(&self.method), name(&self.support));
                write!(f, "ubcount {} --method {method} --support {support}", name(command))?;
                write!(
                    f,
                    " -e {} -d {} -s {}",
                    self.tolerance.epsilon(),
                    self.tolerance.delta(),
                    self.seed
                )?;
                self.confirms.then(|| write!(f, " --confirm")).transpose()?;
            }
        }
        self.conflicts.map_or(Ok(()), |conflicts| write!(f, " --conflicts {conflicts}"))?;
        match self.backend {
            Backend::Impatient => write!(f, " (CaDiCaL takes over at the second conflict)")?,
            backend => write!(f, " --solver {}", name(&backend))?,
        }
        self.strategy.map_or(Ok(()), |strategy| write!(f, " (only the strategy '{strategy}')"))?;
        self.is_in_pieces.then(|| write!(f, " (in pieces)")).transpose()?;
        self.memory.map_or(Ok(()), |bytes| write!(f, " (memory hint of {bytes} bytes)"))?;
        self.cancel_after
            .map_or(Ok(()), |reports| write!(f, " (cancelled after {reports} reports)"))?;
        if self.cancels_support { write!(f, " (support search cancelled)") } else { Ok(()) }
    }
}
