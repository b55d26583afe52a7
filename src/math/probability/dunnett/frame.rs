//! Directions spread evenly over a sphere, each at a cost linear in the dimension.
//!
//! An orthonormal frame takes a random walk: its vectors are paired off and each pair is turned in
//! its own plane (Kac's walk). The same turns move the vectors' images under any matrix, so only the
//! images are kept and no matrix is ever multiplied. A whole frame averages quadratics exactly.

use nalgebra::DMatrix;

/// Images are stored in blocks that the compiler can treat as vectors. Single precision is ample.
type Block = [f32; 4];

/// The images of a wandering frame under two square matrices of one order.
pub struct Frame {
    /// For each vector, its image under the first matrix and then under the second.
    images: Vec<Vec<Block>>,
    state: u64,
}

impl Frame {
    pub fn new(first: &DMatrix<f64>, second: &DMatrix<f64>) -> Self {
        let order = first.nrows();
        let blocks = |matrix: &DMatrix<f64>, j: usize| -> Vec<Block> {
            // Flushing tiny entries keeps slow subnormal numbers out of the walk.
            let entry = |i: usize| matrix.get((i, j)).filter(|x| x.abs() > 1e-20).map_or(0.0, |&x| x as f32);
            (0..order).step_by(4).map(|start| std::array::from_fn(|lane| entry(start + lane))).collect()
        };
        Self {
            images: (0..order).map(|j| [blocks(first, j), blocks(second, j)].concat()).collect(),
            state: 0,
        }
    }

    /// One step of the walk, which about halves what is remembered of the frames before.
    pub fn turn(&mut self) {
        for last in (1..self.images.len()).rev() {
            let other = ((self.random() * (last as u64 + 1)) >> 32) as usize;
            self.images.swap(last, other);
        }
        // Angles near 45° mix fastest. Taking the half angle's tangent needs no library function.
        let tangent = 0.3 + 0.23 * self.random() as f64 / f64::from(u32::MAX);
        let scale = 1.0 + tangent * tangent;
        let (cosine, sine) = (((2.0 - scale) / scale) as f32, (2.0 * tangent / scale) as f32);
        for [left, right] in self.images.as_chunks_mut().0 {
            for (x, y) in left.as_flattened_mut().iter_mut().zip(right.as_flattened_mut()) {
                (*x, *y) = (cosine * *x + sine * *y, cosine * *y - sine * *x);
            }
        }
    }

    /// For each vector, the largest magnitude in each of its two images.
    pub fn extremes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.images.iter().map(|images| {
            let (first, second) = images.split_at(images.len() / 2);
            (largest(first), largest(second))
        })
    }

    /// 32 bits from the SplitMix64 generator, whose fixed seed makes every run alike.
    fn random(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32
    }
}

fn largest(blocks: &[Block]) -> f64 {
    // `f32::max` is slower, for its care over NaN.
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let mut lanes = [0.0; 4];
    for block in blocks {
        for lane in 0..4 {
            lanes[lane] = larger(lanes[lane], block[lane].abs());
        }
    }
    f64::from(larger(larger(lanes[0], lanes[1]), larger(lanes[2], lanes[3])))
}
