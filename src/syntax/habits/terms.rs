//! The algebra of a formula's terms: their sums, products and crossings.

/// A product of variables.
pub type Product = Vec<String>;

/// A formula that expands to more terms is not translated.
const MOST_TERMS: usize = 256;

pub fn union(mut terms: Vec<Product>, more: Vec<Product>) -> Option<Vec<Product>> {
    for term in more {
        if !terms.iter().any(|own| is_same(own, &term)) {
            terms.push(term);
        }
    }
    (terms.len() <= MOST_TERMS).then_some(terms)
}

/// The product of each term on the left with each on the right.
pub fn products(left: &[Product], right: &[Product]) -> Option<Vec<Product>> {
    right.iter().try_fold(Vec::new(), |terms, second| {
        union(
            terms,
            left.iter().map(|first| product(first, second)).collect(),
        )
    })
}

/// Both sides and their products.
pub fn crossed(left: Vec<Product>, right: Vec<Product>) -> Option<Vec<Product>> {
    let products = products(&left, &right)?;
    union(union(left, right)?, products)
}

pub fn product(first: &[String], second: &[String]) -> Product {
    let new = second.iter().filter(|name| !first.contains(name));
    first.iter().chain(new).cloned().collect()
}

pub fn variables(terms: &[Product]) -> Product {
    terms
        .iter()
        .fold(Vec::new(), |all, term| product(&all, term))
}

pub fn contains(outer: &[String], inner: &[String]) -> bool {
    inner.iter().all(|name| outer.contains(name))
}

pub fn is_same(first: &[String], second: &[String]) -> bool {
    first.len() == second.len() && contains(first, second)
}
