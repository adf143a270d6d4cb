"""Plans for any cell with one arm and no buffers: problem in, plan out."""
