//! The `ubcount` binary.

#[global_allocator]
static ALLOCATOR: ubcount_cli::embed::Allocator = ubcount_cli::embed::Allocator;

fn main() {
    ubcount_cli::embed::main(std::env::args_os().collect())
}
