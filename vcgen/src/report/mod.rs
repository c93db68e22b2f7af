//! What a run found, as one serialisable model, and the formats that are rendered from it.

mod collect;
mod excerpt;
mod human;
mod model;

pub(crate) use collect::{Collector, alternative_header};
pub(crate) use excerpt::{Texts, printable};
pub(crate) use human::{counted, write_human, write_messages};
pub(crate) use model::{Message, Report, VERSION, Verdict};
