//! CaDiCaL and the process around it: the environment and a lack of memory.
//!
//! Each test starts itself again as a child process, whose surroundings it can change.

use std::env;
use std::process::Command;

use ubcount_formula::{Budget, Formula, Var};
use ubcount_solver::{Backend, Outcome};

const IN_CHILD: &str = "UBCOUNT_TEST_CHILD";

/// The standard error of the child that runs `test`, which must pass.
fn run_child(test: &str, variables: &[(&str, &str)]) -> String {
    let mut child = Command::new(env::current_exe().unwrap());
    child.args([test, "--exact", "--nocapture"]).env(IN_CHILD, "1").envs(variables.to_vec());
    let output = child.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// `holes + 1` pigeons, each in a hole of its own.
fn pigeons(holes: usize) -> Formula {
    let mut formula = Formula::default();
    let sits = |pigeon: usize, hole: usize| Var::from_index(pigeon * holes + hole).positive();
    for pigeon in 0..=holes {
        formula.add_clause((0..holes).map(|hole| sits(pigeon, hole)));
        for other in 0..pigeon {
            (0..holes).for_each(|h| formula.add_clause([!sits(pigeon, h), !sits(other, h)]));
        }
    }
    formula
}

#[test]
fn the_environment_changes_nothing() {
    if env::var_os(IN_CHILD).is_none() {
        let run = |variables| run_child("the_environment_changes_nothing", variables);
        let plain = run(&[]);
        assert!(plain.starts_with("work "), "{plain}");
        assert_eq!(run(&[("CADICAL_CHECKFROZEN", "1"), ("CADICAL_CHECK", "1")]), plain);
        assert_eq!(run(&[("CADICAL_RESTART", "0"), ("CADICAL_PHASE", "false")]), plain);
        assert_eq!(run(&[("CADICAL_API_TRACE", "no/such/folder"), ("CADICAL_X", "1")]), plain);
        return;
    }
    let budget = &mut Budget::unlimited();
    assert_eq!(Backend::Cadical.solver(&pigeons(7)).solve(&[], budget), Outcome::Unsat);
    // With `checkfrozen`, a variable that is used again after a call is fatal.
    let mut solver = Backend::Cadical.solver(&Formula::new(2));
    let [a, b] = [0, 1].map(|index| Var::from_index(index).positive());
    for clause in [[a, b], [!a, b]] {
        solver.add_clause(&clause);
        assert_eq!(solver.solve(&[], budget), Outcome::Sat);
    }
    eprintln!("work {}", budget.spent());
}

#[test]
#[cfg(target_os = "linux")]
fn a_lack_of_memory_gives_no_wrong_answer() {
    /// CaDiCaL needs some hundred bytes for each variable up to the largest that it sees.
    const VARS: usize = 2_000_000;
    const SPARE_BYTES: u64 = 48 << 20;

    if env::var_os(IN_CHILD).is_none() {
        assert_eq!(run_child("a_lack_of_memory_gives_no_wrong_answer", &[]), "done\n");
        return;
    }
    let far = Var::from_index(VARS - 1).positive();
    let mut hard = pigeons(9);
    // They are fixed, so that the engine needs no more memory for them.
    (hard.var_count()..VARS).rev().for_each(|i| hard.add_clause([Var::from_index(i).positive()]));
    let mut auto = Backend::Auto.solver(&hard);
    let mut adding = Backend::Cadical.solver(&Formula::new(VARS));
    let mut assuming = Backend::Cadical.solver(&Formula::new(VARS));

    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kilobytes = status.split("VmSize:").nth(1).and_then(|rest| rest.split_whitespace().next());
    let cap = (kilobytes.unwrap().parse::<u64>().unwrap() << 10) + SPARE_BYTES;
    rlimit::Resource::AS.set(cap, cap).unwrap();

    // Without the clauses that it had no room for, the formula would be satisfiable.
    adding.add_clause(&[far]);
    adding.add_clause(&[!far]);
    for solver in [&mut adding, &mut assuming] {
        for assumptions in [&[far][..], &[]] {
            assert_eq!(solver.solve(assumptions, &mut Budget::unlimited()), Outcome::Unknown);
        }
        let budget = &mut Budget::new(1_000_000_000);
        assert_eq!(solver.solve(&[], budget), Outcome::Unknown);
        assert!(budget.is_exhausted(), "a caller that tries again must run out");
    }
    // The call is long enough to move to CaDiCaL, and must come back to the engine.
    assert_eq!(auto.solve(&[], &mut Budget::unlimited()), Outcome::Unsat);
    eprintln!("done");
}
