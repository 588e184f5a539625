//! What the `check` command prints.

use ubcount_run::{Checked, Failure, Named, Report};

use crate::exit::Status;
use crate::output::report::{Printer, joined};

pub(crate) fn print(report: &Report<Checked>, printer: &Printer) -> Result<Status, Failure> {
    let (verdict, status) = match (report.holds, report.outside_projection) {
        (Some(true), _) => ("yes".into(), Status::Done),
        (Some(false), Some(var)) => {
            (format!("no: variable {var} is outside the projection"), Status::Refuted)
        }
        (Some(false), None) => ("no".into(), Status::Refuted),
        (None, _) => ("undecided".into(), Status::Stopped),
    };
    let mut rows = vec![("kind", report.kind.name().into()), ("holds", verdict)];
    rows.extend(report.witnesses.iter().map(|model| ("witness", joined(model, ' '))));
    printer.print_rows(report, rows).map(|_| status)
}
