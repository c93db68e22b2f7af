//! What must be proved, and when it is. Every line here is trusted.
//!
//! ```text
//! program ─ elaborate ─► core ─ cut_loops ─► loop-free core ─ number_versions ─► conditions
//! conditions ─ Obligations ─► queries, and their proofs ─ Kernel ─► verdicts
//! ```
//!
//! Anyone may run the passes and explore what they give. Only a [`Kernel`] gives verdicts.
//!
//! This crate is a part of `vcgen`, and is no interface for other programs.

// A new statement, expression or type must fail to compile until it has its rules.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod cases;
mod claim;
mod conditions;
mod core;
mod elaborate;
mod loops;
mod marks;
mod obligations;
mod overlaps;
mod task;
mod types;
mod verdicts;
mod versions;

pub use self::core::{
    Activation, Check, Command, Core, Invariant, Label, Loop, LoopFree, Variable,
};
pub use cases::{Case, Part};
pub use claim::Claim;
pub use conditions::{CheckId, Conditions, GuardedCheck, Marked, Step};
pub use elaborate::{descends, elaborate};
pub use loops::{cut_loops, invariant_checks, writes};
pub use marks::{ActivationId, Event, Mark, Point};
pub use obligations::{Obligations, Selection, Ticket, conditions};
pub use overlaps::Overlaps;
pub use task::{Annotations, Established, Setting, Task};
pub use types::Value;
pub use verdicts::{CaseRecord, Kernel, Obligation, Plan, Proved, Verdicts, needs_no_proof};
pub use versions::number_versions;
