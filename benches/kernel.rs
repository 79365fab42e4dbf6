//! The dense kernel's rate on one core, beside that core's FMA peak and memory bandwidth.
//!
//!     cargo bench --bench kernel

// The kernels are private, so their sources are compiled in here. This uses only part of them.
#[allow(dead_code, unused_imports)]
#[path = "../src/linalg/mod.rs"]
mod linalg;
#[allow(dead_code)]
#[path = "../src/model/matrix.rs"]
mod model;

use std::hint::black_box;
use std::time::Instant;

use linalg::Aligned;
use linalg::simd::{self, PANEL, TILE};

/// The steps that a dense walk applies in one pass.
const BATCH: usize = 24;
/// The table of a 1400×1400 game.
const EDGES: usize = 1400;
const HEIGHT: usize = EDGES.next_multiple_of(TILE);
/// Far more than any cache holds.
const STREAMED: usize = 64 << 20;

/// Billions a second in the best of several runs, each of which does `amount` of something.
fn rate(amount: usize, mut run: impl FnMut()) -> f64 {
    let seconds = (0..20).map(|_| {
        let began = Instant::now();
        run();
        began.elapsed().as_secs_f64()
    });
    amount as f64 / seconds.fold(f64::INFINITY, f64::min) / 1e9
}

#[cfg(target_arch = "x86_64")]
fn fma_peak() -> Option<f64> {
    use std::arch::x86_64::{_mm256_fmadd_pd, _mm256_set1_pd, _mm512_fmadd_pd, _mm512_set1_pd};
    /// Enough independent chains to hide the instruction's latency.
    const CHAINS: usize = 12;
    const TURNS: usize = 2_000_000;

    #[inline(always)]
    fn chains<Lanes: Copy>(half: Lanes, fma: impl Fn(Lanes, Lanes) -> Lanes) {
        let (mut sums, factor) = (black_box([half; CHAINS]), black_box(half));
        for _ in 0..TURNS {
            for sum in &mut sums {
                *sum = fma(*sum, factor);
            }
        }
        black_box(sums);
    }

    #[target_feature(enable = "avx2,fma")]
    fn with_avx2() {
        chains(_mm256_set1_pd(0.5), |sum, factor| _mm256_fmadd_pd(sum, factor, factor));
    }

    #[target_feature(enable = "avx512f")]
    fn with_avx512() {
        chains(_mm512_set1_pd(0.5), |sum, factor| _mm512_fmadd_pd(sum, factor, factor));
    }

    if is_x86_feature_detected!("avx512f") {
        // SAFETY: the CPU was just seen to have the feature.
        return Some(rate(8 * CHAINS * TURNS, || unsafe { with_avx512() }));
    }
    let is_available = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    // SAFETY: the CPU was just seen to have both features.
    is_available.then(|| rate(4 * CHAINS * TURNS, || unsafe { with_avx2() }))
}

#[cfg(not(target_arch = "x86_64"))]
fn fma_peak() -> Option<f64> {
    None
}

fn main() {
    let ones = |len: usize| Aligned::from(&vec![1.0; len][..]);
    let mut panels: Vec<Aligned> = (0..EDGES / PANEL).map(|_| ones(PANEL * HEIGHT)).collect();
    let updates: Vec<Aligned> = (0..BATCH).map(|_| ones(HEIGHT)).collect();
    let updates: Vec<&[f64]> = updates.iter().map(|update| &update[..]).collect();
    let kernel = rate(EDGES * HEIGHT * BATCH, || {
        panels.iter_mut().for_each(|panel| simd::update_panel(panel, &updates, &[[1e-3; PANEL]; BATCH]));
    });
    let mut stream = ones(STREAMED);
    let read_and_written = 2 * size_of::<f64>();
    let bandwidth = rate(read_and_written * STREAMED, || black_box(&mut stream).iter_mut().for_each(|x| *x += 1.0));
    let traffic = kernel * read_and_written as f64 / BATCH as f64;

    println!("{} kernel: {kernel:.1} billion FMA a second, moving {traffic:.1} GB/s", simd::instruction_set());
    println!("memory: {bandwidth:.1} GB/s read and written, of which that is {:.0}%", 100.0 * traffic / bandwidth);
    if let Some(peak) = fma_peak() {
        println!("peak: {peak:.1} billion FMA a second, of which that is {:.0}%", 100.0 * kernel / peak);
    }
}
