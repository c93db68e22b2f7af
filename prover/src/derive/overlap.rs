//! How source text names things under one combination's header.

use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::program::{Program, Routine, RoutineId, VarId};

pub(super) struct Overlap<'p> {
    pub(super) program: &'p Program,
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
        Some(Self { program, routine: &program[id], combination, header, groups })
    }

    /// Those that the header names.
    pub(super) fn parameters(&self) -> impl Iterator<Item = VarId> {
        self.routine.parameters.iter().copied().filter(|&name| self.group(name).is_some())
    }

    fn group(&self, name: VarId) -> Option<&Vec<VarId>> {
        self.groups.iter().find(|group| group.contains(&name))
    }

    /// The name's location, in terms of the first name of its group.
    pub(super) fn place(&self, name: VarId) -> String {
        let own = &self.program[name];
        let first = self.group(name).map_or(own, |group| &self.program[group[0]]);
        let dimensions = 1..=first.ty.dimensions() - own.ty.dimensions();
        let subscripts = dimensions.map(|it| format!("[{}:{}:{it}]", first.name, own.name));
        first.name.clone() + &String::from_iter(subscripts)
    }

    /// A name that hides none of the procedure's own.
    pub(super) fn fresh(&self, stem: &str) -> String {
        let is_taken = |name: &str| {
            let mut own = self.routine.inputs().chain(self.routine.result);
            self.routine.name == name || own.any(|it| self.program[it].name == name)
        };
        let (mut name, mut number) = (stem.to_owned(), 1);
        while is_taken(&name) {
            number += 1;
            name = format!("{stem}{number}");
        }
        name
    }

    /// The clause that rules out this combination, and those that overlap in more ways.
    pub(super) fn exclusion(&self) -> String {
        let mut escapes = Vec::new();
        for pair in self.groups.iter().flat_map(|group| group.windows(2)) {
            let [one, other] = [0, 1].map(|at| &self.program[pair[at]].name);
            let escape = format!("disjoint({one}, {other})");
            if !escapes.contains(&escape) {
                escapes.push(escape);
            }
        }
        format!("requires {}", escapes.join(" || "))
    }
}
