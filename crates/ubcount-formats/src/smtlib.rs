//! SMT-LIB 2.
use crate::Problem;
use ubcount_text::{Error, Scanner};
/// Refuses SMT-LIB.
pub fn read_smtlib(scanner: Scanner) -> Result<Problem, Error> {
    Err(scanner.unsupported("SMT-LIB is"))
}
