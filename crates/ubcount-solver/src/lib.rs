//! One CNF+XOR solver trait over CaDiCaL and the ubcount CDCL engine
