//! Runs the `ubcount` crate on a file, under limits of time and memory. The command and the Python
//! package are both built on it.
//!
//! A [`Run`] works on a thread of its own and watches it from the calling one. So a limit gives a
//! report with what is known, wherever the work stands.
//!
//! ```
//! use std::time::Duration;
//! use ubcount_run::{Host, Options, Origin, Run};
//!
//! struct Logger;
//! impl Host for Logger {
//!     fn warn(&mut self, warning: &str) {
//!         eprintln!("{warning}");
//!     }
//! }
//!
//! let mut options = Options::default();
//! options.timeout = Some(Duration::from_secs(60));
//! let report = Run::new(&options, &mut Logger).count(Origin::Text("p cnf 2 1\n1 2 0\n".into()))?;
//! assert_eq!((report.count, report.stopped), (Some(3.into()), None));
//! # Ok::<(), ubcount_run::Failure>(())
//! ```

mod checkpoint;
mod commands;
mod desk;
mod failure;
mod input;
mod memory;
mod names;
mod options;
mod output_file;
mod supervisor;
mod tracker;
mod variable_names;
mod watch;

pub use commands::check::CheckReport;
pub use commands::count::CountReport;
pub use commands::marginals::{CompileReport, MarginalsReport};
pub use commands::models::{ModelsReport, Sink, Wanted};
pub use commands::support::SupportReport;
pub use desk::Delivery;
pub use failure::Failure;
pub use input::Origin;
pub use memory::out_of_memory::{Allocator, Reserve};
pub use memory::take_over_process;
pub use names::Named;
pub use options::{Options, Projection, Weighting, parse_variables};
pub use output_file::OutputFile;
pub use supervisor::{Host, Run};
pub use tracker::{Seconds, Stage, State};
pub use variable_names::Names;
pub use watch::Stop;
