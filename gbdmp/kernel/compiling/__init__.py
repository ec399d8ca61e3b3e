"""How Numba compiles the kernel, and where the machine code is kept."""
