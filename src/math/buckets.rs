//! Items gathered by a small key, in time that is linear in their number.

pub struct Buckets<T> {
    /// Where each key's items begin, and where the last key's end.
    pub starts: Vec<usize>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    /// The items of a key keep their order.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; keys + 1];
        pairs.clone().for_each(|(key, _)| starts[key + 1] += 1);
        for key in 0..keys {
            starts[key + 1] += starts[key];
        }

        let (mut next, mut items) = (starts.clone(), vec![T::default(); starts[keys]]);
        pairs.for_each(|(key, item)| {
            items[next[key]] = item;
            next[key] += 1;
        });
        Self { starts, items }
    }

    pub fn keys(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of(&self, key: usize) -> &[T] {
        &self.items[self.starts[key]..self.starts[key + 1]]
    }

    pub fn of_mut(&mut self, key: usize) -> &mut [T] {
        &mut self.items[self.starts[key]..self.starts[key + 1]]
    }
}
