//! Collects the lines that bear on the projection, and settles what they mean together.

use std::ops::RangeInclusive;

use ubcount_formula::{Formula, Var, VarSet};
use ubcount_text::{Error, ErrorKind, Position, Scanner, Warnings};

use crate::parser::comment::Spelling;
use crate::parser::header::Header;

const UNSIGNED: &str = "a positive variable number (drop the minus sign; to fix a variable's value, \
                        add a unit clause)";

/// The variables on the lines of one kind.
#[derive(Default)]
pub(crate) struct List {
    runs: Vec<RangeInclusive<Var>>,
    /// Where the first such line is.
    position: Option<Position>,
    has_closing_zero: bool,
}

impl List {
    /// Reads variables from the scanner's word up to a 0, or else to the end of the line. Tells
    /// whether there was a 0, which is then the scanner's word.
    pub(crate) fn read(&mut self, scanner: &mut Scanner) -> Result<bool, Error> {
        self.position.get_or_insert(scanner.position());
        while !scanner.word().is_empty() {
            let number = scanner.number()?;
            if number == Some(0) {
                self.has_closing_zero = true;
                return Ok(true);
            }
            let var = number.and_then(Var::from_dimacs);
            let var = var.ok_or_else(|| match number {
                Some(_) => scanner.unexpected(UNSIGNED),
                None => scanner.unexpected("a positive variable number or 0"),
            })?;
            match self.runs.last_mut() {
                Some(run)
                    if (run.start().index()..=run.end().index() + 1).contains(&var.index()) =>
                {
                    *run = *run.start()..=var.max(*run.end());
                }
                _ => self.runs.push(var..=var),
            }
            scanner.advance()?;
        }
        Ok(false)
    }

    pub(crate) fn vars(&self) -> VarSet {
        VarSet::from_ranges(self.runs.clone())
    }

    fn finish(self) -> Result<Option<(VarSet, Position)>, Error> {
        let Some(position) = self.position else { return Ok(None) };
        if self.runs.is_empty() && !self.has_closing_zero {
            return Err(ErrorKind::unexpected("the variables of the list, or 0", b"").at(position));
        }
        Ok(Some((VarSet::from_ranges(self.runs), position)))
    }
}

#[derive(Default)]
pub(crate) struct ProjectionLines {
    ind: List,
    show: List,
    /// The variables that the projection defines, by Arjun's word. Their weights count.
    pub(crate) defined: List,
    /// Whether the `a` lines are the projection, and not the `e` lines.
    on_universals: bool,
    /// The quantifier lines that are the projection, and the others.
    chosen: List,
    other: List,
    last_was_chosen: bool,
    /// The start of a second block of chosen lines.
    second_block: Option<Position>,
    /// Whether a preprocessor wrote the file. Arjun keeps `c t mc` and adds a support of its own.
    pub(crate) is_preprocessed: bool,
    /// Whether a `c t` line announces a projection.
    pub(crate) announced: Option<(bool, Position)>,
    /// A closed list of numbers under an unknown keyword.
    pub(crate) lookalike: Option<Position>,
}

impl ProjectionLines {
    pub(crate) fn new(on_universals: bool) -> Self {
        Self { on_universals, ..Self::default() }
    }

    pub(crate) fn directive(&mut self, spelling: Spelling) -> &mut List {
        match spelling {
            Spelling::Ind => &mut self.ind,
            Spelling::Show => &mut self.show,
        }
    }

    /// The list for the quantifier line at `position`.
    pub(crate) fn quantifier(&mut self, exists: bool, position: Position) -> &mut List {
        let is_chosen = exists != self.on_universals;
        if is_chosen && !self.last_was_chosen && self.chosen.position.is_some() {
            self.second_block.get_or_insert(position);
        }
        self.last_was_chosen = is_chosen;
        if is_chosen { &mut self.chosen } else { &mut self.other }
    }

