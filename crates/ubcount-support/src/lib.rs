//! Finds and checks independent, upper bound and lower bound supports
