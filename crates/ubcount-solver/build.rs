//! Compiles the C++ that stands between Rust and CaDiCaL.

const SOURCE: &str = "src/cadical/shield.cpp";

fn main() {
    println!("cargo:rerun-if-changed={SOURCE}");
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").file(SOURCE);
    // The handlers must use the runtime that throws, and this is the `cadical` crate's choice.
    if build.get_compiler().is_like_clang() {
        build.cpp_set_stdlib("c++");
    } else if build.get_compiler().is_like_msvc() {
        // Without it, functions with C linkage are assumed not to throw.
        build.flag("/EHs");
    }
    build.compile("ubcount_shield");
}
