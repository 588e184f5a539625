//! Bit-packed GF(2) matrices and Gauss-Jordan elimination with SIMD kernels
