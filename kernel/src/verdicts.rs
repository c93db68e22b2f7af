//! From proved checks to verdicts, and what one proof may take from another.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use vcgen_logic::TooLarge;
use vcgen_specs::program::{
    Arithmetic, Code, Expr, ExprKind, ObligationKind, Program, RoutineId, RoutineKind,
};
use vcgen_specs::{FileId, Span};

use crate::cases::Case;
use crate::claim::Claim;
use crate::obligations::{Obligations, Serial, conditions};
use crate::task::{Annotations, Established, Setting, Task};

/// The verdicts of one program. Each routine gets them once, together with its group.
pub struct Kernel<'p> {
    setting: Setting<'p>,
    serial: Serial,
    /// By the first routine of each group.
    settled: Vec<OnceLock<(Verdicts, Established)>>,
}

/// All the cases of some top-level routines, under one set of annotations.
pub struct Plan {
    kernel: Serial,
    serial: Serial,
    routines: Vec<RoutineId>,
    cases: Vec<(RoutineId, Case)>,
    annotations: Option<Annotations>,
    uses_induction: bool,
}

/// An obligation is checked at several points and in several cases. It is proved if all are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Obligation {
    pub routine: RoutineId,
    /// A position in the routine's alternatives; `None` for the main body.
    pub alternative: Option<usize>,
    pub span: Span,
    pub kind: ObligationKind,
}

/// Only the kernel's settled verdicts give one.
#[derive(Debug)]
pub struct Proved(Obligation);

/// What one case of a plan came to.
#[derive(Clone, Debug)]
pub struct CaseRecord {
    plan: Serial,
    case: usize,
    checks: Vec<(Obligation, bool)>,
    offers_hold: bool,
    recursive_callees: Vec<RoutineId>,
}

#[derive(Clone, Debug)]
pub struct Verdicts {
    kernel: Serial,
    routines: Vec<RoutineId>,
    obligations: BTreeMap<Obligation, bool>,
    is_complete: bool,
    uses_induction: bool,
    basis: Basis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Basis {
    Written,
    /// With offered annotations, and whether those are proved.
    Offered(bool),
    /// Two sets of offers might measure one recursion in two ways, so there is only one.
    WrittenAndOffered,
}

impl Plan {
    pub fn cases(&self) -> &[(RoutineId, Case)] {
        &self.cases
    }
}

impl Proved {
    pub fn obligation(&self) -> Obligation {
        self.0
    }
}

impl<'p> Kernel<'p> {
    pub fn new(setting: Setting<'p>) -> Self {
        let settled = setting.program.routines().map(|_| OnceLock::new()).collect();
        Self { setting, serial: Serial::new(), settled }
    }

    pub fn setting(&self) -> &Setting<'p> {
        &self.setting
    }

    /// For the top-level routine's group, as written. Without induction, it can only show how far
    /// a function that fails its postcondition is defined all the same.
    pub fn plan(&self, routine: RoutineId, uses_induction: bool) -> Plan {
        Plan { uses_induction, ..self.plan_of(&[routine], None) }
    }

    /// For the groups of these top-level routines. Its verdicts can only be adopted.
    pub fn plan_with(&self, routines: &[RoutineId], annotations: Annotations) -> Plan {
        self.plan_of(routines, Some(annotations))
    }

    fn plan_of(&self, routines: &[RoutineId], annotations: Option<Annotations>) -> Plan {
        let Setting { program, calls, .. } = &self.setting;
        let members = routines.iter().flat_map(|&routine| calls.group(routine)).copied();
        let mut routines: Vec<_> = members.filter(|&id| program[id].parent.is_none()).collect();
        routines.sort();
        routines.dedup();
        let cases = (routines.iter().filter(|&&id| !needs_no_proof(program, id)))
            .flat_map(|&id| self.setting.cases(id).into_iter().map(move |case| (id, case)))
            .collect();
        let (kernel, serial) = (self.serial, Serial::new());
        Plan { kernel, serial, routines, cases, annotations, uses_induction: true }
    }

