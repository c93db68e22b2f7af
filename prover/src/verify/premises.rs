//! What the proofs of a part of a run rest on, outside that part.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_specs::program::{Node, ObligationKind, Program, RoutineId, RoutineKind, StmtKind};
use vcgen_specs::{CompilationUnit, Span};

use super::plan::{ancestry, dependencies, reported_routines, used_routine};
use super::{BodyOutcome, Options};

/// A routine that is not reported, but that a reported proof rests on.
#[derive(Clone, Debug)]
pub struct Premise {
    pub routine: RoutineId,
    /// `None` if only its lead-in matters.
    pub reliance: Option<Reliance>,
    /// Of a routine around a reported one: the part whose facts the proof of that one knows.
    lead_in: Option<Span>,
    /// Its bodies that were tried, with only the failures that bear on the reported proofs.
    pub failed: Vec<BodyOutcome>,
}

/// From the loosest to the closest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reliance {
    /// Only the proof of a trusted procedure would use it. It is not tried.
    Remote,
    /// A procedure whose contract is taken on trust.
    Trusted,
    /// It is tried along with the reported routines.
    Tried,
}

impl Premise {
    fn new(routine: RoutineId) -> Self {
        Self { routine, reliance: None, lead_in: None, failed: Vec::new() }
    }

    /// Whether an assumption at this place in the routine counts.
    pub fn covers(&self, span: Span) -> bool {
        self.reliance.is_some() || self.leads_in(span)
    }

    fn leads_in(&self, span: Span) -> bool {
        self.lead_in.is_some_and(|part| part.file == span.file && span.start < part.end)
    }

    /// Drops the findings about the routine that no reported proof depends on.
    pub(super) fn narrow(&self, body: &mut BodyOutcome) {
        use ObligationKind::{AliasCoverage, Frame, Postcondition};
        if self.reliance <= Some(Reliance::Remote) {
            body.obligations.retain(|obligation| {
                self.leads_in(obligation.span)
                    && !matches!(obligation.kind, Postcondition | Frame | AliasCoverage)
            });
            body.passages.retain(|&(span, ..)| self.leads_in(span));
            body.warnings.retain(|warning| self.leads_in(warning.primary.span));
        }
    }
}

pub(super) type Premises = BTreeMap<RoutineId, Premise>;

/// For each unit. A premise falls to the unit that would report it, so that it has one name
/// in all shards. The library falls to none, since it is proved before it ships.
pub(super) fn premises(
    units: &[CompilationUnit],
    reported: &[BTreeSet<RoutineId>],
    options: &Options,
) -> Vec<Premises> {
    let mut all = vec![Premises::new(); units.len()];
    if options.only.is_empty() && options.shard.is_none() {
        return all;
    }
    let place = |unit: usize, id: RoutineId| {
        let CompilationUnit { program, sources } = units[unit];
        let name = program[id].name_span;
        (sources[name.file].identity.as_str(), name.start)
    };
    let mut owners = FxHashMap::default();
    for (unit, own) in reported_routines(units, &[], None).into_iter().enumerate() {
        owners.extend(own.into_iter().map(|id| (place(unit, id), (unit, id))));
    }
    // Some shard tries these for the sake of a routine in them, so each that uses them does.
    let mut surrounding = FxHashSet::default();
    for (unit, chosen) in reported_routines(units, &options.only, None).iter().enumerate() {
        let around = chosen.iter().flat_map(|&id| ancestry(units[unit].program, id));
        surrounding.extend(around.filter(|id| !chosen.contains(id)).map(|id| place(unit, id)));
    }

    for (unit, (&CompilationUnit { program, .. }, own)) in units.iter().zip(reported).enumerate() {
        let mut roots = own.clone();
        for (id, part) in lead_ins(program, own) {
            roots.extend(used_within(program, id, part));
            all[unit].entry(id).or_insert_with(|| Premise::new(id)).lead_in = Some(part);
        }
        let is_tried = |id| {
            own.contains(&id)
                || !matches!(program[id].kind, RoutineKind::Procedure { .. })
                || program[id].parent.is_some()
                || surrounding.contains(&place(unit, id))
        };
        let used = dependencies(program, roots, is_tried);
        for id in dependencies(program, used.clone(), |_| true) {
            let reliance = match (used.contains(&id), is_tried(id)) {
                (false, _) => Reliance::Remote,
                (true, false) => Reliance::Trusted,
                (true, true) => Reliance::Tried,
            };
            if let Some(&(owner, id)) = owners.get(&place(unit, id))
                && !reported[owner].contains(&id)
            {
                let premise = all[owner].entry(id).or_insert_with(|| Premise::new(id));
                premise.reliance = premise.reliance.max(Some(reliance));
            }
        }
    }
    all
}

/// For each other routine around these: its text up to their declarations, or to the end of a loop
/// that holds one.
fn lead_ins(program: &Program, routines: &BTreeSet<RoutineId>) -> BTreeMap<RoutineId, Span> {
    let mut parts = BTreeMap::new();
    for inner in routines.iter().flat_map(|&id| ancestry(program, id)) {
        let Some(outer) = program[inner].parent.filter(|id| !routines.contains(id)) else {
            continue;
        };
        let (declaration, whole) = (program[inner].span, program[outer].span);
        let part = parts.entry(outer).or_insert(Span { end: whole.start, ..whole });
        part.end = part.end.max(declaration.start);
        program[outer].walk_code(&mut |node| {
            if let Node::Stmt(statement) = node
                && matches!(statement.kind, StmtKind::Loop(_))
                && statement.span.contains(declaration)
            {
                part.end = part.end.max(statement.span.end);
            }
            true
        });
    }
    parts
}

/// To declare a routine is not to use it.
fn used_within(program: &Program, routine: RoutineId, part: Span) -> Vec<RoutineId> {
    let mut used = Vec::new();
    let mut visit = |node| {
        let start = match node {
            Node::Call(call) => call.span.start,
            Node::Expr(expr) => expr.span.start,
            Node::Stmt(_) | Node::Reference(_) => return true,
        };
        used.extend(used_routine(node).filter(|_| start < part.end));
        true
    };
    program[routine].walk_contract(&mut visit);
    program[routine].walk_code(&mut visit);
    used
}
