//! Exit codes.

use crate::report::{Report, Verdict};

pub(super) const EXIT_CODES: &str = "\
Exit codes:
  0  success
  1  an obligation is not proved, a --deny rule fired, or the run or fmt --check failed
  2  bad usage or input
  3  vcgen or its solver broke";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Success = 0,
    NotProved = 1,
    BadInput = 2,
    Broken = 3,
}

impl Exit {
    pub(super) fn of(report: &Report) -> Self {
        match report.result {
            Verdict::Proved | Verdict::Checked => Self::Success,
            Verdict::Failed => Self::NotProved,
            Verdict::Error if report.solver_broke() => Self::Broken,
            Verdict::Error => Self::BadInput,
        }
    }
}
