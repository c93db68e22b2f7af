//! One alias combination of a procedure, and the places that code can name under its header.

use indexmap::IndexSet;
use vcgen_specs::Span;
use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::print::Scope;
use vcgen_specs::program::{
    Expr, ExprKind, Place, Program, Reference, Routine, RoutineId, StmtKind, Type, VarId,
};

pub(super) struct Overlap<'p> {
    pub(super) program: &'p Program,
    pub(super) id: RoutineId,
    pub(super) routine: &'p Routine,
    pub(super) combination: Combination,
    pub(super) header: String,
    /// As in the header.
    groups: Vec<Vec<VarId>>,
}

impl<'p> Overlap<'p> {
    /// `None` if nothing overlaps.
    pub(super) fn new(
        program: &'p Program,
        id: RoutineId,
        space: &AliasSpace,
        combination: Combination,
    ) -> Option<Self> {
        let (header, groups) = (space.header(&combination)?, space.ordered_groups(&combination));
        Some(Self { program, id, routine: &program[id], combination, header, groups })
    }

    /// Those that the header names.
    pub(super) fn parameters(&self) -> impl Iterator<Item = VarId> {
        self.routine.parameters.iter().copied().filter(|&name| self.group(name).is_some())
    }

    fn group(&self, name: VarId) -> Option<&Vec<VarId>> {
        self.groups.iter().find(|group| group.contains(&name))
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        Scope::of_alternative(self.program, self.id, &self.groups)
    }

    /// The name's location, in terms of the first name of its group.
    pub(super) fn place(&self, name: VarId) -> Reference {
        let first = self.group(name).map_or(name, |group| group[0]);
        let dimensions = self.program[first].ty.dimensions() - self.program[name].ty.dimensions();
        let subscript =
            |dimension| Expr::new(Type::Int, ExprKind::Subscript { element: name, dimension });
        Reference { subscripts: (0..dimensions).map(subscript).collect(), ..whole(first) }
    }

    pub(super) fn value(&self, name: VarId) -> Expr {
        let Reference { variable, subscripts, .. } = self.place(name);
        self.program.read(variable).element(subscripts)
    }

    /// The condition that rules out this combination, and those that overlap in more ways.
    pub(super) fn exclusion(&self) -> Expr {
        let pairs: IndexSet<_> = self.groups.iter().flat_map(|group| group.windows(2)).collect();
        Expr::any(pairs.into_iter().map(|pair| {
            Expr::new(Type::Bool, ExprKind::Disjoint(pair.iter().copied().map(whole).collect()))
        }))
    }
}

pub(super) fn whole(variable: VarId) -> Reference {
    Reference { span: Span::UNWRITTEN, variable, subscripts: Vec::new() }
}

pub(super) fn assign(reference: Reference, value: Expr) -> StmtKind {
    StmtKind::Assign(vec![(Place { reference, fields: Vec::new() }, value)])
}
