//! A count with negative or complex weights, in each form in which it is printed.

use ubcount_run::Counted;

use crate::output::decimal::{log10, logarithm, shortened};
use crate::output::report::{Format, Row};

/// The real part and the imaginary one.
pub(crate) struct Parts<'a> {
    digits: [&'a str; 2],
    /// `P/Q`, for an exact count.
    fractions: Option<[&'a str; 2]>,
    error: Option<&'a str>,
    counted: &'a Counted,
}

impl<'a> Parts<'a> {
    pub(crate) fn of(counted: &'a Counted) -> Option<Self> {
        let (digits, text) = (counted.digits.as_ref()?, |field: &'a Option<Option<String>>| {
            field.as_ref()?.as_deref()
        });
        Some(Self {
            digits: [digits.count.as_deref()?, text(&digits.count_imaginary)?],
            fractions: text(&digits.fraction).zip(text(&digits.fraction_imaginary)).map(Into::into),
            error: text(&digits.error),
            counted,
        })
    }

    /// As Ganak writes a number: `1/4 + -2/5i`.
    fn joined(&self, parts: &[&str; 2]) -> String {
        let [re, im] = parts.map(|part| part.strip_suffix("/1").unwrap_or(part));
        if self.counted.is_complex { format!("{re} + {im}i") } else { re.into() }
    }

    /// For the competition, a number is one word: `1/4-2/5i`.
    fn spelt(&self, parts: &[&str; 2], format: Format) -> String {
        match format {
            Format::Ganak | Format::GanakFloat => self.joined(parts),
            _ => self.joined(parts).replace(" + -", "-").replace(" + ", "+"),
        }
    }

    pub(crate) fn rows(&self) -> Vec<Row> {
        let mut rows = vec![("count", self.joined(&self.digits))];
        rows.extend(self.fractions.as_ref().map(|parts| ("fraction", self.joined(parts))));
        let error = self.error.and_then(|error| shortened(error, 1, true));
        rows.extend(error.map(|error| ("error", format!("at most {error}"))));
        rows
    }

    /// The lines for scripts that follow the verdict.
    pub(crate) fn solution_lines(&self, format: Format) -> Vec<String> {
        let kind = if self.counted.is_complex {
            "amc-complex"
        } else if self.counted.is_projected {
            "pwmc"
        } else {
            "wmc"
        };
        let mut lines = vec![format!("c s type {kind}")];
        let suffixes: &[&str] = if self.counted.is_complex { &["-real", "-imag"] } else { &[""] };
        let parts = self.counted.numbers.complex.iter().flat_map(|count| [&count.re, &count.im]);
        for (suffix, part) in suffixes.iter().zip(parts) {
            let (sign, log10) =
                (if part.is_negative() { "neg" } else { "" }, log10(part.magnitude()));
            lines.push(format!("c s {sign}log10-estimate{suffix} {}", logarithm(log10)));
        }
        let digits = self.spelt(&self.digits, format);
        match (&self.fractions, format) {
            // Ganak calls its rounded sums exact too.
            (_, Format::GanakFloat) => lines.push(format!("c s exact quadruple float {digits}")),
            (Some(fractions), _) => {
                lines.extend(
                    (format == Format::Ganak)
                        .then(|| format!("c o exact quadruple float {digits}")),
                );
                lines.push(format!("c s exact arb frac {}", self.spelt(fractions, format)));
            }
            (None, _) => lines.push(format!("c s approx arb prec-sci {digits}")),
        }
        if self.error.is_some() || matches!(format, Format::Ganak | Format::GanakFloat) {
            let epsilon = if self.error.is_some() { "1e-9" } else { "0" };
            lines.push(format!("c s pac guarantees epsilon: {epsilon} delta: 0"));
        }
        lines
    }
}