    /// Gives `formula`, which has all its clauses, the projection that the lines ask for.
    pub(crate) fn apply(
        self,
        formula: &mut Formula,
        header: Option<&Header>,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        let directives = match (self.ind.finish()?, self.show.finish()?) {
            (Some((ind, first)), Some((show, second))) => {
                if ind != show {
                    let message = "`c ind` and `c p show` list different variables; \
                                   projecting on all of them";
                    warnings.add(first.max(second), message);
                }
                Some((ind.union(&show), first.min(second)))
            }
            (ind, show) => ind.or(show),
        };
        let (chosen, other) = (self.chosen.finish()?, self.other.finish()?);
        let letters @ [letter, _] = if self.on_universals { ['a', 'e'] } else { ['e', 'a'] };
        let projection = if let Some((listed, position)) = &directives {
            if chosen.is_some_and(|(chosen, _)| chosen != *listed) {
                let message = format!("this projection replaces the one on the `{letter}` lines");
                warnings.add(*position, message);
            }
            directives
        } else {
            if let Some(position) = self.second_block {
                let message =
                    format!("a second block of `{letter}` lines; projecting on all blocks");
                warnings.add(position, message);
            }
            quantified(chosen, other, letters, formula, warnings)?
        };
        if let Some(position) = self.lookalike {
            if projection.is_none() {
                let message = "this looks like a projection, in no known spelling: write \
                               `c p show 1 2 3 0`, or remove the line";
                return Err(ErrorKind::Ambiguous(message.into()).at(position));
            }
            warnings.add(position, LOOKALIKE);
        }
        match (self.announced, &projection) {
            (Some((true, position)), None) => warnings.add(
                position,
                "a projected problem, but no `c p show` line; counting over all variables",
            ),
            (Some((false, position)), Some((vars, _)))
                if vars.len() < formula.var_count() && !self.is_preprocessed =>
            {
                let message = "`c t mc` or `c t wmc`, but the file has a projection; counting \
                               over it";
                warnings.add(position, message);
            }
            _ => {}
        }
        // A header that ends in 0, as clauses do, says nothing.
        let size = projection.as_ref().map_or(formula.var_count(), |(vars, _)| vars.len());
        if let Some(header) = header
            && let Some(declared) = header.projected.filter(|&n| n != 0 && n != size as u64)
        {
            let message = format!(
                "the header's third number declares {declared} projected variables, but the count \
                 is over {size}"
            );
            warnings.add(header.position, message);
        }
        if let Some((vars, position)) = projection {
            let known = formula.var_count();
            if let Some(last) = vars.last().filter(|last| last.index() >= known) {
                let message = format!(
                    "the projection goes up to variable {last}, but the formula has {known}; \
                     each projected variable beyond them doubles the count"
                );
                warnings.add(position, message);
            }
            formula.set_projection(vars);
        }
        Ok(())
    }
}

pub(crate) const LOOKALIKE: &str = "this looks like a projection, but is read as a comment";

/// The projection of a QDIMACS prefix.
fn quantified(
    chosen: Option<(VarSet, Position)>,
    other: Option<(VarSet, Position)>,
    [letter, other_letter]: [char; 2],
    formula: &Formula,
    warnings: &mut Warnings,
) -> Result<Option<(VarSet, Position)>, Error> {
    let Some((chosen, position)) = chosen else {
        let message = format!(
            "there are `{other_letter}` lines but no `{letter}` line, so the projection is unknown"
        );
        return other.map_or(Ok(None), |(_, at)| Err(ErrorKind::Ambiguous(message).at(at)));
    };
    let other = other.map(|(vars, _)| vars).unwrap_or_default();
    if let Some(var) = chosen.difference(&chosen.difference(&other)).last() {
        let message = format!("variable {var} is on both an `a` and an `e` line");
        return Err(ErrorKind::Ambiguous(message).at(position));
    }
    let unquantified = VarSet::first(formula.var_count()).difference(&chosen.union(&other));
    if !unquantified.is_empty()
        && let Some(var) = formula.occurrences().find(|&var| unquantified.contains(var))
    {
        let message =
            format!("variable {var} has no quantifier; projecting on the `{letter}` lines only");
        warnings.add(position, message);
    }
    Ok(Some((chosen, position)))
}
