//! The separate proofs that together cover a routine under all its combinations.

use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{Program, RoutineId};

use super::{Setting, ShortCuts};

/// Up to here each combination has a proof of its own, which is simpler for solver and reader.
const MOST_SEPARATE_COMBINATIONS: usize = 16;
const MOST_COMBINATIONS_WITHOUT_SHORT_CUTS: usize = 5_000;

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

pub fn cases(setting: &Setting, routine: RoutineId) -> Vec<Case> {
    let program = setting.program;
    let alternatives = program[routine].alternatives();
    let space = AliasSpace::admitted(program, routine);
    let listed = if setting.calls.recurses_by_combination(routine) {
        Some(space.combinations().collect())
    } else {
        space.at_most(match setting.short_cuts {
            ShortCuts::Never => MOST_COMBINATIONS_WITHOUT_SHORT_CUTS,
            ShortCuts::Usual => MOST_SEPARATE_COMBINATIONS,
            ShortCuts::Always => 1,
        })
    };
    let shares_bodies = space.pairs().any(|(a, b)| space.is_read_only(a) && space.is_read_only(b));

    let mut cases = Vec::new();
    let main = (BodyChoice::Main, Some(Combination::default()));
    let headers = alternatives.iter().map(|it| it.combination.clone());
    for (choice, named) in [main].into_iter().chain((0..).map(BodyChoice::Alternative).zip(headers))
    {
        let part = Part::Body(choice);
        let mut own: Vec<_> = match &listed {
            Some(all) => {
                all.iter().filter(|it| part.holds(&space, it)).cloned().map(Some).collect()
            }
            None if shares_bodies => vec![None],
            None => Vec::new(),
        };
        if own.is_empty() {
            own.push(named);
        }
        cases.extend(own.into_iter().map(|combination| Case { part, combination }));
    }
    if alternatives.iter().all(|it| it.combination.is_some()) {
        cases.extend(coverage(program, routine));
    }
    cases
}

fn coverage(program: &Program, routine: RoutineId) -> Vec<Case> {
    let part = Part::Coverage;
    let space = part.space(program, routine);
    let Some(mut combinations) = space.at_most(MOST_SEPARATE_COMBINATIONS) else {
        return vec![Case { part, combination: None }];
    };
    combinations.retain(|it| part.holds(&space, it));
    combinations.into_iter().map(|it| Case { part, combination: Some(it) }).collect()
}
