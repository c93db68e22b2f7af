//! Functions and constants: their uses, and what a proof may know of them.

use vcgen_logic::{Definition, Recursion, Sort, Symbol, Term};
use vcgen_specs::Span;
use vcgen_specs::program::{Code, Expr, RoutineId, RoutineKind, Type, VarId};

use super::call::Passed;
use super::elaborator::Elaborator;
use super::scope::{Mode, Scope};
use crate::claim::Claim;
use crate::task::Established;
use crate::types::{self, Value, array, counts};

impl Elaborator<'_> {
    pub(super) fn file_constant(&mut self, id: RoutineId, span: Span, scope: &Scope) -> Value {
        self.prove_named_values_end(span, scope);
        self.forbid_cycle_through(id, span, scope);
        if let Some(value) = self.routines.values.get(&id) {
            return value.clone();
        }
        let constant = &self.program[id];
        let Code::Value(value) = &constant.code else { unreachable!("a constant has a value") };
        let mut value = self.value(value, &Scope::default().pure());
        let name = |_: &_| constant.name.clone();
        value.term = self.encoding.theory.abbreviate(&mut self.encoding.terms, value.term, name);
        self.routines.values.insert(id, value.clone());
        value
    }

    /// No variant measures a function's way back to itself through a constant or a contract.
    pub(super) fn forbid_cycle_through(&mut self, used: RoutineId, span: Span, scope: &Scope) {
        let is_function = self.program[self.body.routine].is_pure();
        if scope.is_checked() && is_function && self.is_own_group(used) {
            let claim = Claim::RecursionEnds { callee: used, has_variant: false };
            self.check(claim, span, span, Term::FALSE);
        }
    }

    fn is_own_group(&self, routine: RoutineId) -> bool {
        self.task.setting.calls.group(routine).binary_search(&self.body.routine).is_ok()
    }

    /// The globals that it reads are further arguments.
    pub(super) fn apply(
        &mut self,
        id: RoutineId,
        arguments: &[Expr],
        span: Span,
        scope: &Scope,
    ) -> Term {
        let function = &self.program[id];
        let values: Vec<_> = function
            .parameters
            .iter()
            .zip(arguments)
            .map(|(&own, argument)| self.value_for(own, argument, scope))
            .collect();
        let imports: Vec<_> = function.imports.iter().map(|&own| self.read(own, scope)).collect();
        let symbol = self.function_symbol(id);
        let result = self.terms().apply(symbol, &Value::flatten(values.iter().chain(&imports)));
        if !scope.is_checked() {
            return result;
        }
        let passed: Vec<_> = values.into_iter().map(Passed::Value).collect();
        let inner = self.callee_scope(id, &passed, scope);
        self.prove_precondition(id, span, &inner);
        self.prove_named_values_end(span, scope);
        if self.is_own_group(id) && scope.mode == Mode::Variant {
            self.check(Claim::NoRecursionInVariant, span, span, Term::FALSE);
        } else if self.is_own_group(id) {
            self.prove_function_call_ends(id, span, &inner, scope);
            if self.task.uses_induction {
                let promised = self.promises(id, result, &inner);
                self.assume(promised);
            }
        }
        result
    }

    /// What the function's postcondition and the ranges of its type say of this result.
    fn promises(&mut self, id: RoutineId, result: Term, inner: &Scope) -> Term {
        let (function, result) = (&self.program[id], Value::from(result));
        let fits = self.invariant(function.results[0], &result);
        let ensures =
            self.conjunction(&function.ensures, &inner.with([(function.results[0], result)]));
        self.terms().and(fits, ensures)
    }

    fn function_symbol(&mut self, id: RoutineId) -> Symbol {
        if let Some(&symbol) = self.routines.functions.get(&id) {
            return symbol;
        }
        let symbol = self.declare_function(id);
        let is_being_proved = self.task.setting.calls.group(id).contains(&self.task.routine);
        if self.program[id].parent.is_none() && !is_being_proved {
            self.define_function(id, Term::TRUE, &Scope::default());
        }
        symbol
    }

    pub(super) fn declare_function(&mut self, id: RoutineId) -> Symbol {
        let (program, function) = (self.program, &self.program[id]);
        let sorts = |ty: &Type| [vec![types::sort(ty)], vec![Sort::Int; ty.dimensions()]].concat();
        let parameters = function.inputs().flat_map(|input| sorts(&program[input].ty)).collect();
        let result = types::sort(&program[function.results[0]].ty);
        let symbol = self.terms().symbol(&function.name, parameters, result);
        self.routines.functions.insert(id, symbol);
        symbol
    }

    /// Tells the theory as much as the function's own proof allows, wherever `is_declared` holds.
    pub(super) fn define_function(&mut self, id: RoutineId, is_declared: Term, around: &Scope) {
        let (program, calls) = (self.program, &self.task.setting.calls);
        let function = &program[id];
        let is_recursive = calls.is_recursive_function(id);
        let needs_proof = is_recursive
            || !function.ensures.is_empty()
            || program[function.results[0]].ty.has_ranges();
        let established =
            if needs_proof { (self.task.established)(id) } else { Established::Everything };
        if is_recursive && established == Established::Nothing {
            return;
        }

        let inputs: Vec<_> =
            function.inputs().map(|input| (input, self.bound_value(input))).collect();
        let parameters = Value::flatten(inputs.iter().map(|(_, value)| value));
        let invariant = |(input, value): &(VarId, Value)| self.invariant(*input, value);
        let mut premises: Vec<_> = inputs.iter().map(invariant).collect();
        let symbol = self.routines.functions[&id];
        let call = self.terms().apply(symbol, &parameters);
        let scope = &around.with(inputs).pure();

        premises.push(self.conjunction(&function.requires, scope));
        let value = if let Code::Value(value) = &function.code { Some(value) } else { None };
        let is_function =
            |member: &&RoutineId| matches!(program[**member].kind, RoutineKind::Function { .. });
        let members = calls.group(id).iter().filter(is_function);
        let definition = Definition {
            scope: is_declared,
            precondition: self.terms().all(&premises),
            facts: if established == Established::Everything {
                self.promises(id, call, scope)
            } else {
                Term::TRUE
            },
            recursion: is_recursive.then(|| Recursion {
                group: members.map(|&member| self.function_symbol(member)).collect(),
                measure: self.measure(function.variant.as_ref(), scope),
            }),
            ..Definition::plain(parameters, value.map(|value| self.term(value, scope)))
        };
        self.encoding.theory.definitions.insert(symbol, definition);
    }

    /// Equal arrays give a function equal values, provided that no function reads out of bounds.
    pub(super) fn add_extensionality(&mut self) {
        let program = self.program;
        let dimensions =
            |id: RoutineId| program[id].inputs().map(|input| program[input].ty.dimensions());
        let mut functions: Vec<_> =
            self.routines.functions.iter().map(|(&id, &own)| (id, own)).collect();
        let takes_array = functions.iter().any(|&(id, _)| dimensions(id).any(|count| count > 0));
        if !takes_array && !array::are_compared(&self.encoding) {
            return;
        }
        functions.sort();
        let own_group = self.task.setting.calls.group(self.task.routine);
        functions.retain(|(id, _)| !own_group.contains(id));
        if functions.iter().any(|&(id, _)| (self.task.established)(id) == Established::Nothing) {
            return;
        }
        for (id, symbol) in functions {
            let Some(definition) = self.encoding.theory.definitions.get(&symbol).cloned() else {
                continue;
            };
            let mut parameters = &definition.parameters[..];
            for count in dimensions(id) {
                let parts;
                (parts, parameters) = parameters.split_at(1 + count);
                if count > 0 {
                    array::respect_equality(
                        &mut self.encoding,
                        (symbol, &definition),
                        parts[0],
                        &parts[1..],
                    );
                }
            }
        }
        counts::add_extensionality(&mut self.encoding);
    }
}
