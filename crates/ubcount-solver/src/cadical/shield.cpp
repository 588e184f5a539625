// The calls into CaDiCaL that can allocate, each behind a handler: no exception may reach Rust.
//
// The `cadical` crate builds the library and exports no header, so what is used is declared here.
// The declarations are those of CaDiCaL 1.9.5, which the workspace pins.

#include <climits>
#include <cstddef>
#include <cstdint>

struct CCaDiCaL;

extern "C" {
CCaDiCaL *ccadical_init();
void ccadical_set_option(CCaDiCaL *, const char *, int);
void ccadical_limit(CCaDiCaL *, const char *, int);
void ccadical_add(CCaDiCaL *, int);
void ccadical_assume(CCaDiCaL *, int);
int ccadical_solve(CCaDiCaL *);
int ccadical_val(CCaDiCaL *, int);
int ccadical_failed(CCaDiCaL *, int);
void ccadical_set_terminate(CCaDiCaL *, void *, int (*)(void *));
void ccadical_set_learn(CCaDiCaL *, void *, int, void (*)(void *, int *));
}

namespace CaDiCaL {
// The first members of an entry in the table of options.
struct Option {
  const char *name;
  int def;
};

class Options {
public:
  static Option *has(const char *name);
};
} // namespace CaDiCaL

namespace {
constexpr int THREW = -1;
constexpr int SATISFIABLE = 10;

template <class Call> int shielded(Call call) noexcept {
  try {
    return call();
  } catch (...) {
    return THREW;
  }
}

void count_conflict(void *conflicts, int *) { ++*static_cast<std::uint64_t *>(conflicts); }
} // namespace

extern "C" {

// A new solver, or null.
CCaDiCaL *ubcount_cadical_new() noexcept {
  try {
    return ccadical_init();
  } catch (...) {
    return nullptr;
  }
}

// Gives the option `name`, if there is one, its built-in value. Only for a solver that is still empty.
int ubcount_cadical_reset_option(CCaDiCaL *solver, const char *name) noexcept {
  return shielded([&] {
    if (const CaDiCaL::Option *option = CaDiCaL::Options::has(name))
      ccadical_set_option(solver, name, option->def);
    return 0;
  });
}

int ubcount_cadical_add(CCaDiCaL *solver, const int *lits, std::size_t length) noexcept {
  return shielded([&] {
    for (std::size_t index = 0; index < length; index++)
      ccadical_add(solver, lits[index]);
    ccadical_add(solver, 0);
    return 0;
  });
}

int ubcount_cadical_solve(CCaDiCaL *solver, const int *assumptions, std::size_t length,
                          int conflict_limit, int (*must_stop)(void *), void *state,
                          std::uint64_t *conflicts) noexcept {
  return shielded([&] {
    ccadical_limit(solver, "conflicts", conflict_limit);
    for (std::size_t index = 0; index < length; index++)
      ccadical_assume(solver, assumptions[index]);
    ccadical_set_terminate(solver, state, must_stop);
    ccadical_set_learn(solver, conflicts, INT_MAX, count_conflict);
    const int status = ccadical_solve(solver);
    ccadical_set_terminate(solver, nullptr, nullptr);
    ccadical_set_learn(solver, nullptr, 0, nullptr);
    // The first look at a model completes it, which allocates. Later looks cannot fail.
    if (status == SATISFIABLE)
      ccadical_val(solver, 1);
    return status;
  });
}

int ubcount_cadical_failed(CCaDiCaL *solver, int lit) noexcept {
  return shielded([&] { return ccadical_failed(solver, lit); });
}
}
