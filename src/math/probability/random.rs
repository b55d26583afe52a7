//! Pseudo-random numbers from a fixed seed, so that every run is alike.

/// The SplitMix64 generator of Steele, Lea and Flood (2014).
#[derive(Debug, Default)]
pub struct SplitMix {
    state: u64,
}

impl SplitMix {
    pub fn next_u32(&mut self) -> u32 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    /// Uniform on [0, 1].
    pub fn uniform(&mut self) -> f64 {
        f64::from(self.next_u32()) / f64::from(u32::MAX)
    }
}
