//! Which of a procedure's names can overlap, and which body each combination runs.

use rustc_hash::FxHashSet;

use super::refinement::Refinement;
use crate::program::{Combination, Expr, ExprKind, Node, Program, Role, Routine, RoutineId, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BodyChoice {
    Main,
    /// A position in the routine's alternatives.
    Alternative(usize),
}

/// The combinations of one routine.
#[derive(Clone, Debug)]
pub struct AliasSpace<'p> {
    program: &'p Program,
    routine: &'p Routine,
    /// Those that can overlap another, arrays first, and otherwise in the order of declaration.
    names: Vec<VarId>,
    /// In both orders.
    possible: FxHashSet<(VarId, VarId)>,
}

impl<'p> AliasSpace<'p> {
    /// Every combination that the types allow.
    pub fn new(program: &'p Program, routine: RoutineId) -> Self {
        Self::without(program, routine, &FxHashSet::default())
    }

    /// Leaves out the combinations that a conjunct `disjoint(x, y, ...)` of the precondition
    /// forbids. The precondition may exclude more.
    pub fn admitted(program: &'p Program, routine: RoutineId) -> Self {
        let mut excluded = FxHashSet::default();
        for conjunct in
            program[routine].requires.iter().flat_map(|clause| clause.condition.conjuncts())
        {
            match disjoint_names(conjunct) {
                Some(names) => {
                    excluded.extend(names.iter().flat_map(|&a| names.iter().map(move |&b| (a, b))));
                }
                // Its definedness may depend on a combination that only a later clause excludes.
                None if mentions_aliasing(conjunct) => break,
                None => {}
            }
        }
        Self::without(program, routine, &excluded)
    }

    fn without(program: &'p Program, id: RoutineId, excluded: &FxHashSet<(VarId, VarId)>) -> Self {
        let routine = &program[id];
        let is_reference = |&name: &VarId| program[name].role.is_reference();
        let references: Vec<_> = routine.parameters.iter().copied().filter(is_reference).collect();
        let mut possible = FxHashSet::default();
        for &reference in &references {
            for &other in references.iter().chain(&routine.imports) {
                let (own, theirs) = (&program[reference].ty, &program[other].ty);
                let is_element = own.dimensions() == 0 && own == theirs.scalar();
                let fits = (own == theirs || is_element) && !program[other].is_ghost;
                if fits && reference != other && !excluded.contains(&(reference, other)) {
                    possible.extend([(reference, other), (other, reference)]);
                }
            }
        }
        let involved: FxHashSet<_> = possible.iter().map(|&(name, _)| name).collect();
        let mut names: Vec<_> = routine.inputs().filter(|name| involved.contains(name)).collect();
        names.sort_by_key(|&name| program[name].ty.dimensions() == 0);
        Self { program, routine, names, possible }
    }

    /// The names that can overlap another, arrays first.
    pub fn names(&self) -> &[VarId] {
        &self.names
    }

    pub fn may_overlap(&self, one: VarId, other: VarId) -> bool {
        self.possible.contains(&(one, other))
    }

    /// Each pair of names that may overlap, once. An array comes before a scalar.
    pub fn pairs(&self) -> impl Iterator<Item = (VarId, VarId)> {
        let later = |(position, &one): (usize, &VarId)| {
            self.names[position + 1..].iter().map(move |&other| (one, other))
        };
        self.names.iter().enumerate().flat_map(later).filter(|pair| self.possible.contains(pair))
    }

    pub fn decided(&self, refinement: &Refinement) -> &[VarId] {
        &self.names[..refinement.decided]
    }

    pub fn undecided(&self, refinement: &Refinement) -> &[VarId] {
        &self.names[refinement.decided..]
    }

    /// Every way to place the next name, the one in which it stands alone first.
    pub fn refine(&self, refinement: &Refinement) -> Vec<Refinement> {
        let Some(&name) = self.undecided(refinement).first() else { return Vec::new() };
        let is_array = |name: VarId| self.program[name].ty.dimensions() > 0;
        refinement.placements(name, is_array, |other| self.may_overlap(name, other))
    }

