//! The `ubcount` binary.

#[global_allocator]
static ALLOCATOR: ubcount_run::Allocator = ubcount_run::Allocator;

fn main() {
    ubcount_cli::main(std::env::args_os().collect())
}
