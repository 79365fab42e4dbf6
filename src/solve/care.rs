//! The ways in which an attempt can treat the numbers, from the usual to the last resort.

use crate::model::Lp;
use crate::prepare::Scaling;
use crate::walk::Tolerances;

#[derive(Clone, Copy, Debug)]
pub(super) struct Care {
    pub name: &'static str,
    pub tolerances: Tolerances,
    pub scaling: fn(&Lp) -> Scaling,
    pub stores_edges: bool,
    /// Whether it sees numbers that the usual care takes for noise, and so may improve on a rough optimum.
    pub polishes: bool,
}

const USUAL: Care = Care {
    name: "the usual tolerances",
    tolerances: Tolerances::USUAL,
    scaling: Scaling::of,
    stores_edges: true,
    polishes: false,
};
const WARY: Care = Care { stores_edges: false, ..USUAL };
const KEEN: Care = Care { tolerances: Tolerances::FINE, polishes: true, ..WARY };

/// Tried in order, each from where the last ended, until a certificate holds.
pub(super) const LADDER: [Care; 9] = [
    USUAL,
    Care { name: "finer tolerances", stores_edges: true, ..KEEN },
    Care { name: "no scaling", scaling: Scaling::none, ..WARY },
    Care { name: "coarser tolerances", tolerances: Tolerances::COARSE, ..WARY },
    Care { name: "no scaling and finer tolerances", tolerances: Tolerances::FINE, scaling: Scaling::none, ..WARY },
    Care { name: "rows scaled by their bounds", scaling: Scaling::by_bounds, ..KEEN },
    Care { name: "columns scaled by their costs", scaling: Scaling::by_costs, ..KEEN },
    Care { name: "numbers magnified by 2^15", scaling: |lp| Scaling::of(lp).magnified(15), ..KEEN },
    Care { name: "numbers magnified by 2^35", scaling: |lp| Scaling::of(lp).magnified(35), ..KEEN },
];
