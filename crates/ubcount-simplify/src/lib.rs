//! CNF+XOR preprocessing that keeps the projected model count
