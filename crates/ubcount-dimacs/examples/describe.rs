//! Prints the size of each formula named on the command line, and what is odd about it.

fn main() {
    for path in std::env::args().skip(1) {
        match ubcount_dimacs::Reader::new().read_path(&path) {
            Ok(parsed) => {
                let formula = &parsed.formula;
                println!(
                    "{path}: {} variables, {} projected, {} weighted, {} constraints",
                    formula.var_count(),
                    formula.projection().len(),
                    formula.weighted_vars().count(),
                    formula.constraints().count()
                );
                parsed.warnings.iter().for_each(|warning| println!("warning: {path}:{warning}"));
            }
            Err(error) => println!("error: {error}"),
        }
    }
}
