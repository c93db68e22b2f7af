//! The separate proofs that together cover a routine under all its combinations.

use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::calls::CallGraph;
use vcgen_specs::program::{Program, RoutineId};

pub(crate) const USUAL_SEPARATE_COMBINATIONS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub part: Part,
    /// `None` for all those of the part at once, with unknowns for which names overlap.
    pub combination: Option<Combination>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Body(BodyChoice),
    /// The combinations without a body, which the precondition must exclude.
    Coverage,
}

impl Part {
    /// The alternative under which it is reported.
    pub fn alternative(self) -> Option<usize> {
        match self {
            Self::Body(BodyChoice::Alternative(position)) => Some(position),
            Self::Body(BodyChoice::Main) | Self::Coverage => None,
        }
    }

    pub fn space(self, program: &Program, routine: RoutineId) -> AliasSpace<'_> {
        match self {
            Self::Body(_) => AliasSpace::admitted(program, routine),
            Self::Coverage => AliasSpace::new(program, routine),
        }
    }

    pub fn holds(self, space: &AliasSpace, combination: &Combination) -> bool {
        space.body(combination).map_or(Self::Coverage, Self::Body) == self
    }
}

/// With more than `most_separate` combinations, one case stands for all those of a part.
pub(crate) fn cases(
    program: &Program,
    calls: &CallGraph,
    routine: RoutineId,
    most_separate: usize,
) -> Vec<Case> {
    let alternatives = program[routine].alternatives();
    let (space, has_body) = (AliasSpace::admitted(program, routine), program[routine].has_body());
    let listed = if calls.recurses_by_combination(routine) {
        Some(space.combinations().collect())
    } else {
        space.at_most(most_separate)
    };
    let shares_bodies = space.pairs().any(|(a, b)| space.is_read_only(a) && space.is_read_only(b));

    let mut cases = Vec::new();
    let main = (BodyChoice::Main, Some(Combination::default()));
    let headers = alternatives.iter().map(|alternative| alternative.combination.clone());
    for (choice, named) in [main].into_iter().chain((0..).map(BodyChoice::Alternative).zip(headers))
    {
        let part = Part::Body(choice);
        let mut own: Vec<_> = match &listed {
            Some(all) => {
                all.iter().filter(|one| part.holds(&space, one)).cloned().map(Some).collect()
            }
            None if shares_bodies || !has_body => vec![None],
            None => Vec::new(),
        };
        if own.is_empty() {
            own.push(named);
        }
        cases.extend(own.into_iter().map(|combination| Case { part, combination }));
    }
    if has_body && alternatives.iter().all(|alternative| alternative.combination.is_some()) {
        cases.extend(coverage(program, routine));
    }
    cases
}

fn coverage(program: &Program, routine: RoutineId) -> Vec<Case> {
    let part = Part::Coverage;
    let space = part.space(program, routine);
    let Some(mut combinations) = space.at_most(USUAL_SEPARATE_COMBINATIONS) else {
        return vec![Case { part, combination: None }];
    };
    combinations.retain(|one| part.holds(&space, one));
    combinations.into_iter().map(|one| Case { part, combination: Some(one) }).collect()
}
