//! The rules that follow one routine's uses of another to any depth: imports and contract cycles.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checker, Use, Uses};
use crate::graph::Components;
use crate::program::{RoutineId, RoutineKind, VarId};
use crate::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn note_use(&mut self, used: RoutineId, span: Span) {
        let (user, is_in_contract) = (self.context.routine, self.position().is_contract);
        self.uses.routines.push(Use { user, used, span, is_in_contract });
    }

    pub(super) fn import_help(&self, procedure: RoutineId, variable: VarId) -> String {
        let (procedure, name) = (&self.program[procedure], &self.program[variable].name);
        if procedure.imports.is_empty() {
            format!("write `imports ({name})` after the parameters of `{}`", procedure.name)
        } else {
            format!("add `{name}` to the imports of `{}`", procedure.name)
        }
    }

    pub(super) fn check_uses(&mut self) {
        let Uses { routines: uses, reads } = std::mem::take(&mut self.uses);
        self.infer_imports(&uses, reads);
        let imported = self.program.routines().filter(|&(id, _)| self.is_procedure(id));
        let imported: FxHashSet<_> = imported
            .flat_map(|(id, routine)| routine.imports.iter().map(move |&name| (id, name)))
            .collect();
        let errors: Vec<_> =
            uses.iter().filter_map(|call| self.unavailable(call, &imported)).collect();
        self.diagnostics.extend(errors);
        self.forbid_contract_cycles(&uses);
        self.forbid_reads_without_a_body();
    }

    /// A function or lemma imports all that it reads, and all that its callees do.
    fn infer_imports(&mut self, uses: &[Use], mut pending: Vec<(RoutineId, VarId)>) {
        let mut callers: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
        for &Use { user, used, .. } in uses {
            if let RoutineKind::Function { .. } | RoutineKind::Lemma = self.program[user].kind {
                callers.entry(used).or_default().insert(user);
            }
        }
        let mut found = FxHashSet::default();
        while let Some((reader, variable)) = pending.pop() {
            if self.program[variable].owner != reader && found.insert((reader, variable)) {
                pending.extend(
                    callers.get(&reader).into_iter().flatten().map(|&caller| (caller, variable)),
                );
            }
        }
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_unstable();
        found.into_iter().for_each(|(reader, name)| self.routine_mut(reader).imports.push(name));
    }

    /// The error, if the callee needs a variable that the caller lacks at the call.
    fn unavailable(
        &self,
        call: &Use,
        imported: &FxHashSet<(RoutineId, VarId)>,
    ) -> Option<Diagnostic> {
        let (caller, callee) = (&self.program[call.user], &self.program[call.used]);
        let verb = if self.is_procedure(call.used) { "imports" } else { "reads" };
        callee.imports.iter().find_map(|&import| {
            let variable = &self.program[import];
            let need = || format!("`{}` {verb} `{}`", callee.name, variable.name);
            let error = if variable.owner == call.user {
                // Only a global can be seen by a routine that is visible before it.
                let declaration = self.top_level.declared_at(variable.span)?.item.span;
                if declaration.end <= call.span.start {
                    return None;
                }
                Diagnostic::error(call.span, format!("{}, which is not declared yet", need()))
                    .with_help("declare it, with its initial value, before this call")
            } else if self.is_procedure(call.user) && !imported.contains(&(call.user, import)) {
                let message = format!("{}, which `{}` does not import", need(), caller.name);
                Diagnostic::error(call.span, message).with_help(self.import_help(call.user, import))
            } else {
                return None;
            };
            Some(error.with_label(variable.span, "declared here"))
        })
    }

    fn forbid_reads_without_a_body(&mut self) {
        for (_, function) in
            self.program.routines().filter(|(_, own)| own.is_pure() && !own.has_body())
        {
            let Some(&read) = function.imports.first() else { continue };
            let (name, read) = (&function.name, &self.program[read]);
            let message = format!("`{name}` has no body, so it cannot depend on `{}`", read.name);
            let error =
                Diagnostic::error(function.name_span, message).with_help("pass it as an argument");
            self.diagnostics.push(error.with_label(read.span, "its contract reads this"));
        }
    }

    /// `pre` and `post` of such a procedure would be defined by themselves.
    fn forbid_contract_cycles(&mut self, uses: &[Use]) {
        let is_meaning = |edge: &&Use| match self.program[edge.user].kind {
            RoutineKind::Procedure { .. } => edge.is_in_contract,
            RoutineKind::Function { .. } | RoutineKind::Constant => true,
            RoutineKind::Lemma | RoutineKind::Program => false,
        };
        let meanings: Vec<_> = uses.iter().filter(is_meaning).collect();
        let edges = meanings.iter().map(|edge| (edge.user, edge.used));
        let components = Components::new(self.program.routines.len(), edges);
        for &Use { user, used, span, .. } in meanings {
            if self.is_procedure(user) && components.joins(user, used) {
                let name = &self.program[user].name;
                let message = format!("the contract of `{name}` leads back to `{name}` as a value");
                let help = "a contract cannot name its own procedure, even through other \
                            contracts, functions or constants";
                self.report(Diagnostic::error(span, message).with_help(help));
            }
        }
    }
}
