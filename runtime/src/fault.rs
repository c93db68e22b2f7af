//! An operation's complaint about its operands. The machine adds where it arose.

use vcgen_specs::program::ObligationKind;

pub(crate) struct Fault {
    pub(crate) kind: ObligationKind,
    /// The position of the operand at fault; `None` for the operation as a whole.
    pub(crate) operand: Option<usize>,
    pub(crate) message: String,
}

impl Fault {
    pub(crate) fn new(kind: ObligationKind, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { kind, operand: None, message: message.into() })
    }

    pub(crate) fn of_operand(kind: ObligationKind, operand: usize, message: String) -> Box<Self> {
        Box::new(Self { kind, operand: Some(operand), message })
    }
}
