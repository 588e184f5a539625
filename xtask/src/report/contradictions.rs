//! Finds answers about one file that cannot both be true.

use super::figures::ROUNDING_BITS;
use super::grid::{Grid, Row};
use super::table::Table;
use crate::results::{Answer, Guarantee};

const PHASE_ROUNDING: f64 = 1e-6;

pub(super) fn table(grid: &Grid) -> Table {
    let rows: Vec<_> = grid.rows.iter().flat_map(in_row).collect();
    let note = if rows.is_empty() {
        "No answer contradicts another or the reference table."
    } else {
        "A certain one is a defect. Others may come by chance, at a rate of at most δ an answer."
    };
    let title = format!("Contradictions: {}", rows.len());
    Table::new(title, note, ["file", "one answer", "the other", "kind"], rows).alarming()
}

/// Sets each answer against the most trusted earlier one that it contradicts.
fn in_row(row: &Row) -> Vec<Vec<String>> {
    let of_runs = row.runs.iter().filter_map(|run| {
        let seed = if run.seed == 1 { String::new() } else { format!(" (seed {})", run.seed) };
        Some((format!("{}{seed}", run.tool.name), run.answer.as_ref()?))
    });
    let reference = row.reference.map(|answer| ("reference".to_string(), answer));
    let mut claims: Vec<_> = reference.into_iter().chain(of_runs).collect();
    claims.sort_by_key(|(_, answer)| answer.guarantee != Guarantee::Exact);

    let mut found = Vec::new();
    for (position, (source, answer)) in claims.iter().enumerate() {
        if let Some((other_source, other)) =
            claims[..position].iter().find(|(_, other)| clash(answer, other))
        {
            let is_certain = [answer, other].iter().all(|a| a.guarantee == Guarantee::Exact);
            let kind =
                if is_certain { "certain: exact counts differ" } else { "beyond the tolerances" };
            let (one, other) = (format!("{other_source} {other}"), format!("{source} {answer}"));
            found.push(vec![row.instance.file.clone(), one, other, kind.into()]);
        }
    }
    found
}

fn clash(a: &Answer, b: &Answer) -> bool {
    if let (Guarantee::Exact, Guarantee::Exact, Some(a), Some(b)) =
        (a.guarantee, b.guarantee, a.digits(), b.digits())
    {
        return a != b;
    }
    // A table of references has magnitudes only.
    let tells_sign =
        |answer: &Answer| answer.epsilon.is_some() && answer.is_count() && !answer.is_zero();
    let turn = a.phase.unwrap_or(0.0) - b.phase.unwrap_or(0.0);
    if tells_sign(a) && tells_sign(b) && (turn / 2.0).sin().abs() > PHASE_ROUNDING {
        return true;
    }
    let ((a_low, a_high), (b_low, b_high)) = (interval(a), interval(b));
    a_low.max(b_low) > a_high.min(b_high) + ROUNDING_BITS
}

/// Where the answer puts log₂ of the true count.
fn interval(answer: &Answer) -> (f64, f64) {
    let (bits, tolerance) = (answer.bits(), answer.tolerance_bits());
    match answer.guarantee {
        Guarantee::Exact | Guarantee::Approximate => (bits - tolerance, bits + tolerance),
        Guarantee::UpperBound => (f64::NEG_INFINITY, bits + tolerance),
        Guarantee::Bounds => (
            answer.lower_log2.unwrap_or(f64::NEG_INFINITY),
            answer.upper_log2.unwrap_or(f64::INFINITY),
        ),
    }
}

#[cfg(test)]
mod tests {
    use ubcount_numbers::Count;

    use super::*;
    use Guarantee::*;

    #[test]
    fn only_disjoint_promises_clash() {
        let answer = |guarantee, count: u64| Answer::counted(guarantee, &count.into());
        let bounds = Answer {
            guarantee: Bounds,
            lower_log2: Some(4.0),
            upper_log2: Some(6.0),
            ..Answer::default()
        };
        let large = Count::power_of_two(200);
        let exact = |text| Answer::parse(Exact, text).unwrap();
        let rounded = Answer {
            guarantee: Exact,
            log2: Some(-1.585),
            rounding_bits: 0.001,
            ..Answer::default()
        };
        let cases = [
            (exact("6/2"), exact("3"), false),
            (exact("1/3"), exact("1000000000001/3000000000000"), true),
            (exact("1/3"), rounded.clone(), false),
            (exact("33/100"), rounded, true),
            (Answer::counted(Exact, &large), Answer::counted(Exact, &(&large + &Count::ONE)), true),
            (answer(Exact, 100), answer(Approximate, 180), false),
            (answer(Exact, 100), answer(Approximate, 181), true),
            (answer(Approximate, 100), answer(Approximate, 324), false),
            (answer(Approximate, 100), answer(Approximate, 325), true),
            (answer(Exact, 180), answer(UpperBound, 100), false),
            (answer(Exact, 181), answer(UpperBound, 100), true),
            (answer(Exact, 0), answer(UpperBound, 100), false),
            (answer(Exact, 0), answer(Approximate, 0), false),
            (answer(Exact, 1), answer(Approximate, 0), true),
            (answer(Exact, 64), bounds.clone(), false),
            (answer(Exact, 15), bounds, true),
        ];
        for (a, b, expected) in cases {
            assert_eq!((clash(&a, &b), clash(&b, &a)), (expected, expected), "{a} and {b}");
        }
    }
}