    /// Hands one case's obligations to `strategy`. `settle` is told of each function or lemma just
    /// before its verdicts are consulted.
    ///
    /// Nested functions and lemmas are proved in the same pass as their users. If one fails, the
    /// pass is made again without it, so that it hides no other failure.
    pub fn prove<T>(
        &self,
        plan: &Plan,
        position: usize,
        budget: u64,
        settle: &dyn Fn(RoutineId),
        mut strategy: impl FnMut(Task, &mut Obligations) -> T,
    ) -> Result<(CaseRecord, Obligations, T), TooLarge> {
        assert!(plan.kernel == self.serial);
        let (setting, program, none) =
            (&self.setting, self.setting.program, Annotations::default());
        let (routine, ref case) = plan.cases[position];
        let annotations = plan.annotations.as_ref().unwrap_or(&none);
        let mut nested: BTreeMap<RoutineId, Established> = BTreeMap::new();
        loop {
            let so_far = nested.clone();
            let established = &|id: RoutineId| match program[id].parent {
                Some(_) => so_far.get(&id).copied().unwrap_or(Established::Everything),
                None => self.established(id, settle),
            };
            let uses_induction = plan.uses_induction;
            let task =
                Task { setting, routine, case, annotations, established, uses_induction, budget };
            let mut obligations = Obligations::new(conditions(task)?);
            let serial = obligations.serial();
            let found = strategy(task, &mut obligations);
            assert!(obligations.serial() == serial, "the obligations were exchanged");

            let record = record(plan.serial, position, &obligations);
            for (failed, _) in record.checks.iter().filter(|(_, is_proved)| !is_proved) {
                let (id, kind) = (failed.routine, program[failed.routine].kind);
                if program[id].parent.is_some() && !matches!(kind, RoutineKind::Procedure { .. }) {
                    let own = match self.rests_on_own_postconditions(id) {
                        true => Established::Nothing,
                        false => despite(program, id, failed),
                    };
                    nested.entry(id).and_modify(|known| *known = own.min(*known)).or_insert(own);
                }
            }
            if nested == so_far {
                return Ok((record, obligations, found));
            }
        }
    }

    /// Where a case has no record, nothing that it might have checked is proved.
    pub fn verdicts<'r>(
        &self,
        plan: &Plan,
        records: impl IntoIterator<Item = &'r CaseRecord>,
    ) -> Verdicts {
        let program = self.setting.program;
        let records: Vec<_> = records.into_iter().filter(|own| own.plan == plan.serial).collect();
        let mut missing: BTreeMap<_, _> = plan.cases.iter().enumerate().collect();
        records.iter().for_each(|record| _ = missing.remove(&record.case));
        let may_be_missed = |own: &Obligation| {
            missing.values().any(|(routine, case)| match program[own.routine].parent {
                Some(_) => outermost(program, own.routine) == *routine,
                None => (own.routine, own.alternative) == (*routine, case.part.alternative()),
            })
        };
        let mut obligations = BTreeMap::new();
        for &(own, is_proved) in records.iter().flat_map(|record| &record.checks) {
            *obligations.entry(own).or_insert_with(|| !may_be_missed(&own)) &= is_proved;
        }
        let basis = plan.annotations.as_ref().map_or(Basis::Written, |offered| {
            // A measure for a cycle holds for all its calls, or is worth nothing.
            let measures_recursion = !offered.variants.is_empty()
                && program.routines().any(|(_, own)| offered.variants.contains_key(&own.header));
            let mut callees = records.iter().flat_map(|record| &record.recursive_callees);
            let mut cycles_end = || {
                callees.all(|&callee| plan.routines.contains(&outermost(program, callee)))
                    && (obligations.iter()).all(|(own, &is_proved)| {
                        is_proved || own.kind != ObligationKind::Termination
                    })
            };
            let offers_hold = records.iter().all(|record| record.offers_hold);
            Basis::Offered(
                missing.is_empty() && offers_hold && (!measures_recursion || cycles_end()),
            )
        });
        let (kernel, routines, uses_induction) =
            (plan.kernel, plan.routines.clone(), plan.uses_induction);
        Verdicts {
            kernel,
            routines,
            obligations,
            is_complete: missing.is_empty(),
            uses_induction,
            basis,
        }
    }

    /// Whether `settle` can make use of the verdicts of a plan without induction.
    pub fn needs_proof_without_induction(&self, verdicts: &Verdicts) -> bool {
        verdicts.established(self.setting.program) == Established::Termination
            && self.rests_on_own_postconditions(verdicts.routines[0])
    }

    /// Makes a group's verdicts final. Later ones for the same group are ignored.
    pub fn settle(&self, verdicts: Verdicts, without_induction: Option<&Verdicts>) {
        let is_written = matches!(verdicts.basis, Basis::Written | Basis::WrittenAndOffered);
        assert!(verdicts.kernel == self.serial && is_written);
        let mut established = verdicts.established(self.setting.program);
        if self.needs_proof_without_induction(&verdicts) {
            let unaided = without_induction.filter(|own| {
                (own.kernel, &own.routines, own.basis)
                    == (self.serial, &verdicts.routines, Basis::Written)
                    && !own.uses_induction
            });
            let shown = unaided.map(|own| own.established(self.setting.program));
            established = established.min(shown.unwrap_or(Established::Nothing));
        }
        let _ = self.slot(verdicts.routines[0]).set((verdicts, established));
    }

    /// Each obligation in the group of this top-level routine, nested routines included, and
    /// whether those are all. `None` until it is settled.
    pub fn settled(&self, routine: RoutineId) -> Option<(Vec<Result<Proved, Obligation>>, bool)> {
        let (verdicts, _) = self.slot(routine).get()?;
        let each = verdicts.obligations.iter();
        let each = each.map(|(&own, &is_proved)| is_proved.then_some(Proved(own)).ok_or(own));
        Some((each.collect(), verdicts.is_complete))
    }

    /// For a top-level function or lemma. The library is proved before it ships.
    pub fn established(&self, routine: RoutineId, settle: &dyn Fn(RoutineId)) -> Established {
        let file = self.setting.program[routine].span.file;
        if file != FileId::ROOT && self.setting.sources[file].is_standard {
            return Established::Everything;
        }
        settle(routine);
        self.slot(routine).get().map_or(Established::Nothing, |&(_, established)| established)
    }

    /// Whether the routine's obligations are among those of this group.
    pub fn is_within(&self, routine: RoutineId, member: RoutineId) -> bool {
        self.setting.calls.group(member).contains(&outermost(self.setting.program, routine))
    }

    fn slot(&self, routine: RoutineId) -> &OnceLock<(Verdicts, Established)> {
        &self.settled[self.setting.calls.group(routine)[0].index()]
    }

    fn rests_on_own_postconditions(&self, id: RoutineId) -> bool {
        self.setting.program[id].is_pure() && self.setting.calls.is_recursive_function(id)
    }
}

