//! The table that says when a part gets which method, and with what share of δ.
//!
//! A row runs as soon as the form that it reads exists and its delay has passed. Only the intensified
//! form can come twice, and its rows take no risk. Of those that finish in one turn with equal claims, the earlier row wins.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Budget, Tolerance};

use crate::Method;
use crate::Method::{Auto, Exact, Hashing, Sampling};
use crate::SupportChoice::{self, Gis, Is, Projection, Ubs};
use crate::forms::{self, Form};
use crate::methods::exact::{choices, dense, diagram, enumeration, frontier, structure, sweep};
use crate::methods::{Started, algorithm_2, cover, population, preimages, sampling, stratified};
use crate::problem::{Problem, Setup};
use crate::settings::{Goal, Settings};
use crate::tuning::{Work, delay};

pub(super) struct Row {
    pub(super) name: &'static str,
    pub(super) reads: Form,
    pub(super) action: Action,
    /// The work that it must have been granted before it starts.
    pub(super) delay: Work,
    /// The settings under which it runs, besides the automatic ones.
    pub(super) methods: &'static [Method],
    supports: &'static [SupportChoice],
    /// Its share of δ is this, over the sum for all rows that the settings allow. 0 if it is certain.
    risk: u32,
    /// Whether a row on the given form does the same, so that this one needs a form that differs.
    pub(super) is_repeat: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Count(fn(&Setup<'_>, &mut Budget) -> Option<Started>),
    /// It runs if some row wants the form.
    Derive(Form, fn(&Setup<'_>, &mut Budget) -> Option<Problem>),
}

const fn count(
    name: &'static str,
    reads: Form,
    start: fn(&Setup<'_>, &mut Budget) -> Option<Started>,
    delay: Work,
    (methods, supports): (&'static [Method], &'static [SupportChoice]),
    risk: u32,
) -> Row {
    Row {
        name,
        reads,
        action: Action::Count(start),
        delay,
        methods,
        supports,
        risk,
        is_repeat: false,
    }
}

const fn derive(
    name: &'static str,
    (reads, form): (Form, Form),
    derive: fn(&Setup<'_>, &mut Budget) -> Option<Problem>,
    delay: Work,
) -> Row {
    let action = Action::Derive(form, derive);
    Row { name, reads, action, delay, methods: &[], supports: &[], risk: 0, is_repeat: false }
}

const fn repeat(row: Row) -> Row {
    Row { is_repeat: true, ..row }
}

const TWO_SIDED: &[SupportChoice] = &[Is, Gis, Projection];
const UNRESTRICTED: &[SupportChoice] = &[Ubs, Projection];
const ANY: &[SupportChoice] = &[Is, Gis, Ubs, Projection];

/// Hashing's risk is what three rounds need at the default tolerance, when the others of a count sum to 28.
#[rustfmt::skip]
pub(super) const ROSTER: &[Row] = {
    use Form::{Chosen, Completed, Dominated, Eliminated, Given, Intensified, OverUbs, Pinned, Restricted};
    use delay::{BOUNDS, DOMINANCE, LATE, NONE, SECOND, SHORT, SUPPORT, UBS};
    &[
        count("sweep",                  Given,       sweep::start,                NONE,    (&[Exact], &[Ubs]), 0),
        count("simulation",             Given,       sampling::by_simulation,     NONE,    (&[Sampling], &[Is]), 3),
        count("preimages",              Given,       preimages::start,            SHORT,   (&[Sampling], &[Ubs]), 3),
        derive("support",               (Given, Restricted), forms::restricted,   SUPPORT),
        derive("ubs",                   (Given, OverUbs), forms::over_ubs,        UBS),
        count("structure",              Given,       structure::by_decomposition, NONE,    (&[Exact], UNRESTRICTED), 0),
        count("dense",                  Given,       dense::by_propagation,       SHORT,   (&[Exact], UNRESTRICTED), 0),
        count("stratified",             Given,       stratified::start,           SECOND,  (&[Sampling], &[Projection]), 2),
        count("frontier",               Given,       frontier::start,             SHORT,   (&[Exact], UNRESTRICTED), 0),
        derive("completion",            (Given, Completed), forms::completed,     SHORT),
        derive("choices",               (Given, Chosen), forms::chosen,           SUPPORT),
        count("structure by conflicts", Given,       structure::by_conflicts,     SECOND,  (&[Exact], UNRESTRICTED), 0),
        count("guided dense",           Given,       dense::by_order,             SECOND,  (&[Exact], UNRESTRICTED), 0),
        derive("elimination",           (Given, Eliminated), forms::eliminated,   SECOND),
        derive("dominance",             (Given, Dominated), forms::dominated,     DOMINANCE),
        count("flips",                  Given,       population::by_simulation,   BOUNDS,  (&[Sampling], ANY), 3),

        count("diagram",                Completed,   diagram::start,              NONE,    (&[Exact], &[Is]), 0),
        count("completed sweep",        Completed,   sweep::start,                NONE,    (&[Exact], &[]), 0),
        count("completed simulation",   Completed,   sampling::by_simulation,     NONE,    (&[Sampling], &[Is]), 3),

        count("choice search",          Chosen,      choices::start,              NONE,    (&[Exact], UNRESTRICTED), 0),
        count("stratified choices",     Chosen,      stratified::over_choices,    SHORT,   (&[Sampling], &[Projection]), 1),

        count("eliminated structure",   Eliminated,  structure::by_decomposition, NONE,    (&[Exact], UNRESTRICTED), 0),
        count("eliminated conflicts",   Eliminated,  structure::by_conflicts,     SECOND,  (&[Exact], UNRESTRICTED), 0),

        count("sampling",               Restricted,  sampling::by_solving,        NONE,    (&[Sampling], TWO_SIDED), 4),
        count("hashing",                Restricted,  algorithm_2::start,          NONE,    (&[Hashing], TWO_SIDED), 72),
        count("enumeration",            Restricted,  enumeration::start,          SUPPORT, (&[Exact, Sampling], ANY), 0),
        repeat(count("restricted structure", Restricted,  structure::by_decomposition, LATE,    (&[Exact], &[Is, Gis]), 0)),
        count("population",             Restricted,  population::by_solving,      BOUNDS,  (&[Sampling], ANY), 6),
        count("cover",                  Restricted,  cover::start,                BOUNDS,  (&[Exact], ANY), 0),
        derive("intensification",       (Restricted, Intensified), forms::intensified, BOUNDS),
        derive("backbone",              (Pinned, Intensified), forms::propagated, NONE),

        repeat(count("intensified conflicts", Intensified, structure::by_conflicts,     NONE,    (&[Exact], ANY), 0)),
        repeat(count("intensified dense", Intensified, dense::by_propagation,       NONE,    (&[Exact], ANY), 0)),

        count("dominated preimages",    Dominated,   preimages::within_dominance, NONE,    (&[Sampling], &[Ubs]), 3),

        count("ubs hashing",            OverUbs,     algorithm_2::start,          NONE,    (&[Hashing], &[Ubs]), 10),
    ]
};

impl Row {
    pub(super) fn derives(&self) -> bool {
        matches!(self.action, Action::Derive(..))
    }

    pub(super) fn searches_support(&self) -> bool {
        matches!(self.action, Action::Derive(Form::Restricted | Form::OverUbs, _))
    }

    pub(super) fn is_wanted(&self, goal: Goal, settings: &Settings) -> bool {
        let Settings { method, support, .. } = settings;
        match self.action {
            Action::Derive(form, _) => {
                ROSTER.iter().any(|row| row.reads == form && row.is_wanted(goal, settings))
            }
            Action::Count(_) => {
                settings.row.is_none_or(|name| name == self.name)
                    && (*method == Auto || self.methods.contains(method))
                    && (*support == SupportChoice::Auto || self.supports.contains(support))
                    && (self.reads != Form::OverUbs || goal == Goal::Bound)
            }
        }
    }
}

/// The tolerance and the seed of the row at `place`, from those of its part.
pub(super) fn randomness(place: usize, goal: Goal, settings: &Settings) -> (Tolerance, u64) {
    let wanted = ROSTER.iter().filter(|row| row.is_wanted(goal, settings));
    let total: u32 = wanted.map(|row| row.risk).sum();
    let seeds = Pcg64::seed_from_u64(settings.seed).random_iter().nth(place);
    let share = f64::from(ROSTER[place].risk) / f64::from(total.max(1));
    (settings.tolerance.share(share), seeds.unwrap_or_default())
}

/// The names of the rows that start a method.
pub(crate) fn counting_rows() -> Vec<&'static str> {
    ROSTER.iter().filter(|row| !row.derives()).map(|row| row.name).collect()
}
