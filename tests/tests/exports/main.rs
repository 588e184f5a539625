//! A program that uses every export of release 0.1.0, with its released signature. The test is that
//! it builds. Add to it after a release, and never change or remove a line.

#![allow(dead_code, clippy::too_many_arguments)]

/// Calls each function with arguments of the stated types, and expects the stated result.
macro_rules! functions {
    ($(fn $($path:ident)::+ $(<$life:lifetime>)? ($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        const _: () = {
            fn call$(<$life>)?($($arg: $type),*) $(-> $result)? {
                $($path)::+($($arg),*)
            }
        };
    )*};
}

/// The same, at compile time.
macro_rules! const_functions {
    ($(fn $($path:ident)::+ ($($arg:ident: $type:ty),*) -> $result:ty;)*) => {$(
        const _: () = {
            const fn call($($arg: $type),*) -> $result {
                $($path)::+($($arg),*)
            }
        };
    )*};
}

/// Expects each type to have these traits.
macro_rules! traits {
    ($($type:ty: [$($bound:path),*];)*) => {$(
        const _: fn() = || {
            fn has<T: ?Sized $(+ $bound)*>() {}
            has::<$type>();
        };
    )*};
}

/// Expects two paths to name one type.
macro_rules! reexports {
    ($($here:ty = $there:ty;)*) => {$(
        const _: fn($here) -> $there = |value| value;
    )*};
}

mod approxmc;
mod cdcl;
mod circuit;
mod dimacs;
mod exact;
mod formula;
mod gf2;
mod sample;
mod simplify;
mod solver;
mod support;
mod ubcount;
