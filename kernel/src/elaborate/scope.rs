//! What the names mean at one place.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use vcgen_logic::Term;
use vcgen_specs::program::VarId;

use crate::core::Label;
use crate::types::Value;

pub(super) type Values = imbl::OrdMap<VarId, Value>;

#[derive(Clone, Default)]
pub(super) struct Scope {
    /// In terms of the core's variables.
    pub(super) names: Values,
    /// The parameters and imports at entry.
    pub(super) old: Values,
    /// The variables just before the innermost loop.
    pub(super) before_loop: Values,
    /// In a callee's contract, where its own names are.
    pub(super) locations: Rc<FxHashMap<VarId, Location>>,
    pub(super) mode: Mode,
    /// Where `break` and `continue` go.
    pub(super) loop_labels: Option<[Label; 2]>,
}

/// How an expression is elaborated.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mode {
    /// To a term alone, because another proof shows that it is defined.
    Pure,
    /// With checks that it is defined.
    #[default]
    Checked,
    /// As `Checked`, in the routine's own variant, which cannot recurse.
    Variant,
    /// As `Checked`, but some part has effects. So each variable is copied where it is read.
    Effectful,
}

/// A variable, a whole array or an element.
#[derive(Clone, Debug)]
pub(super) struct Location {
    pub(super) root: VarId,
    /// It belongs to the name `root` alone, and not to the current body's variable of that name.
    pub(super) is_copy: bool,
    pub(super) subscripts: Vec<Term>,
}

impl Scope {
    pub(super) fn in_mode(&self, mode: Mode) -> Self {
        Self { mode, ..self.clone() }
    }

    pub(super) fn pure(&self) -> Self {
        self.in_mode(Mode::Pure)
    }

    pub(super) fn is_checked(&self) -> bool {
        self.mode != Mode::Pure
    }

    /// With these values in the place of the present ones.
    pub(super) fn with(&self, values: impl IntoIterator<Item = (VarId, Value)>) -> Self {
        let mut scope = self.clone();
        scope.names.extend(values);
        scope
    }
}

impl Location {
    pub(super) fn of(root: VarId) -> Self {
        Self { root, is_copy: false, subscripts: Vec::new() }
    }

    pub(super) fn copy(root: VarId) -> Self {
        Self { is_copy: true, ..Self::of(root) }
    }
}
