//! csb's `(declare-weight p 0.8)` and `(declare-weight -p 0.2)`, for Boolean constants.
//!
//! As in csb, the opposite of a lone literal weighs 1 minus it, and once there is any weight, every
//! other bit weighs 1/2 and 1/2.

use std::collections::BTreeMap;

use ubcount_formula::{Formula, Lit, Named};
use ubcount_numbers::{Count, Fraction};
use ubcount_text::{Error, ErrorKind, Position, limits, weight};

use super::parser::Parser;
use crate::Problem;

#[derive(Default)]
pub(super) struct Weights(BTreeMap<Lit, (Fraction, Position)>);

impl Weights {
    /// Starts at the command's name, and ends at its closing parenthesis.
    pub(super) fn read(&mut self, parser: &mut Parser, formula: &Formula) -> Result<(), Error> {
        let name = parser.next_symbol()?;
        let boolean = |name: &str| match formula.named(name)? {
            &Named::Boolean(lit) => Some(lit),
            _ => None,
        };
        let lit = boolean(&name).or_else(|| Some(!boolean(name.strip_prefix('-')?)?));
        let lit =
            lit.ok_or_else(|| parser.scanner.unexpected("a declared constant of sort Bool"))?;
        let weight = weight::read(parser.next()?).map_err(|_| {
            parser.scanner.unexpected("a weight that is not negative, such as `0.25`")
        })?;
        if self.0.insert(lit, (weight, parser.scanner.position())).is_some() {
            return Err(parser.scanner.invalid("a second weight for this literal"));
        }
        parser.expect_close()
    }

    /// The formula has its projection, and no gate yet.
    pub(super) fn apply(
        self,
        Problem { formula, warnings, .. }: &mut Problem,
    ) -> Result<(), Error> {
        let Some(first) = self.0.values().map(|given| given.1).min() else { return Ok(()) };
        if formula.var_count() > limits::UNLISTED_VARIABLES {
            let what = "the number of bits in a script with weights";
            return Err(ErrorKind::limit(what, limits::UNLISTED_VARIABLES, "bits").at(first));
        }
        let half = Fraction::new(Count::ONE, 2.into()).expect("2 is not 0");
        formula.vars().for_each(|var| formula.set_weights(var, &half, &half));
        let projection = formula.projection().into_owned();
        for (&lit, (weight, position)) in &self.0 {
            let opposite =
                self.0.get(&!lit).map(|given| given.0.clone()).or_else(|| weight.complement());
            let message =
                "this literal weighs more than 1, so its opposite needs a weight of its own";
            let opposite =
                opposite.ok_or_else(|| ErrorKind::Ambiguous(message.into()).at(*position))?;
            match lit.is_positive() {
                true => formula.set_weights(lit.var(), weight, &opposite),
                false => formula.set_weights(lit.var(), &opposite, weight),
            }
            if !projection.contains(lit.var()) {
                warnings.add(*position, "a weight outside the projection has no effect");
            }
        }
        Ok(())
    }
}
