//! Orthogonal designs, analysed stratum by stratum.
