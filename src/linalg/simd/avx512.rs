//! The kernel that takes most of a dense solve, in wider registers. It gives the same bits as with AVX2.

use std::arch::x86_64::{__m512d, _mm512_fnmadd_pd, _mm512_set1_pd};

use super::{PANEL, TILE};

const LANES: usize = 8;
/// One column's part of a tile.
type Strip = [__m512d; TILE / LANES];

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f") && super::lanes::avx2::is_available()
}

#[inline(always)]
fn load(values: &[f64], at: usize) -> Strip {
    bytemuck::cast::<[f64; TILE], Strip>(values[at..at + TILE].as_chunks().0[0])
}

#[inline(always)]
fn store(values: &mut [f64], at: usize, strip: Strip) {
    values[at..at + TILE].copy_from_slice(&bytemuck::cast::<Strip, [f64; TILE]>(strip));
}

/// A whole tile of the panel stays in 24 of the 32 registers.
#[target_feature(enable = "avx512f")]
pub(super) fn update_panel(panel: &mut [f64], updates: &[&[f64]], factors: &[[f64; PANEL]]) {
    let height = panel.len() / PANEL;
    for top in (0..height).step_by(TILE) {
        let mut tile = [[_mm512_set1_pd(0.0); TILE / LANES]; PANEL];
        for (column, strip) in tile.iter_mut().enumerate() {
            super::prefetch_tile(panel, column * height + top + TILE);
            *strip = load(panel, column * height + top);
        }
        for (update, factors) in updates.iter().zip(factors) {
            let update = load(update, top);
            for (strip, &factor) in tile.iter_mut().zip(factors) {
                for (lanes, update) in strip.iter_mut().zip(update) {
                    *lanes = _mm512_fnmadd_pd(update, _mm512_set1_pd(factor), *lanes);
                }
            }
        }
        for (column, strip) in tile.into_iter().enumerate() {
            store(panel, column * height + top, strip);
        }
    }
}
