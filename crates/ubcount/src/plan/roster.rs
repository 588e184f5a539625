//! The table that says when a part gets which method, and with what share of δ.
//!
//! A row runs as soon as the form that it reads exists and its delay has passed. A form on a support comes
//! again with each smaller one, as a new *generation* with its own share of δ. Of the rows
//! that finish in one turn with equal claims, the earlier row wins.

use ubcount_formula::{Budget, Tolerance};

use crate::Method::{Auto, Exact, Hashing, Sampling};
use crate::SupportChoice::{self, Gis, Is, Projection, Ubs};
use crate::forms::{self, Form};
use crate::methods::exact::diagram::{Compiling, Quantifying};
use crate::methods::exact::enumeration::Listing;
use crate::methods::exact::searches::{AllInputs, Learning, LookAhead, Merging, OverChoices};
use crate::methods::exact::{start as exact, tables};
use crate::methods::{Start, algorithm_2, cover, population, preimages, sampling, stratified};
use crate::problem::{Problem, Setup};
use crate::settings::{Goal, Settings};
use crate::tuning::{self, Work, delay};
use crate::{Method, Technique};

pub(super) struct Row {
    pub(super) name: &'static str,
    pub(super) reads: Form,
    pub(super) action: Action,
    /// The work that it must have been granted before it starts.
    pub(super) delay: Work,
    /// For a row that suits weights: its delay and its first claim where there are some.
    pub(super) with_weights: Option<(Work, f64)>,
    /// The settings under which it runs, besides the automatic ones.
    pub(super) methods: &'static [Method],
    supports: &'static [SupportChoice],
    pub(super) risk: Risk,
    /// Whether it runs only when its kind of support is asked for.
    pub(super) is_on_request: bool,
    /// Whether it goes on as it is when a smaller support comes, which would gain it little.
    pub(super) is_once: bool,
    /// Whether its action may take long, and so runs in slices. It then must not use `rayon`, nor keep its budget.
    pub(super) is_slow_to_start: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// Rows of one kind run the same code, so none can confirm another.
    Count(Technique, Start),
    /// It runs if some row wants the form.
    Derive(Form, fn(&Setup<'_>, &mut Budget) -> Option<Problem>),
}

/// What a row needs of δ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Risk {
    /// All that it claims holds for every seed.
    Certain,
    /// It only gives bounds by Markov's inequality. Such rows divide [`tuning::MARKOV_SHARE`].
    Markov,
    /// It gets [`tuning::hashing_share`], however many other rows there are.
    Reserved,
    /// Such rows divide the rest in proportion to this.
    Share(u32),
}

const fn count(
    name: &'static str,
    reads: Form,
    (kind, start): (Technique, Start),
    delay: Work,
    (methods, supports): (&'static [Method], &'static [SupportChoice]),
    risk: Risk,
) -> Row {
    Row {
        name,
        reads,
        action: Action::Count(kind, start),
        delay,
        methods,
        supports,
        risk,
        is_on_request: false,
        is_once: false,
        is_slow_to_start: false,
        with_weights: None,
    }
}

const fn derive(
    name: &'static str,
    (reads, form): (Form, Form),
    derive: fn(&Setup<'_>, &mut Budget) -> Option<Problem>,
    delay: Work,
) -> Row {
    let action = Action::Derive(form, derive);
    Row {
        name,
        reads,
        action,
        delay,
        methods: &[],
        supports: &[],
        risk: Risk::Certain,
        is_on_request: false,
        is_once: false,
        is_slow_to_start: true,
        with_weights: None,
    }
}

impl Row {
    const fn on_request(self) -> Self {
        Self { is_on_request: true, ..self }
    }

    const fn weighty(self, delay: Work, claim: f64) -> Self {
        Self { with_weights: Some((delay, claim)), ..self }
    }

    const fn slow(self) -> Self {
        Self { is_slow_to_start: true, ..self }
    }

    const fn once(self) -> Self {
        Self { is_once: true, ..self }
    }
}

const TWO_SIDED: &[SupportChoice] = &[Is, Gis, Projection];
const UNRESTRICTED: &[SupportChoice] = &[Ubs, Projection];
const ANY: &[SupportChoice] = &[Is, Gis, Ubs, Projection];

#[rustfmt::skip]
pub(super) const ROSTER: &[Row] = {
    use Form::{Chosen, Completed, Dominated, Given, OverUbs, Restricted};
    use Risk::{Certain, Markov, Reserved, Share};
    use Technique::{BestBound, ChoiceSearch, DenseSearch, Diagram, Enumeration, FrontierSearch, StratifiedSampling, Structure, Sweep, Tables};
    use Technique::{Hashing as Xors, Sampling as Draws};
    use tuning::claim::{CLOSING_IN, LIKELY};
    use delay::{BOUNDS, BUCKETS, DOMINANCE, NONE, SECOND, SHORT, SUPPORT, THIRD, UBS};
    &[
        count("exhaustive",               Given,      (Sweep, exact::<AllInputs>),                    NONE,    (&[Exact], &[Ubs]),            Certain).slow(),
        count("simulation",               Given,      (Draws, sampling::by_simulation),               NONE,    (&[Sampling], &[Is]),          Share(3)),
        count("preimages",                Given,      (Draws, preimages::start),                      SHORT,   (&[Sampling], &[Ubs]),         Share(3)).slow(),
        count("decomposition",            Given,      (Structure, exact::<Learning>),                 NONE,    (&[Exact], UNRESTRICTED),      Certain),
        count("dense",                    Given,      (DenseSearch, exact::<LookAhead<false>>),       SHORT,   (&[Exact], UNRESTRICTED),      Certain),
        count("stratified",               Given,      (StratifiedSampling, stratified::start),        SECOND,  (&[Sampling], &[Projection]),  Share(2)),
        count("breadth first",            Given,      (FrontierSearch, exact::<Merging>),             SHORT,   (&[Exact], UNRESTRICTED),      Certain),
        count("guided dense",             Given,      (DenseSearch, exact::<LookAhead<true>>),        THIRD,   (&[Exact], UNRESTRICTED),      Certain).slow(),
        count("quantified diagram",       Given,      (Diagram, exact::<Quantifying>),                THIRD,   (&[Exact], UNRESTRICTED),      Certain).slow(),
        count("flips",                    Given,      (BestBound, population::by_simulation),         BOUNDS,  (&[Sampling], ANY),            Markov),
        count("dives",                    Given,      (BestBound, population::by_dives),              BOUNDS,  (&[Sampling], ANY),            Markov),
        count("tables",                   Given,      (Tables, tables::start),                        SECOND,  (&[Exact], UNRESTRICTED),      Certain).weighty(NONE, CLOSING_IN),
        count("mini-buckets",             Given,      (Draws, sampling::by_clauses),                  BOUNDS,  (&[Sampling], &[Projection]),  Share(2)).weighty(BUCKETS, LIKELY),

        derive("support",         (Given, Restricted),      forms::restricted, SUPPORT),
        derive("ubs",             (Given, OverUbs),         forms::over_ubs,   UBS),
        derive("completion",      (Given, Completed),       forms::completed,  SHORT),
        derive("choices",         (Given, Chosen),          forms::chosen,     SUPPORT),
        derive("dominance",       (Given, Dominated),       forms::dominated,  DOMINANCE),
        derive("smaller support", (Restricted, Restricted), forms::smaller,    BOUNDS),
        derive("smaller ubs",     (OverUbs, OverUbs),       forms::smaller,    BOUNDS),

        count("diagram",                  Completed,  (Diagram, exact::<Compiling>),                  NONE,    (&[Exact], &[Is]),             Certain).slow(),
        count("completed exhaustive",     Completed,  (Sweep, exact::<AllInputs>),                    NONE,    (&[Exact], &[]),               Certain).slow(),
        count("completed simulation",     Completed,  (Draws, sampling::by_simulation),               NONE,    (&[Sampling], &[Is]),          Share(3)).slow(),

        count("choice search",            Chosen,     (ChoiceSearch, exact::<OverChoices>),           NONE,    (&[Exact], UNRESTRICTED),      Certain),
        count("stratified choices",       Chosen,     (StratifiedSampling, stratified::over_choices), SHORT,   (&[Sampling], &[Projection]),  Share(1)),

        count("sampling",                 Restricted, (Draws, sampling::by_solving),                  NONE,    (&[Sampling], TWO_SIDED),      Share(4)),
        count("hashing",                  Restricted, (Xors, algorithm_2::start),                     NONE,    (&[Hashing], TWO_SIDED),       Reserved),
        count("population",               Restricted, (BestBound, population::by_solving),            BOUNDS,  (&[Sampling], ANY),            Markov),
        count("cover",                    Restricted, (BestBound, cover::start),                      BOUNDS,  (&[Exact], ANY),               Certain),
        count("enumeration",              Restricted, (Enumeration, exact::<Listing>),                SUPPORT, (&[Exact, Sampling], ANY),     Certain).once(),
        count("restricted decomposition", Restricted, (Structure, exact::<Learning>),                 NONE,    (&[Exact], &[Is, Gis]),        Certain).on_request(),

        count("dominated preimages",      Dominated,  (Draws, preimages::within_dominance),           NONE,    (&[Sampling], &[Ubs]),         Share(3)),
        count("ubs hashing",              OverUbs,    (Xors, algorithm_2::start),                     NONE,    (&[Hashing], &[Ubs]),          Share(10)),
    ]
};

impl Row {
    pub(super) fn derives(&self) -> bool {
        matches!(self.action, Action::Derive(..))
    }

    pub(super) fn searches_support(&self) -> bool {
        matches!(self.action, Action::Derive(Form::Restricted | Form::OverUbs, _)) && !self.renews()
    }

    /// Whether it derives the next generation of the form that it reads.
    pub(super) fn renews(&self) -> bool {
        matches!(self.action, Action::Derive(form, _) if form == self.reads)
    }

    pub(super) fn kind(&self) -> Option<Technique> {
        if let Action::Count(kind, _) = self.action { Some(kind) } else { None }
    }

    pub(super) fn named(name: &str) -> Option<&'static Self> {
        ROSTER.iter().find(|row| row.name == name)
    }

    pub(super) fn is_wanted(&self, goal: Goal, settings: &Settings) -> bool {
        let Settings { method, support, .. } = settings;
        match self.action {
            _ if settings.excluded.contains(&self.name) => false,
            Action::Derive(form, _) => {
                let is_automatic = *method == Auto && *support == SupportChoice::Auto;
                let reads_it =
                    |row: &Row| row.reads == form && !row.renews() && row.is_wanted(goal, settings);
                (is_automatic || !self.renews()) && ROSTER.iter().any(reads_it)
            }
            Action::Count(kind, _) => {
                let serves = match goal {
                    Goal::Count | Goal::Bound => true,
                    Goal::Compile => matches!(
                        kind,
                        Technique::Structure | Technique::DenseSearch | Technique::Diagram
                    ),
                    Goal::Sum(_) if self.risk != Risk::Certain => false,
                    _ => kind != Technique::BestBound,
                };
                serves
                    && settings.row.is_none_or(|name| name == self.name)
                    && (*method == Auto || self.methods.contains(method))
                    && (*support == SupportChoice::Auto && !self.is_on_request
                        || self.supports.contains(support))
                    && (self.reads != Form::OverUbs || goal == Goal::Bound)
            }
        }
    }

    /// Its tolerance and its seed, from those of its part. The seed follows from its name, so that
    /// adding or moving another row changes none of its draws.
    pub(super) fn randomness(
        &self,
        goal: Goal,
        settings: &Settings,
        generation: u32,
    ) -> (Tolerance, u64) {
        let wanted = || ROSTER.iter().filter(|row| row.is_wanted(goal, settings));
        let renewed: Vec<Form> = wanted().filter(|row| row.renews()).map(|row| row.reads).collect();
        let rivals = wanted().filter(|row| generation == 0 || renewed.contains(&row.reads));
        let risks: Vec<Risk> = rivals.map(|row| row.risk).collect();
        let whole = if renewed.is_empty() { 1.0 } else { tuning::generation_share(generation) };
        let name = self.name.to_owned() + &"'".repeat(generation as usize);
        (
            settings.tolerance.share(whole * self.risk.share(&risks, settings.tolerance)),
            settings.seed_for(&name),
        )
    }
}

impl Risk {
    /// Its share of δ, where the rows that run have `all` these risks.
    pub(super) fn share(self, all: &[Self], tolerance: Tolerance) -> f64 {
        let number_of = |risk| all.iter().filter(|&&other| other == risk).count() as f64;
        let weight = |risk: &Self| if let Self::Share(weight) = risk { *weight } else { 0 };
        let (weights, rest) = (all.iter().map(weight).sum::<u32>(), 1.0 - tuning::MARKOV_SHARE);
        let reserved = if weights == 0 { rest } else { tuning::hashing_share(tolerance.epsilon()) };
        match self {
            Self::Certain => 0.0,
            Self::Markov => tuning::MARKOV_SHARE / number_of(self),
            Self::Reserved => reserved / number_of(self),
            Self::Share(own) => {
                let left = rest - reserved * number_of(Self::Reserved).min(1.0);
                left * f64::from(own) / f64::from(weights)
            }
        }
    }
}

/// The names of the rows that start a method, or of those that derive a form.
pub(crate) fn row_names(derives: bool) -> Vec<&'static str> {
    ROSTER.iter().filter(|row| row.derives() == derives).map(|row| row.name).collect()
}
