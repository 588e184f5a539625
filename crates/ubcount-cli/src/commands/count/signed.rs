//! A count with negative or complex weights, in each form in which it is printed.

use serde_json::Value;
use ubcount::{Count, Rounding, Signed};
use ubcount_run::CountReport;

use crate::output::decimal::{log10, logarithm, shortened};
use crate::output::report::{Format, Row};

/// The real part and the imaginary one.
pub(crate) struct Parts {
    digits: [String; 2],
    /// `P/Q`, for an exact count.
    fractions: Option<[String; 2]>,
    /// Whether each is negative, and the logarithm of its magnitude.
    logarithms: [(bool, f64); 2],
    error: Option<String>,
    is_complex: bool,
}

impl Parts {
    pub(crate) fn of(report: &CountReport) -> Option<Self> {
        let parts = report.complex.as_ref().map(|count| [&count.re, &count.im])?;
        let digits = |part: &Signed| {
            let sign = if part.is_negative() { "-" } else { "" };
            format!("{sign}{}", part.magnitude().to_decimal(Rounding::Nearest))
        };
        Some(Self {
            digits: parts.map(digits),
            fractions: report.error.is_none().then(|| parts.map(Signed::to_string)),
            logarithms: parts.map(|part| (part.is_negative(), log10(part.magnitude()))),
            error: report.error.as_ref().map(|error| error.to_decimal(Rounding::Up).to_string()),
            is_complex: report.is_complex,
        })
    }

    /// The sizes of the whole numbers that go into its digits.
    pub(crate) fn numbers(report: &CountReport) -> impl Iterator<Item = Count> {
        let parts =
            report.complex.iter().flat_map(|count| [count.re.magnitude(), count.im.magnitude()]);
        parts.flat_map(|part| [part.numerator(), part.denominator()])
    }

    /// As Ganak writes a number.
    fn joined(&self, parts: &[String; 2]) -> String {
        let [re, im] = parts.each_ref().map(|part| part.strip_suffix("/1").unwrap_or(part));
        if self.is_complex { format!("{re} + {im}i") } else { re.into() }
    }

    pub(crate) fn rows(&self) -> Vec<Row> {
        let mut rows = vec![("count", self.joined(&self.digits))];
        rows.extend(self.fractions.as_ref().map(|parts| ("fraction", self.joined(parts))));
        let error = self.error.as_ref().and_then(|error| shortened(error, 1, true));
        rows.extend(error.map(|error| ("error", format!("at most {error}"))));
        rows
    }

    /// Sets the fields of a signed count, which there need not be.
    pub(crate) fn fill(parts: Option<&Self>, object: &mut Value) {
        let fractions = parts.and_then(|parts| parts.fractions.as_ref());
        for (place, suffix) in ["", "_imaginary"].into_iter().enumerate() {
            object[format!("count{suffix}")] = parts.map(|parts| &parts.digits[place][..]).into();
            object[format!("fraction{suffix}")] = fractions.map(|parts| &parts[place][..]).into();
        }
        object["error"] = parts.and_then(|parts| parts.error.as_deref()).into();
    }

    /// The lines for scripts that follow the verdict.
    pub(crate) fn solution_lines(&self, is_projected: bool, format: Format) -> Vec<String> {
        let kind = if self.is_complex {
            "amc-complex"
        } else if is_projected {
            "pwmc"
        } else {
            "wmc"
        };
        let mut lines = vec![format!("c s type {kind}")];
        let suffixes: &[&str] = if self.is_complex { &["-real", "-imag"] } else { &[""] };
        for (suffix, &(is_negative, log10)) in suffixes.iter().zip(&self.logarithms) {
            let sign = if is_negative { "neg" } else { "" };
            lines.push(format!("c s {sign}log10-estimate{suffix} {}", logarithm(log10)));
        }
        let digits = self.joined(&self.digits);
        match (&self.fractions, format) {
            // Ganak calls its rounded sums exact too.
            (_, Format::GanakFloat) => lines.push(format!("c s exact quadruple float {digits}")),
            (Some(fractions), _) => {
                lines.extend(
                    (format == Format::Ganak)
                        .then(|| format!("c o exact quadruple float {digits}")),
                );
                lines.push(format!("c s exact arb frac {}", self.joined(fractions)));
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
