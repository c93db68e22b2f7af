//! Functions and constants: their uses, and what a proof may know of them.

use vcgen_logic::{Definition, Recursion, Sort, Symbol, Term};
use vcgen_specs::Span;
use vcgen_specs::program::{Code, Expr, RoutineId, RoutineKind, Type};

use super::call::Passed;
use super::state::{Scope, Store};
use super::values::{Symbolic, flatten, sort_of};
use super::{Claim, Lowering, Standing};

impl Lowering<'_> {
    pub(super) fn constant(&mut self, id: RoutineId, span: Span) -> Symbolic {
        self.prove_named_values_end(span);
        self.forbid_cycle_through(id, span);
        if let Some(value) = self.constants.get(&id) {
            return value.clone();
        }
        let constant = &self.program[id];
        let Code::Value(value) = &constant.code else {
            return self.terms.unknown(&constant.name, Sort::Int).into();
        };
        let mut value = self.within(Scope::default(), |this| this.value(value));
        value.term = self.abbreviate(&constant.name, value.term);
        self.constants.insert(id, value.clone());
        value
    }

    /// No variant measures a function's way back to itself through a constant or a contract.
    pub(super) fn forbid_cycle_through(&mut self, used: RoutineId, span: Span) {
        let is_function = matches!(self.program[self.frame.routine].code, Code::Value(_));
        if self.checks_definedness && is_function && self.is_own_group(used) {
            let claim = Claim::RecursionEnds { callee: used, has_variant: false };
            self.check(claim, span, span, Term::FALSE);
        }
    }

    fn is_own_group(&self, routine: RoutineId) -> bool {
        self.task.setting.calls.group(routine).binary_search(&self.frame.routine).is_ok()
    }

    /// The globals that it reads are further arguments.
    pub(super) fn apply(&mut self, id: RoutineId, arguments: &[Expr], span: Span) -> Term {
        let function = &self.program[id];
        let values: Vec<_> = arguments.iter().map(|argument| self.value(argument)).collect();
        let imports: Vec<_> = function.imports.iter().map(|&import| self.read(import)).collect();
        let symbol = self.function_symbol(id);
        let result = self.terms.apply(symbol, &flatten(values.iter().chain(&imports)));
        if !self.checks_definedness {
            return result;
        }
        let arguments: Vec<_> = values.into_iter().map(Passed::Value).collect();
        let mut scope = self.callee_scope(id, &arguments);
        self.prove_precondition(id, scope.clone(), span);
        self.prove_named_values_end(span);
        if self.is_own_group(id) {
            self.prove_function_call_ends(id, scope.clone(), span);
            if self.task.uses_induction && !self.frame.is_in_variant {
                scope.values.extend(function.result.map(|it| (it, Symbolic::from(result))));
                let promised = self.within(scope, |this| this.conjunction(&function.ensures));
                self.hypotheses.push(self.terms.implies(self.guard, promised));
                self.assume(promised);
            }
        }
        result
    }

    fn function_symbol(&mut self, id: RoutineId) -> Symbol {
        if let Some(&symbol) = self.functions.get(&id) {
            return symbol;
        }
        let symbol = self.declare_function(id);
        let is_being_proved = self.task.setting.calls.group(id).contains(&self.task.routine);
        if self.program[id].parent.is_none() && !is_being_proved {
            self.define_function(id, Term::TRUE);
        }
        symbol
    }

    pub(super) fn declare_function(&mut self, id: RoutineId) -> Symbol {
        let function = &self.program[id];
        let sorts = |ty: &Type| [vec![sort_of(ty)], vec![Sort::Int; ty.dimensions()]].concat();
        let parameters = function.inputs().flat_map(|it| sorts(&self.program[it].ty)).collect();
        let result = function.result.map_or(Sort::Int, |it| sort_of(&self.program[it].ty));
        let symbol = self.terms.symbol(&function.name, parameters, result);
        self.functions.insert(id, symbol);
        symbol
    }

    /// Tells the theory as much as the function's own proof allows, wherever `is_declared` holds.
    pub(super) fn define_function(&mut self, id: RoutineId, is_declared: Term) {
        let (function, calls) = (&self.program[id], &self.task.setting.calls);
        let Code::Value(value) = &function.code else { return };
        let is_recursive = calls.is_recursive_function(id);
        let needs_proof = is_recursive || !function.ensures.is_empty();
        let standing = if needs_proof { (self.task.standing)(id) } else { Standing::Proved };
        if is_recursive && standing == Standing::Unfounded {
            return;
        }

        let inputs: Vec<_> = function.inputs().map(|it| (it, self.bound_value(it))).collect();
        let parameters = flatten(inputs.iter().map(|(_, value)| value));
        let mut premises: Vec<_> =
            inputs.iter().map(|(_, it)| self.has_valid_lengths(it)).collect();
        let symbol = self.functions[&id];
        let call = self.terms.apply(symbol, &parameters);
        let mut values = self.scope.values.clone();
        values.extend(inputs.into_iter().chain(function.result.map(|it| (it, call.into()))));
        let scope = Scope { values, old: Store::new(), ..Scope::default() };

        let definition = self.within(scope, |this| {
            premises.push(this.conjunction(&function.requires));
            let ensures = if standing == Standing::Proved { &function.ensures[..] } else { &[] };
            let is_function =
                |it: &&RoutineId| matches!(this.program[**it].kind, RoutineKind::Function { .. });
            let members: Vec<_> = calls.group(id).iter().filter(is_function).collect();
            Definition {
                scope: is_declared,
                precondition: this.terms.all(&premises),
                facts: this.conjunction(ensures),
                recursion: is_recursive.then(|| Recursion {
                    group: members.into_iter().map(|&it| this.function_symbol(it)).collect(),
                    measure: this.measure(function.variant.as_ref()),
                }),
                ..Definition::plain(parameters, Some(this.term(value)))
            }
        });
        self.theory.definitions.insert(symbol, definition);
    }
}
