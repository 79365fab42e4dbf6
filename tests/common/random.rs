//! Seeded choices.

#![allow(dead_code, reason = "each test binary uses a part")]

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    /// A whole number from `least` to `greatest`.
    pub fn whole(&mut self, least: i32, greatest: i32) -> f64 {
        f64::from(least) + self.below((greatest - least + 1) as usize) as f64
    }

    /// In [0, 1), with all its digits.
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        (self.0.next_u64() as f64) < probability * u64::MAX as f64
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn sign(&mut self) -> f64 {
        self.pick(&[-1.0, 1.0])
    }

    /// A whole number other than zero, of at most this size.
    pub fn nonzero(&mut self, size: i32) -> f64 {
        self.sign() * self.whole(1, size)
    }

    pub fn permutation(&mut self, count: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..count).collect();
        (1..count).rev().for_each(|last| order.swap(last, self.below(last + 1)));
        order
    }
}
