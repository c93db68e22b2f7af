//! The language server. It checks in this process, and proves in another that it can kill.

mod analysis;
mod background;
mod decorations;
mod events;
mod files;
mod fixes;
mod library;
mod names;
mod navigation;
mod positions;
mod prover;
mod requests;
mod server;
mod transport;
mod uris;
mod workspace;

pub(crate) use prover::prove;
pub(crate) use server::serve;
