//! Pseudo-random numbers from a fixed seed, so that every run is alike.

/// The SplitMix64 generator of Steele, Lea and Flood (2014).
#[derive(Debug, Default)]
pub struct SplitMix {
    state: u64,
}

impl SplitMix {
    pub fn with_seed(seed: u64) -> Self {
        Self { state: seed }
    }

    pub fn next_u32(&mut self) -> u32 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    /// Uniform on [0, 1].
    pub fn uniform(&mut self) -> f64 {
        f64::from(self.next_u32()) / f64::from(u32::MAX)
    }

    /// Standard normal, by the method of Box and Muller (1958).
    fn normal(&mut self) -> f64 {
        let radius = (-2.0 * self.uniform().max(1e-10).ln()).sqrt();
        radius * (std::f64::consts::TAU * self.uniform()).cos()
    }

    /// χ² on at least 2 `df`, by the rejection method of Marsaglia and Tsang (2000).
    pub(super) fn chi_square(&mut self, df: f64) -> f64 {
        let shape = 0.5 * df - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let cube = (1.0 + z / (9.0 * shape).sqrt()).powi(3);
            let log_chance = 0.5 * z * z + shape * (1.0 - cube + cube.ln());
            if cube > 0.0 && self.uniform().ln() < log_chance {
                return 2.0 * shape * cube;
            }
        }
    }
}