impl Verdicts {
    pub fn is_proved(&self, obligation: &Obligation) -> bool {
        self.obligations.get(obligation) == Some(&true)
    }

    pub fn unproved(&self) -> impl Iterator<Item = &Obligation> {
        self.obligations.iter().filter(|(_, is_proved)| !**is_proved).map(|(own, _)| own)
    }

    /// Whether these come from offered annotations that are all proved.
    pub fn can_be_adopted(&self) -> bool {
        self.basis == Basis::Offered(true)
    }

    /// Takes over what was proved with offered annotations, if that is allowed.
    pub fn adopt(&mut self, offered: &Self) {
        if offered.can_be_adopted()
            && (self.kernel, self.basis, self.uses_induction)
                == (offered.kernel, Basis::Written, true)
        {
            self.basis = Basis::WrittenAndOffered;
            self.obligations.iter_mut().for_each(|(own, known)| *known |= offered.is_proved(own));
        }
    }

    fn established(&self, program: &Program) -> Established {
        let each = self
            .unproved()
            .flat_map(|own| self.routines.iter().map(|&id| despite(program, id, own)));
        let whole = if self.is_complete { Established::Everything } else { Established::Nothing };
        each.fold(whole, Ord::min)
    }
}

fn record(plan: Serial, case: usize, obligations: &Obligations) -> CaseRecord {
    let (checks, recursive_callees) = Default::default();
    let mut record = CaseRecord { plan, case, checks, offers_hold: true, recursive_callees };
    let conditions = obligations.conditions();
    for id in conditions.check_ids() {
        let (check, is_proved) = (&conditions[id], obligations.is_proved(id));
        let activation = &conditions[check.activation];
        let (routine, alternative) = (activation.routine, activation.case.part.alternative());
        if check.is_offered {
            record.offers_hold &= is_proved;
        } else {
            let own =
                Obligation { routine, alternative, span: check.span, kind: check.claim.kind() };
            record.checks.push((own, is_proved));
        }
        if let Claim::RecursionEnds { callee, .. } = check.claim {
            record.recursive_callees.push(callee);
        }
    }
    record
}

/// What is left of a function or lemma when this obligation fails.
fn despite(program: &Program, routine: RoutineId, failed: &Obligation) -> Established {
    let is_at_value =
        matches!(&program[failed.routine].code, Code::Value(value) if value.span == failed.span);
    let is_promise = failed.kind == ObligationKind::Postcondition
        || failed.kind == ObligationKind::Range && is_at_value;
    if failed.kind == ObligationKind::Termination || program[routine].is_pure() && !is_promise {
        Established::Nothing
    } else {
        Established::Termination
    }
}

fn outermost(program: &Program, routine: RoutineId) -> RoutineId {
    program[routine].parent.map_or(routine, |parent| outermost(program, parent))
}

/// Whether this is the program of a file that has only declarations, or a constant in which
/// nothing can fail. To elaborate each of a long chain of those would take quadratic time.
pub fn needs_no_proof(program: &Program, id: RoutineId) -> bool {
    match &program[id].code {
        Code::Statements { main, .. } => id == program.main && main.statements.is_empty(),
        Code::Value(value) => {
            let is_constant = program[id].kind == RoutineKind::Constant;
            is_constant && cannot_fail(value) && !program[program[id].results[0]].ty.has_ranges()
        }
        Code::Missing => false,
    }
}

fn cannot_fail(expr: &Expr) -> bool {
    use Arithmetic::{Add, Multiply, Subtract};
    matches!(expr.kind, ExprKind::Int(_) | ExprKind::Constant(_))
        || matches!(&expr.kind, ExprKind::Arithmetic(Add | Subtract | Multiply, a, b)
            if cannot_fail(a) && cannot_fail(b))
}
