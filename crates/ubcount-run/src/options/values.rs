//! The numbers that options take. Each can only be parsed, so one that exists is within its range.

use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Duration;

use serde::Deserialize;

/// Defines a type that holds what `$check` makes of its parsed text. `$expected` is the error.
macro_rules! checked {
    ($(#[$doc:meta])* $name:ident($inner:ty), $check:expr, $expected:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name($inner);

        impl $name {
            /// The value.
            pub fn get(self) -> $inner {
                self.0
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                text.parse().ok().and_then($check).map(Self).ok_or(concat!("expected ", $expected).into())
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
    };
}

checked! {
    /// A relative error.
    Epsilon(f64), |x: f64| (0.0 < x && x.is_finite()).then_some(x), "a finite number above 0"
}
checked! {
    /// A number between 0 and 1, and neither of those.
    Chance(f64), |x: f64| (0.0 < x && x < 1.0).then_some(x), "a number above 0 and below 1"
}
checked! {
    /// A whole number.
    Whole(u64), Some, "a whole number, at least 0 and below 2^64"
}
checked! {
    /// A number of threads.
    Threads(NonZeroUsize), Some, "a whole number, at least 1 and below 2^64"
}
checked! {
    /// A number of bytes, written in megabytes of 2²⁰.
    Megabytes(usize), |x: NonZeroUsize| Some(x.get().saturating_mul(1 << 20)), "a whole number of megabytes above 0"
}
checked! {
    /// A time, written in seconds.
    Period(Duration), duration, "seconds, such as 30 or 0.5"
}
checked! {
    /// A time above 0, written in seconds.
    TimeLimit(Duration), |x| duration(x).filter(|_| x > 0.0), "seconds above 0; leave the option out for no limit"
}

fn duration(seconds: f64) -> Option<Duration> {
    let time = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
    (0.0..f64::INFINITY).contains(&seconds).then_some(time)
}
