//! Invariants from Z3's Horn-clause engine.

use vcgen_specs::Span;

use crate::lower::Lowered;
use crate::verify::prover::Prover;

pub(super) fn solve(
    _lowered: &mut Lowered,
    _goals: &[usize],
    _prover: &Prover,
) -> Vec<(Span, String)> {
    Vec::new()
}
