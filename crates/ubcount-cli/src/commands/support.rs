//! What the `support` command prints.

use ubcount_run::{Failure, Found, Named, Report};

use crate::exit::Status;
use crate::output::report::{Printer, joined, seconds_row};

pub(crate) fn print(report: &Report<Found>, printer: &Printer) -> Result<Status, Failure> {
    let mut rows = vec![("kind", report.kind.name().into())];
    if let Some(vars) = &report.variables {
        rows.push(("size", vars.len().to_string()));
        rows.push(("variables", joined(vars, ',')));
        rows.push(("minimal", if report.minimal { "yes" } else { "not proven" }.into()));
    }
    rows.push(seconds_row(report.seconds));
    printer.print_rows(report, rows)
}