    /// Lazily, beginning with the one in which nothing overlaps.
    pub fn combinations(&self) -> impl Iterator<Item = Combination> {
        self.combinations_where(|_| true)
    }

    /// Those that `allows` at every step of their refinement.
    pub(crate) fn combinations_where(
        &self,
        allows: impl Fn(&Refinement) -> bool,
    ) -> impl Iterator<Item = Combination> {
        let mut pending = vec![Refinement::default()];
        std::iter::from_fn(move || {
            loop {
                let refinement = pending.pop()?;
                if self.undecided(&refinement).is_empty() {
                    return Some(refinement.combination());
                }
                pending.extend(self.refine(&refinement).into_iter().rev().filter(&allows));
            }
        })
    }

    /// All of them, unless there are more than `most`.
    pub fn at_most(&self, most: usize) -> Option<Vec<Combination>> {
        // Each pair is a combination of its own.
        if self.possible.len() / 2 >= most {
            return None;
        }
        let combinations: Vec<_> = self.combinations().take(most + 1).collect();
        (combinations.len() <= most).then_some(combinations)
    }

    pub fn is_read_only(&self, name: VarId) -> bool {
        self.program[name].role == Role::ConstantReference
    }

    /// `None` if the precondition must exclude the combination.
    pub fn body(&self, combination: &Combination) -> Option<BodyChoice> {
        if !self.routine.has_body() {
            return Some(BodyChoice::Main);
        }
        let alternatives = self.routine.alternatives();
        let headed = |header: Option<&Combination>| {
            let position = alternatives
                .iter()
                .position(|alternative| alternative.combination.as_ref() == header);
            position.map(BodyChoice::Alternative)
        };
        let named = |wanted: &Combination| {
            if wanted.is_empty() { Some(BodyChoice::Main) } else { headed(Some(wanted)) }
        };
        let is_written = |group: &&Vec<VarId>| !group.iter().all(|&name| self.is_read_only(name));
        let written = || combination.groups().iter().filter(is_written).cloned().collect();
        named(combination).or_else(|| named(&Combination::new(written()))).or_else(|| headed(None))
    }

    /// The groups as a header lists them: an array first, and otherwise in declaration order.
    pub fn ordered_groups(&self, combination: &Combination) -> Vec<Vec<VarId>> {
        let position = |name: &VarId| self.routine.inputs().position(|input| input == *name);
        let mut groups = combination.groups().to_vec();
        for group in &mut groups {
            group.sort_by_key(|name| (self.program[*name].ty.dimensions() == 0, position(name)));
        }
        groups.sort_by_key(|group| group.iter().map(position).collect::<Vec<_>>());
        groups
    }

    /// The header that names the combination, as `(x alias y)`; `None` if nothing overlaps.
    pub fn header(&self, combination: &Combination) -> Option<String> {
        let spell = |group: &Vec<VarId>| {
            let names: Vec<_> =
                group.iter().map(|&name| self.program[name].name.as_str()).collect();
            names.join(" alias ")
        };
        let groups: Vec<_> = self.ordered_groups(combination).iter().map(spell).collect();
        (!groups.is_empty()).then(|| format!("({})", groups.join(", ")))
    }
}

/// The names of `disjoint(...)` or `!(x alias y)`, if all its places are plain names.
fn disjoint_names(conjunct: &Expr) -> Option<Vec<VarId>> {
    if let ExprKind::Not(negated) = &conjunct.kind
        && let ExprKind::Not(inner) = &negated.kind
    {
        return disjoint_names(inner);
    }
    let ExprKind::Disjoint(places) = &conjunct.kind else { return None };
    places.iter().map(|place| place.subscripts.is_empty().then_some(place.variable)).collect()
}

fn mentions_aliasing(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |node| {
        found |= matches!(node, Node::Reference(_));
        !found
    });
    found
}
