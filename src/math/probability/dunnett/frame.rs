//! Directions spread evenly over a sphere, each at a cost linear in the dimension.
//!
//! An orthonormal frame takes a random walk: its vectors are paired off and each pair is turned in
//! its own plane (Kac 1956). The same turns move the vectors' images under any matrix, so only the
//! images are kept and no matrix is ever multiplied. A whole frame averages quadratics exactly.

use std::array::from_fn;

use nalgebra::DMatrix;

use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::random::SplitMix;

/// Images are stored in blocks that the compiler can treat as vectors. Single precision is ample.
type Block = [f32; 4];

/// The images of a wandering frame under two matrices with equally many columns.
pub struct Frame {
    /// For each vector, its image under the first matrix and then under the second.
    images: Vec<Vec<Block>>,
    /// The blocks in a first image.
    split: usize,
    random: SplitMix,
}

impl Frame {
    /// A frame that has walked far enough to forget the axes that it started from.
    pub fn new(first: &DMatrix<f64>, second: &DMatrix<f64>) -> Result<Self> {
        let blocks = |matrix: &DMatrix<f64>, j: usize| -> Vec<Block> {
            // Flushing tiny entries keeps slow subnormal numbers out of the walk.
            let entry = |i: usize| {
                matrix
                    .get((i, j))
                    .filter(|x| x.abs() > 1e-20)
                    .map_or(0.0, |&x| x as f32)
            };
            (0..matrix.nrows())
                .step_by(4)
                .map(|start| from_fn(|lane| entry(start + lane)))
                .collect()
        };
        let images = (0..first.ncols())
            .map(|j| [blocks(first, j), blocks(second, j)].concat())
            .collect();

        let mut frame = Self {
            images,
            split: first.nrows().div_ceil(4),
            random: SplitMix::default(),
        };
        for _ in 0..20 + 2 * first.nrows().ilog2() {
            checkpoint()?;
            frame.turn(|_, _| ());
        }
        Ok(frame)
    }

    /// One step of the walk, which about halves what is remembered of the frames before.
    ///
    /// `visit` is given the largest magnitude in each of the two images of every vector.
    pub fn turn(&mut self, mut visit: impl FnMut(f32, f32)) {
        for last in (1..self.images.len()).rev() {
            let other = ((u64::from(self.random.next_u32()) * (last as u64 + 1)) >> 32) as usize;
            self.images.swap(last, other);
        }

        // Angles near 45° mix fastest. Taking the half angle's tangent needs no library function.
        let tangent = 0.3 + 0.23 * self.random.uniform();
        let scale = 1.0 + tangent * tangent;
        let (cosine, sine) = (
            ((2.0 - scale) / scale) as f32,
            (2.0 * tangent / scale) as f32,
        );

        let (pairs, unpaired) = self.images.as_chunks_mut();
        for [left, right] in pairs {
            let first = rotate(
                &mut left[..self.split],
                &mut right[..self.split],
                cosine,
                sine,
            );
            let second = rotate(
                &mut left[self.split..],
                &mut right[self.split..],
                cosine,
                sine,
            );
            visit(first[0], second[0]);
            visit(first[1], second[1]);
        }

        for images in unpaired {
            let largest = |image: &[Block]| {
                image
                    .as_flattened()
                    .iter()
                    .fold(0.0, |most, x| larger(most, x.abs()))
            };
            let (first, second) = images.split_at(self.split);
            visit(largest(first), largest(second));
        }
    }

    /// Each vector's images under the two matrices, padded with zeros.
    pub fn images(&self) -> impl Iterator<Item = (&[f32], &[f32])> {
        let images = self.images.iter();
        images.map(|images| images.as_flattened().split_at(4 * self.split))
    }
}

/// Turns two images in their plane, and gives the largest magnitude in each. One pass does both,
/// as nearly all the time goes here.
#[inline(never)]
fn rotate(left: &mut [Block], right: &mut [Block], cosine: f32, sine: f32) -> [f32; 2] {
    let (mut left_most, mut right_most): (Block, Block) = Default::default();
    for (left, right) in left.iter_mut().zip(right) {
        let (x, y) = (*left, *right);
        *left = from_fn(|lane| cosine * x[lane] + sine * y[lane]);
        *right = from_fn(|lane| cosine * y[lane] - sine * x[lane]);
        left_most = from_fn(|lane| larger(left_most[lane], left[lane].abs()));
        right_most = from_fn(|lane| larger(right_most[lane], right[lane].abs()));
    }
    [left_most, right_most].map(|lanes| lanes.into_iter().fold(0.0, larger))
}

/// `f32::max` is slower, for its care over NaN.
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
